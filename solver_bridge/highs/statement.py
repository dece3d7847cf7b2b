"""The user's model as qals sends it, and how far HiGHS can be trusted with its numbers.

HiGHS's tolerances are absolute, so the objective is scaled into the range that it calls safe, from
1e-4 to 1e6. A model whose numbers span more than that is still searched, but nothing is proven.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver_bridge.highs.model import NONE, Mask, Model, Reals, Terms, sums
from solver_bridge.highs.slack import Softened
from solver_bridge.wire.framing import Message

LARGEST_COST = 1e6
SAFE_SPAN = 1e10
#: Beyond this, doubles are hardly finer than the 1e-6 within which HiGHS calls a value whole.
SAFE_VALUE = 1e9
#: By how much HiGHS may miss an optimum: in the scaled objective, and as a part of it.
ABSOLUTE_ERROR = 2e-6
RELATIVE_ERROR = 1e-11
RELATIVE_ERROR_WITH_REALS = 1e-6
FEW_TERMS = 1000
NEAR_TIE = 3e-6
ROUNDING = 2**-52
#: The rows of an SOS have no tolerance, but qals removes this much from its members.
NOISE = 1e-9


class Claim(NamedTuple):
    """In the user's units: no cost is below `bound`, and one up to `reach` is optimal."""

    bound: float
    reach: float


class Statement:
    """`model` has slack variables for the soft rows, and a scaled objective without a constant."""

    def __init__(self, message: Message) -> None:
        domains = np.frombuffer(message["domains"]).reshape(-1, 6).T
        lower, upper, real, spin, stated_lower, stated_upper = domains
        rows = np.frombuffer(message["rows"]).reshape(-1, 6).T
        row_lower, row_upper, prices, squared = rows[:4]
        tolerances = np.where(np.isfinite(rows[:2]), rows[4:], 0)
        terms = _terms_in(message)
        is_constant = (terms.rows == NONE) & (terms.degrees == 0)
        self._constant = math.fsum(terms.weights[is_constant])
        hard = Model(lower, upper, real == 0, spin != 0, terms[~is_constant], row_lower, row_upper)

        self.size = hard.size
        self.has_reals = bool(real.any())
        self.is_hard = np.isinf(prices)
        has_real = hard.rows_with(hard.terms.count_factors(real != 0) > 0)
        # Integers may use up a row's tolerance. Reals aim at the bound itself.
        margins = np.where(self.is_hard & ~has_real, tolerances, 0)
        #: By how much each row of `model` may still miss its lower bound, and its upper.
        self.tolerances = np.maximum(tolerances - margins, NOISE * has_real)
        self._softened = Softened(
            hard.widened(margins), prices, squared != 0, ~tolerances.any(axis=0) & ~has_real
        )
        model = self._softened.model
        #: The bounds that the user stated, and not those that qals derived from the rows.
        self.stated_lower = np.append(stated_lower, model.lower[hard.size :])
        self.stated_upper = np.append(stated_upper, model.upper[hard.size :])

        objective = model.objective
        is_discrete = not objective.count_factors(~model.integer).any()
        costs = np.abs(objective.weights)
        self._step = _common_divisor(costs) if is_discrete else 0.0
        self._heaviest = float(costs.max()) if len(costs) else 1.0
        finest = self._step or float(costs.min(initial=self._heaviest))
        fitting = [1.0, 1 / finest, LARGEST_COST / self._heaviest]
        # Choices with fractional costs may differ by very little, so they get all the room.
        scale = fitting[2] if is_discrete and not self._step else sorted(fitting)[1]
        self._scale = 2.0 ** min(math.floor(math.log2(min(scale, 1e300))), 1000)
        self.model = model.with_objective(
            replace(objective, weights=objective.weights * self._scale)
        )
        lightest, heaviest = _row_weights(model)
        has_heavy_row = bool(np.any((heaviest * NEAR_TIE > lightest) & ~has_real))
        #: Whether HiGHS should do without its presolve, which a small model can spare.
        self.is_delicate = _has_near_ties(model) or (has_heavy_row and len(terms) <= FEW_TERMS)
        self.has_safe_rows = _has_safe_rows(model, lightest, heaviest)
        self.is_safe = (
            self.has_safe_rows
            and self._heaviest <= SAFE_SPAN * finest
            and abs(self._constant) <= 1e4 * SAFE_SPAN * finest
        )

    def complete(self, point: Reals) -> Reals:
        """The nearest point of `model` that has whole integers and no needless slack."""
        padded = np.zeros(self.model.size)
        padded[: self.size] = point[: self.size]
        return self._softened.complete(self.model.nearest(padded))

    def broken_rows(self, point: Reals) -> Mask:
        """The hard rows that are broken, as far as doubles show. qals has the last word."""
        model = self.model
        values = model.sides.values(point)
        activities = sums(model.sides.rows, values, model.row_count)
        excess = np.stack([model.row_lower - activities, activities - model.row_upper])
        rounding = np.minimum(
            ROUNDING * sums(model.sides.rows, np.abs(values), model.row_count), 1e-6
        )
        broken: Mask = np.any(excess > self.tolerances + rounding, axis=0) & self.is_hard
        return broken

    def holds(self, point: Reals) -> bool:
        return not self.broken_rows(point).any()

    def claim(self, dual_bound: float) -> Claim:
        """What a bound on the scaled objective is worth, once HiGHS's errors are allowed for."""
        relative = RELATIVE_ERROR_WITH_REALS if self.has_reals else RELATIVE_ERROR
        bound = dual_bound / self._scale
        error = ABSOLUTE_ERROR / self._scale + relative * abs(bound)
        if not self._step:
            error += math.ulp(self._constant)
            return Claim(bound - error + self._constant, bound + error + self._constant)
        error += ABSOLUTE_ERROR * self._heaviest
        steps = math.ceil(bound / self._step - min(error / self._step, 0.5))
        least = steps * self._step + self._constant
        rounding = 0 if self._constant.is_integer() else math.ulp(least)
        return Claim(least - rounding, least + self._step / 2)

    def user_cost(self, point: Reals) -> float:
        return self.model.cost(point) / self._scale + self._constant


def _terms_in(message: Message) -> Terms:
    """Each term comes as its row, its weight and its degree, and the factors follow apart."""
    rows, weights, degrees = np.frombuffer(message["terms"]).reshape(-1, 3).T
    is_used = np.arange(degrees.max(initial=1)) < degrees[:, None]
    factors = np.full(is_used.shape, NONE, np.intp)
    factors[is_used] = np.frombuffer(message["factors"], np.uint32)
    return Terms(rows.astype(np.intp), factors, weights)[weights != 0]


def _common_divisor(costs: Reals) -> float:
    """The step of an objective with whole weights, or else 0."""
    if np.any(costs != np.rint(costs)) or np.any(costs > 2**53):
        return 0.0
    return float(np.gcd.reduce(costs.astype(np.int64))) or 1.0


def _has_near_ties(model: Model) -> bool:
    """Whether many weights of some row differ by less than HiGHS's presolve can tell apart.

    It takes weights such as 10000003 and 10000001 for equal, and may then cut the optimum off.
    """
    order = np.lexsort((np.abs(model.sides.weights), model.sides.rows))
    rows, weights = model.sides.rows[order], np.abs(model.sides.weights[order])
    steps = np.diff(weights) / weights[1:]
    differ = (rows[1:] == rows[:-1]) & (steps > 16 * ROUNDING)
    ties = np.bincount(rows[1:][differ & (steps < NEAR_TIE)], minlength=model.row_count)
    # A long row of arbitrary weights has a few by chance.
    return bool(np.any(4 * ties > np.bincount(rows[1:][differ], minlength=model.row_count)))


def _row_weights(model: Model) -> tuple[Reals, Reals]:
    """The finest step of each row, and its heaviest weight."""
    sides = model.sides[model.sides.degrees > 0]
    lightest, heaviest = np.full(model.row_count, np.inf), np.zeros(model.row_count)
    np.minimum.at(lightest, sides.rows, np.abs(sides.weights))
    np.maximum.at(heaviest, sides.rows, np.abs(sides.weights))
    # A whole row must hold to the last unit, however heavy its weights are.
    is_whole = ~model.rows_with(
        (model.terms.weights % 1 != 0) | (model.terms.count_factors(~model.integer) > 0)
    )
    divisors = np.zeros(model.row_count, np.int64)
    np.gcd.at(divisors, sides.rows, np.minimum(np.abs(sides.weights), 2**62).astype(np.int64))
    return np.where(is_whole & (divisors > 0), divisors, lightest), heaviest


def _has_safe_rows(model: Model, lightest: Reals, heaviest: Reals) -> bool:
    def from_zero(lower: Reals, upper: Reals) -> Reals:
        return np.maximum(np.maximum(lower, -upper), 0)

    # The planes around a product have its factors' bounds for weights.
    sizes = np.maximum(np.abs(model.lower), np.abs(model.upper))
    products = model.terms[model.terms.degrees > 1]
    products = replace(products, weights=np.ones(len(products)))
    return bool(
        np.all(heaviest <= SAFE_SPAN * lightest)
        and np.all(from_zero(model.row_lower, model.row_upper) <= SAFE_SPAN * lightest)
        and np.all(from_zero(model.lower, model.upper) <= SAFE_VALUE)
        and np.all(products.values(np.where(np.isinf(sizes), 1, sizes)) <= SAFE_VALUE)
    )
