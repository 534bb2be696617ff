"""Coverage of the targets that some camera sees, from the coverage of all targets."""

from typing import Any

import numpy as np

from csrap_sched.metrics.video import share


def in_view_coverage(metrics: Any) -> Any:
    """Of a summary, or of each row of a table of them. NaN where no target is in view."""
    covered = metrics["planned_coverage"]  # all that a snapshot has
    if "delivered_coverage" in metrics:
        delivered = metrics["delivered_coverage"]
        covered = np.where(np.isnan(delivered), covered, delivered)
    return of_those_in_view(covered, metrics)


def of_those_in_view(share_of_all: Any, metrics: Any) -> Any:
    return share(share_of_all * metrics["targets"], metrics["targets_in_view"]).round(12)
