"""A polynomial objective and rows, as flat arrays of terms."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

Reals = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

#: Stands for the row of an objective's term, and for a missing factor. As an index it picks the
#: last entry, which is where `np.append` puts the objective's or the neutral value.
NONE = -1


def sums(groups: Indices, values: Reals, count: int) -> Reals:
    """The sum of the values in each of `count` groups."""
    return np.bincount(groups, values, count).astype(np.float64, copy=False)


def times(left: Reals, right: Reals) -> Reals:
    """A product of bounds, in which zero beats infinity."""
    with np.errstate(invalid="ignore"):
        return np.where((left == 0) | (right == 0), 0.0, left * right)


@dataclass(frozen=True)
class Terms:
    """Each term is a weight times some factors, in a row. Repeats add up."""

    rows: Indices
    factors: NDArray[np.intp]  #: a line for each term, filled up at its end with NONE
    weights: Reals

    @classmethod
    def of(cls, rows: ArrayLike, weights: ArrayLike, *factors: ArrayLike) -> Self:
        """Terms of one degree, from arrays that broadcast."""
        rows, weights, *columns = np.broadcast_arrays(rows, weights, *(factors or [NONE]))
        stacked = np.stack([column.ravel() for column in columns], axis=1).astype(np.intp)
        return cls(rows.ravel().astype(np.intp), stacked, weights.ravel().astype(np.float64))

    @classmethod
    def join(cls, *parts: "Terms") -> Self:
        width = max(int(part.degrees.max(initial=1)) for part in parts)
        factors = np.full((sum(len(part) for part in parts), width), NONE, np.intp)
        start = 0
        for part in parts:
            used = part.factors[:, :width]
            factors[start : start + len(part), : used.shape[1]] = used
            start += len(part)
        rows = np.concatenate([part.rows for part in parts])
        return cls(rows, factors, np.concatenate([part.weights for part in parts]))

    def __len__(self) -> int:
        return len(self.weights)

    def __getitem__(self, chosen: Mask) -> "Terms":
        return Terms(self.rows[chosen], self.factors.compress(chosen, axis=0), self.weights[chosen])

    @cached_property
    def degrees(self) -> Indices:
        return sum((column != NONE for column in self.factors.T), np.zeros(len(self), np.intp))

    def count_factors(self, variables: Mask) -> Indices:
        """How many of each term's factors are among `variables`."""
        padded = np.append(variables, False)
        return sum((padded[column] for column in self.factors.T), np.zeros(len(self), np.intp))

    def values(self, point: Reals) -> Reals:
        padded = np.append(point, 1.0)
        values = self.weights
        for column in self.factors.T:
            values = values * padded[column]
        return values

    def tangent(self, point: Reals) -> "Terms":
        """The first-order expansion at `point`."""
        parts = [Terms.of(self.rows, (1 - self.degrees) * self.values(point))]
        for place, column in enumerate(self.factors.T):
            others = replace(self, factors=np.delete(self.factors, place, axis=1))
            parts.append(Terms.of(self.rows, others.values(point), column)[column != NONE])
        return Terms.join(*parts)

    def merged(self) -> "Terms":
        """Linear terms in the order of their rows, without repeats or zeros."""
        columns = self.factors[:, 0] + 1
        stride = int(columns.max(initial=0)) + 1
        keys, places = np.unique(self.rows * stride + columns, return_inverse=True)
        weights = sums(places, self.weights, len(keys))
        return Terms.of(keys // stride, weights, keys % stride - 1)[weights != 0]


@dataclass(frozen=True)
class Model:
    """Minimise the terms of the row NONE, with the sum of each other row between its bounds."""

    lower: Reals
    upper: Reals
    integer: Mask
    spin: Mask  #: an integer from -1 to 1 that is never 0
    terms: Terms
    row_lower: Reals
    row_upper: Reals

    @property
    def size(self) -> int:
        return len(self.lower)

    @property
    def row_count(self) -> int:
        return len(self.row_lower)

    @cached_property
    def two_valued(self) -> Mask:
        return self.spin | (self.integer & (self.upper - self.lower <= 1))

    @cached_property
    def is_linear(self) -> bool:
        return bool(self.terms.degrees.max(initial=0) <= 1)

    @cached_property
    def objective(self) -> Terms:
        return self.terms[self.terms.rows == NONE]

    @cached_property
    def sides(self) -> Terms:
        return self.terms[self.terms.rows != NONE]

    def rows_with(self, terms: Mask) -> Mask:
        found = np.zeros(self.row_count + 1, bool)
        found[self.terms.rows[terms]] = True
        return found[:-1]

    def variables_in(self, terms: Terms) -> Mask:
        found = np.zeros(self.size + 1, bool)
        found[terms.factors] = True
        return found[:-1]

    def cost(self, point: Reals) -> float:
        return float(self.objective.values(point).sum())

    def gradient(self, point: Reals) -> Reals:
        tangent = self.objective.tangent(point)
        return sums(tangent.factors[:, 0] + 1, tangent.weights, self.size + 1)[1:]

    def activities(self, point: Reals) -> Reals:
        return sums(self.sides.rows, self.sides.values(point), self.row_count)

    def violations(self, point: Reals) -> Reals:
        activities = self.activities(point)
        return np.maximum(np.maximum(self.row_lower - activities, activities - self.row_upper), 0)

    def nearest(self, point: Reals) -> Reals:
        """The nearest point within the bounds whose integers are whole."""
        point = np.clip(np.where(self.integer, np.rint(point), point), self.lower, self.upper)
        return np.where(self.spin & (point == 0), 1.0, point) + 0.0

    def with_objective(self, *parts: Terms) -> "Model":
        return replace(self, terms=Terms.join(self.sides, *parts))

    def with_tangents(self, chosen: Mask, point: Reals) -> "Model":
        """The chosen terms give way to their first-order expansions."""
        if not chosen.any():
            return self
        tangents = self.terms[chosen].tangent(point).merged()
        return replace(self, terms=Terms.join(self.terms[~chosen], tangents))

    def with_variables(self, lower: Reals, upper: Reals, integer: Mask | bool = False) -> "Model":
        return replace(
            self,
            lower=np.append(self.lower, lower),
            upper=np.append(self.upper, upper),
            integer=np.append(self.integer, np.broadcast_to(integer, len(lower))),
            spin=np.append(self.spin, np.zeros(len(lower), bool)),
        )

    def with_rows(self, lower: Reals, upper: Reals, *parts: Terms) -> "Model":
        """The terms count the new rows from 0."""
        shifted = [replace(part, rows=part.rows + self.row_count) for part in parts]
        return replace(
            self,
            terms=Terms.join(self.terms, *shifted),
            row_lower=np.append(self.row_lower, lower),
            row_upper=np.append(self.row_upper, upper),
        )

    def with_only_rows(self, kept: Mask) -> "Model":
        terms = self.terms[np.append(kept, True)[self.terms.rows]]
        places = np.append(np.cumsum(kept) - 1, NONE)
        return replace(
            self,
            terms=replace(terms, rows=places[terms.rows]),
            row_lower=self.row_lower[kept],
            row_upper=self.row_upper[kept],
        )

    def widened(self, margins: Reals) -> "Model":
        """`margins` has a line for the rows' lower bounds, and one for the upper."""
        below, above = margins
        return replace(self, row_lower=self.row_lower - below, row_upper=self.row_upper + above)

    def continuous(self) -> "Model":
        nothing = np.zeros(self.size, bool)
        return replace(self, integer=nothing, spin=nothing)

    def hessian(self, terms: Terms, variables: Indices) -> NDArray[np.float64]:
        """The dense second derivatives of terms of degree two, whose factors are `variables`."""
        places = np.zeros(self.size, np.intp)
        places[variables] = np.arange(count := len(variables))
        cells = places[terms.factors[:, 0]] * count + places[terms.factors[:, 1]]
        half = sums(cells, terms.weights, count * count).reshape(count, count)
        return half + half.T
