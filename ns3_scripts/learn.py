"""Learns to choose cameras, by the cross-entropy method and with numpy alone.

python ns3_scripts/learn.py [generations] [scenario]

It needs the `learning` extra, takes about 4 minutes on 2 cores, and draws learning.png.
"""

import sys
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from typing import Any

import gymnasium
import numpy as np
from matplotlib.figure import Figure

from csrap_sched import Scenario, compare, load_scenario
from csrap_sched.learning import CAMERA_FEATURES, as_scheduler
from csrap_sched.toolkit import Array

LOAD_WEIGHT = 0.5
WORKERS, POPULATION, ELITE = 2, 12, 4
UNSEEN_SEEDS = range(1, 6)  # training draws its own from a million up
TEST_EVERY = 4  # generations
OWN = [CAMERA_FEATURES.index(name) for name in ("selected", "cost", "queue")]


def policy(weights: Array, observation: dict[str, Array]) -> Array:
    """Takes the camera with the best score, while that is positive. All share the weights."""
    own, covers = observation["cameras"][:, OWN], observation["covers"]
    chosen = np.zeros(len(covers), np.int8)
    while True:
        new = covers[:, ~covers[chosen == 1].any(axis=0)].sum(axis=1)  # targets that it would add
        scores = np.column_stack([np.ones(len(new)), new > 0, new / 4, own]) @ weights
        scores[chosen == 1] = 0
        if scores.max() <= 0:
            return chosen
        chosen[scores.argmax()] = 1


def episode(envs: Any, policies: list[Any], seed: int) -> Array:
    """Each policy's total reward. They get the same seed, so that luck cancels."""
    observations, _ = envs.reset(seed=[seed] * WORKERS)
    total, is_over = np.zeros(WORKERS), np.zeros(WORKERS, bool)
    while not is_over.all():
        each = gymnasium.vector.utils.iterate(envs.observation_space, observations)
        actions = np.array([act(seen) for act, seen in zip(policies, each, strict=True)], np.int8)
        observations, rewards, _, is_over, _ = envs.step(actions)
        total += rewards
    return total


def improve(
    scenario: Scenario, act: Any, mean: Array, generations: int, load_weight: float
) -> Iterator[Array]:
    """The weights of `act(weights, observation)` after each generation."""
    name = "csrap_sched/CameraSelection-v0"
    envs = gymnasium.make_vec(name, WORKERS, "async", scenario=scenario, load_weight=load_weight)
    rng, spread = np.random.default_rng(0), np.ones(len(mean))
    with closing(envs):
        for generation in range(1, generations + 1):
            candidates = rng.normal(mean, spread, (POPULATION, len(mean)))
            seed = int(rng.integers(10**6, 10**9))
            groups = np.split(candidates, POPULATION // WORKERS)
            policies = ([partial(act, weights) for weights in group] for group in groups)
            totals = np.concatenate([episode(envs, each, seed) for each in policies])
            elite = candidates[totals.argsort()[-ELITE:]]
            mean, spread = (mean + elite.mean(axis=0)) / 2, (3 * spread + elite.std(axis=0)) / 4
            print(f"generation {generation}: weights {mean.round(2)}", flush=True)
            yield mean


def train(scenario: str, generations: int) -> dict[int, Array]:
    """The weights after some of the generations. It starts by streaming every camera."""
    short = load_scenario(scenario, {"warmup_s": 0.5, "duration_s": 1.5, "traces": []})
    first = np.array([0.5, 0, 0, 0, 0, 0])
    every = [first, *improve(short, policy, first, generations, LOAD_WEIGHT)]
    return {n: mean for n, mean in enumerate(every) if n % TEST_EVERY == 0 or n == generations}


def test(scenario: str, kept: dict[int, Array]) -> None:
    """In longer runs on unseen seeds, beside two built-in schedulers."""
    learned = {f"generation {n}": as_scheduler(partial(policy, w)) for n, w in kept.items()}
    rivals = {name: name for name in ("fixed-cover", "steady")}
    longer = load_scenario(scenario, {"duration_s": 4, "traces": []})
    runs = compare(longer, learned | rivals, UNSEEN_SEEDS).runs
    runs["reward"] = runs["delivered_coverage"] - LOAD_WEIGHT * runs["load"]
    by_name = runs.groupby("scheduler", sort=False)
    print(by_name[["reward", "delivered_coverage", "load"]].mean().round(3))

    reward = by_name["reward"].agg(["mean", "min", "max"])
    curve, figure = reward.loc[list(learned)], Figure(figsize=(6, 3.6), layout="constrained")
    ax = figure.subplots()
    ax.plot(list(kept), curve["mean"], "o-", label="learned, with its range over the seeds")
    ax.fill_between(list(kept), curve["min"], curve["max"], alpha=0.15)
    for name, colour, dashes in zip(rivals, ("C1", "C2"), ("--", ":"), strict=True):
        ax.axhline(reward["mean"][name], color=colour, linestyle=dashes, label=name)
    ax.set(xlabel="generation", xticks=list(kept), ylabel="reward per step, on unseen seeds")
    ax.legend()
    figure.savefig("learning.png", dpi=110)


if __name__ == "__main__":
    name = sys.argv[2] if len(sys.argv) > 2 else "paper"
    test(name, train(name, int(sys.argv[1]) if len(sys.argv) > 1 else 20))
