"""The arrays format of docs/formats.md, in which a model reaches the binary."""

import enum
import struct
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qals._errors import InputError

Reals = NDArray[np.float64]
Buffer = bytes | NDArray[Any]

_EXACT_LIMIT = 2**53


class Kind(enum.IntEnum):
    BINARY = 0
    SPIN = 1
    CUT = 2
    NPP = 3
    TSP = 4
    QAP = 5


@dataclass(frozen=True)
class Model:
    """What to write to the binary. Labels stay here: it knows variables by their places."""

    buffers: Sequence[Buffer]
    labels: Sequence[Hashable] | None = None


def header(kind: Kind, n: int, m: int = 0, *, offset: float = 0, decimals: int = 0) -> bytes:
    maximize = kind is Kind.CUT
    return struct.pack("<8sIBBHQQd", b"QALSARRS", 1, kind, maximize, decimals, n, m, offset)


def reals(values: ArrayLike, what: str) -> Reals:
    """`values` as doubles. NumPy's own cast would parse strings, and drop masks and digits."""
    if isinstance(values, np.ndarray) and np.any(getattr(values, "mask", False)):
        raise InputError(f"{what} has masked entries. Pass array.filled(0).")
    try:
        array = np.asarray(values)
        doubles = (
            array.astype("<f8", order="C", copy=False) if array.dtype.kind in "biufO" else None
        )
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{what} must hold real numbers in a regular shape: {error}") from None
    if doubles is None:
        raise InputError(f"{what} must hold real numbers, not {array.dtype.name}")
    if array.dtype.kind in "iuO":
        for large in array[np.abs(doubles) >= _EXACT_LIMIT].tolist():
            if isinstance(large, int) and large != float(large):
                raise InputError(
                    f"{what}: a double cannot hold {large} exactly. To round it, pass floats."
                )
    return doubles


def square(values: ArrayLike, what: str) -> Reals:
    matrix = reals(values, what)
    require_square(matrix.shape, what)
    return matrix


def require_square(shape: tuple[int, ...], what: str, way_out: str = "") -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(f"{what} must be square, but its shape is {shape}. {way_out}".strip())


def first_not_finite(values: Reals) -> tuple[int, ...] | None:
    finite = np.isfinite(values)
    return None if finite.all() else tuple(np.argwhere(~finite)[0].tolist())
