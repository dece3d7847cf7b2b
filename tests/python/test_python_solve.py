"""qals.solve and its helpers: each kind of input, against brute force or dimod."""

import dataclasses
import itertools
import json
import pickle
from decimal import Decimal

import dimod
import networkx as nx
import numpy as np
import pytest
import scipy.sparse

import helpers
import qals

QUICK = {"method": "classical", "iterations": 3, "seed": 1}
TINY = {(0, 0): 1, (1, 1): -2}


def least_of(matrix):
    states = np.array(list(itertools.product((0, 1), repeat=len(matrix))))
    return np.einsum("si,ij,sj->s", states, matrix, states).min()


@pytest.mark.parametrize(
    ("qubo", "objective"),
    [
        ({(0, 0): -1}, -1),
        ({(0, 0): 0, (1, 1): 0}, 0),
        ({(0, 1): -1, (2, 2): -1}, -2),
        ({(0, 0): -1, (1, 1): -1, (0, 1): 0.75, (1, 0): 0.75}, -1),
        ({(0, 0): 1e-40, (0, 1): -1}, -1),
        ({(0, 0): 2**30, (1, 1): -(2**31)}, -(2**31)),
        ({(900_000, 7): -1}, -1),
    ],
)
def test_small_dicts(qubo, objective):
    result = qals.solve(qubo, **QUICK)
    assert result.objective == objective == dimod.qubo_energy(result.sample, qubo)


@pytest.mark.parametrize("method", ["guided", "paper", "classical", "exact"])
def test_an_empty_problem(method):
    result = qals.solve({}, method=method)
    assert (result.objective, result.solution, result.sample) == (0, [], {})


def test_the_default_is_the_guided_search_through_the_child():
    result = qals.solve({(0, 1): -1, (2, 2): -1})
    assert (result.method, result.solution, result.objective) == ("guided", [1, 1, 1], -2)
    assert result.sampler.calls > 0
    assert result.found_by == result.raw["found_by"]


@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.parametrize(
    "form",
    [
        np.array,
        np.asfortranarray,
        lambda matrix: matrix.astype(">f4"),
        lambda matrix: matrix.astype(np.int8),
        np.ndarray.tolist,
        scipy.sparse.csr_matrix,
        scipy.sparse.coo_array,
        scipy.sparse.dok_array,
        lambda matrix: dict(np.ndenumerate(matrix)),
        lambda matrix: dimod.BQM(matrix, "BINARY"),
    ],
)
def test_a_matrix_counts_all_its_entries(form, symmetric):
    matrix = np.random.default_rng(3).integers(-60, 61, (9, 9))
    matrix = matrix + matrix.T if symmetric else matrix
    result = qals.solve(form(matrix), **QUICK)
    assert result.objective == least_of(matrix) == result.solution @ matrix @ result.solution
    assert result.labels == list(range(9))


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
@pytest.mark.parametrize("seed", range(3))
def test_a_bqm_keeps_its_labels_vartype_and_offset(vartype, seed):
    labels = ["a", 3, ("x", (1, 2)), frozenset({4}), 2.5, b"bytes", "two\nlines", -1]
    bqm = dimod.generators.gnp_random_bqm(labels, 0.6, vartype, random_state=seed)
    bqm.scale(-1)
    bqm.offset = 7.25
    for model in (bqm, bqm.spin, bqm.binary):
        result = qals.solve(model, **QUICK)
        assert result.objective == pytest.approx(dimod.ExactSolver().sample(model).first.energy)
        assert result.objective == pytest.approx(model.energy(result.sample))


def test_labels_are_sorted_where_they_can_be():
    result = qals.solve({("b", "b"): -1, ("a", "a"): 1}, **QUICK)
    assert (result.labels, result.solution) == (["a", "b"], [0, 1])


@pytest.mark.parametrize(
    "name", [int, np.int64, lambda k: 3 * k + 1, lambda k: k - 4, lambda k: k / 2, "v{}".format]
)
def test_a_dicts_labels_are_kept(name):
    rng = np.random.default_rng(2)
    qubo = {(name(u), name(v)): w - 4 for u, v, w in rng.integers(0, 11, (40, 3)).tolist()}
    bqm = dimod.BQM.from_qubo(qubo)
    result = qals.solve(qubo, method="exact")
    assert result.labels == sorted(bqm.variables)
    assert result.objective == bqm.energy(result.sample)
    assert result.objective == dimod.ExactSolver().sample(bqm).first.energy


def test_a_graph_is_max_cut():
    graph = nx.MultiGraph(nx.cycle_graph("abcde"))
    graph.add_weighted_edges_from([("a", "b", 2.5), ("c", "c", 9)])
    graph.add_node("alone")
    result = qals.solve(graph, **QUICK)
    side = {node for node, value in result.sample.items() if value}
    assert (result.problem, result.sense, len(result.solution)) == ("maxcut", "max", 6)
    assert result.objective == 6.5 == nx.cut_size(graph, side, weight="weight")
    assert qals.solve(graph, minimize=True, **QUICK).objective == 0
    assert qals.solve(graph, maximize=False, **QUICK).objective == 0
    assert qals.solve(TINY, minimize=False, **QUICK).objective == 1


def test_a_file_gives_what_the_command_line_gives(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = helpers.write_qubo(tmp_path / "--odd name.qubo", TINY | {(0, 1): 3})
    expected = helpers.solve(path, "--method=classical", "--iterations=3", "--seed=1", "--maximize")
    for problem in (path, path.name):
        result = qals.solve(problem, maximize=True, **QUICK)
        assert result.raw.keys() == expected.keys()
        for name, value in dataclasses.asdict(result).items():
            assert "seconds" in name or name in ("notes", "raw") or value == expected[name]
    assert any("qbsolv" in note for note in result.notes)


def test_tuple_labels_come_back_from_a_file(tmp_path):
    bqm = dimod.BQM({("x", 1): -1, "y": 1}, {}, 0, "SPIN")
    (tmp_path / "model.json").write_text(json.dumps(bqm.to_serializable()))
    result = qals.solve(tmp_path / "model.json", **QUICK)
    assert result.sample == {("x", 1): 1, "y": -1}
    assert qals.solve(tmp_path / "model.json", initial=result, **QUICK).gains == qals.Gains(
        sampler=0, perturbation=0, polish=0
    )


def test_a_generated_problem():
    result = qals.solve(problem="npp", n=50, range=100, method="ckk", seed=1)
    assert result.proven_optimal
    assert abs(result.raw["sums"][0] - result.raw["sums"][1]) == result.objective


@pytest.mark.parametrize(
    ("numbers", "difference"),
    [
        ([9007199254740993, 9007199254740992], 1),
        (np.array([8, 7, 6, 5, 4]), 0),
        ([0.1, 0.2, 0.3], 0),
        (np.array([0.1, 0.2, 0.55], np.float32), 0.25),
        (iter([Decimal("1.50"), 1e3]), 998.5),
    ],
)
def test_number_partitioning_is_exact(numbers, difference):
    assert qals.solve_npp(numbers, **QUICK).objective == difference


def test_a_tour_follows_the_direction_of_its_distances():
    distances = np.random.default_rng(1).uniform(1, 9, (7, 7))
    np.fill_diagonal(distances, np.inf)

    def length(tour):
        return distances[tour, np.roll(tour, -1)].sum()

    result = qals.solve_tsp(distances, **QUICK)
    assert sorted(result.solution) == list(range(1, 8))
    assert result.objective == pytest.approx(length(result.permutation))
    tours = ((0, *rest) for rest in itertools.permutations(range(1, 7)))
    assert result.objective == pytest.approx(min(map(length, tours)))
    assert np.isinf(distances[0, 0])


def test_a_tour_of_points():
    points = [[0, 0], [2.5, 1], [2.5, 0], [0, 1]]
    result = qals.solve_tsp(points=points, method="exact")
    assert (result.objective, result.raw["points"]) == (7, points)


def test_an_assignment():
    flow, distance = np.random.default_rng(1).integers(0, 9, (2, 6, 6))

    def cost(places):
        return (flow * distance[np.ix_(places, places)]).sum()

    result = qals.solve_qap(flow, distance, **QUICK)
    assert result.objective == cost(result.permutation)
    assert result.objective == min(map(cost, itertools.permutations(range(6))))


def test_the_forms_of_a_start():
    bqm = dimod.generators.ran_r(5, nx.complete_graph([f"v{i}" for i in range(30)]), seed=1)
    best = qals.solve(bqm, **QUICK)
    samples = dimod.SampleSet.from_samples_bqm([dict.fromkeys(best.labels, 1), best.sample], bqm)
    rows = best.solution, np.int8(best.solution), np.array(best.solution) > 0
    for start in (best, *rows, dict(reversed(best.sample.items())), samples, samples.first):
        again = qals.solve(bqm, initial=start, method="classical", target=best.objective)
        assert (again.solution, again.gains.polish) == (best.solution, 0)
    points = np.random.default_rng(1).random((12, 2))
    tour = qals.solve_tsp(points=points, **QUICK)
    for start in (tour, tour.solution):
        assert qals.solve_tsp(points=points, initial=start, **QUICK).gains.polish < 1e-9


def test_keywords_become_options(tmp_path):
    assert qals.solve(TINY, maximize=np.True_, **QUICK).objective == 1
    assert qals.solve(TINY, maximize=False, target=None, **QUICK).objective == -2
    options = {"polish": False, "iterations": np.int64(2), "trace": tmp_path / "trace"}
    bqm = dimod.generators.ran_r(1, 300, seed=1)
    result = qals.solve(bqm, sampler_param={"num_sweeps": np.int32(5)}, **options)
    assert result.gains.polish == 0
    assert len(helpers.read_trace(tmp_path / "trace")) == 2


def test_errors_carry_the_command_lines_message(tmp_path):
    (tmp_path / "bad.qubo").write_text("p qubo 0 2 2 0\n0 0 nan\n1 1 1\n")
    good = helpers.write_qubo(tmp_path / "good.qubo", TINY)
    for path, options in [
        (tmp_path / "bad.qubo", {}),
        (tmp_path / "absent.qubo", {}),
        (good, {"time_limt": 1}),
        (good, {"time_limit": -1}),
        (good, {"method": "classical", "reads": 5}),
    ]:
        with pytest.raises(qals.InputError) as caught:
            qals.solve(path, **options)
        flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
        assert f"qals: {caught.value}" == helpers.refusal(path, *flags)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: qals.solve({("a", "b"): float("nan")}), "('a', 'b') is nan"),
        (lambda: qals.solve(np.diag([1, np.inf])), "1 is inf"),
        (lambda: qals.solve(dimod.BQM({}, {}, np.inf, "SPIN")), "finite"),
        (lambda: qals.solve({"ab": 1}), "pairs"),
        (lambda: qals.solve({(0, 1, 2): np.nan}), "(0, 1, 2)"),
        (lambda: qals.solve({(0, 1): "1"}), "real numbers"),
        (lambda: qals.solve({(0, 1): None}), "(0, 1)"),
        (lambda: qals.solve(np.eye(2) * 1j), "real numbers"),
        (lambda: qals.solve([[1, 2], [3]]), "regular shape"),
        (lambda: qals.solve([1, 2, 3]), "square"),
        (lambda: qals.solve(scipy.sparse.eye_array(2, 3)), "square"),
        (lambda: qals.solve(nx.DiGraph([(0, 1)])), "undirected"),
        (lambda: qals.solve(dimod.ConstrainedQuadraticModel(), spin=True), "Leave out spin"),
        (lambda: qals.solve({1, 2}), "cannot solve a set"),
        (lambda: qals.solve(({0: 1}, {(0, 1): 1})), "from_ising"),
        (lambda: qals.solve({(0, 1): 2**53 + 1}), "9007199254740993"),
        (lambda: qals.solve(np.ma.masked_equal(np.eye(2), 0)), "masked"),
        (lambda: qals.solve(np.eye(3), problem="tsp"), "solve_tsp"),
        (lambda: qals.solve_tsp(np.ones((9, 2))), "points="),
        (lambda: qals.solve_npp([1 / 3, 1e6]), "Round them to 12 decimals"),
        (lambda: qals.solve(TINY, progress=True), "function"),
        (lambda: qals.solve(TINY, initial=[[1, 0]]), "row of numbers"),
        (lambda: qals.solve(TINY, child=dimod.ExactSolver), "ExactSolver()"),
        (lambda: qals.solve(TINY, child=dimod.ExactSolver(), sampler="random"), "only one"),
        (lambda: qals.solve_npp([1, -2]), "numbers[1]"),
        (lambda: qals.solve_npp("123"), "numbers[0]"),
        (lambda: qals.solve_npp([2**62]), "exactly"),
        (lambda: qals.solve_tsp(), "distances or points"),
        (lambda: qals.solve_tsp([[0, np.nan], [1, 0]]), "distances[0, 1]"),
        (lambda: qals.solve_tsp(points=np.ones((4, 3))), "(n, 2)"),
        (lambda: qals.solve_qap(np.eye(2), np.eye(3)), "rows"),
        (lambda: qals.solve(TINY, initial=[10, 0]), "initial: value 1 of the solution is 10"),
        (lambda: qals.solve(TINY, initial=[1]), "2"),
        (lambda: qals.solve(TINY, initial={0: 1}), "variable 1"),
        (lambda: qals.solve(TINY, output="file"), "command line"),
        (lambda: qals.solve(TINY, maximise=False), "--maximize"),
        (lambda: qals.solve(TINY, sampler=dimod.ExactSolver()), "child="),
        (lambda: qals.solve(np.ones((900, 900)), sseed=1), "--seed"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(qals.InputError) as caught:
        call()
    assert words in str(caught.value)


def test_results_and_errors_cross_process_boundaries():
    result = qals.solve(TINY, **QUICK)
    for kind in (qals.SamplerError, qals.Interrupted):
        copy = pickle.loads(pickle.dumps(kind("why", result)))
        assert (str(copy), copy.result) == ("why", result)
