"""Grants for the cameras that stream: sized by the backlog, placed on the fast channel."""

import numpy as np

from csrap_sched.scheduling.frame import Frame
from csrap_sched.scheduling.grants import Grant
from csrap_sched.scheduling.grid import Grid
from csrap_sched.scheduling.steady.selection import USABLE_SLOTS

# Serving a share of the queue in each frame makes the delay the inverse of that share. Buffer
# reports are rounded up by as much as 17%, so granting a whole queue at once would send padding.
EAGER_SHARE = 0.3
EFFICIENT = 0.9  # of a camera's best bits per RB
DEADLINE_SHARE = 0.35  # the delay that a weak camera may have, as a share of the deadline


def allocate(frame: Frame, cameras: list[int], spread: bool, by_backlog: bool) -> list[Grant]:
    problem, grid = frame._problem, Grid(frame)
    buffers = frame._reports.buffer_bytes.tolist()
    urgent_share = min(10 / (DEADLINE_SHARE * problem.deadline_ms), 1)
    needs = {}
    for camera in cameras:
        backlog, demand = 8 * buffers[camera], float(problem.demand_bits[camera])
        if not (by_backlog and problem.has_packets):
            needs[camera] = demand, demand
        elif backlog > 0:
            least = min(backlog, demand)
            needs[camera] = (
                max(urgent_share * backlog, least / 2),
                max(EAGER_SHARE * backlog, least),
            )
    # If all at once would crowd the frame, each gets what its deadline needs and a share of more.
    rbs = np.array([np.divide(n, max(frame._runs(c).efficiency, 1e-9)) for c, n in needs.items()])
    must_rbs, want_rbs = rbs.reshape(-1, 2).sum(axis=0)
    spare = 0.85 * frame.slots * len(frame.usable_rbs) - must_rbs
    share = min(max(spare / max(want_rbs - must_rbs, 1e-9), 0), 1)
    for camera, (must, want) in needs.items():
        runs = _runs_for(frame, grid, camera, must, must + share * max(want - must, 0), spread)
        for grant in runs:
            grid.add(grant)
    return grid.grants


def _runs_for(
    frame: Frame, grid: Grid, camera: int, must: float, want: float, spread: bool
) -> list[Grant]:
    runs, problem = frame._runs(camera), frame._problem
    overhead, least = problem.overhead_bits, problem.least_block_bits
    slots = frame.slots if spread else 1
    # Narrow runs in many subframes concentrate the camera's power. It gets wider ones, which
    # carry less per RB, only as far as its deadline needs.
    per_slot = must / max(slots * USABLE_SLOTS, 1) + overhead
    longest = max(runs.longest(EFFICIENT), int(np.minimum(runs.best, per_slot).argmax()) + 1)
    grants = []
    for slot in sorted(range(frame.slots), key=lambda slot: grid.used[slot].bit_count())[:slots]:
        bits = runs.bits[:longest] * (runs.lengths[:longest] <= grid.room(slot))
        capped = np.minimum(bits, max(want + overhead, least))
        row, start = divmod(int(capped.argmax()), frame.rbs)
        if capped[row, start] > 0 and capped[row, start] >= least:
            # Of the runs that carry enough, the one with the most margin against a fade.
            start = int(
                np.where(capped[row] == capped[row, start], runs.worst[row], -np.inf).argmax()
            )
            grants.append(Grant(camera, slot, start, row + 1))
            want -= float(bits[row, start]) - overhead
            if want <= 0:
                return grants
    # In a frame that stands alone, a part is worth nothing.
    return grants if problem.has_packets else []
