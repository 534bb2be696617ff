"""A run in a few sentences: what it covered, what cost the rest, and where."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from csrap_sched.metrics.causes import CAUSES, SHARE_KEYS
from csrap_sched.support.terminal_text import listed

if TYPE_CHECKING:
    from csrap_sched.results.run import Run

MEANINGS = {
    "out-of-view": "no camera sees the target",
    "not-selected": "no camera that sees the target was selected",
    "starting": "a selected camera had not filmed the target yet",
    "starved": "video came late or was discarded",
    "lost-on-air": "HARQ gave up a block of the video",
    "failed": "the camera had failed",
}
MOST_CAMERAS = 3


def verdict(run: Run) -> list[str]:
    summary = run.summary
    if math.isnan(covered := summary["in_view_coverage"]):
        return ["No camera sees any target, so there was nothing to cover."]
    if not run.scenario._has_packets:
        return [f"The frame's plan covers {covered:.2%} of the targets in view."]
    first = f"The targets were covered for {covered:.2%} of their time in view."
    if covered >= 1 or not run._has("blind_causes"):
        return [first]
    shares = sorted(((summary[SHARE_KEYS[cause]], cause) for cause in CAUSES[1:]), reverse=True)
    costs = [
        f"{_percent(part)} because {MEANINGS[cause]} ({cause})" for part, cause in shares if part
    ]
    return [first, f"They were blind for {listed(costs)}.", *_culprits(run)] if costs else [first]


def _culprits(run: Run) -> list[str]:
    """A spell counts against the camera that came closest, and against its cell."""
    spells, cameras = run.blind_causes[run.blind_causes["camera"] >= 0], run.cameras
    seconds = (spells["end_s"] - spells["start_s"]).groupby(spells["camera"]).sum()
    parts = seconds / seconds.sum()
    worst = parts.nlargest(MOST_CAMERAS)
    names = [
        f"{name} ({part:.0%})" for name, part in zip(cameras["id"][worst.index], worst, strict=True)
    ]
    subject = "cameras are" if len(names) > 1 else "camera is"
    found = [f"By share of the blind time, the worst {subject} {listed(names)}."]
    if run.summary["cells"] > 1:
        by_cell = parts.groupby(cameras["cell"]).sum()
        cell = int(by_cell.idxmax())
        part, load = by_cell[cell], run.cells["load"][cell]
        found.append(f"The worst cell is {cell}, with {part:.0%} of it, at a load of {load:.0%}.")
    return found


def _percent(part: float) -> str:
    return f"{part:.2%}" if part >= 5e-5 else "under 0.01%"
