"""A start that is given as a Python object, as the file that the binary reads."""

import contextlib
import json
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from qals._models.frames import as_pandas, places_of
from qals._results.errors import InputError
from qals._results.kinds import traits_of
from qals._results.result import Result, Solution


def start_bytes(initial: Any, labels: Sequence[Hashable] | None) -> bytes:
    """`labels` are the model's, or None if it has none or the binary reads them from a file."""
    return json.dumps(_as_saved_result(initial, labels), default=np.generic.item).encode()


def _as_saved_result(initial: Any, labels: Sequence[Hashable] | None) -> dict[str, Any]:
    if isinstance(initial, Solution):
        initial = initial._as_result()
    if isinstance(initial, Result) and traits_of(initial.problem).function != "solve":
        return {"solution": initial.solution, "labels": initial.raw.get("labels")}
    if (series := as_pandas(initial)) is not None:
        initial = series.to_dict() if labels and set(series.index) == set(labels) else series.array
    if labels and isinstance(initial, list | tuple) and any(isinstance(v, str) for v in initial):
        order = places_of(initial, labels)  # a tour by the names of its cities
        initial = initial if order is None else [place + 1 for place in order]
    # A SampleSet's lowest row, that row itself, and a Result all have a sample.
    initial = getattr(initial, "first", initial)
    initial = getattr(initial, "sample", initial)
    if not isinstance(initial, Mapping):
        return {"solution": _numbers(initial)}
    if labels is None:
        return {"labels": list(initial), "solution": _numbers(list(initial.values()))}
    return {"solution": _numbers(by_label(initial, labels))}


def by_label(initial: Mapping[Hashable, Any], labels: Sequence[Hashable]) -> list[Any]:
    for label in labels:
        if label not in initial:
            raise InputError(f"initial has no value for the variable {label!r}")
    if len(initial) != len(labels):
        raise InputError(f"initial has {len(initial)} values for {len(labels)} variables")
    return [initial[label] for label in labels]


def _numbers(values: Any) -> Any:
    with contextlib.suppress(ValueError):
        row = np.asarray(values)
        if row.ndim == 1 and row.dtype.kind in "biuf":
            return (row + 0).tolist()  # adding 0 turns booleans into numbers
    raise InputError("initial needs a Result, a SampleSet, a dict by label or a row of numbers")
