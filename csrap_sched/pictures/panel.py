"""What a wall shows of one run."""

from dataclasses import dataclass

import numpy as np

from csrap_sched.pictures.scene import Encode
from csrap_sched.support.arrays import Array

LIVE, FROZEN, OFF = range(3)
TILE = np.dtype(
    [
        ("scene", "i4"),
        ("rate_kbps", "f8"),  # 0 while it has no picture
        ("first", "i4"),
        ("depth", "i4"),
        ("state", "i4"),
        ("stale_s", "f8"),  # since it froze
        ("psnr_db", "f8"),
    ]
)


@dataclass(frozen=True)
class Panel:
    title: str
    encodes: list[Encode]  # by scene, at any rate
    labels: list[str]
    times_s: Array
    tiles: Array  # [time, tile]
    font: str  # a TrueType file
