"""OMMX's Instance, which is also what JijModeling makes."""

from collections.abc import Hashable
from typing import Any

from qals._models.constrained import INTEGER, REAL
from qals._models.modellers.statement import Column, Polynomial, StatedModel, Statement


def read(instance: Any) -> StatedModel:
    # OMMX itself works out a variable that was replaced by an expression in others.
    replaced = instance.decision_variable_analysis().dependent()
    by_id = {one.id: one for one in instance.decision_variables if one.id not in replaced}

    def terms(function: Any) -> Polynomial:
        # Their order changes from one process to the next, and a seed must replay.
        return [([by_id[k] for k in ids], weight) for ids, weight in sorted(function.terms.items())]

    statement = Statement(_describe, by_id.values())
    for row in instance.constraints:
        lower = 0 if row.equality == row.EQUAL_TO_ZERO else None
        statement.add_row(_label(row), terms(row.function), lower, 0)
    return statement.model(terms(instance.objective), maximize=instance.sense == instance.MAXIMIZE)


def _label(part: Any) -> Hashable:
    """Such as "x[1,2]", or else its id."""
    subscripts = ",".join(
        map(str, [*part.subscripts, *dict(sorted(part.parameters.items())).values()])
    )
    name: Hashable = f"{part.name}[{subscripts}]" if subscripts else part.name
    return name if part.name else part.id


def _describe(variable: Any) -> Column:
    if (value := variable.substituted_value) is not None:
        return Column(_label(variable), value, value, REAL)
    kind = REAL if variable.kind in (variable.CONTINUOUS, variable.SEMI_CONTINUOUS) else INTEGER
    is_semi = variable.kind in (variable.SEMI_CONTINUOUS, variable.SEMI_INTEGER)
    return Column(_label(variable), variable.bound.lower, variable.bound.upper, kind, is_semi)
