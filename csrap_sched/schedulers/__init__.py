"""The built-in schedulers, to call, to wrap, or to copy and change.

Each uses the public interface alone. The names in `__all__` are public, and load on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from csrap_sched.schedulers.classic.contiguous import RidingPeaks as RidingPeaks
    from csrap_sched.schedulers.classic.contiguous import Rme as Rme
    from csrap_sched.schedulers.classic.m_lwdf import MLwdf as MLwdf
    from csrap_sched.schedulers.classic.max_rate import max_rate as max_rate
    from csrap_sched.schedulers.classic.proportional_fair import FixedCover as FixedCover
    from csrap_sched.schedulers.classic.proportional_fair import (
        ProportionalFair as ProportionalFair,
    )
    from csrap_sched.schedulers.classic.round_robin import RoundRobin as RoundRobin
    from csrap_sched.schedulers.ours.adaptive import Adaptive as Adaptive
    from csrap_sched.schedulers.ours.area_cover import AreaCover as AreaCover
    from csrap_sched.schedulers.ours.coordinated import Coordinated as Coordinated
    from csrap_sched.schedulers.ours.mramc_plus import mramc_plus as mramc_plus
    from csrap_sched.schedulers.ours.steady import Steady as Steady
    from csrap_sched.schedulers.ours.tracker import Tracker as Tracker
    from csrap_sched.schedulers.paper.ilp import Ilp as Ilp
    from csrap_sched.schedulers.paper.m_mramc import MMramc as MMramc
    from csrap_sched.schedulers.paper.mramc import MramcPractical as MramcPractical
    from csrap_sched.schedulers.paper.mramc import mramc as mramc
    from csrap_sched.schedulers.paper.slot_filling import baseline as baseline
    from csrap_sched.schedulers.paper.slot_filling import greedy as greedy

BUILT_IN = {
    "mramc": ("paper.mramc", "mramc"),
    "mramc-practical": ("paper.mramc", "MramcPractical"),
    "m-mramc": ("paper.m_mramc", "MMramc"),
    "baseline": ("paper.slot_filling", "baseline"),
    "greedy": ("paper.slot_filling", "greedy"),
    "ilp": ("paper.ilp", "Ilp"),
    "mramc-plus": ("ours.mramc_plus", "mramc_plus"),
    "steady": ("ours.steady", "Steady"),
    "coordinated": ("ours.coordinated", "Coordinated"),
    "adaptive": ("ours.adaptive", "Adaptive"),
    "tracker": ("ours.tracker", "Tracker"),
    "area-cover": ("ours.area_cover", "AreaCover"),
    "fixed-cover": ("classic.proportional_fair", "FixedCover"),
    "round-robin": ("classic.round_robin", "RoundRobin"),
    "proportional-fair": ("classic.proportional_fair", "ProportionalFair"),
    "max-rate": ("classic.max_rate", "max_rate"),
    "rme": ("classic.contiguous", "Rme"),
    "riding-peaks": ("classic.contiguous", "RidingPeaks"),
    "m-lwdf": ("classic.m_lwdf", "MLwdf"),
}
ONE_RUN_EACH = {"mramc", "m-mramc", "baseline", "greedy", "ilp", "mramc-plus"}
STOCK = {
    "lena-rr": "ns3::RrFfMacScheduler",
    "lena-pf": "ns3::PfFfMacScheduler",
}
STOCK_NOTE = (
    "lena-rr and lena-pf are ns-3's own schedulers. They ignore radio.max_mcs and use 64QAM, "
    "and their uplinks are the same round robin. Their link adaptation leaves much of the SINR "
    "unused; they lose mostly through that, and not through ignoring coverage."
)
_NAMES = {attribute: name for name, (_, attribute) in BUILT_IN.items()}
__all__ = list(_NAMES)


def is_stock(label: str) -> bool:
    """Results from before 0.3.0 have no `ns3_scheduler`, and only their label tells."""
    return label.partition("(")[0] in STOCK


def built_in(name: str) -> Any:
    module, attribute = BUILT_IN[name]
    return getattr(import_module(f"{__name__}.{module}"), attribute)


if not TYPE_CHECKING:

    def __getattr__(attribute: str) -> Any:
        if attribute not in _NAMES:
            raise AttributeError(f"module {__name__!r} has no attribute {attribute!r}")
        return built_in(_NAMES[attribute])
