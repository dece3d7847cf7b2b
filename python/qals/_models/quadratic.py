"""From the objects that hold a QUBO, an Ising model, a polynomial or a graph to arrays."""

import math
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qals._models.arrays import (
    Kind,
    Model,
    Reals,
    first_not_finite,
    header,
    reals,
    require_square,
    square,
)
from qals._models.frames import as_pandas, is_instance, labelled_square, listed_pairs
from qals._models.graphs import cut_edges, listed_cut
from qals._models.higher_order import polynomial_model, qubovert_constraints
from qals._models.polynomials import ABSENT, Listed, in_order, listed_terms
from qals._results.errors import InputError


def quadratic_model(
    problem: Any,
    *,
    spin: bool = False,
    cut: bool = False,
    weight: Hashable = None,
    directed: bool | None = None,
) -> Model:
    """The binary applies `spin`, unless the object contradicts it. `cut` makes a matrix a graph."""
    if isinstance(problem, tuple) and _is_model_in_parts(problem):
        return _from_tuple(problem, spin)
    if is_instance(problem, "dimod", "BinaryQuadraticModel"):
        return _from_bqm(problem, _kind(problem, spin))
    if is_instance(problem, "networkx", "Graph"):
        return _from_graph(problem, spin, weight)
    if is_instance(problem, "scipy.sparse", "sparray", "spmatrix"):
        return _from_matrix(problem, None, cut)
    if is_instance(problem, "qubovert", "PCBO", "PCSO") and problem.constraints:
        rows = qubovert_constraints(problem.constraints)
        return polynomial_model(list(problem.items()), _kind(problem, spin) is Kind.SPIN, rows)
    if isinstance(problem, Mapping) and "variable_labels" in problem:
        raise InputError("this is a model's serialised form. Pass dimod.BQM.from_serializable(it).")
    if isinstance(problem, Mapping):
        return _from_mapping(_kind(problem, spin), problem, [], spin)
    if (series := as_pandas(problem)) is not None and series.ndim == 1:
        return _from_terms(Kind.BINARY, series.index.tolist(), series.tolist(), spin=spin)
    if (entries := listed_pairs(problem, weight)) is not None:
        entries = listed_cut(entries, directed) if cut else entries
        pairs, weights = [entry[:2] for entry in entries], [w for *_, w in entries]
        model = _from_terms(Kind.CUT if cut else Kind.BINARY, pairs, weights)
        return replace(model, remarks={"table": True})
    if isinstance(problem, list | tuple) or hasattr(problem, "__array__"):
        return _from_matrix(*labelled_square(problem, "the matrix"), cut)
    way_out = (
        "a model of dimod, PuLP, Pyomo, OMMX or docplex, a dict, a square matrix or a graph, "
        "or export it to LP or MPS and pass the text or the path"
    )
    if hasattr(problem, "to_bqm"):
        way_out = "what its to_bqm() returns"
    raise InputError(f"cannot solve a {type(problem).__name__}. Pass {way_out}.")


def _kind(problem: Any, spin: bool) -> Kind:
    """What the object says its variables are. A plain dict says nothing."""
    lineage = {k.__name__ for k in type(problem).__mro__ if k.__module__.startswith("qubovert.")}
    vartype = getattr(getattr(problem, "vartype", None), "name", None)
    if vartype == "SPIN" or "PUSOMatrix" in lineage:
        return Kind.SPIN
    if spin and (vartype == "BINARY" or "PUBOMatrix" in lineage):
        raise InputError(
            f"this {type(problem).__name__} says that its variables are 0 and 1. Leave out spin."
        )
    return Kind.BINARY


def _from_bqm(bqm: Any, kind: Kind) -> Model:
    if bqm.dtype == object:  # its vectors would be rounded to doubles
        return _from_parts(kind, bqm.linear, bqm.quadratic, [bqm.offset])
    labels = in_order(bqm.variables)
    linear, (heads, tails, weights), offset = bqm.to_numpy_vectors(labels)
    return terms_model(kind, labels, heads, tails, weights, linear, [offset])


def _is_model_in_parts(parts: tuple[Any, ...]) -> bool:
    return any(
        isinstance(part, Mapping)
        or is_instance(part, "dimod", "BinaryQuadraticModel")
        or getattr(part, "ndim", 0) == 2
        for part in parts[:2]
    )


def _entries_of(matrix: Any) -> dict[tuple[Hashable, Hashable], Any]:
    """Every variable is among the keys, though its entries be 0."""
    cells, names = labelled_square(matrix, "the matrix")
    table: Any = cells.tocsr() if hasattr(cells, "tocsr") else square(cells, "the matrix")
    require_square(table.shape, "the matrix")
    labels = names or range(table.shape[0])
    heads, tails = table.nonzero()
    weights = np.ravel(table[heads, tails]).tolist() if len(heads) else []
    entries = {(labels[i], labels[j]): w for i, j, w in zip(heads, tails, weights, strict=True)}
    return {(label, label): 0 for label in labels} | entries


def _from_tuple(parts: tuple[Any, ...], spin: bool) -> Model:
    parts = tuple(_entries_of(part) if getattr(part, "ndim", 0) == 2 else part for part in parts)
    match parts:
        case (bqm, inverter) if callable(inverter) and not isinstance(bqm, Mapping):
            return quadratic_model(bqm, spin=spin)
        case (Mapping() as terms, Number() as offset):
            return _from_mapping(_kind(terms, spin), terms, [offset], spin)
        case (fields, Mapping() as couplings, Number() as offset):
            return _from_parts(Kind.SPIN, fields, couplings, [offset])
        case (fields, Mapping() as couplings) if spin:
            return _from_parts(Kind.SPIN, fields, couplings, [])
    raise InputError(
        "a model in a tuple is (Q, offset) or (h, J, offset). For (h, J), add spin=True, or pass "
        "dimod.BQM.from_ising(h, J)."
    )


def _from_parts(kind: Kind, fields: Any, couplings: Mapping[Any, Any], offsets: list[Any]) -> Model:
    if not hasattr(fields, "items"):
        if np.ndim(fields) != 1:
            raise InputError("h must be a dict, or a row with one field for each spin")
        fields = dict(enumerate(fields))
    linear = list(fields.items())
    keys = [*((label,) for label, _ in linear), *couplings]
    return _from_terms(kind, keys, [*(field for _, field in linear), *couplings.values()], offsets)


def _from_mapping(kind: Kind, terms: Mapping[Any, Any], offsets: list[Any], spin: bool) -> Model:
    return _from_terms(kind, terms, terms.values(), offsets, spin=spin)


def _from_terms(
    kind: Kind,
    keys: Collection[Any],
    weights: Collection[Any],
    offsets: Sequence[Any] = (),
    *,
    spin: bool = False,
) -> Model:
    if listed := listed_terms(keys, weights):
        return _from_listed(kind, listed, offsets)
    if spin and kind is Kind.BINARY:  # the flag makes the diagonal the field, as in a QUBO
        keys = [key[:1] if len(key) == 2 and len(set(key)) == 1 else key for key in keys]
    terms = [*zip(keys, weights, strict=True), *(((), offset) for offset in offsets)]
    return polynomial_model(terms, spin or kind is Kind.SPIN)


def _from_listed(kind: Kind, listed: Listed, offsets: Sequence[Any]) -> Model:
    labels, heads, tails, weights = listed
    if tails.max(initial=0) != ABSENT:
        return terms_model(kind, *listed, offsets=offsets)
    weights = _one_each(*listed)
    constant, kept = heads == ABSENT, tails != ABSENT
    single = ~(constant | kept)
    offsets = [*offsets, *weights[constant].tolist()]
    linear = np.zeros(len(labels))
    if kind is Kind.BINARY:  # where x x = x
        tails, kept = np.where(single, heads, tails), ~constant
    elif np.bincount(heads[single]).max(initial=0) > 1:
        raise InputError("a spin has two linear terms. Add them up.")
    else:
        linear[heads[single]] = weights[single]
    return terms_model(kind, labels, heads[kept], tails[kept], weights[kept], linear, offsets)


def _from_graph(graph: Any, spin: bool, weight: Hashable) -> Model:
    if graph.is_directed():
        raise InputError("max-cut needs an undirected graph. Pass graph.to_undirected().")
    if hasattr(graph, "vartype"):
        raise InputError(
            "this graph was made from a BQM, and would be read as a cut. Pass the BQM."
        )
    if spin:
        raise InputError(
            "a graph is read as a cut. For spins, pass its couplings: "
            "{(u, v): w for u, v, w in graph.edges(data='weight', default=1)}."
        )
    return terms_model(Kind.CUT, *cut_edges(graph, weight))


def _from_matrix(values: Any, names: Sequence[Hashable] | None, cut: bool) -> Model:
    is_sparse = hasattr(values, "tocoo")
    matrix: Any = values.tocoo() if is_sparse else square(values, "the matrix")
    require_square(matrix.shape, "the matrix")
    labels = names or range(matrix.shape[0])
    if cut:
        return _from_adjacency(matrix, labels)
    if is_sparse:
        model = terms_model(Kind.BINARY, labels, matrix.row, matrix.col, matrix.data)
    else:
        model = _from_dense(matrix, labels)
    return replace(model, remarks={"table": True})


def _from_adjacency(matrix: Any, labels: Sequence[Hashable]) -> Model:
    from scipy.sparse import tril, triu

    upper, lower = triu(matrix, 1), tril(matrix, -1).T
    if upper.count_nonzero() and lower.count_nonzero() and (upper != lower).nnz:
        raise InputError(
            "a graph's matrix must be symmetric or triangular, and this one is neither. "
            "Correct it, or leave out --problem maxcut."
        )
    edges = (upper if upper.count_nonzero() else lower).tocoo()
    return terms_model(Kind.CUT, labels, edges.row, edges.col, edges.data)


def _from_dense(matrix: Reals, labels: Sequence[Hashable]) -> Model:
    if not np.array_equal(matrix, matrix.T):
        kept = matrix != 0
        heads, tails = np.nonzero(kept)
        return terms_model(Kind.BINARY, labels, heads, tails, matrix[kept])
    # Half as many terms, and doubling is exact.
    kept = np.triu(matrix != 0, 1)
    heads, tails = np.nonzero(kept)
    return terms_model(Kind.BINARY, labels, heads, tails, 2 * matrix[kept], matrix.diagonal())


def terms_model(
    kind: Kind,
    labels: Sequence[Hashable],
    heads: ArrayLike,
    tails: ArrayLike,
    weights: ArrayLike,
    linear: ArrayLike | None = None,
    offsets: Sequence[Any] = (),
) -> Model:
    heads, tails = (np.ascontiguousarray(ends, "<u4") for ends in (heads, tails))
    weights = _one_each(labels, heads, tails, weights)
    linear = np.zeros(len(labels)) if linear is None else reals(linear, "the linear biases")
    if bad := first_not_finite(weights):
        pair = labels[heads[bad]], labels[tails[bad]]
        raise InputError(f"the weight of {pair!r} is {weights[bad]}, but must be finite")
    if bad := first_not_finite(linear):
        raise InputError(f"the bias of {labels[bad[0]]!r} is {linear[bad]}, but must be finite")
    start = header(kind, len(labels), len(weights), offset=_exact_total(offsets))
    return Model([start, linear, heads, tails, weights], labels)


def _one_each(labels: Sequence[Hashable], heads: Any, tails: Any, weights: ArrayLike) -> Reals:
    def name_at(k: int) -> str:
        term = tuple(labels[end] for end in (heads[k], tails[k]) if end != ABSENT)
        return f"the weight of {term!r}"

    row = reals(weights, "the weights", name_at)
    if row.ndim != 1:
        raise InputError("each weight must be one number")
    return row


def _exact_total(offsets: Sequence[Any]) -> float:
    parts = reals(list(offsets), "the offset")
    if parts.ndim != 1 or first_not_finite(parts):
        raise InputError(f"the offset is {parts.sum()}, but must be one finite number")
    total = math.fsum(parts)
    if total != sum(map(Fraction, parts.tolist())):
        raise InputError(f"the constants {parts.tolist()} have no exact sum. Give only one.")
    return total
