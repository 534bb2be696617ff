"""What a scenario's files hold. Read once, where the user is, and sent along with each run."""

from dataclasses import dataclass

from csrap_sched.errors import InputError
from csrap_sched.scenario.settings import Scenario
from csrap_sched.scenario.site import Cameras, Targets


@dataclass(frozen=True, eq=False)
class Inputs:
    cameras: Cameras | None = None
    targets: Targets | None = None


def read_inputs(scenario: Scenario) -> Inputs:
    if isinstance(scenario.site.cameras, str) or isinstance(scenario.site.targets, str):
        raise InputError("site.cameras and site.targets must be counts.")
    return Inputs()
