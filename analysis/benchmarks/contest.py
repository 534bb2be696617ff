"""The contest in a network, for docs/comparison.md and coordinated.md. It resumes if stopped.

python analysis/benchmarks/contest.py [ideas] [city] [urban] [headline] [best_case]
"""

import sys
from typing import Any

from comparisons import FINE, LATENCY, RBS, SWITCHES, cells, row_name
from pages import RUNS, hardware, markdown, put

from csrap_sched import Frame, Plan, Results, compare, load_scenario
from csrap_sched.schedulers import MLwdf

SEEDS = (1001, 1002, 1003)  # used for nothing else
DEVELOPMENT_SEEDS = (101, 102, 103)
WINDOW: dict[str, Any] = {"warmup_s": 1.5, "duration_s": 2, "traces": []}
IN_VIEW = "in view %"
IDEAS = "prices", "charges", "powers", "known_grants", "mean_sinr"
# With the parameters that rivals.py found.
TUNED = {
    "m-lwdf": "efficiency=1",
    "rme": "mean_sinr=true, efficiency=1",
    "proportional-fair": "mean_sinr=true, efficiency=0.95",
    "riding-peaks": "mean_sinr=true, efficiency=0.95, window_ms=20",
    "round-robin": "mean_sinr=true, efficiency=0.95",
    "max-rate": "mean_sinr=true, efficiency=0.95",
}
FIXED = {f"{name}, fixed": f"{name}(fixed_cover=true, {p})" for name, p in TUNED.items()}
BEST_RIVAL = "m-lwdf, fixed"
FIXED["lena-rr, fixed"] = "lena-rr(fixed_cover=true)"
RIVALS = FIXED | {"ilp": "ilp(time_limit_s=0.1)"}
MAIN = ["coordinated", "steady", "m-lwdf, fixed", "fixed-cover", "mramc"]


class Louder(MLwdf):
    """The simplest use of power: the best rival, with every camera 6 dB up."""

    def __init__(self) -> None:
        super().__init__(efficiency=0.95, fixed_cover=True, mean_sinr=True)

    def __call__(self, frame: Frame) -> Plan:
        plan = super().__call__(frame)
        return Plan(plan.grants, plan.selected, power_offsets_db=[6] * frame.cameras)


def named(names: list[str]) -> dict[str, Any]:
    return {name: RIVALS.get(name, name) for name in names}


def at_rate(
    base: str, rate: float, names: list[str], seeds: Any = SEEDS, **changes: Any
) -> Results:
    scenario = load_scenario(base, WINDOW | {"video.rate_kbps": rate} | changes)
    results = compare(scenario, named(names), seeds, out=RUNS / base)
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


def ideas() -> None:
    changes = {"video.rate_kbps": 950, "warmup_s": 1.2, "duration_s": 1, "traces": ["blocks"]}
    names: dict[str, Any] = named(["coordinated", *(f"coordinated({i}=false)" for i in IDEAS)])
    names |= named(["m-lwdf, fixed"]) | {"m-lwdf, fixed, 6 dB up": Louder}
    results = compare(load_scenario("city", changes), names, DEVELOPMENT_SEEDS, out=RUNS / "ideas")
    rows = [
        [
            "Scheduler",
            IN_VIEW,
            "points, from `coordinated`",
            "RBs/frame, from `coordinated`",
            "mW sent",
        ]
    ]
    for name in names:
        runs = [results.run(name, seed) for seed in DEVELOPMENT_SEEDS]
        sent = sum((10 ** (r.blocks["power_dbm"] / 10)).sum() / (10 * len(r.frames)) for r in runs)
        lead = cells(results, name, [FINE, RBS], True) if name != "coordinated" else ["", ""]
        rows.append(
            [row_name(results, name), in_view(results, name), *lead, f"{sent / len(runs):.0f}"]
        )
    put("docs/coordinated.md", "ideas", markdown(rows))


def city() -> None:
    put("docs/comparison.md", "city", standings(at_rate("city", 384, MAIN)))
    share = at_rate("city", 900, MAIN[:1]).runs["wall_share_scheduler"].max()
    said = f"On `city` at 900 kbit/s it takes at most {share:.0%} of a run's wall time, on {hardware()}."
    put("docs/coordinated.md", "time", said)


def urban() -> None:
    covering = [*MAIN[:4], *list(FIXED)[1:]]
    papers = ["mramc", "mramc-plus", "ilp", "m-mramc", "baseline", "greedy"]
    names = [*covering, *papers, *TUNED, "lena-rr"]
    put("docs/comparison.md", "urban", standings(at_rate("urban", 384, names)))


def headline() -> None:
    """On the seeds that a user tries first."""
    names = ["mramc", "baseline", "greedy"]
    results = compare("authors", names, 100, out=RUNS / "authors")
    rows = [[f"`{name}`", in_view(results, name), *cells(results, name, [RBS])] for name in names]
    put("README.md", "authors", markdown([["Scheduler", IN_VIEW, RBS.title], *rows]))
    names = ["mramc", "mramc-practical", "fixed-cover", "coordinated"]
    put("README.md", "macro-3", standings(at_rate("macro-3", 384, names, range(1, 11))))


def best_case() -> None:
    """MRAMC with a grace time, and with I frames of other sizes."""
    rows = [["Scenario", "I over P", "`video.grace_ms` 0", "100", "1000", SWITCHES.title]]
    for base, ratios in ("urban", (1, 5, 20)), ("paper", (1, 5, 20)):
        for ratio in ratios:
            rows.append([f"`{base}`", str(ratio)])
            for grace_ms in (0, 100, 1000):
                changes = {"video.i_to_p_ratio": ratio, "video.grace_ms": grace_ms}
                results = at_rate(base, 384, ["mramc"], **changes)
                star = row_name(results, "mramc").removeprefix("`mramc`")
                rows[-1].append(in_view(results, "mramc") + star)
            rows[-1].append(f"{results.runs[SWITCHES.metric].mean():.0f}")
    put("docs/comparison.md", "best-case", markdown(rows))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (ideas, city, urban, headline, best_case)}
    for name in sys.argv[1:] or parts:
        parts[name]()
