"""From dimod's ConstrainedQuadraticModel and QuadraticModel to arrays.

The methods that start with `_i` are those with which dimod writes its files. Its public ones give
one term at a time.
"""

from collections.abc import Hashable, Sequence
from typing import Any

import dimod
import numpy as np

from qals._models.constrained import (
    INTEGER,
    REAL,
    SPIN,
    ConstrainedModel,
    Domains,
    Integers,
    Row,
    Terms,
    constrained_model,
    quadratic_terms,
)
from qals._models.polynomials import in_order, look_up
from qals._results.errors import InputError

_SPIN, _REAL = 1, 3  # dimod's codes
_NO_INTEGER_BOUND = 2**53 - 1  # what dimod puts where none was given


def cqm_model(cqm: Any, row_order: Sequence[Hashable] | None = None) -> ConstrainedModel:
    if isinstance(cqm, dimod.QuadraticModel):
        objective, cqm = cqm, dimod.ConstrainedQuadraticModel()
        cqm.set_objective(objective)
    labels = in_order(cqm.variables)
    places = look_up({label: place for place, label in enumerate(labels)}, cqm.variables)
    domains = _domains(cqm._ivarinfo()[np.argsort(places)], labels)
    rows, expressions, constraints = [], [cqm.objective], cqm.constraints
    for label in constraints if row_order is None else row_order:
        constraint = constraints[label]
        left, right, sense = constraint.lhs, constraint.rhs, constraint.sense.value
        lower, upper = -np.inf if sense == "<=" else right, np.inf if sense == ">=" else right
        rows.append(Row(label, lower, upper, left.weight(), left.penalty() == "quadratic"))
        expressions.append(left)
    return constrained_model(labels, domains, _terms(expressions, places), rows)


def _domains(variables: Any, labels: Sequence[Hashable]) -> Domains:
    lower, upper = np.ceil(variables["lb"]) + 0.0, np.floor(variables["ub"])
    # A real that is fixed at a whole number must not make a model of integers a mixed one.
    fixed = (variables["lb"] == variables["ub"]) & (lower == upper)
    real = (variables["vartype"] == _REAL) & ~fixed
    lower = np.where(real, variables["lb"], np.where(lower == -_NO_INTEGER_BOUND, -np.inf, lower))
    upper = np.where(real, variables["ub"], np.where(upper == _NO_INTEGER_BOUND, np.inf, upper))
    if not (possible := lower <= upper).all():
        label = labels[int(possible.argmin())]
        raise InputError(f"the variable {label!r} has no whole value within its bounds")
    types = np.select([real, variables["vartype"] == _SPIN], [REAL, SPIN], INTEGER)
    return Domains(lower, upper, types)


def _terms(expressions: Sequence[Any], places: Integers) -> Terms:
    """A row keeps its constant and dimod's order, so that the binary can round as dimod does."""
    members = [expression._iindices() for expression in expressions]
    sizes = [*map(len, members)]
    variables = places[np.concatenate(members)]
    biases = np.concatenate([expression._ilinear() for expression in expressions])
    owners = np.repeat(np.arange(len(expressions)), sizes)

    curved = [k for k, expression in enumerate(expressions) if k == 0 or not expression.is_linear()]
    tables = [expressions[k]._iquadratic() for k in curved]
    pair_owners = np.repeat(curved, [*map(len, tables)])
    pairs = np.concatenate(tables)
    # A pair's ends count among its own expression's variables.
    first = (np.cumsum(sizes) - sizes)[pair_owners]
    # dimod adds the constant, and then each variable's term and its pairs with earlier variables.
    turns = np.concatenate([np.zeros_like(sizes), np.arange(len(owners)), first + pairs["u"]])
    turns[len(sizes) :] *= np.concatenate([owners, pair_owners]) > 0
    return quadratic_terms(
        np.array([expression.offset for expression in expressions], float),
        (owners, variables, biases),
        (pair_owners, variables[first + pairs["u"]], variables[first + pairs["v"]], pairs["bias"]),
        turns if len(curved) > 1 else None,
    )
