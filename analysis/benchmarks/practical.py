"""`mramc-practical` on `macro-3`, for docs/results/network.md. It resumes if stopped.

python analysis/benchmarks/practical.py [switches] [capacities]
"""

import sys

from comparisons import LATENCY, RBS, SWITCHES, cells, row_name
from contest import IN_VIEW, WINDOW, at_rate, in_view
from pages import RUNS, markdown, put

from csrap_sched import capacity, load_scenario
from csrap_sched.study.capacity.text import capacity_blocks
from csrap_sched.study.text import Column

SEEDS = range(1, 13)  # it was developed on 101 to 103
POWER = Column("tx_power_mw", "mW sent", 1, 0)
PARTS = "hold=false", "split=false", "queue=false"


def switches() -> None:
    names = ["mramc", *(f"mramc-practical({p})" for p in PARTS), "mramc-practical", "fixed-cover"]
    results, columns = at_rate("macro-3", 384, names, SEEDS), [RBS, SWITCHES, LATENCY, POWER]
    rows = [[row_name(results, n), in_view(results, n), *cells(results, n, columns)] for n in names]
    header = ["Scheduler", IN_VIEW, *(column.title for column in columns)]
    put("switches", markdown([header, *rows]))


def capacities() -> None:
    scenario = load_scenario("macro-3", WINDOW | {"video.rate_kbps": 768})
    found = capacity(scenario, ["fixed-cover", "mramc-practical"], SEEDS, out=RUNS / "practical")
    (_, rows), _ = capacity_blocks(found.capacities, found.capacities_by_seed, 0.98, len(SEEDS))
    put("capacities", markdown(rows))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (switches, capacities)}
    for name in sys.argv[1:] or parts:
        parts[name]()
