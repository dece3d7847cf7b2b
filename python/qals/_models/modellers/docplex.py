"""docplex's Model. It states min, max, abs and its logical operators by rows of these kinds."""

from collections.abc import Hashable
from itertools import chain
from typing import Any

from docplex.mp import constr

from qals._models.constrained import INTEGER, REAL
from qals._models.modellers.statement import Column, StatedModel, Statement
from qals._results.errors import InputError

Sum = list[tuple[tuple[Any, ...], float]]

_BOUNDS = {"LE": (None, 0), "EQ": (0, 0), "GE": (0, None)}


def read(model: Any) -> StatedModel:
    if model.has_multi_objective():
        raise InputError("the model has several objectives. Keep one, or add them up with weights.")
    # An expression such as max(x, y) adds its rows when it is first read.
    objective = _terms(model.objective_expr)
    statement = Statement(_describe, model.iter_variables())
    for place, row in enumerate(chain(model.iter_constraints(), model.iter_lazy_constraints()), 1):
        label = row.name or f"c{place}"
        if isinstance(row, constr.RangeConstraint):
            statement.add_row(label, _terms(row.expr), row.lb, row.ub)
        elif isinstance(row, constr.BinaryConstraint):
            statement.add_row(label, _difference(row), *_BOUNDS[row.sense.name])
        elif isinstance(row, constr.LogicalConstraint):
            _add_logical(statement, label, row)
        else:
            raise InputError("qals does not take piecewise functions. State them by add_sos2.")
    for place, one in enumerate(model.iter_sos(), 1):
        weighted = zip(one.iter_variables(), one.weights, strict=True)
        statement.add_set(one.name or f"sos{place}", one.sos_type.value, weighted)
    return statement.model(objective, maximize=model.is_maximized())


def _add_logical(statement: Statement, label: Hashable, row: Any) -> None:
    """An indicator is its row times its bit. An equivalence also fails at the bit's other value."""
    bit: Sum = [((row.binary_var,), 1)]
    opposite: Sum = [((), 1), ((row.binary_var,), -1)]
    on, off = (bit, opposite) if row.active_value else (opposite, bit)
    side, sense = _difference(row.linear_constraint), row.linear_constraint.sense.name
    statement.add_row(label, _product(on, side), *_BOUNDS[sense])
    if isinstance(row, constr.EquivalenceConstraint):
        # docplex allows only whole numbers here, so a row that fails does so by 1 or more.
        miss = _product(side, side if sense == "EQ" else [((), 1 if sense == "LE" else -1)])
        statement.add_row(label, _product(off, [*miss, ((), -1)]), 0, None)


def _describe(variable: Any) -> Column:
    code = variable.cplex_typecode  # binary, integer, continuous, and S and N for their semi kinds
    kind = REAL if code in "CS" else INTEGER
    return Column(variable.name or variable.lp_name, variable.lb, variable.ub, kind, code in "SN")


def _terms(expression: Any) -> Sum:
    linear = [((variable,), weight) for variable, weight in expression.iter_terms()]
    pairs = [((u, v), weight) for u, v, weight in expression.iter_quad_triplets()]
    return [((), expression.get_constant()), *linear, *pairs]


def _difference(row: Any) -> Sum:
    return _terms(row.left_expr) + _product([((), -1)], _terms(row.right_expr))


def _product(first: Sum, second: Sum) -> Sum:
    return [(u + v, a * b) for u, a in first for v, b in second]
