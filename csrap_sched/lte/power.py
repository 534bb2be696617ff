"""What each UE sends on a grant (TS 36.213, 5.1.1.1), in open loop."""

from dataclasses import dataclass

import numpy as np

from csrap_sched.support.arrays import Array

MIN_POWER_DBM = -40  # TS 36.101, 6.3.2
MAX_OFFSET_DB = 60  # either way: more than lies between a UE's least and most power


@dataclass(frozen=True, eq=False)
class Powers:
    """Each array is by UE. Without power control, all three powers are the UE's maximum."""

    one_rb_dbm: Array  # P0 + α·loss, which may be over the maximum
    max_dbm: Array
    sounding_dbm: Array  # over the whole band. An offset does not move it.
    offsets_db: Array  # the scheduler's, added to P0
    is_controlled: bool

    def total_dbm(self, rbs: int) -> Array:
        """[ue, length]: min(max, P0 + offset + α·loss + 10·log10(length))."""
        wanted = (self.one_rb_dbm + self.offsets_db)[:, None] + _spread_db(rbs)
        return np.clip(wanted, MIN_POWER_DBM, self.max_dbm[:, None])

    def gain_db(self, rbs: int) -> Array:
        """[ue, length]: a grant's power per RB over that of the sounding signal."""
        spread = _spread_db(rbs)
        return self.total_dbm(rbs) - spread - (self.sounding_dbm - spread[-1])[:, None]


def _spread_db(rbs: int) -> Array:
    return 10 * np.log10(np.maximum(np.arange(rbs + 1), 1))
