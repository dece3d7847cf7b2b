"""GML and GraphML, which NetworkX parses."""

import re
from collections.abc import Hashable
from typing import Any

import networkx as nx
import numpy as np

from qals._foreign.job import Job, Refusal, composed
from qals._models.arrays import Kind, Model, header
from qals._models.graphs import number_in, weight_key, weighted_edges
from qals._models.quadratic import terms_model
from qals._models.tours import road_table

_NODE_WEIGHTS = ("weight", "bias")
_STRING_OR_COMMENT = r'"[^"]*"|#[^\n]*'


def gml(job: Job) -> None:
    text = "\n".join(job.content.decode().splitlines())
    # NetworkX would take 1e-05 for the number 1 and a key e.
    text = re.sub(
        rf"{_STRING_OR_COMMENT}|(?<![\w.])(\d+)([eE][-+]?\d+)\b",
        lambda found: f"{found[1]}.0{found[2]}" if found[1] else found[0],
        text,
    )
    try:
        graph = nx.parse_gml(text, label=None)
    except nx.NetworkXError as error:
        if "is duplicated" not in str(error):
            raise
        # Only NetworkX's own files declare that they have parallel edges.
        text = re.sub(r"\bgraph\s*\[", r"\g<0> multigraph 1 ", text, count=1)
        graph = nx.parse_gml(text, label=None)
    _send(job, graph, "GML", _distinct_names(graph, "label", "name"))


def graphml(job: Job) -> None:
    text = job.content.decode().lstrip()
    graphs = list(nx.GraphMLReader()(string=text))
    if not graphs:  # for want of a namespace, as in many files typed by hand
        text = text.replace("<graphml", f'<graphml xmlns="{nx.GraphMLReader.NS_GRAPHML}"', 1)
        graphs = list(nx.GraphMLReader()(string=text))
    names = [str(graph.name or place) for place, graph in enumerate(graphs, 1)]
    graph = graphs[job.choose(names, "graph", "graphs")]
    # Editors and igraph number the nodes n0, n1, ..., and keep the user's names apart.
    numbered = all(re.fullmatch(r"n\d+", node) for node in graph)
    _send(job, graph, "GraphML", _distinct_names(graph, *(("name", "label") if numbered else ())))


def _distinct_names(graph: Any, *keys: str) -> list[Hashable]:
    """The first of these attributes that tells all nodes apart, or else their ids."""
    for key in keys:
        names = [name for _, name in graph.nodes(data=key)]
        if None not in names and len(set(map(str, names))) == len(names):
            return [_label(name) for name in names]
    return [_label(node) for node in graph]


def _label(name: object) -> Hashable:
    text = str(composed(name))
    return int(text) if re.fullmatch(r"0|-?[1-9][0-9]{0,17}", text) else text


def _send(job: Job, graph: Any, title: str, labels: list[Hashable]) -> None:
    if job.kind == "tsp":
        model = Model([header(Kind.TSP, len(graph)), road_table(graph)])
    else:
        model = _quadratic(job, graph, labels)
    job.begin().writelines(model.views(format=f"{title} graph", labels=labels))


def _quadratic(job: Job, graph: Any, labels: list[Hashable]) -> Model:
    """As a QUBO, an edge's weight is a coupling and a node's is linear."""
    kind = Kind.BINARY if job.kind == "qubo" else Kind.CUT
    edges = weighted_edges(graph)
    stated = graph.graph.get("node_default") or {}
    key = weight_key([*stated, *(k for data in graph.nodes.values() for k in data)], _NODE_WEIGHTS)
    linear = None
    if key is not None and kind is Kind.BINARY:
        linear = [number_in(w, node) for node, w in graph.nodes(key, stated.get(key, 0))]
    elif key == "bias":
        raise Refusal(
            "its nodes have biases, so it is a model and not a graph to cut. Add --problem qubo, "
            "and --spin if its variables are spins."
        )
    elif key is not None and job.kind != "maxcut":
        raise Refusal(
            f"its nodes have a {key!r}, and a cut has no use for that. Pass --problem maxcut to "
            "leave it out, or --problem qubo to make it linear."
        )
    place = {node: k for k, node in enumerate(graph)}
    ends = np.array([(place[u], place[v]) for u, v, _ in edges], int).reshape(-1, 2)
    heads, tails = ends.T if graph.is_directed() else np.sort(ends).T
    return terms_model(kind, labels, heads, tails, [weight for *_, weight in edges], linear)
