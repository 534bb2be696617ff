"""Why one of the paper's schedulers left targets in view out of its plans."""

from weakref import WeakKeyDictionary

import numpy as np

from csrap_sched.metrics.in_view import of_those_in_view
from csrap_sched.results.run import Run
from csrap_sched.schedulers import ONE_RUN_EACH

WORTH_SAYING = 0.001
FRAMES_SAMPLED = 10
_shares: WeakKeyDictionary[Run, float] = WeakKeyDictionary()  # the terminal and the page both ask


def why_unplanned(run: Run) -> list[str]:
    summary = run.summary
    if run.scenario.motion.tracks:  # then it is mostly that they did not know where those were
        return []
    unplanned = 1 - of_those_in_view(summary["planned_coverage"], summary)
    if summary["scheduler"].partition("(")[0] not in ONE_RUN_EACH or not unplanned > WORTH_SAYING:
        return []
    cause = "For those targets, no camera had such a run, or the frame had no room left for one."
    if (run.folder / "sinr.parquet").exists():
        if run not in _shares:
            _shares[run] = _share_without_candidate(run)
        share = _shares[run]
        cause = (
            f"In a sample of frames, no camera that saw the target had such a run in {share:.0%} "
            "of the cases" + (", and the rest found no room in the frame." if share < 1 else ".")
        )
    return [
        f"The targets in view were left out of the plan for {unplanned:.1%} of the time. The "
        "paper's schedulers need a camera's whole demand to fit one run of RBs in one subframe. "
        f"{cause} `mramc-practical` splits a demand over subframes; a lower video.rate_kbps "
        "helps, too."
    ]


def _share_without_candidate(run: Run) -> float:
    """Of the unplanned targets in view, in some of the frames that have any."""
    planned = of_those_in_view(run.frames["planned_coverage"].to_numpy(), run.summary)
    short = np.flatnonzero(planned < 1 - 1e-6)
    without, unplanned = 0, 0.0
    for index in short[:: -(-len(short) // FRAMES_SAMPLED)].tolist():
        frame = run.frame(index)
        is_served = frame.covers[frame.candidates.any(axis=1)].any(axis=0)
        without += run.summary["targets_in_view"] - int(is_served.sum())
        unplanned += round((1 - planned[index]) * run.summary["targets_in_view"])
    return without / unplanned
