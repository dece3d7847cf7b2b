"""Rows that may be broken at a price."""

from dataclasses import replace

import numpy as np

from solver_bridge.highs.model import NONE, Mask, Model, Reals, Terms


class Softened:
    """`model` has a slack variable for each side of each row whose price is finite.

    A slack costs its row's price, or where `squared` its square does. Where `whole`, it is an
    integer.
    """

    def __init__(
        self, hard: Model, prices: Reals, squared: Mask | None = None, whole: Mask | None = None
    ) -> None:
        is_soft = np.isfinite(prices)
        below = np.flatnonzero(is_soft & np.isfinite(hard.row_lower))
        above = np.flatnonzero(is_soft & np.isfinite(hard.row_upper))
        self._hard = hard
        self._rows = rows = np.append(below, above)
        self._signs = np.append(np.ones(len(below)), -np.ones(len(above)))
        self._bounds = np.append(hard.row_lower[below], hard.row_upper[above])

        slacks = hard.size + np.arange(len(rows))
        second = NONE if squared is None else np.where(squared[rows], slacks, NONE)
        terms = Terms.join(
            hard.terms,
            Terms.of(rows, self._signs, slacks),
            Terms.of(NONE, prices[rows], slacks, second),
        )
        self.model = replace(hard, terms=terms).with_variables(
            np.zeros(len(rows)), np.full(len(rows), np.inf), whole is not None and whole[rows]
        )

    def complete(self, point: Reals) -> Reals:
        """`point` with the least slacks that it needs, in place of any that it has."""
        point = point[: self._hard.size]
        if len(self._rows) == 0:
            return point
        shortfall = self._signs * (self._bounds - self._hard.activities(point)[self._rows])
        return np.append(point, np.maximum(shortfall, 0))
