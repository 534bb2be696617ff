"""No path loses much less than free space does."""

from pathlib import Path

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.support.arrays import Array

# Reflections and shadowing put some losses under that of free space: this far for most, or any.
USUAL_UNDER_DB, MOST_UNDER_DB = 6, 30


def check_losses(loss_db: Array, free_db: Array, places: list[str], path: Path) -> list[str]:
    """By row. `free_db` is the loss of free space, less the antennas' largest gain."""
    heard = np.flatnonzero(np.isfinite(loss_db))
    fractions = np.flatnonzero((loss_db > 0) & (loss_db < 1))
    if len(fractions) and np.median(loss_db[heard]) < 1:
        gain = loss_db[fractions[0]]
        raise InputError(
            f"{path}, {places[fractions[0]]}: a loss of {gain:g} dB is impossible. These look like "
            f"linear gains. Write -10 log10 of each, which here is {-10 * np.log10(gain):.1f}."
        )
    under_db = (free_db - loss_db)[heard]
    if np.median(under_db) <= USUAL_UNDER_DB and under_db.max() <= MOST_UNDER_DB:
        return []
    worst = heard[under_db.argmax()]
    return [
        f"{(under_db > USUAL_UNDER_DB).sum():,} of its {len(heard):,} losses are below that of "
        f"free space, such as {loss_db[worst]:g} dB in {places[worst]}, where {free_db[worst]:.0f} "
        "dB is the least. They may be gains or excess losses, or stand for no signal, which is a "
        "blank. Or they are of other positions, or of another channel.carrier_ghz."
    ]
