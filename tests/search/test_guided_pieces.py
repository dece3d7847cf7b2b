"""What the guided search sends, and what it does with the answers, seen from the child."""

import gzip
import itertools
import json
import math

import pytest

from guided_helpers import (
    CASES,
    assert_fits,
    damaged_chip,
    pairs_of,
    qap_case,
    qubo_case,
    random_weights,
    record,
    tsp_case,
)

OFF = ("--polish", "off")


def is_power_of_two(ratio):
    return math.frexp(ratio)[0] == 0.5


def sent_energy(call, bits):
    linear = sum(weight * bit for weight, bit in zip(call["linear"], bits, strict=True))
    return linear + sum(weight * bits[head] * bits[tail] for head, tail, weight in pairs_of(call))


@pytest.mark.parametrize(("n", "couplings"), [(300, 500), (60, 1500)], ids=["sparse", "dense"])
def test_a_piece_is_the_exact_qubo_of_its_flips(tmp_path, n, couplings):
    weights = random_weights(n, couplings)
    case = qubo_case(tmp_path / "q.qubo", weights)
    result, trace, calls = record(tmp_path, "stay", *case.args, *OFF, "--iterations", 60)
    assert_fits(calls, damaged_chip())
    bits = result["solution"]  # no move was proposed, so this is still the start
    before = case.score(bits)
    deltas = [case.score([*bits[:i], 1 - bits[i], *bits[i + 1 :]]) - before for i in range(n)]
    seen = set()
    for line, call in zip(trace, calls[2:], strict=True):
        variables = line["variables"]
        true = {}
        for (a, i), (b, j) in itertools.combinations(enumerate(variables), 2):
            if weight := weights.get((min(i, j), max(i, j))):
                true[a, b] = weight if bits[i] == bits[j] else -weight
        sent = {(min(a, b), max(a, b)): weight for a, b, weight in pairs_of(call)}
        assert sent.keys() == true.keys()
        (scale,) = {true[pair] / sent[pair] for pair in true}
        assert is_power_of_two(scale)
        pushes = [scale * w - deltas[i] for w, i in zip(call["linear"], variables, strict=True)]
        assert max(map(abs, pushes)) <= line["temperature"] * (1 + 1e-9)
        assert any(pushes) == (line["temperature"] > 0)
        seen |= {call["layout"], line["temperature"] > 0}
    assert seen == {"clique", "qubits", True, False}


@pytest.mark.parametrize("kind", CASES)
@pytest.mark.sanitized
def test_the_energy_that_the_sampler_sees_is_the_change_of_the_objective(tmp_path, kind):
    case = CASES[kind](tmp_path)
    args = (*case.args, *OFF, "--iterations", 8, "--reads", 1)
    if kind == "npp":  # from a random start the descent is too short
        (tmp_path / "start.txt").write_text("0 " * 200)
        args += ("--initial", tmp_path / "start.txt")
    result, trace, calls = record(tmp_path, "descend", *args)
    assert result["objective"] == case.score(result["solution"]) == trace[-1]["best"]
    power = 2 if kind == "npp" else 1
    checked = 0
    for (before, line), call in zip(itertools.pairwise(trace), calls[3:], strict=True):
        (bits,) = call["reads"]
        if line["temperature"] > 0:
            break
        if line["accepted"] == sum(bits) > 0:
            change = line["best"] ** power - before["best"] ** power
            assert change == line["change"]
            assert is_power_of_two(change / sent_energy(call, bits))
            checked += 1
    assert checked > 0


@pytest.mark.parametrize("mode", ["coins", "everything"])
@pytest.mark.parametrize("kind", ["tsp", "atsp", "qap"])
def test_any_sample_is_a_permutation_of_the_promised_cost(tmp_path, kind, mode):
    case = CASES[kind](tmp_path)
    result, trace, calls = record(tmp_path, mode, *case.args, *OFF, "--iterations", 12)
    assert_fits(calls, damaged_chip())
    assert result["objective"] == case.score(result["solution"])
    descent = list(itertools.takewhile(lambda line: line["temperature"] == 0, trace))
    assert any(line["accepted"] for line in trace)
    for before, line in itertools.pairwise(descent):
        assert line["best"] - before["best"] == line["change"] <= 0


@pytest.mark.parametrize("kind", CASES)
@pytest.mark.sanitized
def test_without_polish_nothing_moves_unless_the_sampler_says_so(tmp_path, kind):
    case = CASES[kind](tmp_path)
    result, trace, calls = record(tmp_path, "stay", *case.args, *OFF, "--iterations", 30)
    assert len(calls) == result["sampler"]["calls"] == 32
    assert result["gains"] == {"sampler": 0, "perturbation": 0, "polish": 0}
    assert {line["best"] for line in trace} == {case.score(result["solution"])}


def test_each_independent_piece_takes_its_own_best_read(tmp_path):
    # One read of coin flips solves all ten pairs once in a million times.
    weights = {}
    for i in range(0, 20, 2):
        weights |= {(i, i): 1, (i + 1, i + 1): 1, (i, i + 1): -3}
    case = qubo_case(tmp_path / "q.qubo", weights)
    args = (*case.args, *OFF, "--iterations", 1, "--reads", 50)
    assert record(tmp_path, "coins", *args).result["objective"] == -10


def test_each_group_of_flips_is_taken_or_left_on_its_own(tmp_path):
    case = qubo_case(tmp_path / "q.qubo", {(i, i): (-1) ** i * (i + 1) for i in range(20)})
    result = record(tmp_path, "everything", *case.args, *OFF, "--iterations", 1).result
    assert result["solution"] == [0, 1] * 10


@pytest.mark.parametrize("factor", [2**30, 2.0**-30])
def test_the_scale_of_the_problem_changes_nothing(tmp_path, factor):
    runs = []
    for scale in (1, factor):
        weights = {pair: scale * weight for pair, weight in random_weights(100, 300).items()}
        case = qubo_case(tmp_path / "q.qubo", weights)
        runs.append(record(tmp_path, "coins", *case.args, *OFF, "--iterations", 80))
    assert any(line["temperature"] > 0 for line in runs[0].trace)
    assert runs[0].calls == runs[1].calls
    assert runs[0].result["solution"] == runs[1].result["solution"]


@pytest.mark.parametrize("kind", ["sparse", "qap"])
def test_a_child_without_cliques_gets_only_its_own_couplers(tmp_path, kind):
    chip = damaged_chip(clique_size=0)
    args = (*CASES[kind](tmp_path).args, *OFF, "--iterations", 10)
    result, _, calls = record(tmp_path, "descend", *args, chip=chip)
    assert_fits(calls, chip)
    assert min(len(call["qubits"]) for call in calls) > 1
    assert result["gains"]["sampler"] > 0


@pytest.mark.parametrize("n", [2, 3, 4, 5])
def test_tiny_permutation_problems_reach_their_optimum(tmp_path, n):
    for case in tsp_case(tmp_path, n, symmetric=False), qap_case(tmp_path, n):
        best = min(case.score(order) for order in itertools.permutations(range(1, n + 1)))
        result = record(tmp_path, "coins", *case.args, *OFF, "--iterations", 200).result
        assert result["objective"] == best


@pytest.mark.parametrize("name", ["advantage_system4_1", "advantage2_system1"])
def test_pieces_avoid_the_dead_parts_of_real_chips(tmp_path, data, name):
    saved = json.loads(gzip.decompress((data / "qpu" / f"{name}.json.gz").read_bytes()))
    chip = {key: saved["properties"][key] for key in ("qubits", "couplers")} | {"clique_size": 100}
    args = (data / "gset" / "G70.txt", *OFF, "--iterations", 4, "--reads", 1)
    calls = record(tmp_path, "coins", *args, chip=chip).calls
    assert_fits(calls, chip)
    assert max(len(call["qubits"]) for call in calls) > 0.9 * len(chip["qubits"])
