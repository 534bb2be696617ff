"""Each scheduler's RBs, coverage and time against the optimum, on single frames."""

import statistics
from collections.abc import Callable
from typing import Any

from fresh_instances import fresh_instance
from pages import data_folder, hardware, markdown, put
from plain_ilp import plain_ilp

from csrap_sched import Frame, Solution, load_instance, solve

REFERENCE = ("roomy", "tight", "overloaded")
FRESH = {"roomy": 90, "tight": 90, "overloaded": 20, "crammed": 30}
FIRST_SEED = 5000
HEADER = (
    "Instances",
    "Scheduler",
    "RBs over the optimum's",
    "Targets short of it",
    "Most on one",
    "Median ms",
    "Slowest ms",
)


def timed(frame: Frame, scheduler: str | Callable[..., Any]) -> Solution:
    """The best of three, for the quick ones: a single millisecond is easily disturbed."""
    first = solve(frame, scheduler)
    more = [solve(frame, scheduler) for _ in range(2 * (first.solve_ms < 100))]
    return min([first, *more], key=lambda solution: solution.solve_ms)


def rows_for(kind: str, frames: list[Frame], names: list[str], with_plain: bool) -> list[list[str]]:
    schedulers: dict[str, Any] = {name: name for name in names} | {"ilp": "ilp(time_limit_s=600)"}
    if with_plain:
        schedulers["plain ILP"] = plain_ilp
    # Frame by frame, so that all schedulers meet the same load on the machine.
    solved = [{name: timed(frame, s) for name, s in schedulers.items()} for frame in frames]
    assert all(each["ilp"].notes["optimal"] for each in solved)
    rows = []
    for name in schedulers:
        short = [each["ilp"].covered - each[name].covered for each in solved]
        rbs = sum(each[name].rbs for each in solved) / sum(each["ilp"].rbs for each in solved)
        times = [each[name].solve_ms for each in solved]
        row = [f"{len(frames)} {kind}", name, f"{rbs - 1:+.1%}", str(sum(short)), str(max(short))]
        row += [f"{statistics.median(times):.1f}", f"{max(times):.1f}"]
        if with_plain:
            row.append(f"{sum(each['plain ILP'].solve_ms for each in solved) / sum(times):.0f}×")
        rows.append(row)
    return rows


def main() -> None:
    folder = data_folder() / "instances"
    rows = [[*HEADER, "Faster than the plain ILP"]]
    for kind in REFERENCE:
        frames = [load_instance(path) for path in sorted(folder.glob(f"{kind}-*.json"))]
        rows += rows_for(kind, frames, ["greedy", "baseline", "mramc", "mramc-plus"], True)
    put("benchmark", f"{markdown(rows)}\n\nMeasured on {hardware()}.")
    rows = [list(HEADER)]
    for kind, count in FRESH.items():
        frames = [fresh_instance(kind, FIRST_SEED + i) for i in range(count)]
        rows += rows_for(kind, frames, ["mramc", "mramc-plus"], False)
    put("fresh", f"{markdown(rows)}\n\nMeasured on {hardware()}.")


if __name__ == "__main__":
    main()
