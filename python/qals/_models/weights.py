"""Which of their attributes weighs the edges: one rule for graphs, frames, GML and GraphML.

An attribute called `weight`, in any case, settles it. Otherwise the only numeric attribute serves,
if its name is a usual one for a weight. Any other numbers may or may not be meant, so qals asks.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from numbers import Number
from typing import Any

from qals._results.errors import InputError

# Each attribute's value on every edge.
Columns = Mapping[Hashable, Sequence[Any]]

UNSET = object()  # stands in a column for an edge that lacks the attribute
WEIGHT_NAMES = ("weight", "bias", "distance", "dist", "length", "cost", "value", "w")


def edge_weights(
    columns: Columns, count: int, edge_at: Callable[[int], object], chosen: Hashable = None
) -> Sequence[Any]:
    """`chosen` is the keyword `weight`: an attribute's name, or False for weights of 1."""
    name = _weight_name(columns) if chosen is None else chosen
    if name is None or name is False or count == 0:
        return [1] * count
    if not isinstance(name, Hashable) or name not in columns:
        raise InputError(f"weight={name!r}, but no edge has that. They have {list(columns)}.")
    rivals = [own for key, own in columns.items() if str(key).lower() in WEIGHT_NAMES]
    weights = list(columns[name])
    for k in [k for k, weight in enumerate(weights) if weight is UNSET]:
        # NetworkX and Gephi leave out a `weight` of 1. Nothing says so of any other attribute.
        has_rival = chosen is None and any(rival[k] is not UNSET for rival in rivals)
        if has_rival or str(name).lower() != "weight":
            raise InputError(f"the edge {edge_at(k)!r} has no {name!r}. Give it one, or remove it.")
        weights[k] = 1
    return weights


def _weight_name(columns: Columns) -> Hashable:
    """None if every edge counts 1."""
    if "weight" in columns:
        return "weight"
    names = [name for name in columns if str(name).lower() == "weight"]
    names = names or [name for name, values in columns.items() if _may_weigh(name, values)]
    if all(_is_one(value) for name in names for value in columns[name]):
        return None
    usual = [name for name in names if str(name).lower() in WEIGHT_NAMES]
    if usual and all(columns[name] == columns[usual[0]] for name in names):
        return usual[0]
    raise InputError(
        f"no edge has a 'weight', and {' or '.join(map(repr, names))} may be meant. Call the right "
        f"one 'weight'. Python also takes weight={(usual or names)[0]!r}, or weight=False to count "
        "each edge 1."
    )


def _may_weigh(name: Hashable, values: Sequence[Any]) -> bool:
    has_numbers = any(issubclass(kind, Number) for kind in set(map(type, values)) - {bool})
    return str(name).lower() in WEIGHT_NAMES or (has_numbers and not is_identifier(name))


def is_identifier(name: Hashable) -> bool:
    """Such numbers only tell edges apart."""
    return str(name).lower().rpartition("_")[2] in ("id", "key")


def _is_one(value: Any) -> bool:
    return value is UNSET or (issubclass(type(value), Number) and value == 1)
