"""Tables that may carry labels: pandas' frames and series, and xarray's arrays."""

import sys
from collections.abc import Hashable, Sequence
from typing import Any

from qals._errors import InputError

Labels = list[Hashable] | None

_END_NAMES = (
    ("i", "j"),
    ("u", "v"),
    ("row", "col"),
    ("source", "target"),
    ("from", "to"),
    ("origin", "destination"),
)


def is_instance(value: object, module: str, *classes: str) -> bool:
    """Without an import: nobody holds an instance from a module that is not loaded."""
    loaded = sys.modules.get(module)
    return any(isinstance(value, getattr(loaded, name, ())) for name in classes)


def as_pandas(value: Any) -> Any:
    """The value as a frame or a series, or None if it has no labels."""
    if is_instance(value, "xarray", "DataArray") and value.ndim in (1, 2):
        return value.to_pandas()
    return value if is_instance(value, "pandas", "DataFrame", "Series") else None


def labelled_rows(table: Any, what: str) -> tuple[Any, Labels]:
    """The cells, and the labels of the rows."""
    frame = as_pandas(table)
    if frame is None:
        return table, None
    return _cells(frame), None if _is_default(frame.index) else _distinct(frame.index, what)


def listed_pairs(table: Any) -> list[tuple[Hashable, Hashable, Any]] | None:
    """The rows of a frame whose three columns are named like those of a list of edges."""
    if not is_instance(table, "pandas", "DataFrame") or table.shape[1] != 3:
        return None
    names = [str(name).lower() for name in table.columns]
    if places_of(table.index.tolist(), table.columns.tolist()) is not None:
        return None  # a matrix with such labels
    for first, second in _END_NAMES:
        if first in names and second in names:
            if len(first) == 1 and len(table) == 3:
                raise InputError(
                    f"this frame may be a 3 x 3 matrix or three entries '{first} {second} weight'. "
                    "Give its rows the labels of its columns, or pass a dict of pairs."
                )
            ends = [names.index(first), names.index(second)]
            columns = (table.iloc[:, k].tolist() for k in (*ends, 3 - sum(ends)))
            return list(zip(*columns, strict=True))
    return None


def labelled_square(table: Any, what: str) -> tuple[Any, Labels]:
    """The cells, with the columns in the order of the rows, and the labels of both."""
    frame = as_pandas(table)
    if frame is None:
        return table, None
    if frame.ndim != 2 or frame.shape[0] != frame.shape[1]:
        raise InputError(
            f"{what} must be square, but its shape is {frame.shape}. If a column holds the "
            "labels, use set_index. Pass coordinates as points=, and a list of edges as a graph."
        )
    rows, columns = _distinct(frame.index, what), _distinct(frame.columns, what)
    if (order := places_of(rows, columns)) is not None:
        return _cells(frame.iloc[:, order]), rows
    if _is_default(frame.index) or _is_default(frame.columns):
        return _cells(frame), columns if _is_default(frame.index) else rows
    stray = next(label for label in rows if label not in columns)
    raise InputError(
        f"{what} has a row {stray!r} but no such column. Give both the same labels, or pass "
        "frame.to_numpy() to go by position."
    )


def places_of(wanted: Sequence[Hashable], labels: Sequence[Hashable]) -> list[int] | None:
    """Where each of `wanted` stands in `labels`, or None unless the two hold the same."""
    # read_csv makes numbers of the rows' labels, and leaves those of the columns as text.
    for keys, sought in ((labels, wanted), ([*map(str, labels)], [*map(str, wanted)])):
        place = {key: k for k, key in enumerate(keys)}
        if len(place) == len(labels) == len(wanted) and set(place) == set(sought):
            return [place[key] for key in sought]
    return None


def _cells(frame: Any) -> Any:
    kinds = {frame.dtype} if frame.ndim == 1 else set(frame.dtypes)
    if len(kinds) == 1 and is_instance(kinds.pop(), "numpy", "dtype"):
        return frame.to_numpy()
    # A common type would round large integers.
    return frame.astype(object).to_numpy(na_value=float("nan"))


def _is_default(index: Any) -> bool:
    return is_instance(index, "pandas", "RangeIndex") and list(index) == list(range(len(index)))


def _distinct(index: Any, what: str) -> list[Hashable]:
    if not index.is_unique:
        twice = index[index.duplicated()].tolist()[0]
        raise InputError(f"{what} has the label {twice!r} twice. Give each its own.")
    return list(index.tolist())
