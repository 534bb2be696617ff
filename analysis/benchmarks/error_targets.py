"""Search each side's target of failed blocks on `macro-3`, for docs/results/network.md. It resumes.

python analysis/benchmarks/error_targets.py
"""

from typing import Any

from contest import WINDOW
from pages import RUNS, markdown, put
from rivals import SEEDS

from csrap_sched import compare, load_scenario

TARGETS = 0.1, 0.15, 0.2, 0.3, 0.4, 0.5
OURS = "coordinated"
# Of the rivals and of ours: about the capacity, and a tenth more.
RATES = {"mrc": ((900, 1000), (1150, 1275)), "irc": ((1250, 1375), (1325, 1450))}
# The three best rivals of rivals.py, with its parameters.
FINALISTS = {
    "m-lwdf": "m-lwdf(fixed_cover=true, efficiency=1)",
    "rme": "rme(fixed_cover=true, efficiency=1)",
    "m-lwdf(mean_sinr=true)": "m-lwdf(fixed_cover=true, efficiency=1, mean_sinr=true)",
    "proportional-fair": "proportional-fair(fixed_cover=true, efficiency=0.95, mean_sinr=true)",
}
SEARCHED = OURS, "m-lwdf", "rme"  # the others are tried at the best target of m-lwdf


def aiming_at(name: str, target: float) -> tuple[str, dict[str, Any]]:
    """The scheduler and the settings. Ours has an outer loop of its own."""
    if name == OURS:
        return f"{OURS}(bler_target={target})", {}
    return FINALISTS[name], {"radio.bler_target": target}


def coverage(name: str, target: float, combining: str) -> float:
    scheduler, changes = aiming_at(name, target)
    shares = []
    for rate in RATES[combining][name == OURS]:
        settings = WINDOW | changes | {"receiver.combining": combining, "video.rate_kbps": rate}
        results = compare(load_scenario("macro-3", settings), [scheduler], SEEDS, out=RUNS / "aims")
        shares.append(results.runs["in_view_coverage"].mean(skipna=False))
    return float(sum(shares) / len(shares))


def main() -> None:
    rows = [["Combining", "Scheduler", "kbit/s", *(f"{target:.0%} failed" for target in TARGETS)]]
    for combining, rates in RATES.items():
        best: dict[str, float] = {}
        for name in (OURS, *FINALISTS):
            tried = TARGETS if name in SEARCHED else [best["m-lwdf"]]
            found = {target: coverage(name, target, combining) for target in tried}
            best[name] = max(found, key=found.__getitem__)
            cells = {target: f"{100 * share:.1f}" for target, share in found.items()}
            if len(found) > 1:
                cells[best[name]] = f"**{cells[best[name]]}**"
            at = "{:,} and {:,}".format(*rates[name == OURS])
            rows.append([combining.upper(), f"`{name}`", at, *(cells.get(t, "") for t in TARGETS)])
            print(rows[-1], flush=True)
    put("error-targets", markdown(rows))


if __name__ == "__main__":
    main()
