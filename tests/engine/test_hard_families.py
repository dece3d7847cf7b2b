"""Families that single flips handle badly: low rank, parity, and large problems of every kind."""

import itertools
import json

import dimod
import numpy as np
import pytest

from helpers import refusal, solve, write_qubo

CLASSICAL = ("--method", "classical", "--threads", 1)
# A small chip keeps the sampler's calls cheap.
METHODS = [("--method", "classical"), ("--method", "guided", "--topology", "complete:16")]


def save_model(path, bqm):
    path.write_text(json.dumps(bqm.to_serializable()))
    return path


def planted_low_rank(rng, n, rank):
    """|V^T (x - planted)|^2 and a small price for leaving the planted bits, which are best."""
    factors, planted = rng.integers(-20, 21, (n, rank)), rng.integers(2, size=n)
    square = factors @ factors.T
    prices = rng.integers(1, 400, n) * (1 - 2 * planted)
    matrix = square + np.diag(prices - 2 * square @ planted)
    return matrix, planted @ matrix @ planted


@pytest.mark.parametrize(("n", "rank"), [(300, 4), (700, 12)])
def test_the_core_search_finds_a_planted_optimum_of_low_rank(tmp_path, n, rank):
    matrix, optimum = planted_low_rank(np.random.default_rng(n), n, rank)
    np.save(tmp_path / "q.npy", matrix)
    flags = (tmp_path / "q.npy", "--problem", "qubo", *CLASSICAL, "--iterations", 60)
    result = solve(*flags, env={"QALS_ONLY": "core search"})
    assert result["objective"] == optimum and result["recovered"] is None
    assert result["engine"].startswith("core search, on ")


@pytest.mark.sanitized
def test_a_core_search_resumes_where_it_was(tmp_path):
    rng = np.random.default_rng(1)
    factors = rng.normal(size=(240, 6))
    np.save(tmp_path / "q.npy", factors @ factors.T + np.diag(rng.normal(size=240)))
    flags = (tmp_path / "q.npy", "--problem", "qubo", *CLASSICAL, "--seed", 1, "--iterations")
    solve(*flags, 9, "--checkpoint", tmp_path / "saved")
    resumed, whole = solve(*flags, 30, "--resume", tmp_path / "saved"), solve(*flags, 30)
    assert (resumed["solution"], resumed["updates"]) == (whole["solution"], whole["updates"])
    assert "core search" in whole["engine"]


def test_couplings_of_full_rank_get_no_core_search(tmp_path):
    np.save(tmp_path / "q.npy", np.random.default_rng(1).normal(size=(240, 240)))
    assert "core" not in solve(tmp_path / "q.npy", *CLASSICAL, "--iterations", 1)["engine"]


def xorsat(rng, n):
    """Clauses of three spins that a planted state satisfies, as products to minimise."""
    clauses = np.zeros((n, 3), int)
    while (np.diff(np.sort(clauses)) == 0).any():
        clauses = np.stack([rng.permutation(n) for _ in range(3)], axis=1)
    planted = rng.choice([-1, 1], n)
    return {tuple(map(int, clause)): -float(planted[clause].prod()) for clause in clauses}


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
@pytest.mark.sanitized
def test_xorsat_is_solved_through_its_auxiliaries_under_any_gauge(tmp_path, vartype):
    rng = np.random.default_rng(2)
    bqm = dimod.BQM("SPIN")
    for k, (clause, weight) in enumerate(xorsat(rng, 300).items()):
        bqm.add_linear_equality_constraint([*((i, 1) for i in clause), (300 + k, 2)], 1, -weight)
    for spin in np.flatnonzero(rng.integers(2, size=600)):
        bqm.flip_variable(int(spin))
    bqm.change_vartype(vartype)
    result = solve(save_model(tmp_path / "x.json", bqm), *CLASSICAL, "--iterations", 20)
    assert bqm.energy(dict(zip(result["labels"], result["solution"], strict=True))) == 0
    assert result["recovered"]["product_bits"] >= 300


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.sanitized
def test_dimods_quadratic_form_of_spins_keeps_its_optimum(tmp_path, seed):
    rng = np.random.default_rng(seed)
    terms = {
        tuple(map(int, rng.choice(11, rng.integers(1, 6), replace=False))): rng.normal()
        for _ in range(24)
    }
    states = np.array(list(itertools.product([-1, 1], repeat=11)))
    optimum = sum(w * states[:, list(spins)].prod(axis=1) for spins, w in terms.items()).min()
    path = save_model(tmp_path / "q.json", dimod.make_quadratic(terms, 40, "SPIN"))
    result = solve(path, *CLASSICAL, "--iterations", 30)
    assert result["objective"] == pytest.approx(optimum) and result["recovered"]["product_bits"]
    assert "products of three" in refusal("convert", path, "--output", tmp_path / "q.lp")


def test_a_run_does_not_rest_on_an_answer_that_breaks_recovered_rows(tmp_path):
    """Nine pigeons want a hole each, and eight holes hold one each."""
    cells = np.arange(9 * 8).reshape(9, 8)
    bqm = dimod.BQM("BINARY")
    for line in (*cells, *cells.T):
        bqm.add_linear_equality_constraint([(int(i), 1) for i in line], 1, -1)
    result = solve(save_model(tmp_path / "holes.json", bqm), *CLASSICAL, "--bound", "off")
    assert result["recovered"]["breaks"] > 0 and result["stop_reason"] == "time"


def test_a_target_that_the_engine_meets_needs_no_child(tmp_path):
    path = write_qubo(tmp_path / "p.qubo", {(i, (i + 1) % 30): 1 - i % 3 for i in range(30)})
    result = solve(path, "--target", 0, "--child", "exit 1")
    assert result["sampler"] is None and result["objective"] <= 0


@pytest.mark.parametrize("flags", [("--iterations", 1), ("--target", -700, "--solutions", 3)])
def test_the_sampler_gets_no_credit_for_an_engine_that_was_kept_waiting(tmp_path, flags):
    path = save_model(tmp_path / "glass.json", dimod.generators.ran_r(1, 120, seed=1))
    result = solve(path, *flags)
    assert result["found_by"] == "polish" and result["credit"]["sampler"] == 0


def greedy_value(terms, weights, n, rng):
    """What two passes of single flips reach from random bits, each pass in 64 batches."""
    bits = rng.integers(2, size=n)
    for batch in [*np.array_split(rng.permutation(n), 64)] * 2:
        on = bits[terms]
        others = on.sum(axis=1, keepdims=True) - on == terms.shape[1] - 1
        fields = np.bincount(terms.ravel(), (others * weights[:, None]).ravel(), n)
        bits[batch] = fields[batch] < 0
    return weights @ bits[terms].all(axis=1)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("degree", [2, 3, 4])
def test_a_large_polynomial_has_a_descents_answer_at_once(tmp_path, method, degree):
    rng, n = np.random.default_rng(degree), 12000
    terms = (
        rng.integers(n, size=(4 * n, 1)) + rng.integers(1, n // 4, (4 * n, degree)).cumsum(1)
    ) % n
    weights = rng.choice([-1, 1], len(terms))
    np.savetxt(tmp_path / "terms.txt", np.c_[terms, weights], fmt="%d")
    flags = ("--format", "terms", *method, "--iterations", 4)
    assert solve(tmp_path / "terms.txt", *flags)["objective"] <= greedy_value(
        terms, weights, n, rng
    )


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("kind", "n", "share"), [("maxcut", 50000, 1.3), ("npp", 100000, 1e-6), ("qap", 300, 0.99)]
)
def test_every_other_kind_has_a_descents_answer_at_once(kind, n, share, method):
    """`share` is what a descent makes of a random answer's value, with some room."""
    problem = ("--problem", kind, "--n", n, "--instance-seed", 1)
    coins = ("--sampler", "random", "--topology", "complete:1", "--polish", "off")
    start = solve(*problem, *coins, "--iterations", 0)["objective"]
    found = solve(*problem, *method, "--iterations", 8)["objective"]
    assert found >= share * start if kind == "maxcut" else found <= max(share * start, 1)


@pytest.mark.parametrize("method", METHODS)
def test_a_large_tour_has_a_descents_answer_at_once(tmp_path, method):
    """The best tour of n random cities in a unit square is about 0.71 sqrt(n) long."""
    n = 20000
    np.savetxt(tmp_path / "cities.txt", np.random.default_rng(1).random((n, 2)))
    result = solve(tmp_path / "cities.txt", "--problem", "tsp", *method, "--iterations", 8)
    assert result["objective"] < 1.2 * 0.71 * n**0.5


@pytest.mark.parametrize("method", METHODS)
def test_a_large_cover_has_a_descents_answer_at_once(tmp_path, method):
    rng, n = np.random.default_rng(1), 10000
    rows = (" ".join(f"+1 x{i + 1}" for i in set(row)) for row in rng.integers(n, size=(n, 8)))
    objective = " ".join(f"+1 x{i + 1}" for i in range(n))
    (tmp_path / "m.opb").write_text(f"min: {objective};\n" + "".join(f"{r} >= 1;\n" for r in rows))
    result = solve(tmp_path / "m.opb", *method, "--iterations", 8)
    assert result["feasible"] and result["objective"] < 0.3 * n
