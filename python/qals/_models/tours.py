"""From tables of distances, graphs of roads and points to arrays."""

import contextlib
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qals._models.arrays import Buffer, Kind, Model, Reals, finite, header, reals, require_square
from qals._models.frames import (
    Labels,
    as_pandas,
    end_columns,
    is_instance,
    labelled_rows,
    labelled_square,
    listed_pairs,
    places_of,
)
from qals._models.graphs import Edge, weighted_edges
from qals._results.errors import InputError

_MOST_CITIES = 20_000
_LATITUDES = {"lat", "latitude"}
_LONGITUDES = {"lon", "lng", "long", "longitude"}


class Roads(NamedTuple):
    """The keywords of `solve_tsp` that say how to read its distances."""

    no_road: object = None
    weight: Hashable = None
    directed: bool | None = None


@dataclass(frozen=True, kw_only=True)
class TourModel(Model):
    size: int


def tsp_model(distances: Any, points: Any, roads: Roads | None = None) -> TourModel:
    """Infinity marks a missing road."""
    roads = roads or Roads()
    if roads.no_road is not None and (distances is None or not isinstance(roads.no_road, Real)):
        raise InputError("no_road needs distances, and the number that marks a missing one")
    if roads.directed is not None and (
        distances is None or is_instance(distances, "networkx", "Graph")
    ):
        raise InputError("directed is for distances in a list or a table. Leave it out.")
    places, labels = _places(points)
    if distances is None:
        if points is None:
            raise InputError("a TSP needs distances or points")
        return _points_model(places, labels, getattr(points, "columns", ()))
    table, cities = _table(distances, roads)
    if points is not None and len(places) != len(table):
        raise InputError(f"there are {len(places)} points, but distances for {len(table)} cities")
    if cities and labels:
        if (order := places_of(cities, labels)) is None:
            raise InputError("the points and the distances name different cities")
        places = places[order]
    labels = cities or labels
    start = header(Kind.TSP, len(table), len(places))
    # A full table has no way to leave a road out, so the binary looks for zeros that stand in.
    # It also mirrors a triangle, which `directed` forbids.
    is_full = roads.no_road is None and _is_table(distances) and table.max(initial=0) < np.inf
    remarks = {"labels": _names(labels), "table": bool(is_full and not roads.directed)}
    return TourModel([start, table, places], labels, remarks, size=len(table))


def _points_model(places: Reals, labels: Labels, columns: Iterable[Hashable]) -> TourModel:
    words = [set(re.findall("[a-z]+", str(name).lower())) for name in columns]
    if not any(own & (_LATITUDES | _LONGITUDES) for own in words):
        buffers: list[Buffer] = [header(Kind.POINTS, len(places)), places]
        return TourModel(buffers, labels, {"labels": _names(labels)}, size=len(places))
    if words[1] & _LATITUDES:
        words, places = words[::-1], places[:, ::-1]
    if not (words[0] & _LATITUDES and words[1] & _LONGITUDES):
        raise InputError(
            "only one column of points is named like degrees. Call them lat and lon, or x and y."
        )
    for row in np.flatnonzero((np.abs(places) > (90, 360)).any(axis=1))[:1]:
        raise InputError(f"{places[row].tolist()} is no latitude and longitude in degrees")
    # The arrays know only the plane, so these go as the table that a file would hold.
    rows = "".join(f"{latitude!r},{longitude!r}\n" for latitude, longitude in places.tolist())
    return TourModel([f"lat,lon\n{rows}".encode()], labels, size=len(places))


def end_options(model: TourModel, start: Hashable | None, end: Hashable | None) -> dict[str, Any]:
    """The binary's words for the two cities, which are labels or else places from 0."""
    given = {"start": start, "end": end}
    return {name: _word_for(model, name, city) for name, city in given.items() if city is not None}


def _word_for(model: TourModel, name: str, city: Hashable) -> str:
    cities = list(model.labels) if model.labels else range(model.size)
    if not isinstance(city, Hashable) or isinstance(city, bool) or city not in cities:
        ways = f"a label such as {cities[0]!r}" if model.labels else f"0 to {model.size - 1}"
        raise InputError(f"{name}={city!r} is not one of the cities. Give {ways}.")
    place = cities.index(city)  # type: ignore[arg-type]
    return str(cities[place] if model.remarks.get("labels") else place + 1)


def road_table(graph: Any, no_road: object = None, weight: Hashable = None) -> Reals:
    """Of several roads between two cities, the shortest."""
    return _table_of_roads(list(graph), weighted_edges(graph, weight), graph.is_directed(), no_road)


def _table_of_roads(
    cities: list[Hashable], edges: list[Edge], one_way: bool, no_road: object
) -> Reals:
    place = {city: k for k, city in enumerate(cities)}
    heads, tails = (np.array([place[edge[end]] for edge in edges], int) for end in (0, 1))
    given = [np.inf if length is None and no_road != no_road else length for *_, length in edges]
    lengths = reals(given, "the distances", lambda k: f"the length of {edges[k][:2]!r}")
    table = _no_roads(len(place))
    np.minimum.at(table, (heads, tails), _without(no_road, lengths))
    return _checked(table if one_way else np.minimum(table, table.T), cities)


def _is_table(distances: Any) -> bool:
    is_dense = isinstance(distances, list | tuple) or hasattr(distances, "__array__")
    return is_dense and end_columns(distances) is None


def _listed_roads(distances: Any, weight: Hashable) -> list[Edge] | None:
    """From {(a, b): length}, {a: {b: length}} or a frame with columns such as from and to."""
    if not isinstance(distances, Mapping):
        return listed_pairs(distances, weight)
    roads: list[Edge] = []
    for key, value in distances.items():
        if isinstance(value, Mapping):
            roads.append((key, key, 0))  # a city though no road leaves it
            roads += [(key, city, length) for city, length in value.items()]
        elif isinstance(key, tuple) and len(key) == 2:
            roads.append((key[0], key[1], value))
        else:
            raise InputError(
                f"distances in a dict are {{(a, b): length}} or {{a: {{b: length}}}}, but one key "
                f"is {key!r}. Pass coordinates as points=."
            )
    return roads


def _are_one_way(roads: list[Edge]) -> bool:
    """As in a file: not if each is listed once, but surely if a way back has another length."""
    lengths = {(start, end): length for start, end, length in roads if start != end}
    returning = [pair for pair in lengths if pair[::-1] in lengths]
    are_alike = all(lengths[pair] == lengths[pair[::-1]] for pair in returning)
    if are_alike and 0 < len(returning) < len(lengths):
        raise InputError(
            "some roads are listed from both ends, and others from one. Pass directed=True if "
            "those are one-way, or directed=False if every road runs both ways."
        )
    return bool(returning)


def _places(points: Any) -> tuple[Reals, Labels]:
    if points is None:
        return np.empty((0, 2)), None
    cells, labels = labelled_rows(points, "points")
    if isinstance(points, Mapping):
        cells, labels = list(points.values()), list(points)
    places = finite(reals(cells, "points"), "points")
    if places.ndim != 2 or places.shape[1] != 2:
        raise InputError(f"points must have the shape (n, 2), not {places.shape}")
    return places, labels


def _table(distances: Any, roads: Roads) -> tuple[Reals, Labels]:
    if is_instance(distances, "networkx", "Graph"):
        return road_table(distances, roads.no_road, roads.weight), list(distances)
    if (listed := _listed_roads(distances, roads.weight)) is not None:
        cities = list(dict.fromkeys(city for road in listed for city in road[:2]))
        one_way = _are_one_way(listed) if roads.directed is None else roads.directed
        return _table_of_roads(cities, listed, one_way, roads.no_road), cities
    cells, labels = labelled_square(distances, "distances")
    if is_instance(cells, "scipy.sparse", "sparray", "spmatrix"):
        require_square(cells.shape, "distances")
        entries = cells.tocsr().tocoo()
        table = _no_roads(cells.shape[0])
        table[entries.row, entries.col] = reals(entries.data, "distances")
        missing = np.isinf(table)
    else:
        table, missing = _dense_table(cells)
        if as_pandas(distances) is not None:
            missing |= np.isnan(table)  # a frame's empty cell
    table = np.where(missing, np.inf, table)
    if not roads.directed:
        table = _with_both_halves(table, missing)
    table = _without(roads.no_road, table)
    return _checked(
        np.minimum(table, table.T) if roads.directed is False else table, labels
    ), labels


def _with_both_halves(table: Reals, missing: NDArray[np.bool_]) -> Reals:
    """A half that is empty, or all zeros as from numpy.triu, saves writing each distance twice."""
    below = np.tri(len(table), k=-1, dtype=bool)
    for half in (below, below.T):
        if (missing[half].all() or not table[half].any()) and not missing[half.T].all():
            return np.where(half, table.T, table)
    return table


def _dense_table(cells: Any) -> tuple[Reals, NDArray[np.bool_]]:
    """The distances, and which of them are masked or None."""
    with contextlib.suppress(ValueError):  # `reals` words the refusal of a ragged table
        if (given := np.asarray(cells)).dtype == object:
            cells = np.ma.masked_where(np.equal(given, np.array(None)), cells)
    is_masked = np.ma.isMaskedArray(cells)
    table = reals(cells.filled(0) if is_masked else cells, "distances")
    require_square(table.shape, "distances", "Pass coordinates as points=.")
    return table, np.ma.getmaskarray(cells).copy() if is_masked else np.zeros(table.shape, bool)


def _no_roads(n: int) -> Reals:
    if n > _MOST_CITIES:
        raise InputError(f"there are {n} cities, which is over the limit of {_MOST_CITIES}")
    return np.full((n, n), np.inf)


def _without(no_road: Any, lengths: Reals) -> Reals:
    if no_road is None:
        return lengths
    return np.where(
        np.isnan(lengths) if no_road != no_road else lengths == no_road, np.inf, lengths
    )


def _checked(table: Reals, labels: Labels) -> Reals:
    table = np.ascontiguousarray(table)
    np.fill_diagonal(table, 0)
    for ends in np.argwhere(~(table > -np.inf))[:1].tolist():
        named = [labels[end] for end in ends] if labels else ends
        raise InputError(
            f"distances{named} is {table[tuple(ends)]}. Give a number, or inf for no road."
        )
    return table


def _names(labels: Sequence[Hashable] | None) -> list[str] | None:
    """For the binary's messages, and the result's violations."""
    names = [str(label) for label in labels or ()]
    is_usable = all(name and "\0" not in name for name in names)  # on a command line
    return names if names and is_usable and len(set(names)) == len(names) else None
