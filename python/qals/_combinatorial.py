"""From number partitioning, TSP and QAP to arrays."""

from collections.abc import Iterable
from decimal import Decimal, InvalidOperation
from numbers import Number

import numpy as np
from numpy.typing import ArrayLike

from qals._arrays import Kind, Model, Reals, first_not_finite, header, reals, require_square, square
from qals._errors import InputError

_SUM_LIMIT = 2**62
_MOST_DECIMALS = 18


def npp_model(numbers: Iterable[float | Decimal]) -> Model:
    exact = [_decimal(number, place) for place, number in enumerate(numbers)]
    decimals = max(map(_decimal_places, exact), default=0)
    total = sum(exact, Decimal())
    fitting = [k for k in range(_MOST_DECIMALS + 1) if total.scaleb(k) < _SUM_LIMIT]
    if decimals not in fitting:
        way_out = f"Round them to {fitting[-1]} decimals" if fitting else "Scale them down"
        raise InputError(
            "the numbers cannot be added exactly: in units of their last decimal place, "
            f"their sum must be below 2^62. {way_out}."
        )
    ratios = (number.as_integer_ratio() for number in exact)
    units = np.array([top * 10**decimals // bottom for top, bottom in ratios], "<i8")
    return Model([header(Kind.NPP, len(units), decimals=decimals), units])


def tsp_model(distances: ArrayLike | None, points: ArrayLike | None) -> Model:
    places = np.empty((0, 2)) if points is None else _finite(reals(points, "points"), "points")
    if places.ndim != 2 or places.shape[1] != 2:
        raise InputError(f"points must have the shape (n, 2), not {places.shape}")
    if distances is not None:
        table = reals(distances, "distances").copy()
        require_square(table.shape, "distances", "Pass coordinates as points=.")
        np.fill_diagonal(table, 0)
    elif points is not None:
        table = np.hypot(*(np.subtract.outer(axis, axis) for axis in places.T))
    else:
        raise InputError("a TSP needs distances or points")
    if points is not None and len(places) != len(table):
        raise InputError(f"there are {len(places)} points, but distances for {len(table)} cities")
    return Model([header(Kind.TSP, len(table), len(places)), _finite(table, "distances"), places])


def qap_model(flow: ArrayLike, distance: ArrayLike) -> Model:
    flows = _finite(square(flow, "flow"), "flow")
    distances = _finite(square(distance, "distance"), "distance")
    if len(flows) != len(distances):
        raise InputError(f"flow has {len(flows)} rows but distance has {len(distances)}")
    return Model([header(Kind.QAP, len(flows)), flows, distances])


def _decimal(number: float | Decimal, place: int) -> Decimal:
    """The number as it prints, so that 0.1 + 0.2 balances 0.3."""
    try:
        exact = Decimal(str(number))
        if isinstance(number, Number) and exact.is_finite() and exact >= 0:
            return exact
    except InvalidOperation:
        pass
    raise InputError(f"numbers[{place}] is {number!r}, but must be a finite number from 0 up")


def _decimal_places(number: Decimal) -> int:
    return len(f"{number:f}".partition(".")[2].rstrip("0"))


def _finite(table: Reals, name: str) -> Reals:
    if bad := first_not_finite(table):
        raise InputError(f"{name}{list(bad)} is {table[bad]}, but must be finite")
    return table
