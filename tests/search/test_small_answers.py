"""Small problems whose answers are known, on every method and sampler that takes them."""

import itertools
import json
import random

import pytest

from helpers import run, solve, write_qubo

SMALL_CHIP = "--topology complete:8"
CLASSICAL = ("--method", "classical")
WAYS = [
    "--method classical",
    "--method exact",
    f"--method guided {SMALL_CHIP}",
    f"--method guided {SMALL_CHIP} --polish off --iterations 20 --sampler exhaustive",
    f"--method guided {SMALL_CHIP} --polish off --iterations 50 --sampler random",
    f"--method paper {SMALL_CHIP} --iterations 50 --sampler exhaustive",
    f"--method paper {SMALL_CHIP} --iterations 50 --sampler random",
]
WITH_NEAL = [
    f"--method guided {SMALL_CHIP} --polish off --iterations 10",
    f"--method paper {SMALL_CHIP} --iterations 10",
    f"--method embedding {SMALL_CHIP}",
    "--method hybrid",
]


def energy(weights, bits):
    return sum(weight * bits[i] * bits[j] for (i, j), weight in weights.items())


def random_weights(seed, size):
    rng = random.Random(seed)
    pairs = itertools.combinations_with_replacement(range(size), 2)
    return {(i, j): rng.randint(-9, 9) for i, j in pairs if i == j or rng.random() < 0.6}


@pytest.fixture
def answer(tmp_path):
    def answer(weights, *flags):
        return solve(write_qubo(tmp_path / "q.qubo", weights), "--seed", 1, *flags)

    return answer


@pytest.mark.parametrize("way", ["--method guided", "--method paper", "--method classical"])
def test_an_empty_problem_has_an_empty_answer(answer, way):
    result = answer({}, *way.split())
    assert (result["objective"], result["solution"], result["proven_optimal"]) == (0, [], True)


@pytest.mark.parametrize("way", WAYS + WITH_NEAL)
def test_an_uncoupled_variable_is_still_a_variable(answer, way):
    result = answer({(0, 1): -1, (2, 2): -1}, *way.split())
    assert (result["objective"], result["solution"]) == (-2, [1, 1, 1])


@pytest.mark.parametrize("way", WAYS + WITH_NEAL)
def test_maximising(answer, way):
    result = answer({(0, 0): 1, (1, 1): -2}, "--maximize", *way.split())
    assert (result["objective"], result["solution"], result["sense"]) == (1, [1, 0], "max")


@pytest.mark.parametrize("way", [WAYS[0], WAYS[1], WITH_NEAL[0]])
@pytest.mark.parametrize(
    ("weights", "lowest"),
    [
        ({(0, 0): -1}, -1),
        ({(0, 0): 0, (1, 1): 0}, 0),
        ({(0, 0): -1, (1, 1): -1, (0, 1): 0.75, (1, 0): 0.75}, -1),
        ({(0, 0): 1e-40, (0, 1): -1}, -1),
    ],
)
def test_degenerate_weights(tmp_path, weights, lowest, way):
    path = write_qubo(tmp_path / "q.qubo", weights)
    done = run(path, "--seed", 1, "--json", *way.split())
    assert json.loads(done.stdout)["objective"] == lowest
    assert "warning" not in done.stderr.lower()


@pytest.mark.parametrize("scale", [1, 2**30, 2**-30])
@pytest.mark.parametrize("seed", range(4))
def test_the_optimum_is_found_at_any_scale(answer, seed, scale):
    weights = random_weights(seed, 11)
    lowest = min(energy(weights, bits) for bits in itertools.product((0, 1), repeat=11))
    result = answer({pair: weight * scale for pair, weight in weights.items()}, *CLASSICAL)
    assert result["objective"] == lowest * scale == energy(weights, result["solution"]) * scale


def test_a_target_that_is_met_exactly_stops_the_run(answer):
    assert answer({(0, 0): -1}, "--target", -1)["stop_reason"] in ("target", "optimal")
    weights = random_weights(0, 80)
    reached = answer(weights, *CLASSICAL, "--iterations", 3)["objective"]
    result = answer(weights, *CLASSICAL, "--iterations", 50, "--target", reached)
    assert (result["stop_reason"], result["objective"]) == ("target", reached)


@pytest.mark.parametrize("method", ["guided", "classical", "ckk"])
def test_integers_beyond_doubles_stay_exact(method):
    numbers = "9007199254740993\n9007199254740992\n"
    result = solve("-", "--problem", "npp", "--method", method, input=numbers)
    assert (result["objective"], result["proven_optimal"]) == (1, True)
    assert sorted(result["sums"]) == [9007199254740992, 9007199254740993]


def test_a_start_solution_is_never_lost(answer, tmp_path):
    weights = random_weights(0, 80)
    good = answer(weights, *CLASSICAL, "--iterations", 20)
    (tmp_path / "start").write_text("".join(map(str, good["solution"])))
    result = answer(weights, *CLASSICAL, "--initial", tmp_path / "start", "--iterations", 0)
    assert (result["solution"], result["gains"]["polish"]) == (good["solution"], 0)
    assert result["found_by"] == "start"


@pytest.mark.parametrize("seed", [0, 2**31, 2**63])
def test_seeds_replay_whatever_pythons_hash_seed(seed):
    flags = ("--problem", "maxcut", "--n", 200, "--polish", "off", "--topology", "pegasus:3")
    first, second = (
        solve(*flags, "--iterations", 3, "--seed", seed, env={"PYTHONHASHSEED": hash_seed})
        for hash_seed in ("1", "2")
    )
    assert first["seed"] == seed
    assert (first["solution"], first["gains"]) == (second["solution"], second["gains"])
