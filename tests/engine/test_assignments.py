"""The search for assignments, on each layout of its tables and each type of its sums."""

import itertools
from fractions import Fraction

import numpy as np
import pytest

from helpers import run, solve
from paper_runs import qap_file

SEARCH = ("--method", "classical", "--seed", 1)
WEIGHTS = {
    "whole": lambda rng, n: rng.integers(-99, 100, (n, n)),
    "sparse": lambda rng, n: rng.integers(1, 9, (n, n)) * (rng.random((n, n)) < 0.2),
    "real": lambda rng, n: rng.normal(size=(n, n)),
    "huge": lambda rng, n: rng.integers(0, 2**50, (n, n)),
}


def tables(weights, n, symmetric):
    rng = np.random.default_rng(n)
    drawn = (WEIGHTS[weights](rng, n) for _ in symmetric)
    return [
        table + table.T if same else table for table, same in zip(drawn, symmetric, strict=True)
    ]


def exact_cost(flow, distance, places):
    pairs = zip(flow.flat, distance[np.ix_(places, places)].flat, strict=True)
    return sum(Fraction(one.item()) * Fraction(other.item()) for one, other in pairs)


@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.parametrize("symmetric", list(itertools.product([False, True], repeat=2)), ids=str)
@pytest.mark.sanitized
def test_the_search_finds_what_branch_and_bound_proves(tmp_path, weights, symmetric):
    flow, distance = tables(weights, 9, symmetric)
    problem = qap_file(tmp_path, flow, distance)
    result = solve(*problem, *SEARCH, "--threads", 1, "--iterations", 40)
    assert result["objective"] == solve(*problem, "--method", "exact")["objective"]
    cost = exact_cost(flow, distance, np.array(result["solution"]) - 1)
    assert result["objective"] == (float(cost) if weights == "real" else cost)


@pytest.mark.parametrize(("weights", "n"), [("whole", 35), ("real", 21), ("sparse", 48)])
@pytest.mark.parametrize("symmetric", [(False, False), (True, False)], ids=str)
def test_every_instruction_set_and_a_resumed_run_agree(tmp_path, weights, n, symmetric):
    def outcome(*flags, **options):
        result = solve(*search, "--iterations", 45, *flags, **options)
        return result["solution"], result["updates"]

    search = (*qap_file(tmp_path, *tables(weights, n, symmetric)), *SEARCH, "--threads", 2)
    expected = outcome(env={"QALS_KERNELS": "portable"})
    for kernels in ("avx2", "avx512"):
        env = {"QALS_KERNELS": kernels}
        if run(*search, "--iterations", 1, env=env, status=None).returncode == 0:
            assert outcome(env=env) == expected
    for cut in (1, 30):
        solve(*search, "--iterations", cut, "--checkpoint", tmp_path / str(cut))
        assert outcome("--resume", tmp_path / str(cut)) == expected


def test_a_planted_optimum_of_sixty_four_facilities_is_found(tmp_path):
    rng = np.random.default_rng(1)
    points = rng.integers(0, 30, (64, 2))
    distance = abs(points[:, None] - points).sum(axis=2)
    # No order of the products is cheaper than the one that pairs large flows with short ways.
    places = rng.permutation(64)
    flow = np.maximum(0, 15 - distance)[np.ix_(places, places)]
    lowest = int((np.sort(flow, axis=None) * np.sort(distance, axis=None)[::-1]).sum())
    problem = qap_file(tmp_path, flow, distance)
    assert solve(*problem, *SEARCH, "--target", lowest, "--iterations", 200)["objective"] == lowest
