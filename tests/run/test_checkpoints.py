"""A run that is saved and resumed ends where an unbroken one does."""

import json
import random
import signal
import time

import pytest

from helpers import read_trace, refusal, run, solve, start, wait_until

GRAPH = ("--problem", "maxcut", "--n", 300, "--range", 9, "--instance-seed", 1)
COINS = "--sampler random --topology pegasus:5"
WAYS = {
    "classical": "--method classical --threads 2",
    "paper": f"--method paper {COINS}",
    "guided": f"{COINS} --threads 2",
    "unpolished": f"{COINS} --polish off",
}
PAPER = (*GRAPH, *WAYS["paper"].split(), "--seed", 3)
CLASSICAL = (*GRAPH, "--method", "classical")


@pytest.fixture
def saved(tmp_path):
    return tmp_path / "run.ckpt"


def outcome(result):
    return {key: result[key] for key in ("solution", "objective", "iterations", "gains", "updates")}


def timeless(trace):
    return [{**line, "seconds": 0, "improvements": 0} for line in read_trace(trace)]


def summary(path):
    return json.loads(path.read_bytes().split(b"\n")[1])


def check_two_halves(problem, flags, saved):
    whole, halves = saved.with_name("whole"), saved.with_name("halves")
    flags = (*problem, *flags, "--seed", 3)
    expected = solve(*flags, "--iterations", 16, "--trace", whole)
    solve(*flags, "--iterations", 8, "--trace", halves, "--checkpoint", saved)
    # The checkpoint supplies the method, the seed and the rest.
    resumed = solve(*problem, "--iterations", 16, "--trace", halves, "--resume", saved)
    assert outcome(resumed) == outcome(expected)
    assert timeless(halves) == timeless(whole)
    if expected["sampler"]:
        assert resumed["sampler"]["calls"] == expected["sampler"]["calls"]


# Sanitizers meet these ways in the test of an interrupt, and guided threads in the search's tests.
@pytest.mark.parametrize(
    "way", [pytest.param(way, marks=[pytest.mark.threaded] * (way != "guided")) for way in WAYS]
)
def test_two_halves_equal_the_whole(saved, way):
    check_two_halves(GRAPH, WAYS[way].split(), saved)


@pytest.mark.parametrize("way", ["paper", "guided"])
@pytest.mark.parametrize("problem", ["qubo 90 99", "npp 50 1e15", "tsp 14 10", "qap 14 99"])
def test_every_kind_of_problem_resumes(saved, way, problem):
    kind, size, top = problem.split()
    generated = ("--problem", kind, "--n", size, "--range", top)
    check_two_halves(generated, WAYS[way].split(), saved)


def test_a_run_with_neal_resumes(saved):
    check_two_halves(GRAPH, ["--topology", "pegasus:2", "--polish", "off"], saved)


@pytest.mark.parametrize("way", WAYS)
def test_an_interrupt_does_not_disturb_the_run(saved, tmp_path, way):
    flags = (*GRAPH, *WAYS[way].split(), "--seed", 3)
    trace = tmp_path / "trace"
    endless = ("--iterations", 10**9, "--checkpoint", saved, "--trace", trace, "--json")
    with start(*flags, *endless) as process:
        wait_until(lambda: trace.exists() and trace.read_text().count("\n") > 3)
        process.send_signal(signal.SIGINT)
        total = json.loads(process.communicate()[0])["iterations"] + 5
    resumed = solve(*flags, "--iterations", total, "--resume", saved, "--trace", trace)
    expected = solve(*flags, "--iterations", total, "--trace", tmp_path / "whole")
    assert outcome(resumed) == outcome(expected)
    assert timeless(trace) == timeless(tmp_path / "whole")


def test_a_kill_at_any_moment_leaves_a_whole_file(saved):
    solve(*CLASSICAL, "--iterations", 1, "--checkpoint", saved)
    rng = random.Random(1)
    flags = ("--resume", saved, "--checkpoint", saved, "--checkpoint-every", 0)
    for _ in range(6):
        before = summary(saved)["iterations"]
        with start(*CLASSICAL, *flags, "--time-limit", 100) as process:
            wait_until(lambda before=before: summary(saved)["iterations"] > before)
            time.sleep(rng.uniform(0, 0.03))
            process.kill()
        assert solve(*CLASSICAL, "--resume", saved, "--iterations", 1)["iterations"] > before


def test_damage_is_refused_and_left_untouched(saved):
    solve(*CLASSICAL, "--iterations", 2, "--checkpoint", saved)
    good = saved.read_bytes()
    places = [0, 16, 20, 40, 200, len(good) // 2, len(good) - 1]
    flipped = [good[:at] + bytes([good[at] ^ 1]) + good[at + 1 :] for at in places]
    for damaged in [*flipped, *(good[:at] for at in places), good + b"\0"]:
        saved.write_bytes(damaged)
        assert "checkpoint" in refusal(*CLASSICAL, "--resume", saved, "--checkpoint", saved)
        assert saved.read_bytes() == damaged


@pytest.mark.parametrize("flag", ["--resume", "--checkpoint"])
@pytest.mark.sanitized
def test_a_checkpoint_of_another_problem_is_refused_and_left_untouched(saved, flag):
    solve(*CLASSICAL, "--iterations", 2, "--checkpoint", saved)
    before = saved.read_bytes()
    assert "another problem" in refusal(*CLASSICAL, "--instance-seed", 2, flag, saved)
    assert saved.read_bytes() == before


def test_a_file_that_is_no_checkpoint_is_not_overwritten(saved):
    saved.write_text("my thesis")
    assert "not a qals checkpoint" in refusal(*CLASSICAL, "--checkpoint", saved)
    assert saved.read_text() == "my thesis"


def test_a_forgotten_resume_keeps_the_earlier_run(saved):
    solve(*CLASSICAL, "--iterations", 5, "--checkpoint", saved)
    before = saved.read_bytes()
    solve(*CLASSICAL, "--iterations", 1, "--checkpoint", saved)
    assert saved.with_suffix(".ckpt.previous").read_bytes() == before


@pytest.mark.sanitized
def test_other_settings_carry_on_from_the_best_solution(saved):
    first = solve(*PAPER, "--iterations", 5, "--checkpoint", saved)
    done = run(*CLASSICAL, "--iterations", 9, "--resume", saved, "--json")
    result = json.loads(done.stdout)
    assert "from the best solution" in done.stderr and "another --method" in done.stderr
    assert result["objective"] > first["objective"] and result["iterations"] == 9
    assert result["gains"]["sampler"] == first["gains"]["sampler"]


def test_a_proven_optimum_is_not_searched_again(saved):
    flags = ("--problem", "npp", "--n", 100, "--method", "classical")
    first = solve(*flags, "--checkpoint", saved)
    again = solve(*flags, "--resume", saved, "--checkpoint", saved)
    assert outcome(again) == outcome(first) and again["stop_reason"] == "optimal"


def test_a_checkpoint_never_chooses_code_to_run(saved, tmp_path):
    (tmp_path / "mine.py").write_text("from dimod import RandomSampler as make\n")
    flags = (*GRAPH, "--method", "paper", "--sampler", "mine:make", "--topology", "pegasus:5")
    solve(*flags, "--iterations", 1, "--checkpoint", saved, cwd=tmp_path)
    assert "--sampler mine:make" in refusal(*GRAPH, "--resume", saved, cwd=tmp_path)
