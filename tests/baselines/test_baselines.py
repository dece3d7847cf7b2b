"""The paper's classical rivals, against brute force and published optima."""

import itertools
import json

import dimod
import numpy as np
import pytest

from helpers import refusal, solve, solve_until_the_limit, write_qubo
from paper_runs import (
    all_states,
    matrix_file,
    numbers_file,
    qap_file,
    random_distances,
    random_matrix,
    tour_length,
    tsp_file,
)

HARD_NUMBERS = np.random.default_rng(1).integers(1, 2**55, 60).tolist()


def proven(*problem, method="exact"):
    result = solve(*problem, "--method", method)
    assert (result["proven_optimal"], result["stop_reason"]) == (True, "optimal")
    assert result["sampler"] is None
    return result["objective"]


def test_the_three_partition_methods_differ_where_they_should(tmp_path):
    problem = numbers_file(tmp_path, [4, 5, 6, 7, 8])
    for method, difference in [("greedy", 4), ("kk", 2), ("ckk", 0)]:
        result = solve(*problem, "--method", method)
        assert (result["objective"], result["proven_optimal"]) == (difference, method == "ckk")


@pytest.mark.parametrize("n", range(1, 17))
@pytest.mark.sanitized
def test_partitions_match_their_definitions(tmp_path, n):
    numbers = np.random.default_rng(n).integers(0, 10 ** (1 + n % 3 * 5), n)
    problem = numbers_file(tmp_path, numbers)
    least = abs((2 * all_states(n) - 1) @ numbers).min()
    assert proven(*problem, method="ckk") == proven(*problem) == least

    left, gap = sorted(numbers), 0
    for number in reversed(left):
        gap = abs(gap - number)
    assert solve(*problem, "--method", "greedy")["objective"] == gap
    while len(left) > 1:
        left = sorted([*left[:-2], left[-1] - left[-2]])
    assert solve(*problem, "--method", "kk")["objective"] == left[0]


def test_partitions_are_exact_beyond_doubles(tmp_path):
    assert proven(*numbers_file(tmp_path, [2**53 + 1, 2**53]), method="ckk") == 1


@pytest.mark.parametrize(("n", "limit"), [(500, 100), (500, 10**6), (5436, 10**6)])
def test_ckk_solves_the_papers_sizes(n, limit):
    assert proven("--problem", "npp", "--n", n, "--range", limit, "--seed", 1, method="ckk") <= 1


def test_ckk_cut_short_answers_without_a_proof(tmp_path):
    problem = numbers_file(tmp_path, HARD_NUMBERS)
    result = solve(*problem, "--method", "ckk", "--iterations", 3)
    assert not result["proven_optimal"]
    assert result["objective"] < solve(*problem, "--method", "kk")["objective"]
    assert solve_until_the_limit(*problem, "--method", "ckk", seconds=0.2)["stop_reason"] == "time"


@pytest.mark.parametrize("n", [2, 3, 5, 9, 14])
@pytest.mark.parametrize("scale", [1, 2**-30, 0.001])
@pytest.mark.sanitized
def test_exact_qubo(tmp_path, n, scale):
    Q, states = random_matrix(n, n) * scale, all_states(n)
    energies = (states @ Q * states).sum(axis=1)
    problem = matrix_file(tmp_path, Q)
    assert proven(*problem) == pytest.approx(energies.min(), rel=1e-12)
    assert proven(*problem, "--maximize") == pytest.approx(energies.max(), rel=1e-12)


def test_exact_qubo_of_one_variable_or_none(tmp_path):
    assert proven(write_qubo(tmp_path / "one.qubo", {(0, 0): -1})) == -1
    assert proven(write_qubo(tmp_path / "none.qubo", {})) == 0


def test_exact_tells_apart_energies_that_doubles_do_not(tmp_path):
    weights = {(0, 0): -1, (1, 1): -(2**53), (2, 2): -(2**53), (0, 2): 0, (1, 2): -(2**53)}
    assert proven(write_qubo(tmp_path / "large.qubo", weights)) == -3 * 2**53 - 1


def test_exact_claims_no_proof_for_weights_that_it_had_to_round(tmp_path):
    path = write_qubo(tmp_path / "wide.qubo", {(0, 0): -1e-40, (1, 1): 1, (0, 1): -0.5})
    result = solve(path, "--method", "exact")
    assert (result["objective"], result["proven_optimal"]) == (-1e-40, False)


def test_exact_spin_model(tmp_path):
    model = dimod.generators.gnp_random_bqm(11, 0.6, "SPIN", random_state=1)
    (tmp_path / "spins.json").write_text(json.dumps(model.to_serializable()))
    lowest = dimod.ExactSolver().sample(model).first.energy
    assert proven(tmp_path / "spins.json") == pytest.approx(lowest)


def test_exact_cut(tmp_path):
    W, states = random_matrix(11, 1, -3, 9), all_states(11)
    edges = list(itertools.combinations(range(11), 2))
    lines = [f"11 {len(edges)}", *(f"{u + 1} {v + 1} {W[u, v]}" for u, v in edges)]
    (tmp_path / "graph.txt").write_text("\n".join(lines))
    cuts = sum(W[u, v] * (states[:, u] != states[:, v]) for u, v in edges)
    assert proven(tmp_path / "graph.txt", "--problem", "maxcut") == cuts.max()


@pytest.mark.parametrize("n", range(2, 9))
def test_exact_tours(tmp_path, n):
    one_way = random_distances(n, n)
    for D in (one_way, (one_way + one_way.T) / 8):
        shortest = min(tour_length(D, (0, *rest)) for rest in itertools.permutations(range(1, n)))
        assert proven(*tsp_file(tmp_path, D)) == shortest


@pytest.mark.parametrize("n", [1, 2, 4, 7, 9])
def test_exact_assignments_with_any_signs(tmp_path, n):
    flow, distance = random_matrix(n, n, -5, 9), random_matrix(n, n + 1, -5, 9)
    p = np.array(list(itertools.permutations(range(n))), np.uint8)
    costs = sum(flow[i, j] * distance[p[:, i], p[:, j]] for i in range(n) for j in range(n))
    assert proven(*qap_file(tmp_path, flow, distance)) == costs.min()


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("tsplib/burma14.tsp", 3323),
        ("tsplib/gr17.tsp", 2085),
        ("tsplib/br17.atsp", 39),
        ("qaplib/chr12a.dat", 9552),
        ("qaplib/nug12.dat", 578),
    ],
)
def test_exact_reaches_published_optima(data, name, optimum):
    assert proven(data / name) == optimum


@pytest.mark.parametrize("kind", ["qubo", "npp", "tsp", "qap"])
def test_a_proof_cut_short_claims_nothing_and_resumes(tmp_path, kind):
    problem = {
        "qubo": matrix_file(tmp_path, random_matrix(24, 1)),
        "npp": numbers_file(tmp_path, HARD_NUMBERS[:27]),
        "tsp": tsp_file(tmp_path, random_distances(17, 1)),
        "qap": qap_file(tmp_path, random_matrix(11, 1), random_matrix(11, 2)),
    }[kind]
    saved = tmp_path / "saved"
    early = solve(*problem, "--method", "exact", "--iterations", 1, "--checkpoint", saved)
    assert (early["feasible"], early["proven_optimal"]) == (True, False)
    assert proven(*problem, "--resume", saved) == proven(*problem)


def test_exact_refuses_sizes_that_it_cannot_finish(tmp_path):
    for problem, limit in [
        ([*matrix_file(tmp_path, random_matrix(33, 1)), "--solutions", 2], "32 variables"),
        (numbers_file(tmp_path, HARD_NUMBERS), "32 numbers"),
        (tsp_file(tmp_path, random_distances(23, 1)), "22 cities"),
        (qap_file(tmp_path, random_matrix(13, 1), random_matrix(13, 2)), "12 facilities"),
    ]:
        assert limit in refusal(*problem, "--method", "exact")


@pytest.mark.parametrize("method", ["ckk", "kk", "greedy"])
def test_partition_methods_refuse_other_problems(method):
    assert "partitions numbers" in refusal("--problem", "tsp", "--n", 5, "--method", method)
