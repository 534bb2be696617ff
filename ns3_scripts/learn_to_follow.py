"""Learns to follow the people and cars of `streets`, by the cross-entropy method of learn.py.

python ns3_scripts/learn_to_follow.py [generations] [scenario]

It needs the `learning` extra. It trains on a smaller town, and tests on the scenario itself.
"""

import sys
from functools import partial
from typing import Any

import numpy as np
from learn import UNSEEN_SEEDS, improve

from csrap_sched import compare, load_scenario
from csrap_sched.learning import CAMERA_FEATURES, PLACE_FEATURES, VIEW_FEATURES, as_scheduler
from csrap_sched.toolkit import Array

# A third of the cameras on a third of the ground, and a band that leaves as few of them room.
SMALLER = {"site.size_m": 300, "site.cameras": 54, "site.targets": 15, "radio.rbs": 25}
# The warm-up loses targets, as that of `streets` does. After a short one, searching does not pay.
EPISODE = {"warmup_s": 4, "duration_s": 7, "traces": []}
SELECTED, COST = map(CAMERA_FEATURES.index, ("selected", "cost"))
GROUND, UNWATCHED = map(VIEW_FEATURES.index, ("sole_ground", "unwatched"))


def policy(weights: Array, observation: dict[str, Array]) -> Array:
    """Takes the camera with the best score for its cost, while one is positive and fits its cell.

    All cameras share the weights. Four are the logarithms of what a target in view, a target near
    it, ground to search and ground already watched are worth. The last says how full a cell may be.
    """
    cameras, views, cells = observation["cameras"], observation["views"], observation["cells"]
    fresh = 1 - observation["places"][:, PLACE_FEATURES.index("age")]
    share = cameras[:, COST] / np.maximum(1 - cameras[:, COST], 0.01) / 10  # of its cell
    ground = views[:, [GROUND]] * np.column_stack([views[:, UNWATCHED], cameras[:, SELECTED]])
    chosen = np.zeros(len(cameras), bool)
    while True:
        new = (
            np.maximum(each - each[chosen].max(axis=0, initial=0), 0) @ fresh
            for each in (observation["covers"], observation["near"])
        )
        scores = np.column_stack([*new, ground]) @ np.exp(weights[:-1]) / share
        scores[chosen | (cells @ (share * chosen @ cells) + share > 0.7 + weights[-1] / 5)] = 0
        if scores.max() <= 0:
            return chosen
        chosen[scores.argmax()] = True


if __name__ == "__main__":
    generations = int(sys.argv[1]) if len(sys.argv) > 1 else 8
    scenario = load_scenario(sys.argv[2] if len(sys.argv) > 2 else "streets", {"traces": []})
    town = scenario if len(sys.argv) > 2 else load_scenario(scenario, SMALLER | EPISODE)
    first = np.zeros(5)
    *_, last = improve(town, policy, first, generations, load_weight=0)
    untrained, learned = (as_scheduler(partial(policy, weights)) for weights in (first, last))
    named: dict[str, Any] = {"area-cover": "area-cover", "untrained": untrained, "learned": learned}
    print(compare(scenario, named, UNSEEN_SEEDS))
