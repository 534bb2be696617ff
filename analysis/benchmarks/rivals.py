"""Search the parameters of the fixed-cover rivals, for docs/comparison.md. About 12 minutes.

python analysis/benchmarks/rivals.py
"""

from pages import RUNS, markdown, put

from csrap_sched import compare, load_scenario

SEEDS = (101, 102, 103)  # none of the contest's
SETTINGS = {"video.rate_kbps": 700, "warmup_s": 1, "duration_s": 1.5, "traces": []}
START = {"mean_sinr": True, "efficiency": 0.8, "window_ms": 200}
VALUES = {
    "mean_sinr": (False, True),
    "efficiency": (0.4, 0.6, 0.8, 0.95),
    "window_ms": (20, 50, 200, 2000),
}
WITH_A_WINDOW = ("proportional-fair", "m-lwdf", "rme", "riding-peaks")


def label(name: str, parameters: dict[str, float]) -> str:
    return f"{name}(fixed_cover=true, {', '.join(f'{k}={v}' for k, v in parameters.items())})"


def search(name: str) -> tuple[list[str], str]:
    """One parameter after the other. Returns the table's row, and the best."""
    best, cells = dict(START), []
    if name not in WITH_A_WINDOW:
        del best["window_ms"]
    for key in best:
        labels = {value: label(name, best | {key: value}) for value in VALUES[key]}
        scenario = load_scenario("urban", SETTINGS)
        runs = compare(scenario, list(labels.values()), SEEDS, out=RUNS / "rivals").runs
        means = runs.groupby("scheduler", sort=False)["in_view_coverage"].mean()
        score = dict(zip(labels, means, strict=True))
        best[key] = max(score, key=score.__getitem__)
        cells += [f"**{s:.1%}**" if v == best[key] else f"{s:.1%}" for v, s in score.items()]
    cells += [""] * (sum(map(len, VALUES.values())) - len(cells))
    return [f"`{name}`", *cells], label(name, best)


if __name__ == "__main__":
    header = ["With a fixed cover"]
    for key, (first, *others) in VALUES.items():
        header += [f"`{key}` {first}".lower(), *(str(other).lower() for other in others)]
    rows, best = zip(*map(search, (*WITH_A_WINDOW, "max-rate", "round-robin")), strict=True)
    scenario = load_scenario("city", SETTINGS | {"duration_s": 1})
    on_city = compare(scenario, best, SEEDS[:1], out=RUNS / "rivals").runs["in_view_coverage"]
    table = [[*row, f"{share:.1%}"] for row, share in zip(rows, on_city, strict=True)]
    put("docs/comparison.md", "rivals", markdown([[*header, "the best, on `city`"], *table]))
