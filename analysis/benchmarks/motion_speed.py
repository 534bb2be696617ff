"""What moving targets cost, as ratios measured in one run. Leave the machine idle: 5 minutes.

python analysis/benchmarks/motion_speed.py
"""

import tempfile
from pathlib import Path
from statistics import median
from typing import Any

from pages import hardware, markdown, put
from speed import process

from csrap_sched import Frame, Plan, Scenario, load_scenario, simulate
from csrap_sched.schedulers import ProportionalFair

ROUNDS, TRACKS = 3, (40, 400)
SHORT = {"warmup_s": 1, "duration_s": 5}


class SameCameras(ProportionalFair):
    """So that ns-3 has the same work whatever the targets do."""

    def __call__(self, frame: Frame) -> Plan:
        return self.serve(frame, list(range(0, frame.cameras, 7)))


def with_still_targets(moving: Scenario, folder: Path) -> Scenario:
    run = simulate(load_scenario(moving, {"warmup_s": 0, "duration_s": 0.01}), SameCameras)
    optics = "heading_deg", "fov_deg", "view_distance_m"
    run.cameras[["id", "x_m", "y_m", *optics]].to_csv(folder / "cameras.csv", index=False)
    run.targets[["id", "x_m", "y_m"]].to_csv(folder / "targets.csv", index=False)
    files = {f"site.{role}": folder / f"{role}.csv" for role in ("cameras", "targets")}
    return load_scenario(moving, files | {"motion.tracks": None})


def peak_mib(tracks: int) -> float:
    changes = [f"--set={key}={value}" for key, value in (SHORT | {"site.targets": tracks}).items()]
    return process("-m", "csrap_sched", "run", "streets", "--scheduler", "tracker", *changes)[1]


def main() -> None:
    sites = [load_scenario("streets", SHORT | {"site.targets": tracks}) for tracks in TRACKS]
    with tempfile.TemporaryDirectory() as folder:
        still = with_still_targets(sites[0], Path(folder))
        cases: list[tuple[Scenario, Any]] = [(still, SameCameras)]
        cases += [(site, scheduler) for scheduler in (SameCameras, "tracker") for site in sites]
        rounds = [[simulate(*case).summary for case in cases] for _ in range(ROUNDS)]

    def over(case: int, other: int) -> str:
        return f"{median(runs[case]['wall_s'] / runs[other]['wall_s'] for runs in rounds):.2f}"

    shares = [median(runs[case]["wall_share_scheduler"] for runs in rounds) for case in (3, 4)]
    rows = [
        ["Tracks", *map(str, TRACKS)],
        [
            "A run's time, over that with 40 still targets and the same video",
            over(1, 0),
            over(2, 0),
        ],
        ["The share of a run that `tracker` takes", *(f"{share:.0%}" for share in shares)],
        ["A run's time under `tracker`, over that with 40 tracks", "1", over(4, 3)],
        ["The memory of its largest process, in MiB", *(f"{peak_mib(n):.0f}" for n in TRACKS)],
    ]
    put(
        "motion-speed",
        f"{markdown(rows)}\n\nThese are medians of {ROUNDS} rounds on {hardware()}.",
    )


if __name__ == "__main__":
    main()
