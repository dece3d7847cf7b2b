"""qals as a Pyomo solver. Importing this module registers `SolverFactory("qals")`."""

import math
import re
from collections.abc import Mapping
from typing import Any

from pyomo.core import Objective, SymbolMap, maximize, minimize
from pyomo.opt import (
    OptSolver,
    Solution,
    SolutionStatus,
    SolverFactory,
    SolverResults,
    TerminationCondition,
)

from qals._models.modellers.pyomo import read
from qals._models.modellers.statement import StatedModel
from qals._process.binary import version
from qals._results.result import Result
from qals.adapters._outcome import Outcome, search

_LIMITS = {
    "time": TerminationCondition.maxTimeLimit,
    "iterations": TerminationCondition.maxIterations,
}
# Pyomo's keywords for the files that other solvers read and write, and for their duals.
_IDLE = ("keepfiles", "symbolic_solver_labels", "logfile", "solnfile", "suffixes", "report_timing")


class QALS(OptSolver):  # type: ignore[misc]
    """Its `options` are those of `qals.solve`. After a solve, `result` is the `qals.Result`."""

    def __init__(self, **keywords: Any) -> None:
        super().__init__(**{"type": "qals", **keywords})
        for ability in ("linear", "integer", "quadratic_objective", "quadratic_constraint"):
            self._capabilities[ability] = True
        self._capabilities.sos1 = self._capabilities.sos2 = True
        self.result: Result | None = None

    def _get_version(self) -> tuple[int, ...]:
        return tuple(map(int, re.findall(r"\d+", version())[:3]))

    def warm_start_capable(self) -> bool:
        return True

    def solve(
        self,
        block: Any,
        *,
        tee: bool = False,
        timelimit: float | None = None,
        warmstart: bool = False,
        load_solutions: bool = True,
        options: Mapping[str, Any] | None = None,
        options_string: str = "",
        **keywords: Any,
    ) -> Any:
        chosen = {**self.options, **(options or {}), **self._options_string_to_dict(options_string)}
        chosen |= {name: value for name, value in keywords.items() if name not in _IDLE}
        if timelimit is not None:
            chosen["time_limit"] = timelimit
        model = read(block)
        start = [variable.value for variable in model.variables] if warmstart else None
        outcome = search(model, chosen, start=start, verbose=tee)
        self.result = outcome.result

        results = _results(block, model, outcome)
        if outcome.answer:
            _attach(results, model, outcome.answer)
        if outcome.answer and load_solutions:
            block.model().solutions.load_from(results)
            results.solution.clear()
        return results


def _results(block: Any, model: StatedModel, outcome: Outcome) -> Any:
    results = SolverResults()
    condition = TerminationCondition[outcome.verdict]
    if outcome.verdict in ("feasible", "unknown"):
        unproven = (
            TerminationCondition.feasible if outcome.answer else TerminationCondition.noSolution
        )
        condition = _LIMITS.get(outcome.stop_reason, unproven)
    results.solver.name = "qals"
    results.solver.termination_condition = condition
    results.solver.termination_message = outcome.stop_reason
    results.solver.status = TerminationCondition.to_solver_status(condition)
    results.solver.wallclock_time = outcome.result.seconds if outcome.result else None

    objectives = list(block.component_data_objects(Objective, active=True))
    sense = objectives[0].sense if objectives else minimize
    worst = -math.inf if sense == maximize else math.inf
    reached = outcome.answer.objective if outcome.answer else worst
    bound = outcome.result.bound if outcome.result else None
    ends = reached, -worst if bound is None else bound
    problem = results.problem
    problem.name, problem.sense = block.name, sense
    problem.lower_bound, problem.upper_bound = ends if sense == maximize else ends[::-1]
    problem.number_of_objectives = len(objectives)
    problem.number_of_variables = sum(model.appears)
    problem.number_of_constraints = len(model.rows)
    return results


def _attach(results: Any, model: StatedModel, answer: Result) -> None:
    """As with other solvers, a variable that is fixed or appears nowhere keeps its value."""
    solution, symbols = Solution(), SymbolMap()
    solution.status = SolutionStatus.optimal if answer.proven_optimal else SolutionStatus.feasible
    solution.gap = None if answer.bound is None else abs(answer.objective - answer.bound)
    columns = zip(model.variables, model.appears, answer.sample.items(), strict=True)
    for variable, appears, (name, value) in columns:
        if appears and not variable.fixed:
            symbols.addSymbol(variable, name)
            solution.variable[name] = {"Value": value}
    results.solution.insert(solution)
    results._smap = symbols


SolverFactory.register("qals", doc="qals, for linear and quadratic models with integers")(QALS)
