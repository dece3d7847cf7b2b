"""From number partitioning and QAP to arrays."""

from collections.abc import Iterable, Mapping
from decimal import Decimal, InvalidOperation
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qals._models.arrays import Kind, Model, finite, header, square
from qals._models.frames import Labels, as_pandas, labelled_rows, labelled_square
from qals._results.errors import InputError

_SUM_LIMIT = 2**62
_MOST_DECIMALS = 18


def npp_model(numbers: Iterable[float | Decimal]) -> Model:
    numbers, labels = _labelled_numbers(numbers)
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
    return Model([header(Kind.NPP, len(units), decimals=decimals), units], labels)


def qap_model(flow: ArrayLike, distance: ArrayLike) -> Model:
    flow, facilities = labelled_square(flow, "flow")
    distance, places = labelled_square(distance, "distance")
    flows = finite(square(flow, "flow"), "flow")
    distances = finite(square(distance, "distance"), "distance")
    if len(flows) != len(distances):
        raise InputError(f"flow has {len(flows)} rows but distance has {len(distances)}")
    return Model([header(Kind.QAP, len(flows)), flows, distances], facilities, places=places)


def _labelled_numbers(numbers: Any) -> tuple[Iterable[Any], Labels]:
    """Iterating over a dict or a frame would give its labels, which may well be numbers."""
    if isinstance(numbers, Mapping):
        return numbers.values(), list(numbers)
    frame = as_pandas(numbers)
    if frame is None:
        return numbers, None
    if frame.ndim == 2 and frame.shape[1] != 1:
        raise InputError(f"the frame has {frame.shape[1]} columns. Pass the one with the numbers.")
    cells, labels = labelled_rows(frame if frame.index.is_unique else frame.to_numpy(), "numbers")
    return cells.ravel(), labels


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
