"""Moving targets: a scheduler that streams the cameras near where it last saw each."""

import numpy as np

from csrap_sched import Frame, load_scenario, simulate
from csrap_sched.schedulers import Coordinated
from csrap_sched.toolkit import most_seen

AROUND_M = np.array([[0, 0], [10, 0], [-10, 0], [0, 10], [0, -10]])


class Nearby(Coordinated):
    def choose(self, frame: Frame, silent: list[int]) -> list[int]:
        is_recent = frame.target_age_ms < 3000
        places = (frame.target_xy_m[is_recent, None] + AROUND_M).reshape(-1, 2)
        shares = self.outlook(frame, list(frame.previous))  # of its cell, by camera
        return most_seen(frame, frame.sees(places), np.ones(len(places)), shares, load=0.8)


if __name__ == "__main__":
    smaller = {"site.size_m": 200, "site.cameras": 30, "site.targets": 8}
    scenario = load_scenario("streets", smaller | {"warmup_s": 0.5, "duration_s": 1})
    for name, scheduler in (("nearby", Nearby), ("tracker", "tracker")):
        summary = simulate(scenario, scheduler).summary
        print(f"{name:8} covers {summary['in_view_coverage']:.1%} of the time in view")
