"""Edges and roads are read as their object says, or refused with the keyword that settles it."""

import itertools
import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import qals

pytestmark = pytest.mark.filterwarnings("error::qals.QalsWarning")

EXACT = {"method": "exact"}
PAIRS = [("a", "b"), ("b", "c"), ("a", "c")]
MEANT, OTHER = [5, 3, 1], [2, 2, 9]


def triangle(**columns):
    return nx.Graph(
        (u, v, {name: values[k] for name, values in columns.items() if values[k] is not ...})
        for k, (u, v) in enumerate(PAIRS)
    )


def saved(graph, folder):
    nx.write_graphml(graph, folder / "graph.graphml")
    return folder / "graph.graphml"


@pytest.mark.parametrize(
    ("columns", "weights"),
    [
        ({"Weight": MEANT}, MEANT),
        ({"cost": MEANT}, MEANT),
        ({"cost": MEANT, "id": OTHER, "kind": "xyz", "paved": [True] * 3}, MEANT),
        ({"cost": OTHER, "Weight": MEANT}, MEANT),
        ({"cost": MEANT, "length": MEANT}, MEANT),
        ({"Weight": [5, ..., 4]}, [5, 1, 4]),
        ({"kind": "xyz", "lanes": [1, 1, 1]}, [1, 1, 1]),
    ],
)
def test_a_graph_its_file_and_its_roads_weigh_the_same(tmp_path, columns, weights):
    graph = triangle(**columns)
    for form in (graph, nx.MultiGraph(graph), saved(graph, tmp_path)):
        assert qals.solve(form, **EXACT).objective == sum(weights) - min(weights)
    assert qals.solve_tsp(graph, **EXACT).objective == sum(weights)


@pytest.mark.parametrize("columns", [{"cost": MEANT, "length": OTHER}, {"year": MEANT}])
def test_numbers_that_may_not_be_weights_are_asked_about(tmp_path, columns):
    graph, name = triangle(**columns), next(iter(columns))
    frame = nx.to_pandas_edgelist(graph).assign(kind="road")
    for form in (graph, frame, saved(graph, tmp_path)):
        with pytest.raises(qals.InputError, match=f"'{name}'.* may be meant"):
            qals.solve(form, problem="maxcut")
    for form in (graph, frame):
        assert qals.solve(form, problem="maxcut", weight=name, **EXACT).objective == 8
        assert qals.solve(form, problem="maxcut", weight=False, **EXACT).objective == 2
        assert qals.solve_tsp(form, weight=name, **EXACT).objective == 9


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: qals.solve(triangle(cost=[5, ..., 4])), "has no 'cost'"),
        (lambda: qals.solve(triangle(weight=[5, ..., 4], Weight=[..., 3, ...])), "no 'weight'"),
        (lambda: qals.solve(triangle(cost=MEANT), weight="cots"), "no edge has that"),
        (lambda: qals.solve({(0, 0): 1}, weight="cost"), "Leave it out"),
        (lambda: qals.solve(triangle(cost=[5, None, 4])), r"\('b', 'c'\) is None"),
        (lambda: qals.solve_tsp(triangle(weight=[5, None, 4])), r"\('b', 'c'\) is None"),
        (lambda: qals.solve(nx.to_pandas_edgelist(triangle(weight=MEANT))), "problem='maxcut'"),
        (lambda: qals.solve([[1, None], [0, 1]]), r"\[0, 1\] is None"),
        (lambda: qals.solve(pd.DataFrame({"u": [0, 1], "v": [1, 2]})), "2 x 2 matrix or 2 rows"),
        (lambda: qals.solve(pd.DataFrame({"from": [0, 1], "to": [1, None]})), "lacks an end"),
        (lambda: qals.solve_tsp(triangle(), directed=True), "Leave it out"),
        (lambda: qals.solve_tsp(points=pd.DataFrame({"lat": [1], "x": [2]})), "lat and lon"),
        (lambda: qals.QALSSampler().sample_qubo({(0, 0): 1}, maximize=True), "minimises"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(qals.InputError, match=cause):
        call()


@pytest.mark.parametrize("rows", [1, 2, 3, 4])
def test_a_frame_of_edges_is_no_matrix_whatever_its_shape(rows):
    path = pd.DataFrame({"Source": range(rows), "Target": range(1, rows + 1)})
    assert qals.solve(path, **EXACT).objective == rows
    assert qals.solve(path.assign(key=0), problem="maxcut", **EXACT).objective == rows
    assert qals.solve(path.assign(Target=0, weight=-1), **EXACT).objective == -rows
    wide = path.assign(weight=3, year=2020)
    assert qals.solve(wide, problem="maxcut", **EXACT).objective == 3 * rows


def test_a_frame_that_mirrors_every_edge_is_one_graph():
    rows = [("a", "b", 1), ("b", "a", 1), ("c", "b", 2), ("b", "c", 2)]
    frame = pd.DataFrame(rows, columns=["source", "target", "weight"])
    assert qals.solve(frame, problem="maxcut", **EXACT).objective == 3
    for unclear in (frame[:3], frame.assign(weight=[1, 2, 3, 4])):
        with pytest.raises(qals.InputError, match="from both ends"):
            qals.solve(unclear, problem="maxcut")
    assert qals.solve(frame[:3], problem="maxcut", directed=True, **EXACT).objective == 4
    assert qals.solve(frame[:3], problem="maxcut", undirected=True, **EXACT).objective == 3


def test_roads_that_are_partly_listed_both_ways_need_directed():
    roads = {("a", "b"): 1, ("b", "a"): 1, ("b", "c"): 2, ("a", "c"): 3}
    with pytest.raises(qals.InputError, match="directed=True"):
        qals.solve_tsp(roads)
    assert qals.solve_tsp(roads, directed=False, **EXACT).objective == 6
    assert not qals.solve_tsp(roads, directed=True, **EXACT).feasible


def test_half_a_table_serves_both_ways():
    table = np.array([[0, 5, 6], [5, 0, 7], [6, 7, 0]])
    typed = [[0, 5, 6], [None, 0, 7], [None, None, 0]]
    for half in (np.triu(table), np.tril(table), pd.DataFrame(np.triu(table)), typed):
        assert qals.solve_tsp(half, **EXACT).objective == 18
    assert qals.solve_tsp(np.triu(table), directed=True, **EXACT).objective == 6
    assert not qals.solve_tsp(typed, directed=True, **EXACT).feasible


def test_latitudes_and_longitudes_give_kilometres():
    places = {"Suva": (-18.1, 178.4), "Apia": (-13.8, -171.8), "Oslo": (59.9, 10.8)}

    def kilometres(*ends):
        (p, q), (r, s) = (map(math.radians, end) for end in ends)
        cosine = math.sin(p) * math.sin(r) + math.cos(p) * math.cos(r) * math.cos(q - s)
        return 6371.0088 * math.acos(cosine)

    frame = pd.DataFrame(places, ["Latitude", "Longitude"]).T
    length = sum(kilometres(*ends) for ends in itertools.combinations(places.values(), 2))
    for points in (frame, frame.iloc[:, ::-1]):
        trip = qals.solve_tsp(points=points, start="Apia", **EXACT)
        assert (trip.objective, trip.tour[0]) == (pytest.approx(length), "Apia")
