"""The paper's worked examples, and a test for each correction in docs/paper.md."""

import itertools
import json

import numpy as np
import pytest

from helpers import solve
from paper_runs import (
    all_states,
    complete_chip,
    first_permutation,
    folded,
    matrix_file,
    numbers_file,
    random_distances,
    random_matrix,
    recorded,
    sparse_chip,
    tour_length,
    tsp_file,
    weights_sent,
)

ONE_ITERATION = ["--i-max", 1, "--q", 0]
COUNTING = np.arange(1, 26).reshape(5, 5)
COIN_FLIPS = ["--method", "paper", "--sampler", "random", "--seed", 1]


def seed_that_draws(perm):
    return next(s for s in itertools.count() if first_permutation(s, len(perm)) == perm)


def first_weights(run, n):
    """The first request of a run with seed 1, in the problem's own order."""
    perm = first_permutation(1, n)
    return folded(weights_sent(run.calls[0])[np.ix_(perm, perm)])


def read_of(x):
    """The first read of a run with seed 1 that maps back to x."""
    return np.array(x)[np.argsort(first_permutation(1, len(x)))].tolist()


def test_example_of_a_permuted_matrix(tmp_path):
    M = [
        [7, 9, 10, 6, 8],
        [17, 19, 20, 16, 18],
        [22, 24, 25, 21, 23],
        [2, 4, 5, 1, 3],
        [12, 14, 15, 11, 13],
    ]
    problem, seed = matrix_file(tmp_path, COUNTING), seed_that_draws([3, 0, 4, 1, 2])
    run = recorded(tmp_path, problem, complete_chip(5), "coin", *ONE_ITERATION, seed=seed)
    assert (weights_sent(run.calls[0]) == folded(np.array(M))).all()


def test_example_of_an_inverse(tmp_path):
    problem, seed = matrix_file(tmp_path, COUNTING), seed_that_draws([2, 0, 3, 4, 1])
    run = recorded(tmp_path, problem, complete_chip(5), "coin", *ONE_ITERATION, seed=seed)
    assert run.calls[0]["linear"] == [COUNTING[i, i] for i in [1, 4, 0, 2, 3]]


def test_example_of_eight_numbers(tmp_path):
    Q = [
        [-768, 168, 48, 56, 128, 72, 80, 216],
        [168, -1743, 126, 147, 336, 189, 210, 567],
        [48, 126, -588, 42, 96, 54, 60, 162],
        [56, 147, 42, -679, 112, 63, 70, 189],
        [128, 336, 96, 112, -1408, 144, 160, 432],
        [72, 189, 54, 63, 144, -855, 90, 243],
        [80, 210, 60, 70, 160, 90, -940, 270],
        [216, 567, 162, 189, 432, 243, 270, -2079],
    ]
    x = [1, 1, 1, 1, 0, 0, 1, 0]
    problem = numbers_file(tmp_path, [8, 21, 6, 7, 16, 9, 10, 27])
    run = recorded(tmp_path, problem, complete_chip(8), [read_of(x)], *ONE_ITERATION)
    assert (first_weights(run, 8) == folded(np.array(Q))).all()
    assert x @ first_weights(run, 8) @ x == -2704
    assert (run.result["solution"], run.result["objective"]) == (x, 0)


@pytest.mark.parametrize(
    ("x", "feasible"), [([0, 1, 0, 1, 0, 0, 0, 0, 1], True), ([1, 1, 0, 1, 0, 0, 0, 0, 0], False)]
)
def test_example_of_three_cities(tmp_path, x, feasible):
    problem = tsp_file(tmp_path, random_distances(3, 1))
    result = recorded(
        tmp_path, problem, complete_chip(9), [read_of(x), [1] * 9], *ONE_ITERATION
    ).result
    assert result["solution"] == [1, 3, 2]  # the paper's 2, 1, 3, from the first city
    assert (result["raw_feasible"], result["refined"]) == (feasible, not feasible)


def test_map_back_returns_each_variable_from_its_own_qubit(tmp_path):
    states, solved = all_states(8), {"correct": 0, "printed": 0}
    for seed, form in itertools.product(range(4), solved):
        Q = random_matrix(8, seed)
        flags = [*ONE_ITERATION, *(["--map-back", form] if form == "printed" else [])]
        run = recorded(
            tmp_path, matrix_file(tmp_path, Q), complete_chip(8), "exact", *flags, seed=seed
        )
        solved[form] += run.result["objective"] == min(x @ Q @ x for x in states)
    assert solved["correct"] == 4
    assert solved["printed"] < 3


@pytest.mark.parametrize("form", ["binary", "spin", "none"])
def test_the_tabu_penalty_of_one_rejected_vector(tmp_path, form):
    # The first answer is the worse, and neither is the optimum, which would end the run.
    Q = np.diag([1, -1, 1, 1, 1, 1])
    problem, rejected = matrix_file(tmp_path, Q), np.array([1, 0, 0, 0, 1, 0])
    flags = [*ONE_ITERATION, *([] if form == "binary" else ["--tabu", form])]
    run = recorded(tmp_path, problem, complete_chip(6), [read_of(rejected), [0] * 6], *flags)
    x, z = all_states(6), rejected[run.trace[0]["variables"]]
    places = np.ix_(*[run.trace[0]["variables"]] * 2)
    sent = (x @ (weights_sent(run.calls[2]) - Q[places]) * x).sum(axis=1)
    s, t = 2 * x - 1, 2 * z - 1
    expected = {
        "binary": (x @ z) ** 2 - x.sum(axis=1) + x @ z,
        "spin": (s @ t) ** 2 + s @ t,
        "none": 0 * sent,
    }[form]
    assert (sent == 1.5 * (expected - expected[0])).all()


def test_the_result_is_the_best_seen_and_not_the_last_accepted(tmp_path):
    problem = matrix_file(tmp_path, random_matrix(12, 1) / 1024)
    run = recorded(tmp_path, problem, sparse_chip(12), "coin", "--i-max", 80)
    assert run.result["objective"] == min(line["f"] for line in run.trace)
    assert run.result["objective"] < run.trace[-1]["f_star"]


def test_the_embedding_sends_the_diagonal_and_both_triangles(tmp_path):
    problem = matrix_file(tmp_path, [[3, 5], [-1, 7]])
    run = recorded(tmp_path, problem, complete_chip(2), "coin", *ONE_ITERATION)
    assert first_weights(run, 2).tolist() == [[3, 4], [0, 7]]


def test_compact_qubits_share_more_couplers_than_the_first(tmp_path):
    def couplers(*flags):
        trace = tmp_path / "trace.jsonl"
        problem = ["--problem", "npp", "--n", 500, "--range", 10**9]
        solve(*problem, *COIN_FLIPS, *ONE_ITERATION, "--trace", trace, *flags)
        line = json.loads(trace.read_text())
        assert len(set(line["qubits"])) == 500
        assert set(line["couplers"]) <= set(line["qubits"])
        return len(line["couplers"]) // 2

    assert couplers() == 711
    assert couplers("--qubits", "compact") > 3200


def test_tsp_costs_join_each_stop_to_the_next(tmp_path):
    D = random_distances(4, 1)
    run = recorded(tmp_path, tsp_file(tmp_path, D), complete_chip(16), "coin", *ONE_ITERATION)
    Q = first_weights(run, 16)
    for tour in itertools.permutations(range(4)):
        x = np.eye(4)[list(tour)].ravel()
        assert x @ Q @ x + 2 * 4 * (4 * D.max()) == tour_length(D, tour)


def test_tsp_penalties_are_those_of_the_hamiltonian(tmp_path):
    D = random_distances(3, 2)
    run = recorded(tmp_path, tsp_file(tmp_path, D), complete_chip(9), "coin", *ONE_ITERATION)
    Q, A = first_weights(run, 9), 3 * D.max()
    for x in all_states(9):
        X = x.reshape(3, 3)
        H_A = A * (((1 - X.sum(axis=0)) ** 2).sum() + ((1 - X.sum(axis=1)) ** 2).sum())
        H_B = sum(X[t] @ D @ X[(t + 1) % 3] for t in range(3))
        assert x @ Q @ x + 2 * 3 * A == H_A + H_B


def test_energies_that_no_int_or_double_tells_apart_are_compared_exactly(tmp_path):
    numbers = [2**40 + k for k in (0, 3, 8, 20, 47, 112)]
    run = recorded(
        tmp_path, numbers_file(tmp_path, numbers), sparse_chip(6), "coin", "--q", 1, "--i-max", 300
    )
    differences = [
        abs(sum(s if c == "1" else -s for s, c in zip(numbers, line["candidate"], strict=True)))
        for line in run.trace
    ]
    assert run.result["objective"] == min(differences) < 100
    last_improvement = differences.index(min(differences))
    assert run.trace[last_improvement]["d"] == 0


def test_distances_are_not_cut_to_integers(tmp_path):
    D = random_distances(3, 3) / 128
    run = recorded(tmp_path, tsp_file(tmp_path, D), complete_chip(9), "coin", *ONE_ITERATION)
    assert first_weights(run, 9)[0, 3 + 1] == D[0, 1]


def test_acceptance_depends_on_the_scale(tmp_path):
    def steps_uphill(scale):
        problem = matrix_file(tmp_path, random_matrix(12, 1) * scale)
        trace = recorded(tmp_path, problem, sparse_chip(12), "coin", "--i-max", 60).trace
        return sum(b["f_star"] > a["f_star"] for a, b in itertools.pairwise(trace))

    assert steps_uphill(2**-10) > 10
    assert steps_uphill(2**20) == 0


@pytest.mark.parametrize(("n", "i_max"), [(500, 4000), (501, 2000)])
def test_a_run_of_worse_candidates_goes_on_to_i_max(n, i_max):
    result = solve("--problem", "npp", "--n", n, "--range", 10**12, *COIN_FLIPS)
    assert (result["iterations"], result["stop_reason"]) == (i_max, "iterations")
    assert (result["sampler"]["calls"], result["sampler"]["reads"]) == (i_max + 2, 10 * (i_max + 2))


def test_the_shuffle_is_unbiased(tmp_path):
    # With p all but 1 and z* fixed, each call shuffles the same permutation afresh.
    problem = matrix_file(tmp_path, np.diag([1, 2, -3]))
    flags = ["--eta", 1e-12, "--q", 0, "--i-max", 6000, "--n-max", 10**6, "--reads", 1]
    calls = recorded(tmp_path, problem, complete_chip(3), [[0, 0, 0]], *flags).calls
    _, counts = np.unique([call["linear"] for call in calls], axis=0, return_counts=True)
    # Swapping with any position at each step would give 889 or 1111 of each.
    assert len(counts) == 6
    assert abs(counts - 1000).max() < 80


def test_fresh_instances_have_the_papers_ranges(tmp_path):
    saved = tmp_path / "instance"
    flags = ["--seed", 1, "--save-instance", saved]
    solve("--problem", "npp", "--n", 300, "--range", 7, "--method", "kk", *flags)
    lines = [line for line in saved.read_text().splitlines() if not line.startswith("#")]
    assert set(map(int, lines)) == set(range(1, 8))

    solve("--problem", "tsp", "--n", 12, "--method", "exact", *flags)
    section = saved.read_text().split("EDGE_WEIGHT_SECTION")[1].split("EOF")[0]
    distances = np.array(section.split(), float)
    assert distances.min() >= 0 and 9 < distances.max() <= 10
    assert (distances != distances.round()).any()
