"""Parts to build schedulers from. The built-in ones use nothing but these and the Frame.

The names below are public; the modules behind them are not.
"""

from csrap_sched.lte.candidates import Runs
from csrap_sched.support.arrays import Array
from csrap_sched.toolkit.blind import Blind, MeanRates
from csrap_sched.toolkit.cover.ground import Ground, ground_of, most_seen
from csrap_sched.toolkit.cover.set_cover import cheapest_cover
from csrap_sched.toolkit.cover.sight import Sight, sight_of
from csrap_sched.toolkit.grid import Grid
from csrap_sched.toolkit.intervals import assign_slots, undominated
from csrap_sched.toolkit.joint.cover import JointCover
from csrap_sched.toolkit.joint.economy import Economy, JointPowers
from csrap_sched.toolkit.joint.grants import JointGrants
from csrap_sched.toolkit.packing import pack
from csrap_sched.toolkit.queues import Queues, Turns
from csrap_sched.toolkit.rb_runs import by_length, runs_of, shortest
from csrap_sched.toolkit.squeezing import squeeze

__all__ = [
    "Array",
    "Blind",
    "Economy",
    "Grid",
    "Ground",
    "JointCover",
    "JointGrants",
    "JointPowers",
    "MeanRates",
    "Queues",
    "Runs",
    "Sight",
    "Turns",
    "assign_slots",
    "by_length",
    "cheapest_cover",
    "ground_of",
    "most_seen",
    "pack",
    "runs_of",
    "shortest",
    "sight_of",
    "squeeze",
    "undominated",
]
