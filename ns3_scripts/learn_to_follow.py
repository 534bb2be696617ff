"""Learns to follow the people and cars of `streets`, by the cross-entropy method of learn.py.

python ns3_scripts/learn_to_follow.py [generations] [scenario]

It needs the `learning` extra. It trains on a smaller town, and tests on the scenario itself.
"""

import sys
from functools import partial

import numpy as np
from learn import UNSEEN_SEEDS, improve

from csrap_sched import compare, load_scenario
from csrap_sched.learning import CAMERA_FEATURES, PLACE_FEATURES, VIEW_FEATURES, as_scheduler
from csrap_sched.toolkit import Array

# A third of the cameras on a third of the ground, and a band that leaves as few of them room.
SMALLER = {"site.size_m": 300, "site.cameras": 54, "site.targets": 15, "radio.rbs": 25}
EPISODE = {"warmup_s": 0.5, "duration_s": 6, "traces": []}
OWN = [CAMERA_FEATURES.index(name) for name in ("selected", "cost", "queue")]
GROUND, UNWATCHED = map(VIEW_FEATURES.index, ("sole_ground", "unwatched"))


def policy(weights: Array, observation: dict[str, Array]) -> Array:
    """Takes the camera with the best score, while that is positive. All share the weights."""
    own, views, cells = observation["cameras"][:, OWN], observation["views"], observation["cells"]
    covers, near = observation["covers"], observation["near"]
    fresh = 1 - observation["places"][:, PLACE_FEATURES.index("age")]
    subframes = own[:, 1] / np.maximum(1 - own[:, 1], 0.01)
    unexplored = views[:, GROUND] * views[:, UNWATCHED]
    chosen = np.zeros(len(covers), bool)
    while True:
        new = (
            np.maximum(each - each[chosen].max(axis=0, initial=0), 0) @ fresh
            for each in (covers, near)
        )
        load = cells @ (subframes * chosen @ cells) / 10  # of its cell, as planned so far
        scores = np.column_stack([np.ones(len(own)), *new, unexplored, load, own]) @ weights
        scores[chosen] = 0
        if scores.max() <= 0:
            return chosen
        chosen[scores.argmax()] = True


if __name__ == "__main__":
    generations = int(sys.argv[1]) if len(sys.argv) > 1 else 12
    scenario = load_scenario(sys.argv[2] if len(sys.argv) > 2 else "streets", {"traces": []})
    town = scenario if len(sys.argv) > 2 else load_scenario(scenario, SMALLER | EPISODE)
    *_, weights = improve(town, policy, np.zeros(8), generations, load_weight=0)
    learned = as_scheduler(partial(policy, weights))
    print(compare(scenario, {"area-cover": "area-cover", "learned": learned}, UNSEEN_SEEDS))
