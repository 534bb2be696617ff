"""The part of a Frame that orders and events change. Frames keep it, so each change is a copy."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from csrap_sched.lte.candidates import Links
from csrap_sched.lte.power import Powers
from csrap_sched.support.arrays import Array


@dataclass(frozen=True, eq=False)
class State:
    links: Links
    cell_of: Array  # [ue]
    priority: Array | None = None  # [target]
    loss_db: Array | None = None  # [ue, cell]
    mean_snr_db: Array | None = None  # [ue]
    powers: Powers | None = None
    rates_kbps: Array | None = None  # [camera]
    allowed_rbs: Array | None = None  # bool [ue, rb]
    # What the cameras have been told so far. Until the first selection, not even a phone sends.
    streaming: tuple[int, ...] | None = None
    rungs: Array | int = 0  # [camera]: 0 for its own rate
    restarts: Array | int = 0  # [camera]: a count

    def with_powers(self, powers: Powers) -> "State":
        old = self.links
        lte = old.lte and old.lte.with_gain(powers.gain_db(old.band.rbs))
        links = replace(old, lte=lte, link=lte if lte and old.link is old.lte else old.link)
        return replace(self, powers=powers, links=links)

    def with_power_offsets(self, offsets_db: Array) -> "State":
        """For the first UEs. A NaN leaves one as it is."""
        assert self.powers
        merged = self.powers.offsets_db.copy()
        np.copyto(merged[: len(offsets_db)], offsets_db, where=~np.isnan(offsets_db))
        is_same = np.array_equal(merged, self.powers.offsets_db)
        return self if is_same else self.with_powers(replace(self.powers, offsets_db=merged))

    def with_rates(self, rates_kbps: Array, demand_bits: Array) -> "State":
        """Both are by camera."""
        bits = np.append(demand_bits, self.links.demand_bits[len(demand_bits) :])
        return replace(self, rates_kbps=rates_kbps, links=replace(self.links, demand_bits=bits))

    @cached_property
    def cell_list(self) -> list[int]:
        return self.cell_of.tolist()
