"""The variables and terms of a mapping from products of variables to weights."""

import contextlib
from array import array
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from itertools import chain, count
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qals._errors import InputError

Places = NDArray[np.uint32]
Ends = tuple[Sequence[Hashable], Places, Places]


def ends_of(pairs: Collection[Any]) -> Ends | None:
    """The labels, and the places of each pair's ends among them. None unless all are pairs."""
    with contextlib.suppress(TypeError, ValueError, OverflowError):
        return _numbered_ends(pairs)
    kinds = set(map(type, pairs))
    if not all(issubclass(kind, tuple) for kind in kinds) or set(map(len, pairs)) - {2}:
        return None
    return labelled_ends(pairs)


def degree_of(keys: Collection[Any]) -> int:
    for key in keys:
        if not isinstance(key, tuple | frozenset):
            raise InputError(
                f"a QUBO's keys are pairs (u, v), but one is {key!r}. Write a linear term as (v,)."
            )
    return max(map(len, keys), default=0)


def by_degree(terms: Iterable[tuple[Any, Any]]) -> list[list[tuple[tuple[Any, ...], Any]]]:
    """The constant, the linear and the quadratic terms."""
    groups: list[list[tuple[tuple[Any, ...], Any]]] = [[], [], []]
    for key, weight in terms:
        # A set's order changes from one Python process to the next, and a seed must replay.
        groups[len(key)].append((key if isinstance(key, tuple) else (*in_order(key),), weight))
    return groups


def labelled_ends(pairs: Collection[Any]) -> Ends:
    first_seen: dict[Hashable, int] = defaultdict(count().__next__)
    ends = look_up(first_seen, chain.from_iterable(pairs))
    labels = in_order(first_seen)
    places = np.argsort(look_up(first_seen, labels)).astype(np.uint32)[ends]
    return labels, places[0::2], places[1::2]


def look_up(numbers: Mapping[Hashable, int], labels: Iterable[Hashable]) -> Places:
    keys = tuple(labels)
    # itemgetter is nearly twice as quick as a loop, but gives a tuple only for two keys or more.
    found = itemgetter(*keys)(numbers) if len(keys) > 1 else [numbers[key] for key in keys]
    return np.asarray(array("I", found))


def in_order(labels: Iterable[Any]) -> list[Hashable]:
    """Sorted where they can be, so that a seed replays however the model was put together."""
    given = list(labels)
    with contextlib.suppress(TypeError):
        return sorted(given)
    return given


def _numbered_ends(pairs: Collection[Any]) -> Ends:
    """Hashes nothing, so it is several times quicker. Raises unless all are pairs of indices."""
    heads = np.asarray(array("I", [head for head, _ in pairs]))
    tails = np.asarray(array("I", [tail for _, tail in pairs]))
    span = 1 + int(max(heads.max(), tails.max()))
    if span > 8 * len(pairs):
        raise ValueError("the labels are too far apart for a table")
    used = np.zeros(span, bool)
    used[heads] = used[tails] = True
    if used.all():
        return range(span), heads, tails
    place_of = np.cumsum(used, dtype=np.uint32) - 1
    return np.flatnonzero(used).tolist(), place_of[heads], place_of[tails]
