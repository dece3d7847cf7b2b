"""A linear model that holds every point of a polynomial one.

Each product of two variables becomes a variable between McCormick's four planes, and longer
products are built a factor at a time. That is exact where a factor has only two values and the
other is bounded. A square that would like to be small also lies above tangents, and more of them
are added wherever an answer has slipped beneath it: outer approximation, after Duran and Grossmann.
Where a bit switches the variable off, they are Frangioni and Gentile's tighter perspective cuts.
"""

from dataclasses import replace

import numpy as np

from solver_bridge.highs.model import NONE, Indices, Mask, Model, Reals, Terms, sums, times

#: The most variables of a convex form that is rewritten as a sum of squares, whose rows are dense.
MOST_IN_FORM = 400
#: An eigenvalue this small beside the largest is rounding.
FLAT = 1e-12
#: Where a square's first tangents touch, in parts of its range, or from 0 if that has no end.
PARTS_OF_RANGE = (0.25, 0.5, 0.75)
FAR_POINTS = (-1e4, -1e2, -1.0, 1.0, 1e2, 1e4)
#: Where tangents touch around an answer, in multiples of its own values.
NEAR_MULTIPLES = (0.4, 0.75, 1.0, 1.3, 2.0)
#: How many rows in a chain may pass a bound along.
PROPAGATION_ROUNDS = 8
#: A plane with a heavier weight would do HiGHS more harm than good.
LARGEST_IMPLIED = 1e9


class Relaxation:
    """The variables of `model` begin with those of the model that was given.

    The first tangents are spread over each range, or else gathered `near` a point.
    """

    def __init__(self, given: Model, near: Reals | None = None) -> None:
        self.model = given
        self._given = given
        self._levels: list[tuple[Indices, Indices]] = []
        self._form = np.zeros((0, 0))
        self._form_variables = self._squares = self._roots = self._switches = np.zeros(0, np.intp)
        if not given.is_linear:
            self._diagonalise()
            self._linearise(near)
        self._tie_spins()

    def lift(self, point: Reals) -> Reals:
        """A point of the given model, with the true values of the added variables."""
        lifted = np.append(point, self._form @ point[self._form_variables])
        for left, right in self._levels:
            lifted = np.append(lifted, lifted[left] * lifted[right])
        return np.append(lifted, point[self._given.spin] > 0)

    def touch(self, lifted: Reals) -> None:
        """Adds a tangent to each square at this point."""
        self._add_tangents(np.ones(len(self._roots), bool), lifted[self._roots])

    def cut_off(self, lifted: Reals) -> bool:
        """Adds tangents to the squares that this point understates. Says whether there were any."""
        true = lifted[self._roots] ** 2
        # Less than this would be within the tolerance of the tangent itself.
        understated = true - lifted[self._squares] > 2e-6 * np.maximum(true, 1e-3)
        self._add_tangents(understated, lifted[self._roots])
        return bool(understated.any())

    def _diagonalise(self) -> None:
        """A convex form in the objective becomes a sum of squares of new variables."""
        model = self.model
        terms = model.terms
        in_form = (terms.rows == NONE) & (terms.degrees == 2)
        in_form &= terms.count_factors(model.two_valued) == 0
        form = terms[in_form]
        variables = np.flatnonzero(model.variables_in(form))
        if len(variables) > MOST_IN_FORM or np.all(form.factors[:, 0] == form.factors[:, 1]):
            return
        values, vectors = np.linalg.eigh(model.hessian(form, variables) / 2)
        if values[0] < -FLAT * abs(values[-1]):
            return
        is_curved = values > FLAT * values[-1]
        self._form_variables = variables
        self._form = (vectors[:, is_curved] * np.sqrt(values[is_curved])).T
        count = len(self._form)
        rows, roots = np.arange(count), model.size + np.arange(count)
        self.model = (
            replace(model, terms=Terms.join(terms[~in_form], Terms.of(NONE, 1, roots, roots)))
            .with_variables(np.full(count, -np.inf), np.full(count, np.inf))
            .with_rows(
                np.zeros(count),
                np.zeros(count),
                Terms.of(rows[:, None], self._form, variables),
                Terms.of(rows, -1, roots),
            )
        )

    def _linearise(self, near: Reals | None) -> None:
        model = self.model
        lower, upper = _implied_bounds(model)
        # Two-valued factors come last, so that each step of a long product is exact if it can be.
        factors = model.terms.factors
        ranks = np.append(np.arange(model.size) + model.size * model.two_valued, 2 * model.size)
        factors = np.take_along_axis(factors, np.argsort(ranks[factors], axis=1), axis=1)
        columns = factors[:, 0].copy()
        for factor in factors.T[1:]:
            goes_on = factor != NONE
            pairs, places = np.unique(
                columns[goes_on] * model.size + factor[goes_on], return_inverse=True
            )
            left, right = np.divmod(pairs, model.size)
            columns[goes_on] = len(lower) + places
            corners = [times(a[left], b[right]) for a in (lower, upper) for b in (lower, upper)]
            least = np.min(corners, axis=0)
            lower = np.append(lower, np.where(left == right, np.maximum(least, 0), least))
            upper = np.append(upper, np.max(corners, axis=0))
            self._levels.append((left, right))

        terms = Terms.of(model.terms.rows, model.terms.weights, columns)
        self.model = replace(model, terms=terms).with_variables(
            lower[model.size :], upper[model.size :]
        )
        left, right = (np.concatenate(side) for side in zip(*self._levels, strict=True))
        products = model.size + np.arange(len(left))
        sinks, rises = (tendency[products] for tendency in self._tendencies(left))
        for chosen, side, of_left, of_right in (
            (sinks, 1, lower, lower),
            (sinks, 1, upper, upper),
            (rises, -1, lower, upper),
            (rises & (left != right), -1, upper, lower),
        ):
            a, b = of_left[left], of_right[right]
            k = chosen & np.isfinite(a) & np.isfinite(b)
            self._add_planes(side, products[k], left[k], right[k], a[k], b[k])

        is_square = sinks & (left == right) & ~model.two_valued[right]
        self._squares, self._roots = products[is_square], left[is_square]
        self._switches = np.append(_switches(model), np.full(len(left), NONE))[self._roots]
        least, most = lower[self._roots], upper[self._roots]
        for points in (
            _spread(least, most) if near is None else _around(self.lift(near)[self._roots])
        ):
            self._add_tangents((least < points) & (points < most), points)

    def _tendencies(self, inner: Indices) -> tuple[Mask, Mask]:
        """Which variables the objective or a row would push down, and which up.

        Only those sides need planes. An `inner` product, within a longer one, needs both.
        """
        model, terms = self.model, self.model.terms
        is_capped = np.append(np.isfinite(model.row_upper), True)[terms.rows]
        is_floored = np.append(np.isfinite(model.row_lower), False)[terms.rows]
        sinks = model.variables_in(terms[np.where(terms.weights > 0, is_capped, is_floored)])
        rises = model.variables_in(terms[np.where(terms.weights > 0, is_floored, is_capped)])
        sinks[inner] = rises[inner] = True
        return sinks, rises

    def _add_planes(
        self,
        side: int,
        products: Indices,
        left: Indices,
        right: Indices,
        a: Reals,
        b: Reals,
        switches: Indices | int = NONE,
    ) -> None:
        """Rows that say: `side` times (left - a)(right - b) is not negative.

        The constant is multiplied by the switch, if there is one.
        """
        if len(products) == 0:
            return
        rows = np.arange(len(products))
        self.model = self.model.with_rows(
            np.zeros(len(rows)),
            np.full(len(rows), np.inf),
            Terms.of(rows, side, products),
            Terms.of(rows, -side * b, left),
            Terms.of(rows, -side * a, right),
            Terms.of(rows, side * a * b, switches),
        )

    def _add_tangents(self, chosen: Mask, points: Reals) -> None:
        """An integer gets the chord to its next value, which is exact at both."""
        roots, points = self._roots[chosen], points[chosen]
        is_integer = self.model.integer[roots]
        points = np.where(is_integer, np.floor(points + 1e-6), points)
        self._add_planes(
            1,
            self._squares[chosen],
            roots,
            roots,
            points,
            points + is_integer,
            self._switches[chosen],
        )

    def _tie_spins(self) -> None:
        spins = np.flatnonzero(self.model.spin)
        if len(spins) == 0:
            return
        rows, ones = np.arange(len(spins)), np.ones(len(spins))
        bits = self.model.size + rows
        self.model = self.model.with_variables(0 * ones, ones, True).with_rows(
            ones, ones, Terms.of(rows, 2, bits), Terms.of(rows, -1, spins)
        )


def _spread(least: Reals, most: Reals) -> list[Reals]:
    is_bounded = np.isfinite(most - least)
    start, width = np.where(is_bounded, [least, most - least], np.nan)
    return [
        *(start + part * width for part in PARTS_OF_RANGE),
        *(np.where(is_bounded, np.nan, far) for far in FAR_POINTS),
    ]


def _around(values: Reals) -> list[Reals]:
    """A variable that is 0 now would probably be about as large as the others."""
    typical = np.abs(values).sum() / np.count_nonzero(values) if values.any() else 1
    centres = np.where(values == 0, typical, values)
    return [multiple * centres for multiple in NEAR_MULTIPLES]


def _switches(model: Model) -> Indices:
    """For each variable, a bit without which it is 0, by a row x <= u b. Or else NONE."""
    sides = model.sides
    is_pair = np.bincount(sides.rows, minlength=model.row_count) == 2
    pairs = sides[(is_pair & ~model.rows_with(model.terms.degrees != 1))[sides.rows]]
    order = np.argsort(pairs.rows, kind="stable").reshape(-1, 2)
    this, other = order.ravel(), order[:, ::-1].ravel()
    rows, weights = pairs.rows[this], pairs.weights[this]
    variables, bits = pairs.factors[this, 0], pairs.factors[other, 0]
    caps_at_zero = np.where(weights > 0, model.row_upper[rows], model.row_lower[rows]) == 0
    is_bit = model.integer[bits] & (model.lower[bits] == 0) & (model.upper[bits] == 1)
    found = caps_at_zero & is_bit & (model.lower[variables] >= 0)
    switches = np.full(model.size, NONE)
    switches[variables[found]] = bits[found]
    return switches


def _implied_bounds(model: Model) -> tuple[Reals, Reals]:
    """The bounds, with those that are infinite closed by the linear rows where they can be."""
    lower, upper = model.lower, model.upper
    in_products = model.variables_in(model.terms[model.terms.degrees > 1])
    is_linear = ~model.rows_with(model.terms.degrees != 1)
    terms = model.sides[is_linear[model.sides.rows]].merged()
    # Both sides of each row, as sums that have a limit above.
    rows = np.append(terms.rows, terms.rows + model.row_count)
    columns = np.tile(terms.factors[:, 0], 2)
    weights = np.append(terms.weights, -terms.weights)
    limits = np.append(model.row_upper, -model.row_lower)
    for _ in range(PROPAGATION_ROUNDS):
        if np.isfinite(upper - lower)[in_products].all():
            break
        least = weights * np.where(weights > 0, lower[columns], upper[columns])
        is_open = np.isinf(least)
        least[is_open] = 0
        others = sums(rows, least, len(limits))[rows] - least
        rounding = 1e-12 * sums(rows, np.abs(least), len(limits))[rows]
        ends = (limits[rows] - others + rounding) / weights
        speaks = sums(rows, is_open * 1.0, len(limits))[rows] == is_open
        speaks &= np.abs(ends) <= LARGEST_IMPLIED
        floors, caps = np.full(model.size, -np.inf), np.full(model.size, np.inf)
        np.maximum.at(floors, columns[speaks & (weights < 0)], ends[speaks & (weights < 0)])
        np.minimum.at(caps, columns[speaks & (weights > 0)], ends[speaks & (weights > 0)])
        lower = np.where(np.isinf(lower), np.minimum(floors, upper), lower)
        upper = np.where(np.isinf(upper), np.maximum(caps, lower), upper)
    return lower, upper
