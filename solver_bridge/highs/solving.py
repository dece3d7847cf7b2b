"""One call of HiGHS, on a linear model or one with a convex quadratic objective."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from highspy import HessianFormat, HighsModelStatus, MatrixFormat, ObjSense, cb
from highspy._core import _Highs

from solver_bridge.highs.model import NONE, Indices, Model, Reals, Terms, sums
from solver_bridge.highs.parent import Parent

Options = dict[str, bool | int | float | str]
Event = cb.HighsCallbackType

ALWAYS: Options = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
    "small_matrix_value": 1e-12,
}
#: Nearly all of HiGHS's false verdicts come from its presolve.
CAREFUL: Options = {"presolve": "off"}
#: A bound beyond these is left out, since HiGHS does worse with it than with none.
LARGEST_INTEGER = 1e9
LARGEST_REAL = 1e15
#: HiGHS refuses a weight of 1e15, so a row is scaled to keep its own below 2 to this power.
VAST_EXPONENT = 36
#: How many times its allowance a call may take by the wall clock.
OVERRUN = 5

# Nominal seconds, for runs that count their work: so much each time, and so much for each entry.
CALL = (5e-4, 1e-6)
PIVOT = (2e-6, 2e-9)
EVENT_AT_ROOT = (5e-4, 3e-6)
EVENT_IN_TREE = (2e-4, 2e-7)


@dataclass(frozen=True)
class Outcome:
    status: HighsModelStatus
    point: Reals | None  #: the best that HiGHS takes for feasible
    bound: float

    @property
    def is_optimal(self) -> bool:
        return self.status == HighsModelStatus.kOptimal

    @property
    def is_infeasible(self) -> bool:
        return self.status == HighsModelStatus.kInfeasible


class Solver:
    """A model inside HiGHS. Its hooks are called only while it has integers."""

    def __init__(self, model: Model, parent: Parent, options: Options | None = None) -> None:
        self.on_solution: Callable[[Reals], None] | None = None
        self.on_bound: Callable[[float], None] | None = None
        #: Returns a solution to hand in, if there is a new one.
        self.news: Callable[[], Reals | None] | None = None
        self._model = model
        self._parent = parent
        self._deadline = math.inf
        self._is_mixed = bool(model.integer.any())
        self._entries = len(model.terms) + model.size + model.row_count
        if not model.is_linear:
            self._entries += model.size**2 // 4  # the quadratic solver keeps a dense factor
        self._highs = _Highs()
        for name, value in (ALWAYS | (options or {})).items():
            self._highs.setOptionValue(name, value)
        self._pass_model()

    def set_costs(self, costs: Reals) -> None:
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def fix(self, columns: Indices, values: Reals) -> None:
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), values, values)

    def solve(self, seconds: float = math.inf, start: Reals | None = None) -> Outcome:
        """Gives up after about so many seconds of work."""
        highs = self._highs
        self._deadline = self._parent.seconds() + seconds
        if math.isfinite(seconds):
            for limit in ("simplex_iteration_limit", "qp_iteration_limit"):
                highs.setOptionValue(limit, int(min(100 + seconds / self._nominal(PIVOT), 1e9)))
            if not self._parent.is_counted:
                # Events can be far apart. This clock also runs while the process is stopped.
                highs.setOptionValue("time_limit", highs.getRunTime() + OVERRUN * seconds)
        if self._is_mixed:
            if start is not None:
                highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
            highs.setCallback(self._on_event, None)
            highs.startCallback(Event.kCallbackMipInterrupt)
            if self.on_solution:
                highs.startCallback(Event.kCallbackMipImprovingSolution)
            if self.news:
                highs.startCallback(Event.kCallbackMipUserSolution)
        highs.run()
        highs.setCallback(None, None)  # it refers to this object, which could then never be freed

        info, status = highs.getInfo(), highs.getModelStatus()
        pivots = 0 if self._is_mixed else max(info.simplex_iteration_count, info.qp_iteration_count)
        self._parent.charge(self._nominal(CALL) + max(pivots, 0) * self._nominal(PIVOT))
        is_optimal = status == HighsModelStatus.kOptimal
        has_point = is_optimal or info.primal_solution_status == 2
        point = np.array(highs.getSolution().col_value) if has_point else None
        if self._is_mixed:
            return Outcome(status, point, info.mip_dual_bound)
        return Outcome(status, point, info.objective_function_value if is_optimal else -math.inf)

    def dual_ray(self) -> Reals | None:
        """The rows' multipliers in a proof that a model without integers is infeasible."""
        _, exists, ray = self._highs.getDualRay()  # type: ignore[attr-defined]
        return np.asarray(ray) if exists else None

    def _nominal(self, rate: tuple[float, float]) -> float:
        return rate[0] + rate[1] * self._entries

    def _on_event(self, event: Any, _text: str, told: Any, wish: Any, _data: Any) -> None:
        if int(event) == int(Event.kCallbackMipInterrupt):
            if self.on_bound:
                self.on_bound(told.mip_dual_bound)
            self._parent.charge(
                self._nominal(EVENT_IN_TREE if told.mip_node_count else EVENT_AT_ROOT)
            )
            wish.user_interrupt = self._parent.seconds() > self._deadline
        elif int(event) == int(Event.kCallbackMipImprovingSolution) and self.on_solution:
            self.on_solution(np.array(told.mip_solution))
        elif self.news and (solution := self.news()) is not None:
            wish.setSolution(solution)

    def _pass_model(self) -> None:
        model = self._model
        linear = model.terms[model.terms.degrees <= 1].merged()
        is_constant = linear.factors[:, 0] == NONE
        constants = sums(
            linear.rows[is_constant] + 1, linear.weights[is_constant], model.row_count + 1
        )
        costs = linear[~is_constant & (linear.rows == NONE)]
        entries = linear[~is_constant & (linear.rows != NONE)]
        scales = _row_scales(entries, model.row_count)
        largest = np.where(model.integer, LARGEST_INTEGER, LARGEST_REAL)
        self._highs.passModel(
            model.size,
            model.row_count,
            len(entries),
            int(MatrixFormat.kRowwise),
            int(ObjSense.kMinimize),
            constants[0],
            sums(costs.factors[:, 0], costs.weights, model.size),
            np.where(model.lower < -largest, -np.inf, model.lower),
            np.where(model.upper > largest, np.inf, model.upper),
            (model.row_lower - constants[1:]) * scales,
            (model.row_upper - constants[1:]) * scales,
            np.searchsorted(entries.rows, np.arange(model.row_count + 1)).astype(np.int32),
            entries.factors[:, 0].astype(np.int32),
            entries.weights * scales[entries.rows],
            model.integer.astype(np.int32),
        )
        if not model.is_linear:
            self._pass_hessian(model.terms[model.terms.degrees == 2])

    def _pass_hessian(self, form: Terms) -> None:
        """HiGHS takes the lower triangle by columns, and halves the form."""
        first, second = np.sort(form.factors[:, :2], axis=1).T
        cells = Terms.of(first, form.weights * (1 + (first == second)), second).merged()
        self._highs.passHessian(
            self._model.size,
            len(cells),
            int(HessianFormat.kTriangular),
            np.searchsorted(cells.rows, np.arange(self._model.size + 1)).astype(np.int32),
            cells.factors[:, 0].astype(np.int32),
            cells.weights,
        )


def _row_scales(entries: Terms, row_count: int) -> Reals:
    """Powers of two that lift a light row above HiGHS's tolerance, and make a vast one fit."""
    heaviest = np.zeros(row_count)
    np.maximum.at(heaviest, entries.rows, np.abs(entries.weights))
    exponents = np.frexp(heaviest)[1]
    scales: Reals = np.ldexp(1.0, np.clip(exponents, 0, VAST_EXPONENT) - exponents)
    return scales
