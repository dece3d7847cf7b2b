"""The best reals for given integers.

What is left once the integers are fixed is solved outright if it is linear or convex. Otherwise a
local optimum is sought: by Frank and Wolfe's steps if only the objective is curved, and by
sequential linear programming in a trust region if rows are.
"""

from dataclasses import replace

import numpy as np

from solver_bridge.highs.model import Indices, Model, Reals
from solver_bridge.highs.parent import Parent
from solver_bridge.highs.restriction import Restriction
from solver_bridge.highs.slack import Softened
from solver_bridge.highs.solving import Options, Solver

#: dimod lets a row whose bound is 0 miss by only 1e-8.
PRECISE: Options = {"primal_feasibility_tolerance": 1e-9, "qp_regularization_value": 1e-10}
MET = 1e-9
#: The limit for one call of HiGHS, which is only there in case it cycles.
SECONDS = 5.0
#: Frank and Wolfe's steps go on from where the quadratic solver has got to.
QUADRATIC_SECONDS = 0.5
#: With fewer variables, a call of that solver is nearly all overhead.
SMALL_BLOCK = 100
MOST_STEPS = 60
#: A step that promises less than this part of the cost is not worth taking.
NEGLIGIBLE = 1e-9
#: The most variables of a form whose convexity is tested by a dense factorisation.
MOST_IN_FORM = 1500


def settle(model: Model, point: Reals, parent: Parent) -> Reals:
    """`point` with whole integers and better reals. It may still break rows."""
    point = model.nearest(point)
    fixed = model.integer.copy()
    fixed[parent.statement.size :] = False  # slack follows the rest
    if fixed[: parent.statement.size].all():
        return point
    restriction = Restriction(model, fixed, point)
    rest, start = restriction.model.continuous(), restriction.restrict(point)
    if rest.size == 0:
        return restriction.expand(start)
    if rest.sides.degrees.max(initial=0) > 1:
        return restriction.expand(_sequential_lp(rest, start, parent))
    if rest.is_linear:
        return restriction.expand(_optimum(rest, start, parent))
    if _is_convex(rest):
        start = _by_blocks(rest, start, parent)
    # HiGHS's quadratic solver is apt to stop short, so these steps check it too.
    return restriction.expand(_frank_wolfe(rest, start, parent))


def _optimum(model: Model, fallback: Reals, parent: Parent) -> Reals:
    seconds = SECONDS if model.is_linear else QUADRATIC_SECONDS
    found = Solver(model, parent, PRECISE).solve(seconds).point if model.size else None
    return fallback if found is None else np.clip(found, model.lower, model.upper)


def _by_blocks(model: Model, point: Reals, parent: Parent) -> Reals:
    """HiGHS's quadratic solver takes cubic time, so parts that share nothing are solved apart."""
    if model.size > SMALL_BLOCK:
        blocks = _blocks(model)
        labels = np.unique(blocks)
        if len(labels) > 1:
            in_first = blocks < labels[len(labels) // 2]
            point = point.copy()
            for others in (in_first, ~in_first):
                half = Restriction(model, others, point)
                point = half.expand(_by_blocks(half.model, half.restrict(point), parent))
            return point
    return _optimum(model, point, parent)


def _blocks(model: Model) -> Indices:
    """For each variable, the first of those that rows and products join it to."""
    form = model.objective[model.objective.degrees == 2]
    links = np.concatenate([model.sides.rows, *[model.row_count + np.arange(len(form))] * 2])
    members = np.concatenate([model.sides.factors[:, 0], form.factors[:, 0], form.factors[:, -1]])
    labels = np.arange(model.size)
    while True:
        least = np.full(model.row_count + len(form), model.size)
        np.minimum.at(least, links, labels[members])
        joined = labels.copy()
        np.minimum.at(joined, members, least[links])
        if np.array_equal(joined, labels):
            return labels
        labels = joined[joined]


def _is_convex(model: Model) -> bool:
    form = model.objective[model.objective.degrees > 1]
    if len(form) == 0 or np.all(form.factors[:, 0] == form.factors[:, 1]):
        return bool(np.all(form.weights > 0))
    variables = np.flatnonzero(model.variables_in(form))
    if len(variables) > MOST_IN_FORM:
        return False
    hessian = model.hessian(form, variables)
    try:
        np.linalg.cholesky(hessian + 1e-10 * np.abs(hessian).max() * np.eye(len(variables)))
    except np.linalg.LinAlgError:
        return False
    return True


def _boxed(model: Model, point: Reals, radii: Reals) -> Model:
    lower, upper = np.maximum(model.lower, point - radii), np.minimum(model.upper, point + radii)
    return replace(model, lower=lower, upper=upper)


def _frank_wolfe(model: Model, point: Reals, parent: Parent) -> Reals:
    """Goes towards the vertex that the gradient favours, as far as it pays."""
    far = np.where(np.isinf(model.upper - model.lower), 100 * (1 + np.abs(point).max()), np.inf)
    solver = Solver(_boxed(model.with_objective(), point, far), parent, PRECISE)
    is_inside = model.violations(point).max(initial=0) <= MET
    form = model.objective[model.objective.degrees > 1]
    for _ in range(MOST_STEPS):
        gradient = model.gradient(point)
        solver.set_costs(gradient)
        vertex = solver.solve(SECONDS).point
        if vertex is None:
            break
        if not is_inside:
            point, is_inside = vertex, True
            continue
        direction = vertex - point
        slope, curvature = gradient @ direction, form.values(direction).sum()
        step = min(-slope / (2 * curvature), 1) if curvature > 0 else 1
        if slope >= 0 or -slope * step <= NEGLIGIBLE * abs(model.cost(point)):
            break
        point = point + step * direction
    return point


def _sequential_lp(model: Model, point: Reals, parent: Parent) -> Reals:
    """Fletcher's method: steps by the tangents, judged by the cost plus a price on violation."""
    is_product = model.terms.degrees > 1
    is_curved = model.rows_with(is_product)
    ranges = model.upper - model.lower
    scales = np.where(np.isfinite(ranges), ranges, 1 + np.abs(point))
    scales[~model.variables_in(model.terms[is_product])] = np.inf
    price = 10 * (1 + np.abs(model.gradient(point)).max())
    radius = 1.0 if model.violations(point)[~is_curved].max(initial=0) > MET else 0.25

    def merit(at: Reals) -> float:
        return float(model.cost(at) + price * model.violations(at).sum())

    for _ in range(MOST_STEPS):
        tangent = _boxed(model.with_tangents(is_product, point), point, radius * scales)
        elastic = Softened(tangent, np.where(is_curved, price, np.inf)).model
        outcome = Solver(elastic, parent, PRECISE).solve(SECONDS)
        if outcome.point is None:
            break
        trial = outcome.point[: model.size]
        promised, gained = merit(point) - outcome.bound, merit(point) - merit(trial)
        if gained > 0:
            point = trial
        if promised > 100 * NEGLIGIBLE * (1 + abs(outcome.bound)):
            radius *= 0.3 if gained < 0.25 * promised else 2 if gained > 0.75 * promised else 1
        elif outcome.point[model.size :].sum() > MET and price < 1e12:
            price *= 30  # breaking a row was the cheaper way
        else:
            break
    return _restored(model, point, scales, parent)


def _restored(model: Model, point: Reals, scales: Reals, parent: Parent) -> Reals:
    """Newton's method on the rows alone. Short steps leave errors of the second order."""
    leeway = 1.0
    for _ in range(12):
        violation = model.violations(point).max(initial=0)
        if violation <= MET:
            break
        tangent = model.with_tangents(model.terms.degrees > 1, point)
        radii = np.where(np.isinf(scales), np.inf, np.minimum(leeway * violation, scales))
        found = Solver(_boxed(tangent, point, radii), parent, PRECISE).solve(SECONDS).point
        if found is None:
            leeway *= 10
        else:
            point = found
    return np.clip(point, model.lower, model.upper)
