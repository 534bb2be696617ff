"""One random stream per purpose, so that changing one setting leaves the other draws alone."""

import numpy as np

# Append only: a purpose's place in this list is part of what a seed means.
_PURPOSES = (
    "targets",
    "cameras",
    "rates",
    "shadowing",
    "fading",
    "video",
    "phones",
    "phone shadowing",
    "phone fading",
    "phone traffic",
    "background",
    "background shadowing",
    "background grants",
    "sector phases",
    "background fading",
    "loss errors",
    "tracks",
    "detections",
)


def stream(seed: int, purpose: str, item: int = 0, part: int = 0) -> np.random.Generator:
    """`part` is for an item's further antennas or draws."""
    key = _PURPOSES.index(purpose), item, *([part] if part else [])
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))
