"""qals as a CVXPY solver: `problem.solve(solver=QALS(), time_limit=10)`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from cvxpy import settings
from cvxpy.error import SolverError
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers.qp_solvers.qp_solver import QpSolver
from cvxpy.reductions.solvers.utilities import stack_vals

from qals._models.modellers.cvxpy import read
from qals.adapters._outcome import Outcome, search

_STATUSES = {
    "optimal": settings.OPTIMAL,
    "feasible": settings.USER_LIMIT,  # the only status with an answer that does not say optimal
    "infeasible": settings.INFEASIBLE,
    "unbounded": settings.UNBOUNDED,
}
_START = "start"


class QALS(QpSolver):  # type: ignore[misc]
    """For linear constraints, and a linear or quadratic objective.

    Keywords, here or in `solve`, are those of `qals.solve`, but there `method` is CVXPY's own.
    Afterwards `solver_stats.extra_stats` has `bound`, `gap`, `proof`, `stop_reason` and `result`.
    Like all that CVXPY hands a solver, they are for minimising: a Maximize objective is negated.
    """

    MIP_CAPABLE = True
    BOUNDED_VARIABLES = True

    def __init__(self, **options: Any) -> None:
        super().__init__()
        self._options = options

    def name(self) -> str:
        return "QALS"

    def import_solver(self) -> None:
        """It is imported already."""

    def cite(self, data: Any) -> str:
        return ""

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        data, inverse = super().apply(problem)
        return data | {
            _START: stack_vals(problem.variables, np.nan),
            settings.OFFSET: inverse[settings.OFFSET],
        }, inverse

    def solve_via_data(
        self,
        data: Mapping[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: Mapping[str, Any],
        solver_cache: Any = None,
    ) -> tuple[Outcome, Any]:
        options = {**self._options, **solver_opts}
        options.pop("use_quad_obj", None)  # CVXPY's own
        model, whole_point = read(data)
        start = data[_START][model.variables] if warm_start else None
        outcome = search(model, options, start=start, verbose=verbose)
        return outcome, whole_point(outcome.answer.solution) if outcome.answer else None

    def invert(self, solution: tuple[Outcome, Any], inverse_data: Any) -> Any:
        outcome, point = solution
        if outcome.result is None or outcome.verdict == "unknown":
            raise SolverError(
                "qals found no feasible answer, though one may exist. Give it longer."
            )
        result = outcome.result
        known = {name: getattr(result, name) for name in ("bound", "gap", "proof", "stop_reason")}
        stats = {
            settings.SOLVE_TIME: result.seconds,
            settings.NUM_ITERS: result.iterations,
            settings.EXTRA_STATS: known | {"result": result},
        }
        if point is None:
            return failure_solution(_STATUSES[outcome.verdict], stats)
        values = {inverse_data[self.VAR_ID]: point}
        return Solution(_STATUSES[outcome.verdict], result.objective, values, {}, stats)
