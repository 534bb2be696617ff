"""Which camera gets which run in each subframe. All cells take each step at once."""

from typing import NamedTuple

import numpy as np

from csrap_sched.lte.tables import SLOTS
from csrap_sched.scheduling.frame import Frame
from csrap_sched.support.arrays import Array
from csrap_sched.toolkit.joint.band import Band
from csrap_sched.toolkit.joint.tuning import tuning_for

# Buffer reports are rounded up by as much as 17%, so granting a whole queue would send padding.
EAGER_SHARE = 0.5
PATIENCE_MS = 30  # added to each delay, so that short ones leave the choice to the channel
URGENT_SHARE = 0.7  # of the deadline: from here on, only priority and channel rank the queues


class Picks(NamedTuple):
    """One entry per grant."""

    camera: Array
    slot: Array
    run: Array  # its number in the Band


def place(
    frame: Frame, band: Band, cameras: Array, bits: Array, urgency: Array, least_lengths: Array
) -> Picks:
    """`bits` is [camera, run]. It and `least_lengths` are of `cameras` alone; `urgency` of all.

    A queue's weight rises with its delay, and with its camera's urgency. A camera has one run in a
    subframe, so one that needs many RBs must not be tempted by its best few: a run counts as its
    `least_lengths` at least.
    """
    if not len(cameras):
        return Picks(*np.zeros((3, 0), int))
    seats = _seats(frame.cell_of[cameras], frame.cells)  # [cell, seat]; -1 where there is none
    cells, is_seated = np.arange(frame.cells), seats >= 0
    carried = (bits[seats] - frame.block_overhead_bits).astype(np.float32)  # [cell, seat, run]
    demand = frame.demand_bits[cameras][seats]
    backlog = 8.0 * frame.buffer_bytes[cameras][seats] * is_seated
    wanted = np.maximum(EAGER_SHARE * backlog, np.minimum(backlog, demand)).astype(np.float32)
    lengths = band.counts_as
    if least_lengths.any():
        lengths = np.maximum(lengths, least_lengths[seats, None])
    per_rb = (lengths ** -tuning_for(frame).length_power).astype(np.float32)
    priority = urgency[cameras][seats]
    picks = []
    for slot in range(frame.slots):
        delay_ms = np.minimum(SLOTS * backlog / demand, URGENT_SHARE * frame.deadline_ms)
        weight = ((delay_ms + PATIENCE_MS) * priority / demand).astype(np.float32)
        scores = np.minimum(carried, wanted[..., None]) * weight[..., None] * per_rb
        while True:
            seat, run = np.divmod(scores.reshape(frame.cells, -1).argmax(axis=1), len(band.length))
            cell = np.flatnonzero(scores[cells, seat, run] > 0)
            if not len(cell):
                break
            scores *= ~band.overlaps[run][:, None]
            scores[cells, seat] = 0
            seat, run = seat[cell], run[cell]
            sent = carried[cell, seat, run]
            wanted[cell, seat] -= sent
            backlog[cell, seat] = np.maximum(backlog[cell, seat] - sent, 0)
            picks.append((cameras[seats[cell, seat]], np.full(len(cell), slot), run))
    return Picks(*np.concatenate([np.zeros((3, 0), int), *picks], axis=1))


def _seats(cell_of: Array, cells: int) -> Array:
    """[cell, seat]: places in `cell_of`, in rows as long as the fullest cell's."""
    order = np.argsort(cell_of, kind="stable")
    in_order = cell_of[order]
    seat = np.arange(len(order)) - np.searchsorted(in_order, in_order)
    seats = np.full((cells, seat.max() + 1), -1)
    seats[in_order, seat] = order
    return seats
