"""A few rows that cannot all hold, within the bounds that the user stated.

A dual ray names them if the linear relaxation is infeasible already. Then Chinneck's deletion
filter drops the rows that the rest do not need, many at a time at first. HiGHS's `getIis` knows
neither the products nor which bounds were derived from rows.
"""

from dataclasses import replace

import numpy as np

from solver_bridge.highs.model import Indices, Mask, Model
from solver_bridge.highs.parent import Parent
from solver_bridge.highs.relaxation import Relaxation
from solver_bridge.highs.solving import CAREFUL, Solver

#: The verdict waits for the conflict: this long, or else as long as the proof took.
LEAST_SECONDS = 0.5


def find_conflict(parent: Parent, proof_seconds: float) -> Indices:
    """If time runs out first, it has rows to spare."""
    statement = parent.statement
    model = statement.model.with_objective().widened(statement.tolerances)
    model = replace(model, lower=statement.stated_lower, upper=statement.stated_upper)
    allowance = max(LEAST_SECONDS, proof_seconds)
    deadline = parent.seconds() + allowance

    def is_conflict(rows: Mask) -> bool:
        linear = Relaxation(model.with_only_rows(rows)).model
        return Solver(linear, parent, CAREFUL).solve(allowance / 4).is_infeasible

    needed = statement.is_hard
    if (named := _named_by_ray(model, parent, allowance) & needed).any() and is_conflict(named):
        needed = named
    stride = int(needed.sum())
    while stride > 1:
        stride = (stride + 1) // 2
        rows = np.flatnonzero(needed)
        for start in range(0, len(rows), stride):
            if parent.seconds() > deadline:
                return np.flatnonzero(needed)
            fewer = needed.copy()
            fewer[rows[start : start + stride]] = False
            if is_conflict(fewer):
                needed = fewer
    return np.flatnonzero(needed)


def _named_by_ray(model: Model, parent: Parent, seconds: float) -> Mask:
    solver = Solver(Relaxation(model).model.continuous(), parent, CAREFUL)
    ray = solver.dual_ray() if solver.solve(seconds).is_infeasible else None
    return np.zeros(model.row_count, bool) if ray is None else ray[: model.row_count] != 0
