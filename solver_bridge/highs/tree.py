"""HiGHS's branch and cut on the whole model, which is where bounds and proofs come from.

It is handed each better answer of the walks, and reports its own. A model with products is
relaxed, and solved again for as long as new tangents cut its answer off.
"""

import math

import numpy as np

from solver_bridge.highs.conflict import LEAST_SECONDS, find_conflict
from solver_bridge.highs.model import Reals
from solver_bridge.highs.parent import Parent
from solver_bridge.highs.rays import has_ray
from solver_bridge.highs.relaxation import Relaxation
from solver_bridge.highs.settling import settle
from solver_bridge.highs.solving import CAREFUL, Options, Outcome, Solver

#: For a second try, when the optimum was feasible only within HiGHS's usual tolerances.
STRICT = CAREFUL | {"mip_feasibility_tolerance": 1e-8}
EXACT_ENOUGH = 1e-11


class Tree:
    def __init__(self, parent: Parent) -> None:
        self._parent = parent
        self._statement = parent.statement
        self._model = parent.statement.model
        self._relaxation = Relaxation(self._model)
        self._options: Options = CAREFUL if parent.statement.is_delicate else {}
        self._is_trusted = parent.statement.is_safe
        self._bound = -math.inf
        self._handed_in: Reals | None = None

    def run(self) -> None:
        parent = self._parent
        while not self._is_closed():
            begun = parent.seconds()
            outcome = self._solve()
            if not outcome.is_optimal or outcome.point is None:
                if not self._explain(outcome, parent.seconds() - begun):
                    return
                continue
            settled = self._offer(outcome.point, must_settle=True)
            self._raise_bound(outcome.bound)
            if self._relaxation.cut_off(outcome.point):
                self._relaxation.touch(self._relaxation.lift(settled))
            elif self._options is STRICT or not self._is_trusted:
                return
            else:
                self._options = STRICT

    def _solve(self) -> Outcome:
        self._handed_in = None
        solver = Solver(self._relaxation.model, self._parent, self._options)
        solver.on_solution = self._take
        solver.on_bound = self._raise_bound
        solver.news = self._news
        return solver.solve()

    def _news(self) -> Reals | None:
        best = self._parent.best
        if best is self._handed_in or not self._parent.is_feasible:
            return None
        self._handed_in = best
        return self._relaxation.lift(best)

    def _take(self, lifted: Reals) -> None:
        if self._relaxation.model.cost(lifted) < self._parent.best_cost:
            self._offer(lifted, must_settle=not self._model.is_linear)

    def _offer(self, lifted: Reals, must_settle: bool) -> Reals:
        """HiGHS may use up a row's tolerance, and rounding its integers may break one. The reals
        are then solved for again, so that no answer beats the optimum by a millionth."""
        statement = self._statement
        point = statement.complete(lifted)
        is_loose = self._model.violations(point).max(initial=0) > EXACT_ENOUGH
        if statement.has_reals and (must_settle or is_loose or not statement.holds(point)):
            settled = statement.complete(settle(self._model, point, self._parent))
            self._parent.offer(settled)
            if statement.holds(settled):
                return settled
        self._parent.offer(point)
        return point

    def _raise_bound(self, bound: float) -> None:
        if not self._is_trusted or not self._bound < bound < math.inf:
            return
        self._bound = bound
        self._parent.claim = self._statement.claim(bound)

    def _is_closed(self) -> bool:
        parent = self._parent
        if parent.claim is None or not parent.is_feasible:
            return False
        return self._statement.user_cost(parent.best) <= parent.claim.reach

    def _explain(self, outcome: Outcome, seconds: float) -> bool:
        """For a solve without an optimum. Says whether another is worth trying."""
        parent, statement = self._parent, self._statement
        parent.claim, self._bound = None, -math.inf
        is_careful = bool(self._options)
        if not parent.is_feasible:
            # A second opinion, without presolve, on rows as wide as qals allows.
            wide = Relaxation(self._model.with_objective().widened(statement.tolerances)).model
            check = Solver(wide, parent, CAREFUL)
            second = check.solve(
                max(seconds, LEAST_SECONDS / 2) if outcome.is_infeasible else math.inf
            )
            if second.point is not None:
                self._offer(second.point, must_settle=True)
            elif statement.has_safe_rows and (outcome.is_infeasible or second.is_infeasible):
                rows = find_conflict(parent, seconds).astype(np.uint32)
                parent.report(end="infeasible", conflict=rows.tobytes())
                return False
        if outcome.is_infeasible:
            self._options = CAREFUL
            return not is_careful
        if parent.is_feasible and self._has_ray():
            parent.report(end="unbounded")
        return False

    def _has_ray(self) -> bool:
        """The walks may have gone so far out that rounding hides the slope, so a plain feasible
        point is tried too."""
        parent, statement = self._parent, self._statement
        if has_ray(self._model, parent.best, parent):
            return True
        plain = Solver(Relaxation(self._model.with_objective()).model, parent).solve(1).point
        if plain is None or not statement.holds(point := statement.complete(plain)):
            return False
        return has_ray(self._model, point, parent)
