"""The plots of the report, for your own figures. Each takes an optional `ax` and returns it.

`save` writes one for a paper, and `write_wall` writes the video of `csrap wall`.
"""

from csrap_sched.report.cell_plots import plot_cells, plot_frame
from csrap_sched.report.distributions import plot_distribution
from csrap_sched.report.run_plots import (
    plot_blind_spells,
    plot_bytes,
    plot_coverage,
    plot_sinr,
    plot_site,
)
from csrap_sched.report.saving import save
from csrap_sched.report.study_plots import (
    plot_capacity,
    plot_capacity_by_seed,
    plot_curves,
    plot_tradeoff,
)
from csrap_sched.report.wall import plot_worst_moment, write_wall

__all__ = [
    "plot_blind_spells",
    "plot_bytes",
    "plot_capacity",
    "plot_capacity_by_seed",
    "plot_cells",
    "plot_coverage",
    "plot_curves",
    "plot_distribution",
    "plot_frame",
    "plot_sinr",
    "plot_site",
    "plot_tradeoff",
    "plot_worst_moment",
    "save",
    "write_wall",
]
