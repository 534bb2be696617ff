"""CameraSelection-v0: an action says which cameras stream until the next."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from os import PathLike
from typing import Any, NamedTuple

import gymnasium
import numpy as np
from gymnasium import spaces

from csrap_sched.engines.job import make_job
from csrap_sched.engines.snapshot import drop
from csrap_sched.errors import InputError, RunError, suggestion
from csrap_sched.learning.camera_choice import Allocator, CameraChoice
from csrap_sched.learning.observation import Observation, observe
from csrap_sched.lte.tables import FRAME_S
from csrap_sched.results.run import Run
from csrap_sched.scenario.loading import load_scenario
from csrap_sched.scenario.settings import Scenario
from csrap_sched.scenario.site_settings import MAX_SEED
from csrap_sched.scheduling.frame import Frame
from csrap_sched.stepping import Simulation
from csrap_sched.support.arrays import Array

FIRST_DRAWN_SEED = 10**6  # so that training never meets the small seeds of a comparison


class Step(NamedTuple):
    """What a reward is made of. Video counts in the step in which it reaches the server.

    `by_target` is the time that each target was newly covered for, over the step's length.
    `coverage` is its sum, over the episode's mean number of targets present. `load` is the
    cameras' share of the usable RBs, and `frame` the first one after the step.
    """

    coverage: float
    load: float
    by_target: Array
    frame: Frame


class CameraSelection(gymnasium.Env[Any, Array]):
    """An episode is one run of the scenario, and a step `step_ms` of its measured window.

    `allocator(frame, cameras)` places the RBs; a class is instantiated for each episode. The
    reward is `coverage - load_weight * load`, or else `reward(step)`.

    The last step is also paid for the video that arrives after the window. A learner that
    bootstraps at a truncation would count that twice, and sets `pay_late=False`.
    """

    def __init__(
        self,
        scenario: Scenario | str | PathLike[str] = "paper",
        step_ms: int = 100,
        allocator: Allocator | None = None,
        load_weight: float = 0.5,
        reward: Callable[[Step], float] | None = None,
        keep_site: bool = False,
        render_mode: str | None = None,
        pay_late: bool = True,
    ) -> None:
        if pay_late not in (True, False):
            raise InputError(f"pay_late must be True or False, not {pay_late!r:.80}.")
        if not (isinstance(load_weight, int | float | np.number) and math.isfinite(load_weight)):
            raise InputError(f"load_weight must be a number, not {load_weight!r}.")
        if not (reward is None or callable(reward)):
            raise InputError(f"reward is called with a Step, and {reward!r} cannot be.")
        if render_mode is not None:  # Stable-Baselines3 asks for one, and takes this error as a no
            raise TypeError("This environment does not render, so it takes no render_mode.")
        scenario = load_scenario(scenario)
        if not scenario._has_packets:
            raise InputError("An episode needs delivered coverage, so set engine to ns3.")
        self._job = self._on_kept_site = make_job(scenario, 1)
        self._choice, self._options = CameraChoice(step_ms, allocator), (step_ms, allocator)
        if scenario._frames % min(self._choice.frames, scenario._frames):
            raise InputError(  # a short last step would weigh as much as a whole one
                f"step_ms={step_ms} does not divide duration_s={scenario.duration_s:g}. Change one."
            )
        self._load_weight, self._reward, self._pays_late = load_weight, reward, pay_late
        self._keeps_site = _keep_site({"keep_site": keep_site}, False)
        self._site_seed: int | None = None  # of the last episode
        self._simulation: Simulation | None = None
        self._is_under_way = False
        example = observe(drop(self._job.world()))
        self.action_space = spaces.MultiBinary(len(example["cameras"]))
        boxes = {name: spaces.Box(0, 1, a.shape, a.dtype.type) for name, a in example.items()}
        self.observation_space = spaces.Dict(**boxes)  # type: ignore[arg-type]

    def __getstate__(self) -> dict[str, Any]:
        """A copy has no episode under way, since ns-3's state cannot be copied."""
        idle = {"_simulation": None, "_is_under_way": False, "_frame": None}
        return vars(self) | idle

    @property
    def frame(self) -> Frame:
        """The one that the last observation was made of."""
        self._started()
        return self._frame

    @property
    def run(self) -> Run:
        """The results of the episode that has just ended."""
        return self._started().run

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """`seed` is the run's. With the option `keep_site`, all stay where they last stood."""
        keeps_site = _keep_site(options or {}, self._keeps_site)
        seed = int(seed) if isinstance(seed, np.integer) else seed
        super().reset(seed=seed)
        if seed is None or seed > MAX_SEED:
            seed = int(self.np_random.integers(FIRST_DRAWN_SEED, MAX_SEED))
        job = self._job
        if keeps_site and self._site_seed is not None:
            job = self._on_kept_site = self._on_kept_site.changed({"site.seed": self._site_seed})
        job = replace(job, seed=seed)
        self.close()
        world = job.world()
        self._site_seed, self._targets_present = world.site_seed, world.visibility.present.mean()
        self._choice = CameraChoice(*self._options)
        self._simulation = Simulation(job, "agent")
        self._frame = next(self._simulation)
        self._answer_while(lambda frame: frame.index < 0)
        self._totals, self._is_under_way = self._simulation.totals(), True
        return observe(self._frame), {"seed": seed, "site_seed": self._site_seed}

    def step(self, action: Array) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        simulation, choice = self._started(), self._choice
        if not self._is_under_way:
            raise RunError("This episode is over. Call reset() for the next.")
        first = self._frame.index
        choice.choose(self._frame, action)
        self._is_under_way = False  # an error from here on ends the episode
        self._answer_while(lambda f: f.index == first or (f.measured and not choice.is_due(f)))
        frame = self._frame
        frames, info = frame.index - first, {}
        before, self._totals = self._totals, simulation.totals()
        if is_last := not frame.measured:
            for late in simulation:
                simulation.answer(choice.answer(late))
            late_s = simulation.totals().covered_s - self._totals.covered_s
            info["late_coverage"] = float(late_s.sum() / self._targets_present / (frames * FRAME_S))
            if self._pays_late:
                self._totals = simulation.totals()
        by_target = (self._totals.covered_s - before.covered_s) / (frames * FRAME_S)
        rbs = frames * frame.cells * frame.slots * len(frame.usable_rbs)
        load = float((self._totals.rbs - before.rbs).sum() / rbs)
        step = Step(float(by_target.sum() / self._targets_present), load, by_target, frame)
        reward = self._reward(step) if self._reward else step.coverage - self._load_weight * load
        try:
            reward = float(reward)
        except (TypeError, ValueError):
            raise InputError(f"reward must return one number, not {reward!r:.80}.") from None
        self._is_under_way = not is_last
        info = {"coverage": step.coverage, "load": load, **info}
        return observe(frame), reward, False, is_last, info

    def close(self) -> None:
        self._is_under_way = False
        if self._simulation:
            self._simulation.close()

    def _started(self) -> Simulation:
        if self._simulation is None:
            raise RunError("No episode has begun. Call reset() first.")
        return self._simulation

    def _answer_while(self, holds: Callable[[Frame], bool]) -> None:
        simulation = self._started()
        while holds(self._frame):
            simulation.answer(self._choice.answer(self._frame))
            self._frame = next(simulation)


def _keep_site(options: Any, default: bool) -> bool:
    if not isinstance(options, Mapping):
        raise InputError(f"The options of reset are a dictionary, not {options!r:.80}.")
    for unknown in options.keys() - {"keep_site"}:
        hint = suggestion(str(unknown), ["keep_site"])
        raise InputError(f"reset has no option {unknown!r}.{hint}")
    if (value := options.get("keep_site", default)) not in (True, False):
        raise InputError(f"keep_site must be True or False, not {value!r:.80}.")
    return bool(value)
