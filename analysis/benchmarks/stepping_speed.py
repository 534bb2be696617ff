"""What stepping and the environment cost, for docs/learning.md. Leave the machine idle: 4 minutes.

python analysis/benchmarks/stepping_speed.py
"""

import statistics
from collections.abc import Callable
from functools import partial
from time import perf_counter
from typing import Any

import gymnasium
import numpy as np
from pages import hardware, markdown, put

from csrap_sched import Scenario, load_scenario, simulate, start
from csrap_sched.engines.spec import resolve
from csrap_sched.learning import CAMERA_FEATURES
from csrap_sched.scheduling.calling import ask

PAGE, ID = "docs/learning.md", "csrap_sched/CameraSelection-v0"
ROUNDS = 5  # each ratio is a median over rounds, of timings taken back to back
STEPS = 40


def timed(work: Callable[[], Any]) -> float:
    began = perf_counter()
    work()
    return perf_counter() - began


def step_through(scenario: Scenario, name: str) -> tuple[float, float]:
    """Its seconds, and the share of them that passing and checking the frames and answers took."""
    scheduler, began, own_s = resolve(name).build(), perf_counter(), 0.0
    with start(scenario) as simulation:
        for frame in simulation:
            asked = perf_counter()
            answer = ask(scheduler, frame)
            own_s += (perf_counter() - asked) * frame.measured
            simulation.answer(answer)
    total_s, run = perf_counter() - began, simulation.run
    passing_s = run.frames["scheduler_ms"].sum() / 1000 - own_s
    return total_s, passing_s / (run.summary["wall_s_per_sim_s"] * scenario.duration_s)


def stepping() -> None:
    rows = [["Scenario", "Scheduler", "Stepped, over `simulate`", "Share spent on passing frames"]]
    for base, name, duration_s in ("paper", "mramc", 2), ("urban", "coordinated", 1):
        scenario, rounds = load_scenario(base, {"duration_s": duration_s}), []
        whole = partial(simulate, scenario, name)
        for _ in range(ROUNDS + 1):  # in an order that cancels a drift of the machine's speed
            before, one, two = (
                timed(whole),
                step_through(scenario, name),
                step_through(scenario, name),
            )
            rounds.append(((one[0] + two[0]) / (before + timed(whole)), (one[1] + two[1]) / 2))
        ratios, shares = np.array(rounds).T
        ratio = f"{np.median(ratios):.2f} ({ratios.min():.2f} to {ratios.max():.2f})"
        rows.append([f"`{base}`, {duration_s} s", f"`{name}`", ratio, f"{np.median(shares):.0%}"])
    put(PAGE, "stepping", markdown(rows))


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
    put(PAGE, "environment", f"{markdown(rows)}\n\nOn {hardware()}.")


if __name__ == "__main__":
    simulate(load_scenario("paper", {"duration_s": 0.1}))  # loads ns-3
    stepping()
    environment()
