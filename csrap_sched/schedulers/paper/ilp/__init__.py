"""The optimum of the paper's ILP (Section III)."""

from time import perf_counter

import numpy as np
from scipy import sparse

from csrap_sched import Frame, Grant, InputError, Plan
from csrap_sched.schedulers import mramc
from csrap_sched.toolkit import Array, Grid, assign_slots, by_length, shortest, undominated

from .milp import minimise


class Ilp:
    """The optimum, by HiGHS: the most targets, then the fewest RBs.

    Its notes say whether that was proved in `time_limit_s`. No schedule covers more than
    `bound_covered` targets, and none that covers as many as this one takes under `bound_rbs`.
    """

    def __init__(self, time_limit_s: float = 20) -> None:
        if not (isinstance(time_limit_s, int | float | np.number) and time_limit_s > 0):
            raise InputError(f"ilp: time_limit_s must be above 0, not {time_limit_s!r}.")
        self._time_limit_s = time_limit_s

    def __call__(self, frame: Frame) -> Plan:
        deadline = perf_counter() + self._time_limit_s
        useful = np.flatnonzero(frame.candidates.any(axis=1) & frame.covers.any(axis=1))
        covers = frame.covers[useful][:, frame.covers[useful].any(axis=0)]
        coverable = covers.shape[1]
        if not coverable:
            return Plan([], notes={"optimal": True, "bound_rbs": 0, "bound_covered": 0})
        # A missed target costs more than all the RBs of a frame.
        miss = frame.cells * frame.slots * frame.rbs + 1

        def missed(grants: list[Grant]) -> int:
            return coverable - int(frame.covers[[g.camera for g in grants]].any(axis=0).sum())

        def cost(grants: list[Grant]) -> int:
            return sum(grant.length for grant in grants) + miss * missed(grants)

        # The set cover on each camera's shortest run is a lower bound, and often packs as it is.
        ones = np.ones(coverable)
        cover = minimise(
            shortest(frame.candidates[useful]),
            covers.T,
            (ones, ones * np.inf),
            (deadline - perf_counter()) / 2,
        )
        bound = min(cover.bound, miss)
        best = [] if cover.chosen is None else _pack(frame, useful[cover.chosen])
        if cost(best) > bound or missed(best):
            best = min(best, mramc(frame), key=cost)
            exact, exact_bound = _intervals(frame, useful, covers, miss, deadline - perf_counter())
            best, bound = min(exact, best, key=cost), max(bound, exact_bound)
        notes = {
            "optimal": cost(best) <= bound,
            "bound_rbs": int(max(bound - miss * missed(best), 0)),
            "bound_covered": coverable - int(bound // miss),
        }
        return Plan(sorted(best), notes=notes)


def _pack(frame: Frame, cameras: Array) -> list[Grant]:
    grid = Grid(frame)
    lengths = frame.candidates[cameras]
    least = shortest(lengths)
    choices = (lengths == least[:, None]).sum(axis=1)
    for i in np.lexsort((-least, choices)):
        if grant := grid.first_fit(int(cameras[i]), by_length(lengths[i])):
            grid.add(grant)
    return grid.grants


def _intervals(
    frame: Frame, useful: Array, covers: Array, miss: int, time_limit_s: float
) -> tuple[list[Grant], float]:
    """Columns: each run, then each target's "missed". Rows: targets, cameras, each cell's RBs."""
    table = undominated(frame.candidates[useful])
    camera, start = table.nonzero()
    length = table[camera, start]
    cameras, targets = covers.shape
    cell, column = frame.cell_of[useful[camera]], np.arange(len(camera))
    into_run = np.arange(frame.rbs) - start[:, None]
    run, rb = ((into_run >= 0) & (into_run < length[:, None])).nonzero()
    sizes = targets, cameras, frame.cells * frame.rbs

    def ones(rows: Array, columns: Array, height: int) -> sparse.coo_array:
        return sparse.coo_array((np.ones(len(rows)), (rows, columns)), (height, len(camera)))

    matrix = sparse.block_array(
        [
            [sparse.csr_array(covers)[camera].T, sparse.eye_array(targets)],  # (1)
            [ones(camera, column, cameras), None],  # (4)
            [ones(cell[run] * frame.rbs + rb, run, sizes[2]), None],  # (2, 3)
        ]
    )
    bounds = np.repeat([1, 0, 0], sizes), np.repeat([np.inf, 1, frame.slots], sizes)
    costs = np.append(length, np.full(targets, miss))
    answer = minimise(costs, matrix, bounds, time_limit_s)
    if answer.chosen is None:
        return [], answer.bound
    chosen = answer.chosen[answer.chosen < len(length)]
    runs = np.column_stack([useful[camera], start, length])
    by_cell = (runs[chosen[cell[chosen] == each]].tolist() for each in range(frame.cells))
    return [grant for own in by_cell for grant in assign_slots(own)], answer.bound
