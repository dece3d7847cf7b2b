"""The OptimizationProblem of Qiskit's optimisation mapper."""

from typing import Any

from qals._models.constrained import INTEGER, REAL, SPIN
from qals._models.modellers.statement import Column, Polynomial, StatedModel, Statement


def read(problem: Any) -> StatedModel:
    def terms(owner: Any) -> Polynomial:
        products = {(k,): weight for k, weight in owner.linear.to_dict().items()}
        curved = [owner.quadratic] if hasattr(owner, "quadratic") else []
        for expression in [*curved, *getattr(owner, "higher_order", {}).values()]:
            products |= expression.to_dict()
        return [([problem.variables[k] for k in key], weight) for key, weight in products.items()]

    statement = Statement(_describe, problem.variables)
    kinds = ("linear", "quadratic", "higher_order")
    for row in (row for kind in kinds for row in getattr(problem, f"{kind}_constraints")):
        lower, upper = (
            None if row.sense.name == open_end else row.rhs for open_end in ("LE", "GE")
        )
        statement.add_row(row.name, terms(row), lower, upper)
    objective = problem.objective
    return statement.model(
        [((), objective.constant), *terms(objective)], maximize=objective.sense.name == "MAXIMIZE"
    )


def _describe(variable: Any) -> Column:
    kind = {"CONTINUOUS": REAL, "SPIN": SPIN}.get(variable.vartype.name, INTEGER)
    return Column(variable.name, variable.lowerbound, variable.upperbound, kind)
