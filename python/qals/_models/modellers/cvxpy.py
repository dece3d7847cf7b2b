"""CVXPY's standard form: minimise x'Px / 2 + q'x + offset, where Ax = b and Fx <= g."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from cvxpy import settings
from scipy import sparse

from qals._models.constrained import INTEGER, REAL, Row, quadratic_terms
from qals._models.modellers.statement import Column, StatedModel, stated_model

# Writing out the squares of sums may add this many terms, which take about a second.
_MOST_ADDED_TERMS = 10**7


def read(data: Mapping[str, Any]) -> tuple[StatedModel, Callable[[Sequence[float]], Any]]:
    """The model, whose `variables` are places in x, and the way from its values to all of x."""
    columns = _columns(data)
    curvature, slope = data[settings.P], data[settings.Q]
    rows = sparse.vstack([data[settings.A], data[settings.F]], "csr")
    rows.eliminate_zeros()
    upper = np.concatenate([data[settings.B], data[settings.G]])
    lower = np.concatenate([data[settings.B], np.full(len(data[settings.G]), -np.inf)])

    # x = spread @ y + shift, where y are the variables that no row defines.
    defined, defining = _definitions(columns, rows, lower == upper)
    kept = np.setdiff1d(np.arange(len(columns)), defined)
    pivots = np.ravel(rows[defining, defined]) if len(defined) else np.zeros(0)
    solved = sparse.csr_array((1 / pivots, (defined, defining)), shape=rows.shape[::-1])
    spread = (sparse.eye_array(len(columns)) - solved @ rows).tocsc()[:, kept]
    shift = solved @ np.where(lower == upper, upper, 0)
    constant = data[settings.OFFSET] + slope @ shift + shift @ curvature @ shift / 2
    slope = spread.T @ (slope + (curvature + curvature.T) @ shift / 2)
    curvature = spread.T @ curvature @ spread
    pairs = (sparse.triu(curvature) + sparse.tril(curvature, -1).T).tocoo()

    left = np.setdiff1d(np.flatnonzero(upper < np.inf), defining)
    entries = rows[left][:, kept].tocoo()
    terms = quadratic_terms(
        np.r_[constant, np.zeros(len(left))],
        (
            np.r_[np.zeros(len(kept), int), entries.row + 1],
            np.r_[np.arange(len(kept)), entries.col],
            np.r_[slope, entries.data],
        ),
        (np.zeros(pairs.nnz, int), pairs.row, pairs.col, pairs.data / 2),
    )
    stated = [Row(f"row {k}", lower[k], upper[k]) for k in left]
    model = stated_model([columns[k] for k in kept], terms, stated, kept.tolist())
    return model, lambda values: spread @ np.array(values, float) + shift


def _columns(data: Mapping[str, Any]) -> list[Column]:
    size, bits = data["n_var"], data[settings.BOOL_IDX]
    lower, upper = (
        np.full(size, side * np.inf) if data[key] is None else np.array(data[key], float)
        for key, side in ((settings.LOWER_BOUNDS, -1), (settings.UPPER_BOUNDS, 1))
    )
    lower[bits], upper[bits] = np.maximum(lower[bits], 0), np.minimum(upper[bits], 1)
    types = np.full(size, REAL)
    types[[*bits, *data[settings.INT_IDX]]] = INTEGER
    return [Column(f"x[{k}]", lower[k], upper[k], types[k]) for k in range(size)]


def _definitions(columns: Sequence[Column], rows: Any, is_equality: Any) -> tuple[Any, Any]:
    """Free reals that stand in one equality and no other row, and that equality for each.

    CVXPY states sum_squares(A @ x - b) by such a real for each square. Without them, least squares
    over bits is a plain QUBO, in which a flip need not move hundreds of reals along.
    """
    by_column = rows.tocsc()
    is_free = np.array([column[1:4] == (-np.inf, np.inf, REAL) for column in columns])
    lone = np.flatnonzero(is_free & (np.diff(by_column.indptr) == 1))
    homes = by_column.indices[by_column.indptr[lone]]
    # Another pivot would round the numbers.
    fits = is_equality[homes] & (np.abs(by_column.data[by_column.indptr[lone]]) == 1)
    defining, first = np.unique(homes[fits], return_index=True)
    added = min((np.diff(rows.indptr)[defining].astype(float) ** 2).sum(), len(columns) ** 2)
    count = len(defining) if added <= _MOST_ADDED_TERMS else 0
    return lone[fits][first][:count], defining[:count]
