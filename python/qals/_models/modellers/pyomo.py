"""A Pyomo model, or one of its blocks."""

from typing import Any

from pyomo import core
from pyomo.network import Port
from pyomo.repn import generate_standard_repn
from pyomo.repn.util import categorize_valid_components

from qals._models.constrained import INTEGER, REAL
from qals._models.modellers.statement import Column, Polynomial, StatedModel, Statement
from qals._results.errors import InputError

# Any other component, such as a disjunction, would be left out of the model unnoticed.
_UNDERSTOOD = {
    *(core.Block, core.Var, core.Objective, core.Constraint, core.SOSConstraint, core.Expression),
    *(core.Param, core.Set, core.RangeSet, core.Suffix, core.ExternalFunction, Port),
}


def read(block: Any) -> StatedModel:
    if not block.is_constructed():
        raise InputError("this Pyomo model is abstract. Pass what its create_instance() returns.")
    _, unknown = categorize_valid_components(block, active=True, valid=_UNDERSTOOD, targets=set())
    for kind, (component, *_) in unknown.items():
        raise InputError(
            f"{component.name} is a {kind.__name__}, which qals does not take. Transform it to "
            "constraints first, as TransformationFactory('gdp.bigm') does."
        )
    objectives = list(block.component_data_objects(core.Objective, active=True))
    if len(objectives) > 1:
        raise InputError("the model has several active objectives. Deactivate all but one.")

    statement = Statement(_describe, block.component_data_objects(core.Var, active=True))
    for row in block.component_data_objects(core.Constraint, active=True):
        statement.add_row(row.name, _terms(row.body, row), row.lb, row.ub)
    for one in block.component_data_objects(core.SOSConstraint, active=True):
        statement.add_set(one.name, one.level, one.get_items())
    return statement.model(
        [term for objective in objectives for term in _terms(objective.expr, objective)],
        maximize=any(objective.sense == core.maximize for objective in objectives),
    )


def _describe(variable: Any) -> Column:
    if variable.fixed:
        return Column(variable.name, variable.value, variable.value, REAL)
    if not variable.is_integer() and not variable.is_continuous():
        raise InputError(
            f"the domain of {variable.name} has gaps. Choose its value with binary variables."
        )
    lower, upper = variable.bounds
    return Column(variable.name, lower, upper, INTEGER if variable.is_integer() else REAL)


def _terms(expression: Any, owner: Any) -> Polynomial:
    """Parameters and fixed variables count as their values."""
    form = generate_standard_repn(expression, quadratic=True)
    if form.nonlinear_expr is not None:
        raise InputError(
            f"{owner.name} is neither linear nor quadratic. Restate it, or use a nonlinear solver."
        )
    return [
        ((), form.constant),
        *zip(zip(form.linear_vars), form.linear_coefs, strict=True),
        *zip(form.quadratic_vars, form.quadratic_coefs, strict=True),
    ]
