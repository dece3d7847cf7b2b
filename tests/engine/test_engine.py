"""The classical engine on QUBOs, against exact solvers."""

import random

import pytest

import engine_problems as problems
from helpers import refusal, run, solve, write_qubo

CLASSICAL = ("--method", "classical", "--seed", 1)


@pytest.fixture
def reach(tmp_path):
    """Checks that the engine gets to `lowest`, by counted work, and returns the result."""

    def check(weights, lowest):
        path = write_qubo(tmp_path / "problem.qubo", weights)
        target = f"--target={lowest + 1e-12 * abs(lowest)!r}"
        result = solve(path, *CLASSICAL, "--threads", 1, "--iterations", 150, target)
        bits = dict(zip(result["labels"], result["solution"], strict=True))
        assert problems.energy(weights, bits) == pytest.approx(lowest, rel=1e-12)
        assert result["objective"] == pytest.approx(lowest, rel=1e-12)
        return result

    return check


DRAWS = {
    "bits": lambda rng: rng.choice([-1, 1]),
    "int8": lambda rng: rng.choice([-5, -4, 4, 5]),
    "tenths": lambda rng: rng.choice([-0.1, 0.1, 0.2]),
    "int16": lambda rng: rng.randint(-100, 100),
    "int32": lambda rng: rng.randint(-100, 100) * rng.choice([1, 1, 10**5]),
    "float": lambda rng: rng.gauss() * 10 ** rng.uniform(-6, 6),
}


@pytest.mark.parametrize("kind", DRAWS)
@pytest.mark.parametrize("n, width", [(300, 7), (40, 14)], ids=["sparse", "dense"])
@pytest.mark.sanitized
def test_every_range_of_weights_reaches_the_optimum(reach, kind, n, width):
    rng = random.Random(n)
    weights = problems.band(rng, n, width, lambda: DRAWS[kind](rng))
    reach(weights, problems.lowest_energy(weights))


@pytest.mark.parametrize("kind", ["bits", "int8"])
def test_a_hub_does_not_overflow_narrow_lanes(reach, kind):
    rng = random.Random(1)
    weights = problems.band(rng, 700, 5, lambda: DRAWS[kind](rng), density=0.9)
    for i in range(1, 700):
        problems.add_bond(weights, 0, i, DRAWS[kind](rng))
    assert f"on {kind}" in reach(weights, problems.lowest_energy(weights))["engine"]


@pytest.mark.parametrize("seed", range(4))
def test_fields_and_double_couplings_are_bonds_too(reach, seed):
    rng = random.Random(seed)
    weights = problems.band(rng, 500, 6, lambda: rng.choice([-2, -1, -1, 1, 1]), density=0.9)
    for i in range(500):
        weights[i, i] += rng.choice([-1, 0, 0, 1])
    assert "on bits" in reach(weights, problems.lowest_energy(weights))["engine"]


@pytest.mark.parametrize("giant", [1e9, 1e15, 1e18])
def test_one_giant_weight_does_not_blind_the_search(reach, giant):
    rng = random.Random(7)
    weights = problems.band(rng, 200, 7, lambda: rng.randint(-9, 9))
    lowest = problems.lowest_energy({**weights, (5, 6): 10**4})
    reach({**weights, (5, 6): giant}, lowest)


@pytest.mark.parametrize("seed", range(4))
def test_no_proof_is_claimed_where_sums_drown_the_small_weights(tmp_path, seed):
    rng = random.Random(seed)
    weights = problems.band(rng, 14, 14, lambda: rng.gauss() / 1000)
    forbidden = [(i, i + 1) for i in range(13)]
    lowest = problems.lowest_energy({**weights, **dict.fromkeys(forbidden, 1)})
    path = write_qubo(tmp_path / "problem.qubo", {**weights, **dict.fromkeys(forbidden, 1e13)})
    result = solve(path, *CLASSICAL, "--iterations", 40, "--bound", "off")
    assert not result["proven_optimal"]
    assert result["objective"] == pytest.approx(lowest)
    # The provers add in integers, where nothing drowns.
    proven = solve(path, *CLASSICAL, "--iterations", 40)
    assert proven["proven_optimal"] and proven["objective"] == pytest.approx(lowest)


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.sanitized
def test_presolve_keeps_an_optimum(tmp_path, seed):
    rng = random.Random(seed)
    draw = (lambda: rng.randint(-6, 6)) if seed % 3 else rng.gauss
    weights = problems.band(rng, 80, rng.randint(2, 6), draw, density=rng.uniform(0.2, 0.6))
    for i in range(80 * (seed % 2)):
        weights[i, i] += draw()
    result = solve(write_qubo(tmp_path / "problem.qubo", weights), *CLASSICAL, "--iterations", 20)
    assert result["objective"] == pytest.approx(problems.lowest_energy(weights))


def test_a_chain_and_tiny_components_are_solved_with_a_proof(tmp_path):
    rng = random.Random(2)
    weights = problems.band(rng, 500, 1, lambda: rng.randint(-9, 9), density=1)
    for first in range(500, 560, 12):
        for (i, j), weight in problems.band(rng, 12, 12, lambda: rng.randint(-9, 9)).items():
            weights[first + i, first + j] = weight
    result = solve(write_qubo(tmp_path / "problem.qubo", weights), *CLASSICAL)
    assert result["objective"] == problems.lowest_energy(weights)
    assert (result["proven_optimal"], result["engine"]) == (True, "presolve")


@pytest.mark.parametrize("penalty", [10**6, 10**6 + 0.1, 40], ids=["strict", "real", "breakable"])
def test_one_hot_groups_are_found(reach, penalty):
    weights = problems.colouring(random.Random(3), 60, 3, penalty)
    result = reach(weights, problems.lowest_energy(weights))
    assert penalty < 100 or "one-hot" in result["engine"]


@pytest.mark.parametrize("shape", ["assignment", "cycle", "directed cycle", "path"])
def test_a_permutation_is_found_under_any_numbering(reach, shape):
    rng = random.Random(4)
    n, penalty = 8, 10**6
    distance = problems.random_table(rng, n, symmetric=shape == "cycle")
    flow = problems.round_trip(n, closed=shape != "path")
    if shape == "assignment":
        flow = problems.random_table(rng, n, symmetric=False)
    weights = problems.assignment(flow, distance, penalty, rng.sample(range(n * n), n * n))
    result = reach(weights, problems.cheapest_assignment(flow, distance) - 2 * n * penalty)
    assert "swap anneal" in result["engine"]
    assert ("tour search" in result["engine"]) == (shape != "assignment")


def test_a_minimum_that_breaks_the_permutation_is_found(tmp_path):
    n, penalty = 7, 200
    distance = problems.random_table(random.Random(5), n, symmetric=True)
    for city in range(1, n):
        distance[0][city] = distance[city][0] = 250  # dearer to visit than to leave out
    flow = problems.round_trip(n)
    weights = problems.assignment(flow, distance, penalty, range(n * n))
    result = solve(write_qubo(tmp_path / "problem.qubo", weights), *CLASSICAL, "--iterations", 30)
    assert result["objective"] < problems.cheapest_assignment(flow, distance) - 2 * n * penalty
    assert result["objective"] == problems.energy(weights, result["solution"])


def hard_problems():
    rng = random.Random(6)
    tour = problems.round_trip(12), problems.random_table(rng, 12, symmetric=True)
    return {
        "sparse": problems.band(rng, 400, 8, lambda: rng.randint(-3, 3)),
        "dense": problems.band(rng, 90, 90, rng.gauss),
        "one-hot": problems.colouring(rng, 100, 4, 1000),
        "tour": problems.assignment(*tour, 1000, range(144)),
    }


@pytest.fixture(params=hard_problems().items(), ids=lambda item: item[0])
def hard(request, tmp_path):
    return write_qubo(tmp_path / "problem.qubo", request.param[1])


def course(result):
    return result["solution"], result["updates"], result["iterations"]


def test_the_portable_kernels_take_the_same_course(hard):
    flags = (hard, *CLASSICAL, "--threads", 1, "--iterations", 35)
    assert course(solve(*flags, env={"QALS_KERNELS": "portable"})) == course(solve(*flags))


def test_unknown_kernels_are_refused(hard):
    assert "portable" in refusal(hard, *CLASSICAL, env={"QALS_KERNELS": "sse1"})


@pytest.mark.threaded
def test_threads_replay_across_resumes(hard, tmp_path):
    flags = (hard, *CLASSICAL, "--threads", 2)
    saved = tmp_path / "saved"
    run(*flags, "--iterations", 5, "--checkpoint", saved)
    for iterations in range(9, 34, 6):
        resumed = solve(
            *flags, "--iterations", iterations, "--resume", saved, "--checkpoint", saved
        )
    assert course(resumed) == course(solve(*flags, "--iterations", iterations))
