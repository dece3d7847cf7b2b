"""Tables that may carry labels: pandas' frames and series, and xarray's arrays."""

import sys
from collections.abc import Hashable, Sequence
from operator import eq
from typing import Any

from qals._models.weights import edge_weights, is_identifier
from qals._results.errors import InputError

Labels = list[Hashable] | None

_END_NAMES = (
    ("i", "j"),
    ("u", "v"),
    ("row", "col"),
    ("source", "target"),
    ("from", "to"),
    ("origin", "destination"),
)
_GRAPH_WORDS = ("source", "from", "origin")  # the others also name a matrix's entries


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


def end_columns(table: Any) -> tuple[int, int] | None:
    """In a frame that lists edges, the places of the two columns that hold their ends."""
    if not is_instance(table, "pandas", "DataFrame"):
        return None
    names = [str(name).lower() for name in table.columns]
    ends = next((pair for pair in _END_NAMES if set(pair) <= set(names)), None)
    if ends is None:
        return None
    size = len(names)
    if len(table) == size:
        are_letters = all(len(name) == 1 for name in names)
        if places_of(table.index.tolist(), table.columns.tolist()) or (are_letters and size > 3):
            return None  # a matrix with such labels
        if len(ends[0]) == 1 and size <= 3:
            raise InputError(
                f"this frame may be a {size} x {size} matrix or {size} rows '{' '.join(names)}'. "
                "Give its rows the labels of its columns, or pass a dict of pairs."
            )
    return names.index(ends[0]), names.index(ends[1])


def implied_kind(table: Any) -> str | None:
    """The keyword `problem` for a frame of edges whose caller gave none."""
    if (ends := end_columns(table)) is None:
        return None
    if table.shape[1] == 2:
        return "maxcut"  # bare pairs are a graph, as in a file
    heads, tails = (table.iloc[:, k] for k in ends)
    has_loop = any(map(eq, heads.dropna(), tails.dropna()))
    if not has_loop and str(heads.name).lower() in _GRAPH_WORDS:
        raise InputError(
            "this frame may be a graph, or a QUBO with no linear term. Pass problem='maxcut' or "
            "problem='qubo', or spin=True for an Ising model."
        )
    return None


def listed_pairs(table: Any, weight: Hashable = None) -> list[tuple[Any, Any, Any]] | None:
    """The rows of a frame that lists edges. A lone third column weighs them, unless it is a key."""
    if (ends := end_columns(table)) is None:
        return None
    heads, tails = (table.iloc[:, k].tolist() for k in ends)
    if table.iloc[:, list(ends)].isna().any(axis=None):
        raise InputError("an edge of this frame lacks an end. Fill it in, or use dropna().")
    others = [k for k in range(table.shape[1]) if k not in ends]
    columns = {table.columns[k]: table.iloc[:, k].tolist() for k in others}
    if weight is None and len(columns) == 1 and not is_identifier(*columns):
        (weight,) = columns
        if any(isinstance(value, str) for value in columns[weight]):
            raise InputError(
                f"the column {weight!r} holds text. Make it numbers, or pass weight=False."
            )
    weights = edge_weights(columns, len(table), lambda k: (heads[k], tails[k]), weight)
    return list(zip(heads, tails, weights, strict=True))


def labelled_square(table: Any, what: str) -> tuple[Any, Labels]:
    """The cells, with the columns in the order of the rows, and the labels of both."""
    frame = as_pandas(table)
    if frame is None:
        return table, None
    if end_columns(frame):
        raise InputError(f"{what} must be a square table, but this frame lists edges. Use pivot().")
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
