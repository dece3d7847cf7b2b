"""Objects are read by their labels and their own type of variable."""

import itertools
import json
import pickle

import dimod
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import qubovert
import scipy.sparse

import helpers
import qals
from study_helpers import write_doubted_model

EXACT = {"method": "exact"}
TERMS = {("a",): 1, ("b",): -2, ("a", "b"): 3, (): 5}
RING = np.array([[0, 1, -1, 1], [1, 0, 1, -1], [-1, 1, 0, 1], [1, -1, 1, 0]])


@pytest.mark.parametrize(
    ("model", "options", "objective"),
    [
        (dimod.BinaryPolynomial({(0, 1): 1}, "SPIN"), {}, -1),
        (dimod.BinaryPolynomial(TERMS, "SPIN"), {"spin": True}, -1),
        (dimod.BinaryPolynomial(TERMS, "BINARY"), {}, 3),
        (qubovert.QUSO({("a", "b"): 1}), {}, -1),
        (qubovert.PCSO(TERMS), {}, -1),
        (qubovert.QUSO(TERMS).to_quso(), {}, -1),
        (qubovert.QUBO(TERMS), {}, 3),
        (TERMS, {}, 3),
        (TERMS, {"spin": True}, -1),
        ({(): 5}, {}, 5),
        (({(0, 0): -1, (0, 1): 2, (1, 1): -2}, 4), {}, 2),
        (({"a": 0.5, "b": -1}, {("a", "b"): 1}, 2), {}, -0.5),
        (([0.5, -1], {(0, 1): 1}), {"spin": True}, -2.5),
        (pd.Series({("a", "b"): -1, ("b", "b"): -2}), {}, -3),
        ({(0, 0): -(2**62), (1, 1): -1}, {}, -(2**62) - 1),
        (np.diag([-(2**53), -1, -(2**62)]), {}, -(2**62) - 2**53 - 1),
    ],
)
def test_models(model, options, objective):
    assert qals.solve(model, **options, **EXACT).objective == objective


def test_the_pair_from_cqm_to_bqm():
    x, y = dimod.Binaries("xy")
    cqm = dimod.ConstrainedQuadraticModel()
    cqm.set_objective(-2 * x - 3 * y)
    cqm.add_constraint(x + y <= 1)
    pair = dimod.cqm_to_bqm(cqm)
    assert pair[1](qals.solve(pair, **EXACT).sample) == {"x": 0, "y": 1}


def test_a_frame_is_read_by_its_labels():
    frame = pd.DataFrame([[3, -1], [-2, 0]], index=["a", "b"], columns=["b", "a"])
    result = qals.solve(frame, **EXACT)
    assert (result.objective, result.sample) == (-2, {"a": 0, "b": 1})
    as_read_csv_gives_it = frame.set_axis([1, 2]).set_axis(["2", "1"], axis=1).astype("Int64")
    assert qals.solve(as_read_csv_gives_it, **EXACT).sample == {1: 0, 2: 1}


def shuffled_frame(seed, labels):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(rng.integers(1, 99, (5, 5)), list(labels), list(labels))
    return frame.iloc[:, rng.permutation(5)]


def test_tours_assignments_and_numbers_keep_their_labels():
    flow, distance = shuffled_frame(1, "abcde"), shuffled_frame(2, "vwxyz")

    def length(tour):
        return sum(distance.at[tour[k - 1], tour[k]] for k in range(5))

    def cost(place):
        return sum(flow.at[u, v] * distance.at[place[u], place[v]] for u in place for v in place)

    orders = list(itertools.permutations("vwxyz"))
    trip = qals.solve_tsp(distance, **EXACT)
    assert trip.objective == length(trip.tour) == min(map(length, orders))
    again = qals.solve_tsp(distance, initial=trip.tour, method="classical", iterations=1)
    assert again.gains.polish == 0
    plan = pickle.loads(pickle.dumps(qals.solve_qap(flow, distance, **EXACT)))
    least = min(cost(dict(zip("abcde", order, strict=True))) for order in orders)
    assert plan.objective == cost(plan.assignment) == least
    for numbers in ({1: 12, 2: 7, 4: 5}, pd.DataFrame({0: [12, 7, 5]}, [1, 2, 4])):
        sets = qals.solve_npp(numbers, method="ckk").sample
        assert sets[1] != sets[2] == sets[4]


@pytest.mark.parametrize(
    ("distances", "options"),
    [
        (RING, {"no_road": -1}),
        (np.where(RING < 0, np.inf, RING), {}),
        (np.ma.masked_less(RING, 0), {}),
        (pd.DataFrame(RING).where(np.triu(RING) > 0), {}),
        (scipy.sparse.csr_array(RING.clip(0)), {}),
        (nx.cycle_graph(4), {}),
        (nx.cycle_graph(4, nx.DiGraph), {}),
        (nx.MultiGraph([*nx.cycle_graph(4).edges] * 2), {}),
    ],
)
def test_a_tour_keeps_to_the_roads(distances, options):
    result = qals.solve_tsp(distances, **options, **EXACT)
    assert (result.objective, result.feasible, result.violations) == (4, True, [])
    assert all(RING[result.tour[k - 1], result.tour[k]] == 1 for k in range(4))


def test_no_feasible_tour_is_a_result():
    result = qals.solve_tsp(nx.path_graph("wxyz"), method="classical", iterations=3)
    assert not result.feasible
    (violation,) = result.violations
    assert {"w", "z"} <= set(str(violation["constraint"])) and violation["amount"] > 0


def test_a_warning_points_at_the_callers_line(tmp_path):
    with pytest.warns(qals.QalsWarning, match="a doubt") as caught:
        result = qals.solve(write_doubted_model(tmp_path / "model"), **EXACT)
    assert caught[0].filename == __file__
    assert "warning: a doubt" in result.notes


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (pd.DataFrame(np.eye(2), ["a", "b"], ["a", "c"]), "a row 'b' but no such column"),
        (pd.DataFrame(np.eye(2), ["a", "a"], ["a", "a"]), "'a' twice"),
        (pd.DataFrame({0: [2**53 + 1, 0], 1: [0.5, 0]}), "9007199254740993"),
        ({(0, 0): 0.5, (0, 1): np.int64(2**53 + 1)}, "9007199254740993"),
        ([[0.5, 2**53 + 1], [0, 0]], "9007199254740993"),
        (({(0, 1): 1}, 2**53 + 1), "9007199254740993"),
        (dimod.BQM({}, {}, 2**53 + 1, "SPIN", dtype=object), "9007199254740993"),
        (({(): 1e17}, 1), "no exact sum"),
        ({(0, 1, 2): 2**53 + 1}, "9007199254740993"),
    ],
)
def test_refusals(model, words):
    with pytest.raises(qals.InputError, match=words):
        qals.solve(model)


def test_a_binary_model_is_never_read_as_spins():
    for model in (dimod.BQM({"a": 1}, {}, 0, "BINARY"), qubovert.QUBO(TERMS)):
        with pytest.raises(qals.InputError, match="0 and 1"):
            qals.solve(model, spin=True)


def test_a_study_never_ranks_an_infeasible_run_best(tmp_path):
    np.savetxt(tmp_path / "roads.csv", [[0, 5, 6], [5, 0, 7], [6, 7, 0]], "%d", ",")
    (tmp_path / "plan.toml").write_text(
        'instances = [{file = "roads.csv", problem = "tsp"}]\n'
        'methods = [{name = "closed", method = "classical", iterations = 2, no-road = 7},\n'
        '           {name = "open", method = "classical", iterations = 2}]\n'
        "rounds = {count = 1}\nseeds = 1\n"
    )
    table = helpers.run("study", tmp_path / "plan.toml", "--jobs", 1).stdout.splitlines()
    closed, opened = ([cell.strip() for cell in line.split("|")] for line in table[2:])
    assert "1 infeasible" in closed and "11" not in closed
    assert "18" in opened and "0.00%" in opened
    assert json.loads((tmp_path / "plan.study" / "best.json").read_text())["objective"] == 18
    assert "2 skipped" in helpers.run("study", tmp_path / "plan.toml").stderr


def test_the_advice_for_a_matrix_that_looks_like_a_graph_works():
    matrix = RING.clip(0)
    with pytest.warns(qals.QalsWarning, match="--problem maxcut"):
        assert qals.solve(matrix, **EXACT).objective == 0
    for form in (matrix, np.tril(matrix), scipy.sparse.csr_array(matrix)):
        assert qals.solve(form, problem="maxcut", **EXACT).objective == 4


def test_a_frame_of_entries_is_no_matrix():
    edges = pd.DataFrame({"weight": [1, 1, -3], "source": [0, 1, 2], "target": [1, 2, 0]})
    assert qals.solve(edges, problem="maxcut", **EXACT).objective == 2
    assert qals.solve(edges, problem="qubo", **EXACT).sample == {0: 1, 1: 0, 2: 1}
    lettered = pd.DataFrame(-np.eye(3), columns=list("uvw"))
    with pytest.raises(qals.InputError, match="Give its rows the labels"):
        qals.solve(lettered)
    assert qals.solve(lettered.set_axis(list("uvw")), **EXACT).objective == -3


def test_matrices_stand_in_tuples():
    assert qals.solve((np.array([[-1, 2], [0, -2]]), 4), **EXACT).objective == 2
    for form in (np.array, scipy.sparse.coo_matrix, scipy.sparse.csc_array):
        assert qals.solve(([0.5, -1], form([[0, 1], [0, 0]]), 2), **EXACT).objective == -0.5


def test_roads_and_points_by_name():
    ring = {("a", "b"): 2, ("b", "c"): 3, ("d", "c"): 4, ("d", "a"): 5}
    nested = {"a": {"b": 2, "d": 5}, "c": {"b": 3, "d": 4}}
    frame = pd.DataFrame([(*ends, km) for ends, km in ring.items()], columns=["from", "to", "km"])
    for roads in (ring, nested, frame):
        trip = qals.solve_tsp(roads, **EXACT)
        assert (trip.objective, trip.feasible, sorted(trip.tour)) == (14, True, list("abcd"))
    assert not qals.solve_tsp(nested | {"e": {}}, **EXACT).feasible
    trip = qals.solve_tsp(points={"a": (0, 0), "b": (3, 0), "c": (3, 4)}, **EXACT)
    assert (trip.objective, sorted(trip.tour)) == (12, list("abc"))


def test_zeros_that_stand_for_missing_roads_are_doubted():
    ring = nx.to_numpy_array(nx.cycle_graph(5))
    with pytest.raises(qals.InputError, match=r"no.road.0"):
        qals.solve_tsp(ring, **EXACT)
    assert qals.solve_tsp(ring, no_road=0, **EXACT).objective == 5
    assert qals.solve_tsp(ring, no_road=np.inf, **EXACT).objective == 0


def test_recovered_is_typed_where_a_result_has_it():
    result = qals.solve({(0, 0): -1}, **EXACT)
    assert result.recovered is None
    result.raw["recovered"] = {
        "rows": 4,
        "slack_bits": 3,
        "product_bits": 2,
        "integers": 0,
        "breaks": 1,
    }
    assert result.recovered == qals.Recovered(
        rows=4, slack_bits=3, product_bits=2, integers=0, breaks=1
    )
