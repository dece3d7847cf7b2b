"""From the objects that hold a QUBO, an Ising model or a graph to arrays."""

import contextlib
import sys
from array import array
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from itertools import chain, count
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qals._arrays import Kind, Model, first_not_finite, header, reals, require_square, square
from qals._errors import InputError


def quadratic_model(problem: Any) -> Model:
    if _is_instance(problem, "dimod", "BinaryQuadraticModel"):
        return _from_bqm(problem)
    if _is_instance(problem, "networkx", "Graph"):
        return _from_graph(problem)
    if _is_instance(problem, "scipy.sparse", "sparray", "spmatrix"):
        return _from_sparse(problem)
    if isinstance(problem, Mapping):
        return _from_dict(problem)
    if isinstance(problem, tuple) and problem and isinstance(problem[0], Mapping):
        raise InputError(
            "cannot tell (h, J) from (Q, offset). Pass dimod.BQM.from_ising(h, J) or "
            "dimod.BQM.from_qubo(Q, offset)."
        )
    if _is_instance(problem, "dimod", "ConstrainedQuadraticModel"):
        raise InputError("cannot solve a model with constraints. Convert it by dimod.cqm_to_bqm.")
    if isinstance(problem, list | tuple) or hasattr(problem, "__array__"):
        return _from_dense(problem)
    raise InputError(
        f"cannot solve a {type(problem).__name__}. Pass a BinaryQuadraticModel, a dict, a square "
        "array, a sparse matrix, a graph or a path."
    )


def _is_instance(value: object, module: str, *classes: str) -> bool:
    """Without an import: nobody holds an instance from a module that is not loaded."""
    loaded = sys.modules.get(module)
    return any(isinstance(value, getattr(loaded, name, ())) for name in classes)


def _from_bqm(bqm: Any) -> Model:
    labels = _in_order(bqm.variables)
    linear, (heads, tails, weights), offset = bqm.to_numpy_vectors(labels)
    return _model(Kind[bqm.vartype.name], labels, heads, tails, weights, linear, offset)


def _from_dict(qubo: Mapping[Any, Any]) -> Model:
    try:
        labels, heads, tails = _numbered_ends(qubo)
    except (TypeError, ValueError, OverflowError):
        labels, heads, tails = _labelled_ends(qubo)
    return _model(Kind.BINARY, labels, heads, tails, list(qubo.values()))


def _numbered_ends(pairs: Collection[Any]) -> tuple[Sequence[Hashable], ArrayLike, ArrayLike]:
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


def _labelled_ends(pairs: Collection[Any]) -> tuple[list[Hashable], ArrayLike, ArrayLike]:
    kinds = set(map(type, pairs))
    if not all(issubclass(kind, tuple) for kind in kinds) or set(map(len, pairs)) - {2}:
        key = next(key for key in pairs if not isinstance(key, tuple) or len(key) != 2)
        raise InputError(
            f"a QUBO's keys are pairs (u, v), but one is {key!r}. Write a linear term as (v, v)."
        )
    first_seen: dict[Hashable, int] = defaultdict(count().__next__)
    ends = _look_up(first_seen, chain.from_iterable(pairs))
    labels = _in_order(first_seen)
    places = np.argsort(_look_up(first_seen, labels)).astype(np.uint32)[ends]
    return labels, places[0::2], places[1::2]


def _look_up(numbers: Mapping[Hashable, int], labels: Iterable[Hashable]) -> NDArray[np.uint32]:
    keys = tuple(labels)
    # itemgetter is nearly twice as quick as a loop, but gives a tuple only for two keys or more.
    found = itemgetter(*keys)(numbers) if len(keys) > 1 else [numbers[key] for key in keys]
    return np.asarray(array("I", found))


def _from_graph(graph: Any) -> Model:
    if graph.is_directed():
        raise InputError("max-cut needs an undirected graph. Pass graph.to_undirected().")
    if hasattr(graph, "vartype"):
        raise InputError(
            "this graph was made from a BQM, and would be read as a cut. Pass the BQM."
        )
    labels = _in_order(graph)
    edges = list(chain.from_iterable(graph.edges(data="weight", default=1)))
    weights = edges[2::3]
    del edges[2::3]
    places = _look_up({label: place for place, label in enumerate(labels)}, edges)
    return _model(Kind.CUT, labels, places[0::2], places[1::2], weights)


def _from_sparse(matrix: Any) -> Model:
    require_square(matrix.shape, "the matrix")
    entries = matrix.tocoo()
    return _model(Kind.BINARY, range(matrix.shape[0]), entries.row, entries.col, entries.data)


def _from_dense(values: ArrayLike) -> Model:
    matrix = square(values, "the matrix")
    labels = range(len(matrix))
    if not np.array_equal(matrix, matrix.T):
        kept = matrix != 0
        heads, tails = np.nonzero(kept)
        return _model(Kind.BINARY, labels, heads, tails, matrix[kept])
    # Half as many terms, and doubling is exact.
    kept = np.triu(matrix != 0, 1)
    heads, tails = np.nonzero(kept)
    return _model(Kind.BINARY, labels, heads, tails, 2 * matrix[kept], matrix.diagonal())


def _in_order(labels: Iterable[Any]) -> list[Hashable]:
    """Sorted where they can be, so that a seed replays however the model was put together."""
    given = list(labels)
    with contextlib.suppress(TypeError):
        return sorted(given)
    return given


def _model(
    kind: Kind,
    labels: Sequence[Hashable],
    heads: ArrayLike,
    tails: ArrayLike,
    weights: ArrayLike,
    linear: ArrayLike | None = None,
    offset: float = 0,
) -> Model:
    heads, tails = (np.ascontiguousarray(ends, "<u4") for ends in (heads, tails))
    weights = reals(weights, "the weights")
    linear = np.zeros(len(labels)) if linear is None else reals(linear, "the linear biases")
    if weights.ndim != 1:
        raise InputError("each weight must be one number")
    if bad := first_not_finite(weights):
        pair = labels[heads[bad]], labels[tails[bad]]
        raise InputError(f"the weight of {pair!r} is {weights[bad]}, but must be finite")
    if bad := first_not_finite(linear):
        raise InputError(f"the bias of {labels[bad[0]]!r} is {linear[bad]}, but must be finite")
    start = header(kind, len(labels), len(weights), offset=offset)
    return Model([start, linear, heads, tails, weights], labels)
