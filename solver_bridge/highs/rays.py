"""Shows that a model is unbounded, by a ray from a feasible point.

HiGHS's own word is not enough: it does not tell unbounded from infeasible where there are
integers, and it sees only a relaxation of a quadratic model. So linear programs propose directions,
and each is checked against the model itself. A direction in doubles is rational, so some multiple
of it moves every integer by a whole step.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solver_bridge.highs.model import NONE, Mask, Model, Reals, Terms, sums
from solver_bridge.highs.parent import Parent
from solver_bridge.highs.settling import PRECISE, SECONDS
from solver_bridge.highs.solving import Solver

#: A sum that is this small beside its terms is taken for 0.
ROUNDING = 1e-13
#: How many random starts look for a direction among products.
TRIES = 6


def has_ray(model: Model, point: Reals, parent: Parent) -> bool:
    is_open = np.isinf(model.upper - model.lower)
    if not is_open.any() or model.terms.count_factors(is_open).max(initial=0) > 2:
        return False
    return any(
        direction is not None and _is_ray(model, point, direction)
        for direction in _directions(model, point, is_open, parent)
    )


def _directions(
    model: Model, point: Reals, is_open: Mask, parent: Parent
) -> Iterator[Reals | None]:
    tangent = model.with_tangents(model.terms.degrees > 1, point)
    cone = Model(
        np.where(np.isinf(model.lower), -1.0, 0.0),
        np.where(np.isinf(model.upper), 1.0, 0.0),
        np.zeros(model.size, bool),
        np.zeros(model.size, bool),
        tangent.terms[tangent.terms.degrees == 1],
        np.where(np.isinf(model.row_lower), -np.inf, 0.0),
        np.where(np.isinf(model.row_upper), np.inf, 0.0),
    )

    def steepest(within: Model, costs: Reals | None = None) -> Reals | None:
        solver = Solver(within, parent, PRECISE)
        if costs is not None:
            solver.set_costs(costs / (np.abs(costs).max() or 1))
        return solver.solve(SECONDS).point

    yield steepest(cone)
    curved = model.terms[model.terms.count_factors(is_open) == 2]
    if len(curved) == 0:
        return
    # With the bounded factors at their values, each of these is a weight times two open ones.
    weights = curved.values(np.where(is_open, 1.0, point))
    left, right = curved.factors[np.append(is_open, False)[curved.factors]].reshape(-1, 2).T

    # Along a direction that every form maps to 0, the model is linear.
    owners = np.tile(curved.rows, 2) * model.size + np.append(left, right)
    rows = np.unique(owners, return_inverse=True)[1]
    zeros = np.zeros(rows.max() + 1)
    yield steepest(
        cone.with_rows(zeros, zeros, Terms.of(rows, np.tile(weights, 2), np.append(right, left)))
    )

    bend = replace(cone, terms=Terms.of(curved.rows, weights, left, right))
    for _ in range(TRIES):
        # So it is if one factor of each product stands still.
        ranks = parent.rng.random(model.size)
        moves = np.ones(model.size)
        moves[np.where(ranks[left] < ranks[right], left, right)] = 0
        yield steepest(replace(cone, lower=cone.lower * moves, upper=cone.upper * moves))
        # Or else the objective may bend downwards.
        direction = steepest(cone, parent.rng.normal(size=model.size))
        for _ in range(3):
            yield direction
            if direction is not None:
                direction = steepest(cone, bend.gradient(direction))


def _is_ray(model: Model, point: Reals, direction: Reals) -> bool:
    """Whether no row ever moves towards a bound, and the objective falls without end."""
    direction = np.where(np.abs(direction) < ROUNDING, 0, direction)
    if np.any(np.isfinite(np.where(direction > 0, model.upper, model.lower)) & (direction != 0)):
        return False
    # Each term's value at point + t direction, as a polynomial in t.
    terms = model.terms
    value, slope, curvature = terms.weights, np.zeros(len(terms)), np.zeros(len(terms))
    for factor in terms.factors.T:
        at, along = np.append(point, 1.0)[factor], np.append(direction, 0.0)[factor]
        value, slope, curvature = (
            value * at,
            slope * at + value * along,
            curvature * at + slope * along,
        )

    def signs(parts: Reals) -> Reals:
        rows = np.where(terms.rows == NONE, model.row_count, terms.rows)
        total = sums(rows, parts, model.row_count + 1)
        noise = ROUNDING * sums(rows, np.abs(parts), model.row_count + 1)
        return np.where(np.abs(total) <= noise, 0, np.sign(total))

    # A row that first moves towards a bound and then bends away holds again far enough out.
    trends = np.where(signs(curvature) != 0, signs(curvature), signs(slope))
    nears_bound = np.where(
        trends[:-1] > 0, np.isfinite(model.row_upper), np.isfinite(model.row_lower)
    )
    return bool(trends[-1] < 0 and not np.any(nears_bound & (trends[:-1] != 0)))
