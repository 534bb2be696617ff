from .engines.ns3.own_network import install_bridge as install_bridge
from .errors import CsrapError as CsrapError
from .errors import GrantError as GrantError
from .errors import InputError as InputError
from .errors import RunError as RunError
from .errors import SchedulerError as SchedulerError
from .readers.instance import load_instance as load_instance
from .results.run import Run as Run
from .results.run import load_run as load_run
from .scenario.loading import load_scenario as load_scenario
from .scenario.settings import Scenario as Scenario
from .scheduling.frame import Frame as Frame
from .scheduling.grants import Grant as Grant
from .scheduling.grants import Plan as Plan
from .scheduling.solution import Solution as Solution
from .simulation import simulate as simulate
from .solving import solve as solve
from .stepping import Simulation as Simulation
from .stepping import start as start
from .study.results import Results as Results
from .study.results import load_results as load_results
from .study.runner import compare as compare
from .study.runner import sweep as sweep
from .study.search import capacity as capacity

__version__: str
