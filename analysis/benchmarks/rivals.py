"""Search the parameters of the fixed-cover rivals, for docs/comparison.md. About 6 minutes.

python analysis/benchmarks/rivals.py
"""

from pages import RUNS, markdown, put

from csrap_sched import compare, load_scenario

SEEDS = (101, 102, 103)  # none of the contest's
SETTINGS = {"video.rate_kbps": 600, "warmup_s": 1, "duration_s": 1.5, "traces": []}
DEFAULTS = {"efficiency": 0.8, "window_ms": 200}
VALUES = {"efficiency": (0.2, 0.4, 0.6, 0.8, 0.95), "window_ms": (20, 50, 200, 2000)}
WITH_A_WINDOW = ("proportional-fair", "m-lwdf", "rme", "riding-peaks")


def label(name: str, parameters: dict[str, float]) -> str:
    return f"{name}(fixed_cover=true, {', '.join(f'{k}={v}' for k, v in parameters.items())})"


def search(name: str) -> list[str]:
    """One parameter after the other. Returns the table's row."""
    best, cells = dict(DEFAULTS), []
    if name not in WITH_A_WINDOW:
        del best["window_ms"]
    for key in best:
        labels = {value: label(name, best | {key: value}) for value in VALUES[key]}
        scenario = load_scenario("urban", SETTINGS)
        runs = compare(scenario, list(labels.values()), SEEDS, out=RUNS / "rivals").runs
        in_view = runs["delivered_coverage"] * runs["targets"] / runs["targets_in_view"]
        means = in_view.groupby(runs["scheduler"], sort=False).mean()
        score = dict(zip(labels, means, strict=True))
        best[key] = max(score, key=score.__getitem__)
        cells += [f"**{s:.1%}**" if v == best[key] else f"{s:.1%}" for v, s in score.items()]
    return [f"`{name}`", *cells, *[""] * (sum(map(len, VALUES.values())) - len(cells))]


if __name__ == "__main__":
    header = ["With a fixed cover"]
    for key, (first, *others) in VALUES.items():
        header += [f"`{key}` {first}", *map(str, others)]
    rows = [search(name) for name in (*WITH_A_WINDOW, "max-rate", "round-robin")]
    put("docs/comparison.md", "rivals", markdown([header, *rows]))
