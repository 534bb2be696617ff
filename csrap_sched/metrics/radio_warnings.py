"""Where a run's radio is unlike a real network's. Each holds for a summary or a table of them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from csrap_sched.lte.control_channel import CCES_PER_GRANT
from csrap_sched.world.radio.attachment import WEAKER_BY_DB


def radio_warnings(metrics: Any) -> Iterator[str]:
    def most(name: str) -> float:
        return float(np.nan_to_num(np.array(metrics.get(name, 0), float)).max())

    up_to = "up to " * (np.size(metrics.get("cameras_on_weaker_cell")) > 1)
    if weaker := most("cameras_on_weaker_cell"):
        yield (
            f"Warning: {up_to}{weaker:.0f} cameras have a background cell that is over "
            f"{WEAKER_BY_DB} dB stronger than their own. A real network would attach them there, "
            "so here they cost too many RBs. Make those cells live: widen site.window_m for "
            "masts from a file, or take a grid of 7 or 19 sites with network.wrap_around. For "
            "cameras within the live cells' area, network.live_is_strongest also mends it."
        )
    if (load := most("control_channel_load")) > 1:
        yield (
            f"Warning: the busiest cell gave {up_to}{load:.1f} times the grants that a real "
            f"control channel can carry, at {CCES_PER_GRANT} CCEs each. A real cell would "
            "have to give fewer, longer grants."
        )
