"""What is left of a model once some of its variables are fixed."""

from dataclasses import replace

import numpy as np

from solver_bridge.highs.model import NONE, Mask, Model, Reals, Terms, sums, times

#: Each round reads the whole of what is left, and HiGHS's own presolve finishes the job.
ROUNDS = 4
#: Bounds that are this close count as equal. It is well inside every row's tolerance.
HAIR = 1e-11


class Restriction:
    """`model` has only the variables that are still free, and the rows that still matter.

    A bit that is off usually switches off reals as well. Finding those here keeps their products
    out of the model, and HiGHS has no presolve for quadratic ones.
    """

    def __init__(self, whole: Model, fixed: Mask, point: Reals) -> None:
        self._point = point.copy()
        #: The places in the whole model of the variables that are left.
        self.free = np.arange(whole.size)
        self.model = whole
        for _ in range(ROUNDS):
            self._fix(fixed)
            self.model = _narrowed(self.model)
            fixed = self.model.upper - self.model.lower <= HAIR
            if not fixed.any():
                break
            self._point[self.free[fixed]] = self.model.lower[fixed]

    def restrict(self, point: Reals) -> Reals:
        return np.clip(point[self.free], self.model.lower, self.model.upper)

    def expand(self, part: Reals) -> Reals:
        point = self._point.copy()
        point[self.free] = part[: len(self.free)]
        return point

    def _fix(self, fixed: Mask) -> None:
        model, free = self.model, ~fixed
        weights = model.terms.values(np.where(fixed, self._point[self.free], 1.0))
        terms = replace(model.terms, weights=weights)[weights != 0]
        factors = np.append(np.where(free, np.cumsum(free) - 1, NONE), NONE)[terms.factors]
        if factors.shape[1] > 1:
            factors = -np.sort(-factors, axis=1)
        terms = replace(terms, factors=factors)
        is_constant = factors[:, 0] == NONE
        constants = sums(
            terms.rows[is_constant] + 1, terms.weights[is_constant], model.row_count + 1
        )
        self.free = self.free[free]
        self.model = Model(
            model.lower[free],
            model.upper[free],
            model.integer[free],
            model.spin[free],
            Terms.join(terms[~is_constant], Terms.of(NONE, constants[0])),
            model.row_lower - constants[1:],
            model.row_upper - constants[1:],
        )


def _narrowed(model: Model) -> Model:
    """Turns rows of one term into bounds, fixes what rows force, and drops idle rows.

    A row that cannot hold may be dropped too, so an answer must be checked against the whole model.
    """
    is_linear = ~model.rows_with(model.terms.degrees > 1)
    terms = model.sides[is_linear[model.sides.rows]]
    rows, columns, weights = terms.rows, terms.factors[:, 0], terms.weights
    least_at = np.where(weights > 0, model.lower[columns], model.upper[columns])
    most_at = np.where(weights > 0, model.upper[columns], model.lower[columns])
    least = sums(rows, times(weights, least_at), model.row_count)
    most = sums(rows, times(weights, most_at), model.row_count)

    is_single = np.bincount(rows, minlength=model.row_count) == 1
    alone = is_single[rows]
    ends = np.sort(np.stack([model.row_lower, model.row_upper])[:, rows[alone]] / weights[alone], 0)
    lower, upper = model.lower.copy(), model.upper.copy()
    np.maximum.at(lower, columns[alone], ends[0])
    np.minimum.at(upper, columns[alone], ends[1])
    for is_forcing, values in (
        (least >= model.row_upper - HAIR, least_at),
        (most <= model.row_lower + HAIR, most_at),
    ):
        forced = is_forcing[rows]
        lower[columns[forced]] = upper[columns[forced]] = values[forced]
    lower = np.where(model.integer, np.ceil(lower - 1e-6), lower)
    upper = np.where(model.integer, np.floor(upper + 1e-6), upper)
    lower, upper = (
        np.where(model.spin & (lower == 0), 1, lower),
        np.where(model.spin & (upper == 0), -1, upper),
    )
    lower = np.minimum(lower, model.upper)

    is_idle = is_single | ((least >= model.row_lower) & (most <= model.row_upper))
    is_empty = ~model.rows_with(model.terms.degrees > 0)
    narrow = replace(model, lower=lower, upper=np.maximum(upper, lower))
    return narrow.with_only_rows(~(is_linear & is_idle) & ~is_empty)
