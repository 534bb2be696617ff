"""Search the parameters of the fixed-cover rivals, for docs/results/network.md. It resumes if stopped.

python analysis/benchmarks/rivals.py
"""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from pages import ROOT, RUNS, markdown, put

from csrap_sched import compare, load_scenario

SEEDS = (101, 102, 103)  # none of the contest's
WINDOW: dict[str, Any] = {"warmup_s": 1, "duration_s": 1.2, "traces": []}
RATES = {"mrc": 900, "irc": 1250}  # a little above what the rivals carry
SOFT_REUSE = f"{ROOT}/ns3_scripts/soft_reuse.py:SoftReuse"
# The first value of each is where the search starts.
QUEUES = {"mean_sinr": (True, False), "efficiency": (0.8, 0.4, 0.6, 0.95, 1)}
WINDOWED = QUEUES | {"window_ms": (200, 20, 2000)}
VALUES: dict[str, Mapping[str, tuple[float, ...]]] = {
    **dict.fromkeys(("proportional-fair", "m-lwdf", "rme", "riding-peaks"), WINDOWED),
    **dict.fromkeys(("max-rate", "round-robin"), QUEUES),
    "soft reuse": {"borrow": (True, False), "edge_db": (3, 1, 6), "efficiency": (0.8, 0.95, 1)},
}
# A camera with this loss keeps its power when alpha changes. It is about the median.
PIVOT_DB = 100
ALPHAS, LEVELS_DB = (0.7, 0.8, 0.9, 1), (-6, 0, 6, 12)
FINALISTS = 3


def label(name: str, parameters: Mapping[str, float]) -> str:
    given = ", ".join(f"{key}={value}" for key, value in parameters.items())
    return (
        f"{SOFT_REUSE}({given})" if name == "soft reuse" else f"{name}(fixed_cover=true, {given})"
    )


def power_control(alpha: float, level_db: float) -> dict[str, float]:
    """`level_db` is over the scenarios' own P0 of -80 dBm, with their alpha of 0.8."""
    p0_dbm = round(-80 + level_db + (0.8 - alpha) * PIVOT_DB)
    return {"radio.p0_dbm": p0_dbm, "radio.path_loss_compensation": alpha}


def search(name: str) -> tuple[dict[str, float], list[float]]:
    """One parameter after the other, each at the best of those before it. Also gives all scores."""
    scenario = load_scenario("macro-3", WINDOW | {"video.rate_kbps": RATES["mrc"]})
    best, scores = {key: values[0] for key, values in VALUES[name].items()}, []
    for key, values in VALUES[name].items():
        labels = [label(name, best | {key: value}) for value in values]
        runs = compare(scenario, labels, SEEDS, out=RUNS / "rivals").runs
        means = runs.groupby("scheduler", sort=False)["in_view_coverage"].mean()
        best[key] = values[means.argmax()]
        scores += means.tolist()
    return best, scores


def search_power(combining: str, rivals: dict[str, str]) -> tuple[list[str], dict[str, float]]:
    """On one seed of `macro-21`, where the neighbours answer back.

    The first rival finds the power control. Returns its table's row, and each rival's score there.
    """

    def score(rival: str, alpha: float, level_db: float) -> float:
        settings = {"receiver.combining": combining, "video.rate_kbps": RATES[combining]}
        scenario = load_scenario("macro-21", WINDOW | settings | power_control(alpha, level_db))
        results = compare(scenario, [rival], SEEDS[:1], jobs=1, out=RUNS / f"powers-{combining}")
        return float(results.runs["in_view_coverage"].iloc[0])

    first, *_ = rivals.values()
    by_alpha = {alpha: score(first, alpha, 0) for alpha in ALPHAS}
    alpha = max(ALPHAS, key=by_alpha.__getitem__)
    by_level = {level_db: score(first, alpha, level_db) for level_db in LEVELS_DB}
    level_db = max(LEVELS_DB, key=by_level.__getitem__)
    row = [combining.upper(), *best_in_bold(by_alpha), *best_in_bold(by_level)]
    return row, {name: score(rival, alpha, level_db) for name, rival in rivals.items()}


def best_in_bold(scores: Mapping[Any, float]) -> list[str]:
    return [f"**{s:.1%}**" if s == max(scores.values()) else f"{s:.1%}" for s in scores.values()]


def main() -> None:
    found = {name: search(name) for name in VALUES}
    ranked = sorted(found, key=lambda name: -max(found[name][1]))
    finalists = {n: label(n, found[n][0]) for n in (*ranked[:FINALISTS], "soft reuse")}
    with ThreadPoolExecutor(2) as pool:
        rows, scores = zip(*pool.map(lambda c: search_power(c, finalists), RATES), strict=True)
    header = ["Combining", *(f"α {a}" for a in ALPHAS), *(f"{db:+} dB" for db in LEVELS_DB)]
    put("powers", markdown([header, *rows]))
    table = [["With a fixed cover", "Its best parameters", "worst tried", "best", "MRC", "IRC"]]
    for name in ranked:
        best, tried = found[name]
        said = ", ".join(f"`{key}={value}`".lower() for key, value in best.items())
        large = (f"{own[name]:.1%}" if name in own else "" for own in scores)
        table.append([name, said, f"{min(tried):.1%}", f"{max(tried):.1%}", *large])
    put("rivals", markdown(table))


if __name__ == "__main__":
    main()
