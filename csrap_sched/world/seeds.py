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
)


def stream(seed: int, purpose: str, item: int = 0) -> np.random.Generator:
    key = _PURPOSES.index(purpose), item
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))
