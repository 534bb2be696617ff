"""Grants for the cameras that stream: sized by the backlog, placed on the fast channel."""

import numpy as np

from csrap_sched import Frame, Grant
from csrap_sched.toolkit import Grid, runs_of

from .selection import USABLE_SLOTS

# Serving a share of the queue in each frame makes the delay the inverse of that share. Buffer
# reports are rounded up by as much as 17%, so granting a whole queue at once would send padding.
EAGER_SHARE = 0.3
EFFICIENT = 0.9  # of a camera's best bits per RB
UNCROWDED = 0.85  # the share of a frame that is filled beyond what deadlines need
CATCH_UP = 1.5  # of its demand: in a full cell, no camera gets wasteful runs for more than this
DEADLINE_SHARE = 0.35  # the delay that a weak camera may have, as a share of the deadline


def allocate(frame: Frame, cameras: list[int], spread: bool, by_backlog: bool) -> list[Grant]:
    grid, needs = Grid(frame), _needs(frame, cameras, by_backlog)
    share = _share_of_more(frame, needs)
    for camera, (must, want) in needs.items():
        bits = must + share[grid.cell_of[camera]] * max(want - must, 0)
        if frame.has_packets and not share[grid.cell_of[camera]]:
            must = min(must, CATCH_UP * frame.demand_bits[camera])
        for grant in _runs_for(frame, grid, camera, must, bits, spread):
            grid.add(grant)
    return grid.grants


def _needs(frame: Frame, cameras: list[int], by_backlog: bool) -> dict[int, tuple[float, float]]:
    """The bits that each camera must have for its deadline, and those that it would like."""
    buffers, demands = frame.buffer_bytes.tolist(), frame.demand_bits.tolist()
    if not (by_backlog and frame.has_packets):
        return {camera: (demands[camera], demands[camera]) for camera in cameras}
    urgent_share = min(10 / (DEADLINE_SHARE * frame.deadline_ms), 1)
    needs = {}
    for camera in cameras:
        if (backlog := 8 * buffers[camera]) > 0:
            least = min(backlog, demands[camera])
            must = max(urgent_share * backlog, least / 2)
            needs[camera] = must, max(EAGER_SHARE * backlog, least)
    return needs


def _share_of_more(frame: Frame, needs: dict[int, tuple[float, float]]) -> list[float]:
    """By cell: how far it can go from what its cameras must have to what they would like."""
    must_rbs, want_rbs = [0.0] * frame.cells, [0.0] * frame.cells
    cell_of = frame.cell_of.tolist()
    for camera, (must, want) in needs.items():
        bits_per_rb = max(runs_of(frame, camera).efficiency, 1e-9)
        must_rbs[cell_of[camera]] += must / bits_per_rb
        want_rbs[cell_of[camera]] += want / bits_per_rb
    capacity = UNCROWDED * frame.slots * len(frame.usable_rbs)
    return [
        min(max((capacity - must) / max(want - must, 1e-9), 0), 1)
        for must, want in zip(must_rbs, want_rbs, strict=True)
    ]


def _runs_for(
    frame: Frame, grid: Grid, camera: int, must: float, want: float, spread: bool
) -> list[Grant]:
    runs, cell = runs_of(frame, camera), grid.cell_of[camera]
    overhead, least = frame.block_overhead_bits, frame.least_block_bits
    slots = frame.slots if spread else 1
    # Narrow runs in many subframes concentrate the camera's power. It gets wider ones, which
    # carry less per RB, only as far as its deadline needs.
    per_slot = must / max(slots * USABLE_SLOTS, 1) + overhead
    longest = max(runs.longest(EFFICIENT), int(np.minimum(runs.best, per_slot).argmax()) + 1)
    grants = []
    for slot in sorted(range(frame.slots), key=lambda slot: -grid.free(cell, slot))[:slots]:
        bits = runs.within(grid.room(cell, slot), longest)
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
    return grants if frame.has_packets else []
