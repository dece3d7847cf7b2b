"""--solutions for the searches, against brute force and dynamic programs."""

import itertools
import json
import random

import dimod
import numpy as np
import pytest

import qals
from dimod_models import random_cqm
from guided_helpers import npp_case, qap_case, qubo_case, random_weights, tsp_case
from helpers import refusal, run, solve, write_qubo

CLASSICAL = ("--method", "classical", "--threads", 1, "--seed", 1)
COINS = ("--sampler", "random", "--topology", "chimera:3", "--threads", 1, "--seed", 1)


def objectives(result, score, same=tuple):
    """The listed objectives, once the list has been checked."""
    listed = result["solutions"]
    assert listed[0] == {"objective": result["objective"], "solution": result["solution"]}
    assert len({same(one["solution"]) for one in listed}) == len(listed)
    found = [one["objective"] for one in listed]
    assert found == pytest.approx([score(one["solution"]) for one in listed])
    return found


def unmirrored(bits):
    return tuple(bit ^ bits[0] for bit in bits)


def roads(tour):
    return frozenset(zip(tour, tour[1:] + tour[:1], strict=True))


def two_way_roads(tour):
    return frozenset(map(frozenset, roads(tour)))


def all_energies(weights, names):
    bits = (np.arange(2 ** len(names))[:, None] >> np.arange(len(names))) & 1
    column = dict(zip(names, bits.T, strict=True))
    return sum(weight * column[i] * column[j] for (i, j), weight in weights.items())


def blocks(seed, count, size, k):
    """A QUBO of separate blocks, which presolve solves, and its k lowest energies."""
    rng, weights, lowest = random.Random(seed), {}, np.zeros(1)
    unit = rng.choice([1, 0.1])
    for first in range(0, count * size, size):
        names = range(first, first + size)
        pairs = itertools.combinations_with_replacement(names, 2)
        block = {
            (i, j): unit * rng.randint(-9, 9) for i, j in pairs if i == j or rng.random() < 0.6
        }
        lowest = np.sort(np.add.outer(lowest, all_energies(block, names)), axis=None)[:k]
        weights |= block
    return weights, lowest.tolist()


def write_lp(path, profits, rows):
    terms = " ".join(f"{profit:+} x{i}" for i, profit in enumerate(profits))
    names = " ".join(f"x{i}" for i in range(len(profits)))
    lines = [f" r{k}: {row}" for k, row in enumerate(rows)]
    path.write_text(
        "\n".join(["Maximize", f" obj: {terms}", "Subject To", *lines, "Binary", names, "End"])
    )
    return path


def test_small_qubos_give_their_true_best_or_all_that_exist(tmp_path):
    for n, k in [(1, 5), (3, 3), (4, 100), (12, 1), (16, 25)]:
        weights = random_weights(n, n * (n - 1) // 4, seed=n)
        case = qubo_case(tmp_path / "q.qubo", weights)
        result = solve(*case.args, *CLASSICAL, "--solutions", k)
        assert objectives(result, case.score) == sorted(all_energies(weights, range(n)))[:k]
        assert result["solutions_proven"] and result["stop_reason"] == "optimal"


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.sanitized
def test_presolve_hides_no_tie_and_no_near_miss(tmp_path, seed):
    weights, lowest = blocks(seed, count=8, size=6, k=60)
    case = qubo_case(tmp_path / "q.qubo", weights)
    result = solve(*case.args, *CLASSICAL, "--solutions", 60, "--iterations", 4)
    assert objectives(result, case.score) == pytest.approx(lowest)


@pytest.mark.parametrize("polish", ["on", "off"])
def test_the_guided_search_lists_them_too_and_the_sampler_gets_no_credit(tmp_path, polish):
    weights, lowest = blocks(5, count=3, size=12, k=10)
    case = qubo_case(tmp_path / "q.qubo", weights)
    flags = (*case.args, *COINS, "--polish", polish)
    result = solve(*flags, "--solutions", 10, "--iterations", 30)
    assert objectives(result, case.score) == pytest.approx(lowest)
    if polish == "off":
        assert result["found_by"] == "polish"


@pytest.mark.parametrize(("n", "ones", "ground_states"), [(10, 3, 120), (36, 2, 630)])
def test_all_ground_states_of_a_penalty_come_first(tmp_path, n, ones, ground_states):
    weights, offset = dimod.generators.combinations(n, ones).to_qubo()
    case = qubo_case(tmp_path / "q.qubo", {pair: float(w) for pair, w in weights.items()})
    result = solve(*case.args, *CLASSICAL, "--solutions", ground_states + 80, "--iterations", 30)
    assert objectives(result, case.score) == [-offset] * ground_states + [1 - offset] * 80


def test_a_cut_and_its_mirror_image_are_one(tmp_path):
    n = 41  # the best cuts of an odd ring leave one edge whole, and the next leave three
    path = tmp_path / "ring.txt"
    path.write_text(f"{n} {n}\n" + "".join(f"{i + 1} {(i + 1) % n + 1} 1\n" for i in range(n)))
    result = solve(path, "--problem", "maxcut", *CLASSICAL, "--solutions", 50, "--iterations", 5)

    def cut(bits):
        return sum(bits[i] != bits[i - 1] for i in range(n))

    assert objectives(result, cut, unmirrored) == [n - 1] * n + [n - 3] * 9


def test_partitions_beyond_enumeration(tmp_path):
    case = npp_case(tmp_path, 26)
    numbers = list(map(int, case.args[0].read_text().split()))
    left, right = (
        np.array([np.dot(signs, half) for signs in itertools.product([-1, 1], repeat=len(half))])
        for half in (numbers[1:13], numbers[13:])
    )
    near = np.concatenate([(d := abs(numbers[0] + one + right))[d < 200] for one in left])
    result = solve(*case.args, *CLASSICAL, "--solutions", 150, "--iterations", 12)
    assert objectives(result, case.score, unmirrored) == sorted(near)[:150]


@pytest.mark.parametrize("symmetric", [True, False])
def test_rotations_of_a_tour_are_one_and_so_is_a_symmetric_reversal(tmp_path, symmetric):
    case, same = tsp_case(tmp_path, 6, symmetric), two_way_roads if symmetric else roads
    tours = map(list, itertools.permutations(range(1, 7)))
    lengths = sorted({same(tour): case.score(tour) for tour in tours}.values())
    result = solve(*case.args, *CLASSICAL, "--solutions", 500)
    assert objectives(result, case.score, same) == lengths


@pytest.mark.parametrize("kind", ["tsp", "qap"])
def test_larger_permutations_fill_the_list(tmp_path, kind):
    case = tsp_case(tmp_path, 20, True) if kind == "tsp" else qap_case(tmp_path, 14)
    result = solve(*case.args, *CLASSICAL, "--solutions", 40, "--iterations", 6)
    found = objectives(result, case.score, two_way_roads if kind == "tsp" else tuple)
    assert len(found) == 40 and found == sorted(found)


@pytest.mark.parametrize("seed", range(3))
def test_a_knapsack_against_a_dynamic_program(tmp_path, seed):
    rng, n, k, room = random.Random(seed), 40, 30, 150
    profits, sizes = ([rng.randint(1, top) for _ in range(n)] for top in (99, 20))
    best = [[0]] * (room + 1)
    for profit, size in zip(profits, sizes, strict=True):
        taken = [[]] * size + [[profit + p for p in rest] for rest in best]
        best = [sorted(a + b, reverse=True)[:k] for a, b in zip(best, taken, strict=False)]
    row = " + ".join(f"{size} x{i}" for i, size in enumerate(sizes)) + f" <= {room}"
    path = write_lp(tmp_path / "m.lp", profits, [row])
    result = solve(path, *CLASSICAL, "--solutions", k, "--iterations", 25)
    assert objectives(result, lambda bits: np.dot(bits, profits)) == best[room]
    assert all(np.dot(one["solution"], sizes) <= room for one in result["solutions"])


def test_equalities_need_chains_of_changes(tmp_path):
    n = 9
    profits = np.random.default_rng(1).integers(1, 99, (n, n))
    cells = np.arange(n * n).reshape(n, n)
    rows = [" + ".join(f"x{i}" for i in line) + " = 1" for line in (*cells, *cells.T)]
    path = write_lp(tmp_path / "m.lp", profits.ravel(), rows)
    totals = profits[np.arange(n), np.array(list(itertools.permutations(range(n))))].sum(axis=1)
    result = solve(path, *CLASSICAL, "--solutions", 40, "--iterations", 8)
    found = objectives(result, lambda bits: np.dot(bits, profits.ravel()))
    assert found == np.sort(totals)[:-41:-1].tolist()


def test_random_models_list_only_feasible_points_and_each_integer_once():
    for seed in range(12):
        cqm = random_cqm(seed)
        feasible = dimod.ExactCQMSolver().sample_cqm(cqm).filter(lambda row: row.is_feasible)
        result = qals.solve(cqm, method="classical", threads=1, seed=seed, solutions=20)
        found = [one.objective for one in result.solutions]
        assert found == pytest.approx(sorted(feasible.record.energy)[:20], abs=1e-9)


def test_a_target_or_a_proof_does_not_end_a_run_that_lacks_solutions(tmp_path):
    weights = {(i, i): -(2**i) for i in range(40)}
    case = qubo_case(tmp_path / "q.qubo", weights)
    optimum = sum(weights.values())
    for flags, reason in [((), "optimal"), (("--target", optimum), "target")]:
        result = solve(*case.args, *CLASSICAL, "--solutions", 300, *flags)
        assert objectives(result, case.score) == list(range(optimum, optimum + 300))
        assert (result["stop_reason"], result["solutions_proven"]) == (reason, False)


def test_what_cannot_be_done_is_refused(tmp_path):
    path = write_qubo(tmp_path / "q.qubo", {(i, i): 1 for i in range(10000)})
    assert "from 1" in refusal(path, "--solutions", 0)
    assert "100000" in refusal(path, "--solutions", 100001)
    assert "at most 25000" in refusal(path, "--solutions", 25001)
    for method in ("paper", "embedding", "hybrid", "ckk", "kk", "greedy"):
        assert "--solutions" in refusal(path, "--solutions", 2, "--method", method)


def test_the_summary_shows_the_objectives_and_a_file_holds_the_solutions(tmp_path):
    weights = {(0, 0): -3, (1, 1): -2, (2, 2): -1, (0, 1): 4, (1, 2): 1}
    flags = (write_qubo(tmp_path / "q.qubo", weights), *CLASSICAL, "--solutions", 4)
    assert "the 4 best: -4, -3, -2 (x2);" in run(*flags).stdout
    run(*flags, "--output", tmp_path / "out.txt")
    assert "-3: 1 0 0\n" in (tmp_path / "out.txt").read_text()
    done = run("evaluate", flags[0], "--solution", tmp_path / "out.txt", "--json")
    assert json.loads(done.stdout)["objective"] == -4


def ferromagnet(first, size):
    names = range(first, first + size)
    return {(i, i): size - 1 for i in names} | dict.fromkeys(itertools.combinations(names, 2), -2)


@pytest.mark.parametrize(
    ("weights", "ties"),
    [
        ({(0, 0): -1, (1, 1): -1, (0, 1): 2}, 2),
        ({(i, i): -1 for i in range(50)} | {(50, 50): 0}, 2),
        (ferromagnet(0, 8) | {(8, 8): -99, (0, 8): 3, (0, 0): 4}, 2),
        (ferromagnet(0, 15) | ferromagnet(15, 15), 4),
    ],
    ids=["pair", "free variable", "far apart", "components"],
)
@pytest.mark.sanitized
def test_seeds_break_ties_at_random(tmp_path, weights, ties):
    case = qubo_case(tmp_path / "q.qubo", weights)
    flags = (*case.args, "--method", "classical", "--threads", 1, "--iterations", 20)
    found = [tuple(solve(*flags, "--seed", seed)["solution"]) for seed in (*range(19), 0)]
    assert len(set(found)) == ties and len(set(map(case.score, found))) == 1
    assert found[0] == found[-1]


def test_seeds_break_ties_under_constraints(tmp_path):
    row = " + ".join(f"x{i}" for i in range(30)) + " = 1"
    path = write_lp(tmp_path / "m.lp", [5, 5, 5] + [1] * 27, [row])
    flags = (path, "--method", "classical", "--threads", 1, "--iterations", 5)
    assert {solve(*flags, "--seed", seed)["solution"].index(1) for seed in range(19)} == {0, 1, 2}
