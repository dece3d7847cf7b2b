"""Proofs for QUBOs and cuts through the binary. tests/cpp/sdp_bounds.cpp has the finer checks."""

import csv
import itertools
import random
from collections import defaultdict

import pytest

from engine_problems import add_bond, band, lowest_energy
from helpers import solve, write_qubo

EXACT = ("--method", "exact")


def lattice(rng, side, draw):
    weights = defaultdict(int)
    for row, column in itertools.product(range(side), repeat=2):
        for below, right in ((row + 1, column), (row, column + 1)):
            add_bond(weights, row * side + column, below % side * side + right % side, draw(rng))
    return weights


def dense(rng, n, first=0):
    pairs = itertools.combinations_with_replacement(range(first, first + n), 2)
    return {pair: rng.randint(-50, 50) for pair in pairs}


def assert_proven(result, optimum):
    assert result["objective"] == pytest.approx(optimum, abs=1e-9)
    assert (result["bound"], result["gap"]) == (result["objective"], 0)
    assert (result["proof"], result["stop_reason"]) == ("exact", "optimal")


@pytest.mark.sanitized
@pytest.mark.threaded
@pytest.mark.parametrize(
    "draw", [lambda rng: rng.choice([-1, 1]), lambda rng: rng.gauss(0, 1)], ids=["whole", "real"]
)
def test_a_spin_glass_on_a_torus_is_proven(draw, tmp_path):
    weights = lattice(random.Random(1), 7, draw)
    result = solve(write_qubo(tmp_path / "q.qubo", weights), *EXACT)
    assert_proven(result, lowest_energy(weights))


def test_small_treewidth_is_proven_at_a_size_that_no_tree_could_take(tmp_path):
    rng = random.Random(2)
    weights = band(rng, 700, 6, lambda: rng.gauss(0, 1))
    result = solve(write_qubo(tmp_path / "q.qubo", weights), "--method", "classical", "--gap", 0)
    assert_proven(result, lowest_energy(weights))


def test_components_are_proven_one_by_one(tmp_path):
    rng = random.Random(3)
    parts = [dense(rng, 18, first) for first in range(0, 180, 18)]
    path = write_qubo(tmp_path / "q.qubo", {k: w for part in parts for k, w in part.items()})
    assert_proven(solve(path, *EXACT), sum(map(lowest_energy, parts)))


@pytest.mark.parametrize(
    ("name", "optimum"), [("g05_80.0", 929), ("be120.3.1.sparse", -13067), ("QPLIB_3565.opb", -282)]
)
def test_published_optima_are_proven(name, optimum, data):
    assert_proven(solve(data / "proofs" / name, *EXACT), optimum)


def test_a_stopped_tree_gives_its_bound_and_resumes_as_if_it_had_not_stopped(data, tmp_path):
    graph, saved = data / "proofs" / "g05_80.0", tmp_path / "checkpoint"
    whole = solve(graph, *EXACT)
    early = solve(graph, *EXACT, "--iterations", whole["iterations"] - 5, "--checkpoint", saved)
    assert 929 < early["bound"] < 950
    assert (early["proof"], early["proven_optimal"]) == ("exact", False)
    resumed = solve(graph, "--resume", saved, "--iterations", 10**6)
    assert_proven(resumed, 929)
    assert [resumed[key] for key in ("solution", "iterations")] == [
        whole[key] for key in ("solution", "iterations")
    ]


def test_a_large_cut_gets_the_semidefinite_bound(data):
    result = solve(data / "gset" / "G14.txt", "--method", "classical", "--gap", 0.05, "-t", 100)
    assert result["stop_reason"] == "gap"
    assert 3064 <= result["bound"] <= 1.05 * result["objective"]


def test_weights_beyond_128_bits_get_a_bound_and_no_proof(tmp_path):
    weights = dense(random.Random(4), 33) | {(0, 1): 1e-45}
    result = solve(write_qubo(tmp_path / "q.qubo", weights), *EXACT)
    assert (result["stop_reason"], result["proven_optimal"]) == ("converged", False)
    assert 0 < result["gap"] < 1e-9


def test_no_time_goes_to_a_bound_that_is_not_wanted(tmp_path):
    flags = (write_qubo(tmp_path / "q.qubo", dense(random.Random(5), 40)), "--method", "classical")
    assert solve(*flags, "--iterations", 80)["proven_optimal"]
    assert not solve(*flags, "--iterations", 80, "--bound", "off")["proven_optimal"]


def test_real_weights_close_their_nodes_as_whole_ones_do(tmp_path):
    rng = random.Random(6)
    weights = {pair: rng.gauss(0, 1) for pair in dense(rng, 45)}
    result = solve(write_qubo(tmp_path / "q.qubo", weights), *EXACT, "--iterations", 400)
    assert result["proven_optimal"]


@pytest.mark.parametrize("kind", ["tsp", "qap"])
def test_a_gap_of_0_proves_a_small_permutation(kind):
    problem = ("--problem", kind, "--n", 7)
    result = solve(*problem, "--method", "classical", "--gap", 0, "--iterations", 500)
    assert_proven(result, solve(*problem, *EXACT)["objective"])


@pytest.mark.parametrize("folder", ["proofs", "gset", "orlib", "qubo", "constrained", "mixed"])
def test_no_bound_passes_a_best_known_value(folder, data):
    """Tours and assignments are in test_bounds.py. Large files would get no prover's turn."""
    home = data / "mixed" if folder == "mixed" else data
    with open(home / "best_known.csv") as table:
        rows = [row for row in csv.DictReader(table) if row.get("instance", "") in ("", "1")]
    largest = 30_000 if folder in ("constrained", "mixed") else 300_000
    checked = 0
    for row in rows:
        path = data / row["file"] if (data / row["file"]).exists() else home / row["file"]
        if not path.is_relative_to(data / folder) or path.stat().st_size > largest:
            continue
        flags = ["--maximize" if row["sense"] == "max" else "--minimize", "--threads", 1]
        flags += ["--problem", "maxcut"] if path.suffix == ".mtx" else []
        flags += ["--instance", 1] if row.get("instance") else []
        result = solve(path, *EXACT, *flags, "--iterations", 50, status=None)
        if result["bound"] is not None:
            sign, known = -1 if row["sense"] == "max" else 1, float(row["best_known"])
            assert sign * (result["bound"] - known) <= 1e-6 * abs(known), path
            checked += 1
    assert checked >= 5


@pytest.mark.threaded
def test_free_threads_share_the_parts(tmp_path):
    rng = random.Random(7)
    parts = [dense(rng, 10, first) for first in range(0, 30, 10)] + [dense(rng, 21, 30)]
    path = write_qubo(tmp_path / "q.qubo", {k: w for part in parts for k, w in part.items()})
    result = solve(path, "--method", "classical", "--gap", 0, "--time-limit", 100)
    assert_proven(result, sum(map(lowest_energy, parts)))
