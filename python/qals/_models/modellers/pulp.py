"""PuLP's LpProblem."""

from typing import Any

import pulp

from qals._models.constrained import INTEGER, REAL
from qals._models.modellers.statement import Column, Polynomial, StatedModel, Statement


def read(problem: Any, *, relax: bool = False) -> StatedModel:
    def describe(variable: Any) -> Column:
        kind = REAL if relax or variable.cat == pulp.LpContinuous else INTEGER
        return Column(variable.name, variable.lowBound, variable.upBound, kind)

    # PuLP adds a variable of its own to an objective that has none.
    def terms(expression: Any) -> Polynomial:
        return [((v,), weight) for v, weight in expression.items() if v is not problem.dummyVar]

    statement = Statement(describe, [v for v in problem.variables() if v is not problem.dummyVar])
    for name, row in rows_of(problem).items():
        statement.add_row(name, terms(row), row.getLb(), row.getUb())
    for level, sets in enumerate(() if relax else (problem.sos1, problem.sos2), 1):
        for name, weights in sets.items():
            statement.add_set(name, level, weights.items())
    objective = pulp.LpAffineExpression(problem.objective)
    return statement.model(
        [*terms(objective), ((), objective.constant)], maximize=problem.sense == pulp.LpMaximize
    )


def rows_of(problem: Any) -> Any:
    """By name. In recent releases the public mapping warns, and PuLP's solvers read this one."""
    return problem._constraints if hasattr(problem, "_constraints") else problem.constraints
