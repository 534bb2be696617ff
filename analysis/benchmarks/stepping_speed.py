"""What stepping and the environment cost. Leave the machine idle: 9 minutes.

python analysis/benchmarks/stepping_speed.py
"""

import statistics
from collections.abc import Callable
from functools import partial
from time import perf_counter
from typing import Any

import gymnasium
import pandas as pd
from pages import hardware, markdown, put

from csrap_sched import Scenario, load_scenario, simulate, start
from csrap_sched.learning import CAMERA_FEATURES
from csrap_sched.metrics.intervals import t_interval
from csrap_sched.running.spec import resolve

ID = "csrap_sched/CameraSelection-v0"
PAIRED_ROUNDS = 40
ROUNDS = 9  # each figure of the environment is a median over so many
STEPS = 40


def timed(work: Callable[[], Any]) -> float:
    began = perf_counter()
    work()
    return perf_counter() - began


def step_through(scenario: Scenario, name: str) -> None:
    scheduler = resolve(name).build()
    with start(scenario) as simulation:
        for frame in simulation:
            simulation.answer(scheduler(frame))


def stepping() -> None:
    rows = [["Scenario", "Scheduler", "Stepped, over `simulate`"]]
    for base, name, duration_s in ("paper", "mramc", 2), ("urban", "coordinated", 1):
        scenario = load_scenario(base, {"duration_s": duration_s})
        whole, stepped = (partial(way, scenario, name) for way in (simulate, step_through))
        # Each round is in an order that cancels a drift of the machine's speed.
        rounds = [list(map(timed, (whole, stepped, stepped, whole))) for _ in range(PAIRED_ROUNDS)]
        ratios = pd.Series([(b + c) / (a + d) for a, b, c, d in rounds])
        ratio = "{:.2f} ± {:.2f}".format(*t_interval(ratios))
        rows.append([f"`{base}`, {duration_s} s", f"`{name}`", ratio])
    put("stepping", markdown(rows))


class Workers:
    """Each keeps the cameras that it starts with. All get one seed, and so the same work."""

    def __init__(self, base: str, count: int) -> None:
        self.count, scenario = count, load_scenario(base, {"traces": []})
        self.envs = gymnasium.make_vec(ID, count, "async", scenario=scenario)
        self.reset()

    def reset(self) -> None:
        observations, _ = self.envs.reset(seed=[1] * self.count)  # type: ignore[arg-type]
        self.actions = observations["cameras"][..., CAMERA_FEATURES.index("selected")]

    def measure(self, steps: int) -> tuple[float, float]:
        """The seconds of a reset in mid-episode, and the steps per second."""
        reset_s = timed(self.reset)
        step_s = timed(lambda: [self.envs.step(self.actions) for _ in range(steps)])
        return reset_s, self.count * steps / step_s


def environment() -> None:
    rows = [["Scenario", "Steps/s", "With two workers", "Ratio", "A reset, in simulated seconds"]]
    for base, steps in ("paper", STEPS), ("urban", STEPS // 4):
        one, two = Workers(base, 1), Workers(base, 2)
        rounds = [(*one.measure(steps), two.measure(steps)[1]) for _ in range(ROUNDS)]
        figures = [
            (alone, both, both / alone, reset_s * alone / 10) for reset_s, alone, both in rounds
        ]
        medians = map(statistics.median, zip(*figures, strict=True))
        rows.append(
            [f"`{base}`", *(f"{v:.{n}f}" for v, n in zip(medians, (1, 1, 2, 2), strict=True))]
        )
        one.envs.close()
        two.envs.close()
    put("environment", f"{markdown(rows)}\n\nOn {hardware()}.")


if __name__ == "__main__":
    simulate(load_scenario("paper", {"duration_s": 0.1}))  # loads ns-3
    stepping()
    environment()
