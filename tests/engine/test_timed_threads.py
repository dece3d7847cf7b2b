"""Against the clock, threads run freely. That must cost no answer and no checkpoint."""

import random

import pytest

import engine_problems as problems
from helpers import outlasting, solve, solve_until_the_limit, write_qubo

# Enough for every thread to have reported, and for the best solution to have migrated.
LONG_STEPS = 35
UNPROVEN = ("--bound", "off")


@pytest.fixture
def weights():
    rng = random.Random(3)
    return problems.band(rng, 120, 7, lambda: rng.choice([-5, -4, 4, 5]))


def long_timed_run(*flags, saved=None):
    def attempt(seconds):
        if saved:
            saved.unlink(missing_ok=True)
        result = solve_until_the_limit(*flags, *UNPROVEN, seconds=seconds)
        return result["iterations"] >= LONG_STEPS and result

    return outlasting(0.2, attempt)


@pytest.mark.threaded
def test_free_threads_end_at_the_limit_with_a_true_score(tmp_path, weights):
    path = write_qubo(tmp_path / "problem.qubo", weights)
    timed = long_timed_run(path, "--method", "classical", "--threads", 3)
    bits = dict(zip(timed["labels"], timed["solution"], strict=True))
    assert (timed["stop_reason"], timed["objective"]) == ("time", problems.energy(weights, bits))


def test_a_timed_run_resumes_as_a_counted_one_goes_on(tmp_path, weights):
    path, saved = write_qubo(tmp_path / "problem.qubo", weights), tmp_path / "saved"
    flags = (path, "--method", "classical", "--seed", 1, "--threads", 2)
    timed = long_timed_run(*flags, "--checkpoint", saved, saved=saved)
    flags += (*UNPROVEN, "--iterations", timed["iterations"] + 2)
    resumed, unbroken = solve(*flags, "--resume", saved), solve(*flags)
    assert (resumed["solution"], resumed["updates"]) == (unbroken["solution"], unbroken["updates"])
