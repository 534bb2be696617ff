"""Schedulers at one video rate, for the README and the results. It resumes.

python analysis/benchmarks/contest.py [headline] [others] [receivers] [ideas] [best_case]
"""

import sys
from typing import Any

from comparisons import LATENCY, RBS, SWITCHES, cells, row_name
from pages import RUNS, hardware, markdown, put
from rivals import power_control

from csrap_sched import Results, compare, load_scenario

SEEDS = range(1, 11)  # those that a user tries first
DEVELOPMENT_SEEDS = (101,)
WINDOW: dict[str, Any] = {"warmup_s": 1.5, "duration_s": 2, "traces": []}
IN_VIEW = "in view %"
IDEAS = "prices", "charges", "powers", "known_grants", "mean_sinr"
IRC: dict[str, Any] = {"receiver.combining": "irc"}
LOUD = power_control(alpha=0.9, level_db=12)  # the best under IRC, by rivals.py


def at_rate(
    base: str, rate: float, names: list[str], seeds: Any = SEEDS, **changes: Any
) -> Results:
    scenario = load_scenario(base, WINDOW | {"video.rate_kbps": rate} | changes)
    results = compare(scenario, names, seeds, out=RUNS / base)
    assert results.failures.empty, results
    return results


def in_view(results: Results, name: str) -> str:
    own = results.runs[results.runs["scheduler"] == name]
    share = 100 * own["in_view_coverage"]
    return f"{share.mean():.1f} (worst {share.min():.1f})"


def standings(results: Results) -> str:
    rows = [
        [row_name(results, name), in_view(results, name), *cells(results, name, [RBS, LATENCY])]
        for name in results.schedulers
    ]
    return markdown([["Scheduler", IN_VIEW, RBS.title, LATENCY.title], *rows])


def headline() -> None:
    names = ["mramc", "baseline", "greedy"]
    results = compare("authors", names, 100, out=RUNS / "authors")
    rows = [[f"`{name}`", in_view(results, name), *cells(results, name, [RBS])] for name in names]
    put("authors", markdown([["Scheduler", IN_VIEW, RBS.title], *rows]))
    names = ["mramc", "mramc-practical", "fixed-cover", "coordinated"]
    put("macro-3", standings(at_rate("macro-3", 384, names)))


def others() -> None:
    names = ["mramc-plus", "m-mramc", "baseline", "greedy", "proportional-fair", "lena-rr"]
    put("others", standings(at_rate("macro-3", 384, names)))


def receivers() -> None:
    names = ["mramc", "fixed-cover", "coordinated"]
    rows = [["Receiver", f"`mramc`, {IN_VIEW}", *(f"`{name}`, {RBS.title}" for name in names[1:])]]
    for title, changes in (
        ("One antenna, decoded by LENA", {"receiver.antennas": None}),
        ("Two antennas, IRC", IRC),
    ):
        results = at_rate("macro-3", 384, names, **changes)
        rbs = (cells(results, name, [RBS])[0] for name in names[1:])
        rows.append([title, in_view(results, "mramc"), *rbs])
    put("receivers", markdown(rows))


def ideas() -> None:
    names = ["coordinated", *(f"coordinated({idea}=False)" for idea in IDEAS)]
    rows, shares = [["Scheduler"], *([f"`{name}`"] for name in names)], []
    for title, rate, changes in ("MRC", 1400, {}), ("IRC", 1650, IRC | LOUD):
        short = changes | {"warmup_s": 1, "duration_s": 1}
        runs = at_rate("macro-21", rate, names, DEVELOPMENT_SEEDS, **short).runs
        rows[0] += [f"{title} at {rate:,} kbit/s, {IN_VIEW}", "mW sent"]
        for row, name in zip(rows[1:], names, strict=True):
            own = runs[runs["scheduler"] == name]
            row.append(f"{100 * own['in_view_coverage'].mean():.1f}")
            row.append(f"{own['tx_power_mw'].mean():.0f}")
        shares += runs["wall_share_scheduler"][runs["scheduler"] == names[0]].tolist()
    put("coordinated-ideas", markdown(rows))
    said = f"In those runs it takes at most {max(shares):.0%} of the wall time, on {hardware()}."
    put("time", said)


def best_case() -> None:
    """MRAMC with a grace time, and with I frames of other sizes."""
    rows = [["Scenario", "I over P", "`video.grace_ms` 0", "100", "1000", SWITCHES.title]]
    for base, ratios in ("urban", (1, 5, 20)), ("paper", (1, 5, 20)):
        for ratio in ratios:
            rows.append([f"`{base}`", str(ratio)])
            for grace_ms in (0, 100, 1000):
                changes = {"video.i_to_p_ratio": ratio, "video.grace_ms": grace_ms}
                results = at_rate(base, 384, ["mramc"], (1001, 1002, 1003), **changes)
                star = row_name(results, "mramc").removeprefix("`mramc`")
                rows[-1].append(in_view(results, "mramc") + star)
            rows[-1].append(f"{results.runs[SWITCHES.metric].mean():.0f}")
    put("best-case", markdown(rows))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (headline, others, receivers, ideas, best_case)}
    for name in sys.argv[1:] or parts:
        parts[name]()
