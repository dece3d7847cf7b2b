"""The variables and terms of a mapping from products of variables to weights."""

import contextlib
from array import array
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from functools import reduce
from itertools import count
from operator import iadd, itemgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qals._results.errors import InputError

Places = NDArray[np.uint32]
Ends = tuple[Sequence[Hashable], Places, Places]

ABSENT = 2**32 - 1
# What sorting raises for a string and a number, a NumPy number and a tuple, or a Decimal NaN.
_INCOMPARABLE = (TypeError, ValueError, ArithmeticError)


class Listed(NamedTuple):
    """Terms by the places of their variables. A linear term has no tail, and a constant no head."""

    labels: Sequence[Hashable]
    heads: Places
    tails: Places
    weights: ArrayLike


def listed_terms(keys: Collection[Any], weights: Iterable[Any]) -> Listed | None:
    """None if a term has more than two variables."""
    kinds = set(map(type, keys))
    if not all(issubclass(kind, tuple | frozenset) for kind in kinds):
        key = next(key for key in keys if not isinstance(key, tuple | frozenset))
        raise InputError(
            f"a QUBO's keys are pairs (u, v), but one is {key!r}. Write a linear term as (v,)."
        )
    degrees = np.fromiter(map(len, keys), int, len(keys))
    if degrees.max(initial=0) > 2:
        return None
    if any(issubclass(kind, frozenset) for kind in kinds):
        # A set's order changes from one Python process to the next, and a seed must replay.
        keys = [key if isinstance(key, tuple) else in_order(key) for key in keys]
    labels, places = _numbered(reduce(iadd, keys, []))  # quicker than chain
    if len(places) == 2 * len(keys):
        return Listed(labels, places[::2], places[1::2], list(weights))
    ends = np.full((len(keys), 2), ABSENT, np.uint32)
    ends[degrees[:, None] > np.arange(2)] = places
    return Listed(labels, ends[:, 0], ends[:, 1], list(weights))


def _numbered(factors: list[Any]) -> tuple[Sequence[Hashable], Places]:
    """The distinct labels as by `in_order`, and the place of each factor among them."""
    numbers = _as_integers(factors)
    # Looking labels up in a dict takes most of the time. Small numbers can index a table instead.
    if numbers is not None and 0 <= numbers.min() <= numbers.max() < len(numbers):
        is_used = np.bincount(numbers) > 0
        return np.flatnonzero(is_used).tolist(), (is_used.cumsum(dtype=np.uint32) - 1)[numbers]
    first_seen: dict[Hashable, int] = defaultdict(count().__next__)
    places = look_up(first_seen, factors)
    labels, place_of = _sorted(list(first_seen))
    return labels, place_of[places]


def in_order_with(labels: list[Any], heads: Places, tails: Places) -> Ends:
    """The labels as by `in_order`, and the same ends by their new places."""
    ordered, place_of = _sorted(labels)
    return ordered, place_of[heads], place_of[tails]


def _sorted(labels: list[Any]) -> tuple[Sequence[Hashable], Places]:
    """The labels as by `in_order`, and the new place of each."""
    if (numbers := _as_integers(labels)) is not None:
        order = numbers.argsort()
        labels = numbers[order].tolist()
    else:
        try:
            places = sorted(range(len(labels)), key=labels.__getitem__)
        except _INCOMPARABLE:
            places = list(range(len(labels)))
        order, labels = np.array(places, int), [labels[place] for place in places]
    place_of = np.empty(len(labels), np.uint32)
    place_of[order] = np.arange(len(labels))
    return labels, place_of


def look_up(numbers: Mapping[Hashable, int], labels: Iterable[Hashable]) -> Places:
    keys = tuple(labels)
    # itemgetter is nearly twice as quick as a loop, but gives a tuple only for two keys or more.
    found = itemgetter(*keys)(numbers) if len(keys) > 1 else [numbers[key] for key in keys]
    return np.asarray(array("I", found))


def in_order(labels: Iterable[Any]) -> list[Hashable]:
    """Sorted where they can be, so that a seed replays however the model was put together."""
    given = list(labels)
    with contextlib.suppress(*_INCOMPARABLE):
        return sorted(given)
    return given


def _as_integers(labels: list[Any]) -> NDArray[np.int64] | None:
    """These sort quickly. A label of the user's own type, such as an IntEnum, stays as it is."""
    if not labels or not isinstance(labels[0], int | np.integer):
        return None
    if all(kind is int or issubclass(kind, np.integer) for kind in set(map(type, labels))):
        with contextlib.suppress(OverflowError):
            return np.asarray(array("q", labels))
    return None
