"""The paper's search as its users meet it."""

import gzip
import json
import sys
from pathlib import Path

import numpy as np
import pytest

import helpers
from helpers import read_trace, refusal, solve, start, wait_until, write_qubo
from paper_runs import (
    all_states,
    child_flags,
    complete_chip,
    matrix_file,
    numbers_file,
    qap_file,
    random_distances,
    random_matrix,
    recorded,
    sparse_chip,
    tour_length,
    tsp_file,
)

PAPER = ["--method", "paper", "--seed", 1]


def test_neal_on_pegasus_partitions_numbers(tmp_path):
    numbers = np.random.default_rng(1).integers(1, 10**6, 60)
    result = solve(*numbers_file(tmp_path, numbers), *PAPER, "--iterations", 20)
    assert result["objective"] == abs(numbers @ (2 * np.array(result["solution"]) - 1))
    assert (result["sampler"]["calls"], result["gains"]["polish"]) == (22, 0)


def test_72_cities_fit_and_76_do_not():
    flags = ["--problem", "tsp", *PAPER, "--sampler", "random", "--iterations", 3]
    result = solve(*flags, "--n", 72)
    assert sorted(result["solution"]) == list(range(1, 73))
    assert (result["feasible"], result["raw_feasible"], result["refined"]) == (True, False, True)
    line = refusal(*flags, "--n", 76)
    assert "5776 variables" in line
    assert "--method guided" in line


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_neither_q_nor_s_is_built(tmp_path):
    trace = tmp_path / "trace.jsonl"
    flags = ["--problem", "npp", "--n", 5436, "--range", 10**12, *PAPER, "--sampler", "random"]
    with start(*flags, "--iterations", 10**9, "--trace", trace) as process:
        try:
            wait_until(lambda: trace.exists() and trace.read_bytes().count(b"\n") > 20)
            status = Path(f"/proc/{process.pid}/status").read_text()
        finally:
            process.terminate()
            process.communicate()
    # Even one byte for each entry would come to 29 MB.
    assert int(status.split("VmHWM:")[1].split()[0]) < 29_000


def test_a_real_working_graph_gives_its_first_qubits_and_all_their_couplers(tmp_path, data):
    path, trace = data / "qpu" / "advantage2_system4_3.json.gz", tmp_path / "trace.jsonl"
    chip = json.loads(gzip.decompress(path.read_bytes()))["properties"]
    qubits = sorted(chip["qubits"])[:-100]
    problem = ["--problem", "npp", "--n", len(qubits), "--range", 10**9]
    solve(*problem, *PAPER, "--i-max", 1, "--topology", path, "--trace", trace)
    (line,) = read_trace(trace)
    assert line["qubits"] == qubits
    working = sorted(sorted(pair) for pair in chip["couplers"] if max(pair) <= qubits[-1])
    assert np.reshape(line["couplers"], (-1, 2)).tolist() == working


def test_nothing_more_is_sent_once_the_target_is_met(tmp_path):
    problem = matrix_file(tmp_path, [[-2, 1, 0], [0, -2, 0], [0, 0, 1]])
    run = recorded(tmp_path, problem, complete_chip(3), "exact", "--target", -3)
    assert (run.result["stop_reason"], len(run.calls)) == ("target", 1)


def test_a_penalty_too_small_gives_a_refined_tour(tmp_path):
    problem = tsp_file(tmp_path, 100 - 100 * np.eye(4, dtype=int))
    run = recorded(tmp_path, problem, complete_chip(16), "exact", "--penalty", 2, "--i-max", 2)
    assert (run.result["raw_feasible"], run.result["refined"]) == (False, True)
    assert run.result["raw_energy"] < run.result["objective"] == 400


def test_the_default_penalties_make_the_lowest_state_a_permutation(tmp_path):
    flow, D = random_matrix(3, 1, 0, 9), random_distances(3, 2)
    for problem in (tsp_file(tmp_path, D), qap_file(tmp_path, flow, D)):
        result = recorded(tmp_path, problem, complete_chip(9), "exact", "--i-max", 1).result
        assert (result["raw_feasible"], result["refined"]) == (True, False)
        assert result["objective"] == solve(*problem, "--method", "exact")["objective"]


def test_refinement_is_not_credited_to_the_sampler(tmp_path):
    D = random_distances(7, 1)
    result = recorded(
        tmp_path, tsp_file(tmp_path, D), sparse_chip(49), "coin", "--i-max", 300
    ).result
    assert result["gains"]["sampler"] == result["gains"]["perturbation"] == 0
    assert result["gains"]["polish"] > 0
    assert result["objective"] == tour_length(D, np.array(result["solution"]) - 1)
    assert result["objective"] <= result["raw_objective"]


@pytest.mark.parametrize(
    ("answers", "q", "finder"),
    [
        ([[1] * 12], 0.5, "perturbation"),
        ("coin", 0, "sampler"),
        # h runs every time here, and only spoils what the sampler found.
        ([[1] * 12, [1] * 12, [0] * 12], 1, "sampler"),
    ],
)
def test_gains_go_to_the_part_that_made_them(tmp_path, answers, q, finder):
    problem = matrix_file(tmp_path, np.diag(2 ** np.arange(12)))
    gains = recorded(tmp_path, problem, sparse_chip(12), answers, "--q", q, "--i-max", 150).result[
        "gains"
    ]
    assert {source for source, gain in gains.items() if gain} == {finder}


def test_a_good_initial_solution_becomes_z_star(tmp_path):
    Q = random_matrix(12, 2)
    best = min(all_states(12), key=lambda x: x @ Q @ x)
    (tmp_path / "start").write_text("".join(map(str, best)))
    flags = ["--initial", tmp_path / "start", "--i-max", 3]
    run = recorded(tmp_path, matrix_file(tmp_path, Q), sparse_chip(12), "coin", *flags)
    assert run.trace[0]["f_star"] == run.result["objective"] == best @ Q @ best
    assert not any(run.result["gains"].values())


def timeless(record):
    return {
        key: value
        for key, value in record.items()
        if "seconds" not in key and key not in ("sampler", "improvements")
    }


@pytest.mark.parametrize("kind", ["qubo", "tsp"])
def test_a_resumed_run_equals_one_in_a_single_go(tmp_path, kind):
    if kind == "qubo":
        problem = matrix_file(tmp_path, random_matrix(25, 1) / 512)
    else:
        problem = tsp_file(tmp_path, random_distances(5, 1) / 1024)
    chip, saved = sparse_chip(25), tmp_path / "saved"
    whole = recorded(tmp_path, problem, chip, "coin", "--iterations", 400)
    recorded(tmp_path, problem, chip, "coin", "--iterations", 200, "--checkpoint", saved)
    resumed = recorded(tmp_path, problem, chip, "coin", "--iterations", 400, "--resume", saved)
    assert resumed.calls == whole.calls[202:]
    assert timeless(resumed.trace[-1]) == timeless(whole.trace[-1])
    assert timeless(resumed.result) == timeless(whole.result)


def test_a_resume_recalls_the_parameters_and_says_when_one_differs(tmp_path):
    problem, saved = matrix_file(tmp_path, random_matrix(6, 1)), tmp_path / "saved"
    chip, flags = sparse_chip(6), ["--iterations", 11, "--resume", saved]
    recorded(tmp_path, problem, chip, "coin", "--i-max", 2, "--eta", 0.5, "--checkpoint", saved)
    assert recorded(tmp_path, problem, chip, "coin", *flags).trace[-1]["p"] == pytest.approx(0.325)
    changed = helpers.run(*problem, *child_flags(tmp_path, chip, "coin"), *flags, "--eta", 0.25)
    assert "made with another --eta" in changed.stderr


def test_iterations_lifts_the_default_i_max_but_not_a_given_one():
    flags = ["--problem", "npp", "--n", 501, "--range", 10**12, *PAPER, "--sampler", "random"]
    assert solve(*flags, "--iterations", 2001)["iterations"] == 2001
    assert solve(*flags, "--iterations", 9, "--i-max", 4)["iterations"] == 4


def test_the_trace_shows_where_the_variables_sat(tmp_path):
    Q = random_matrix(9, 1, 1, 50)
    run = recorded(
        tmp_path, matrix_file(tmp_path, Q), sparse_chip(9), "coin", "--tabu", "none", "--i-max", 1
    )
    line, call = read_trace(tmp_path / "trace.jsonl")[0], run.calls[2]
    assert line["qubits"] == call["qubits"]
    assert [Q[i, i] for i in line["variables"]] == call["linear"]
    assert line["couplers"][::2] == [call["qubits"][head] for head in call["heads"]]


@pytest.mark.parametrize(
    ("weights", "flags", "objective"),
    [
        ({}, [], 0),
        ({(0, 0): -1}, [], -1),
        ({(0, 1): -1, (2, 2): -1}, [], -2),
        ({(0, 0): 1, (1, 1): -2}, ["--maximize"], 1),
    ],
)
@pytest.mark.sanitized
def test_tiny_problems(tmp_path, weights, flags, objective):
    child = child_flags(tmp_path, complete_chip(3), "exact")
    result = solve(write_qubo(tmp_path / "tiny.qubo", weights), *child, *flags)
    assert result["objective"] == objective


@pytest.mark.parametrize(
    ("flag", "value"),
    [
        ("--p-delta", 0.5),
        ("--eta", 0),
        ("--q", 1.5),
        ("--period", 0),
        ("--lambda0", -1),
        ("--i-max", 0),
        ("--penalty", 3),
        ("--tabu", "ising"),
    ],
)
@pytest.mark.sanitized
def test_bad_parameters_are_refused_by_name(flag, value):
    assert flag in refusal("--problem", "npp", "--n", 9, *PAPER, flag, value)
