"""The edges of a NetworkX graph, for a cut, for files and as roads."""

import contextlib
from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from itertools import chain, compress
from operator import itemgetter
from typing import Any

from qals._models.polynomials import Listed, in_order_with, look_up
from qals._models.weights import UNSET, WEIGHT_NAMES, edge_weights
from qals._results.errors import InputError

Edge = tuple[Hashable, Hashable, Any]


def cut_edges(graph: Any, chosen: Hashable = None) -> Listed:
    """`chosen` is the keyword `weight`."""
    nodes = list(graph)
    place_of = {node: k for k, node in enumerate(nodes)}
    rows = [row for _, row in graph.adjacency()]
    if graph.is_multigraph() or set(map(type, rows)) != {dict}:  # a view's rows are filters
        edges = list(graph.edges(data=True))
        heads, tails = (look_up(place_of, map(itemgetter(end), edges)) for end in (0, 1))
        attributes = [*map(itemgetter(2), edges)]
    else:  # several times quicker than graph.edges
        heads = look_up(place_of, map(itemgetter(0), graph.adjacency())).repeat([*map(len, rows)])
        tails = look_up(place_of, chain.from_iterable(rows))
        kept = heads <= tails  # an edge stands in the rows of both its ends
        heads, tails = heads[kept], tails[kept]
        attributes = [*compress(chain.from_iterable(map(dict.values, rows)), kept.tobytes())]
    weights = _weights(graph, attributes, lambda k: (nodes[heads[k]], nodes[tails[k]]), chosen)
    return Listed(*in_order_with(nodes, heads, tails), weights)


def weighted_edges(graph: Any, chosen: Hashable = None) -> list[Edge]:
    edges = list(graph.edges(data=True))
    weights = _weights(graph, [*map(itemgetter(2), edges)], lambda k: edges[k][:2], chosen)
    return [(u, v, number_in(w, (u, v))) for (u, v, _), w in zip(edges, weights, strict=True)]


def _weights(
    graph: Any,
    attributes: list[Mapping[Hashable, Any]],
    edge_at: Callable[[int], object],
    chosen: Hashable,
) -> Sequence[Any]:
    if chosen is None:
        with contextlib.suppress(KeyError):  # the usual graph needs no look at other attributes
            return [*map(itemgetter("weight"), attributes)]
    stated = graph.graph.get("edge_default") or {}  # GraphML's defaults
    defaults = dict.fromkeys(chain.from_iterable(attributes), UNSET) | stated
    columns = {key: [own.get(key, value) for own in attributes] for key, value in defaults.items()}
    return edge_weights(columns, len(attributes), edge_at, chosen)


def listed_cut(rows: list[Edge], directed: bool | None) -> list[Edge]:
    """The edges of a list. One that has every edge from both ends is one graph, and not two."""
    place_of = {
        end: k for k, end in enumerate(dict.fromkeys(end for row in rows for end in row[:2]))
    }
    forward = [(u, v, weight) for u, v, weight in rows if place_of[u] <= place_of[v]]
    turned = [(v, u, weight) for u, v, weight in rows if place_of[u] > place_of[v]]
    edges = forward + turned
    if directed is False:
        weight_of = {(u, v): weight for u, v, weight in edges}
        for u, v, weight in edges:
            if weight is not weight_of[u, v] and weight != weight_of[u, v]:
                raise InputError(
                    f"the edge {(u, v)!r} has two weights. To add them, pass directed=True."
                )
        return [(u, v, weight) for (u, v), weight in weight_of.items()]
    if directed or {edge[:2] for edge in forward}.isdisjoint(edge[:2] for edge in turned):
        return edges
    if Counter(edge for edge in forward if edge[0] != edge[1]) != Counter(turned):
        raise InputError(
            "some edges are listed from both ends, but not all alike. Pass directed=True to add "
            "them up, or directed=False to count each pair once."
        )
    return forward


def weight_key(keys: list[Any], names: tuple[str, ...] = WEIGHT_NAMES) -> Any:
    spelt: Mapping[str, Any] = {str(key).lower(): key for key in reversed(keys)}
    return next((spelt[name] for name in names if name in spelt), None)


def number_in(value: Any, owner: Hashable) -> Any:
    """Some programs save every attribute as text."""
    if not isinstance(value, str):
        return value
    try:
        return int(value) if value.strip().lstrip("+-").isdecimal() else float(value)
    except ValueError:
        raise InputError(f"the weight of {owner!r} is {value!r}, not a number") from None
