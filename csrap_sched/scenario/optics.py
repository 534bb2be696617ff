"""How far a camera sees enough, from its pixels and its field of view."""

import math

# Pixels per metre at the target, as IEC 62676-4:2014 asks.
DETAILS = {"detect": 25, "observe": 62.5, "recognise": 125, "identify": 250}
_STEMS = {"detect": "detect", "observ": "observe", "recogni": "recognise", "identif": "identify"}
WIDEST_RECTILINEAR_DEG = 120
MOST_PIXELS = 100_000
DENSITIES = 1, 10_000


def named_density(word: str) -> float | None:
    """Also for "Recognize" and "identification"."""
    word = word.strip().lower()
    return next((DETAILS[name] for stem, name in _STEMS.items() if word.startswith(stem)), None)


def focal_pixels(pixels: float, fov_deg: float) -> float:
    """The pixels across one metre, at a distance of one metre. Divide by a density for the range.

    A wider lens than a rectilinear one spreads its pixels evenly over its angle.
    """
    fov = math.radians(fov_deg)
    return pixels / (2 * math.tan(fov / 2) if fov_deg <= WIDEST_RECTILINEAR_DEG else fov)
