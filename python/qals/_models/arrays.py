"""The arrays format of docs/arrays.md, in which a model reaches the binary."""

import enum
import json
import struct
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qals._results.errors import InputError
from qals._results.result import Result, result_from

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
    CONSTRAINED = 6
    POINTS = 7


@dataclass(frozen=True)
class Model:
    """What to write to the binary, which knows variables by their places."""

    buffers: Sequence[Buffer]
    labels: Sequence[Hashable] | None = None
    # What version 2 of the format lets follow the arrays: format, labels, rows and warnings.
    remarks: Mapping[str, object] = field(default_factory=dict)
    # The labels of an assignment's places. They, like `labels`, stay in this process.
    places: Sequence[Hashable] | None = None

    def views(self, **remarks: object) -> list[memoryview]:
        """Its bytes, without a copy."""
        said = {key: value for key, value in {**self.remarks, **remarks}.items() if value}
        ending = [json.dumps(said).encode()] if said else []
        return [np.frombuffer(part, np.uint8).data for part in [*self.buffers, *ending]]

    def start(self, initial: Any) -> Any:
        """The caller's start, over the variables that the binary sees."""
        return initial

    def result(self, raw: dict[str, Any], notes: list[str]) -> Result:
        """The binary's answer, in the caller's terms."""
        return result_from(raw, notes, self.labels, self.places)


class TextModel(Model):
    """The text of a file, whose lines a message may name."""


def header(
    kind: Kind, n: int, m: int = 0, *, offset: float = 0, decimals: int = 0, maximize: bool = False
) -> bytes:
    maximize = maximize or kind is Kind.CUT
    version = {Kind.POINTS: 3, Kind.CONSTRAINED: 4}.get(kind, 2)
    return struct.pack("<8sIBBHQQd", b"QALSARRS", version, kind, maximize, decimals, n, m, offset)


def reals(values: ArrayLike, what: str, name_at: Callable[[int], str] | None = None) -> Reals:
    """`values` as doubles. NumPy's own cast would parse strings, drop masks and digits, and turn
    None into nan. `name_at` names an item of a row, for a refusal.
    """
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
        found = "text" if array.dtype.kind in "SU" else array.dtype.name
        raise InputError(f"{what} must hold real numbers, not {found}")
    if array.dtype.kind == "O":
        for place in np.argwhere(np.isnan(doubles)).tolist():
            if array[tuple(place)] is None:
                name = name_at(place[0]) if name_at else f"{what}{place or ''}"
                raise InputError(f"{name} is None, but must be a number")
    may_round = array.dtype.kind != "f" or array.itemsize > 8 or isinstance(values, list | tuple)
    if may_round and (large := (np.abs(doubles) >= _EXACT_LIMIT) & np.isfinite(doubles)).any():
        # NumPy makes floats of a list's integers if it has one float, so look at the list again.
        given = np.array(values, object) if isinstance(values, list | tuple) else array
        for number in given[large].tolist():
            if not isinstance(number, str) and int(number) != float(number):
                raise InputError(
                    f"{what}: a double cannot hold {number} exactly. To round it, pass floats."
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


def finite(table: Reals, name: str) -> Reals:
    if bad := first_not_finite(table):
        raise InputError(f"{name}{list(bad)} is {table[bad]}, but must be finite")
    return table
