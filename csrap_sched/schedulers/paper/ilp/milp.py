"""A thin layer over HiGHS for 0/1 programs."""

from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from csrap_sched.toolkit import Array


class Answer(NamedTuple):
    chosen: Array | None  # the columns set to 1; None if time ran out before any solution
    bound: float  # no solution costs less


def minimise(
    costs: Array,
    matrix: Array | sparse.sparray,
    row_bounds: tuple[Array, Array],
    time_limit_s: float,
) -> Answer:
    """Costs are whole numbers. `matrix` holds only 0 and 1."""
    by_column = sparse.csc_array(matrix).sorted_indices()
    model = highspy.HighsLp()
    model.num_col_, model.num_row_ = len(costs), len(row_bounds[0])
    model.col_cost_ = costs.astype(float)
    model.col_lower_, model.col_upper_ = np.zeros(len(costs)), np.ones(len(costs))
    model.row_lower_, model.row_upper_ = (bound.astype(float) for bound in row_bounds)
    model.integrality_ = [highspy.HighsVarType.kInteger] * len(costs)
    model.a_matrix_.start_ = by_column.indptr
    model.a_matrix_.index_ = by_column.indices
    model.a_matrix_.value_ = np.ones(by_column.nnz)
    solver = highspy.Highs()
    options = {
        "output_flag": False,
        "threads": 1,
        "time_limit": max(float(time_limit_s), 1e-6),
        "mip_rel_gap": 0.0,
        "mip_abs_gap": 0.99,
    }
    for name, value in options.items():
        solver.setOptionValue(name, value)
    solver.passModel(model)
    solver.run()
    info = solver.getInfo()
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    return Answer(
        (np.array(solver.getSolution().col_value) > 0.5).nonzero()[0] if found else None,
        float(np.ceil(max(info.mip_dual_bound, 0) - 1e-6)),
    )
