"""Study LTE uplink schedulers for surveillance cameras inside ns-3's LENA stack.

The names below are the public interface, with those of `plots`, `toolkit`, `schedulers` and
`learning`. Everything else in the sub-packages may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from csrap_sched.engines.ns3.own_network import install_bridge as install_bridge
    from csrap_sched.errors import CsrapError as CsrapError
    from csrap_sched.errors import GrantError as GrantError
    from csrap_sched.errors import InputError as InputError
    from csrap_sched.errors import RunError as RunError
    from csrap_sched.errors import SchedulerError as SchedulerError
    from csrap_sched.readers.instance import load_instance as load_instance
    from csrap_sched.results.run import Run as Run
    from csrap_sched.results.run import load_run as load_run
    from csrap_sched.scenario.loading import load_scenario as load_scenario
    from csrap_sched.scenario.settings import Scenario as Scenario
    from csrap_sched.scheduling.frame import Frame as Frame
    from csrap_sched.scheduling.grants import Grant as Grant
    from csrap_sched.scheduling.grants import Plan as Plan
    from csrap_sched.scheduling.solution import Solution as Solution
    from csrap_sched.simulation import simulate as simulate
    from csrap_sched.solving import solve as solve
    from csrap_sched.stepping import Simulation as Simulation
    from csrap_sched.stepping import start as start
    from csrap_sched.study.results import Results as Results
    from csrap_sched.study.results import load_results as load_results
    from csrap_sched.study.runner import compare as compare
    from csrap_sched.study.runner import sweep as sweep
    from csrap_sched.study.search import capacity as capacity

__version__ = "0.3.0"

# Imported on first use, so that each command starts with only what it needs.
_HOMES = {
    "CsrapError": "errors",
    "GrantError": "errors",
    "InputError": "errors",
    "RunError": "errors",
    "SchedulerError": "errors",
    "Run": "results.run",
    "load_run": "results.run",
    "load_scenario": "scenario.loading",
    "Scenario": "scenario.settings",
    "Frame": "scheduling.frame",
    "Grant": "scheduling.grants",
    "Plan": "scheduling.grants",
    "simulate": "simulation",
    "start": "stepping",
    "Simulation": "stepping",
    "solve": "solving",
    "Solution": "scheduling.solution",
    "load_instance": "readers.instance",
    "compare": "study.runner",
    "sweep": "study.runner",
    "capacity": "study.search",
    "Results": "study.results",
    "load_results": "study.results",
    "install_bridge": "engines.ns3.own_network",
}
__all__ = list(_HOMES)


def __dir__() -> list[str]:
    return [*_HOMES, "__version__"]


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
