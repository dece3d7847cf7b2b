"""The K best and the credit survive a checkpoint, an interrupt and a failed sampler."""

import json
import signal

import pytest

from helpers import FIXTURES, read_trace, run, solve, start, wait_until
from stand_in import StandIn

CLASSICAL = ("--method", "classical", "--threads", 1, "--seed", 3)
COINS = ("--sampler", "random", "--topology", "chimera:4", "--threads", 1, "--seed", 3)


def generated(kind, size, top=99):
    return ("--problem", kind, "--n", size, "--range", top, "--instance-seed", 1)


GRAPH = generated("maxcut", 200, 9)


def objectives(result):
    return [one["objective"] for one in result["solutions"]]


@pytest.mark.parametrize(
    ("problem", "way"),
    [
        (GRAPH, CLASSICAL),
        (GRAPH, COINS),
        (generated("npp", 50, "1e15"), CLASSICAL),
        (generated("tsp", 25), CLASSICAL),
        (generated("qap", 14), CLASSICAL),
    ],
)
def test_two_halves_equal_the_whole(tmp_path, problem, way):
    saved, flags = tmp_path / "run.ckpt", (*problem, *way, "--solutions", 30)
    whole = solve(*flags, "--iterations", 40)
    solve(*flags, "--iterations", 25, "--checkpoint", saved)
    done = run(*problem, "--iterations", 40, "--resume", saved, "--json")
    assert "resuming after iteration 25" in done.stderr
    for field in ("solutions", "credit", "gains"):
        assert json.loads(done.stdout)[field] == whole[field]


def test_an_interrupt_keeps_them_and_so_does_a_resume_with_other_settings(tmp_path):
    saved, trace = tmp_path / "run.ckpt", tmp_path / "trace"
    endless = ("--iterations", 10**9, "--checkpoint", saved, "--trace", trace, "--json")
    with start(*GRAPH, *CLASSICAL, "--solutions", 50, *endless) as process:
        wait_until(lambda: trace.exists() and trace.read_text().count("\n") > 10)
        process.send_signal(signal.SIGINT)
        first = json.loads(process.communicate()[0])
    assert (first["stop_reason"], len(first["solutions"])) == ("interrupted", 50)
    again = solve(*GRAPH, "--resume", saved, "--solutions", 20, "--iterations", 0)
    assert all(
        new >= old for new, old in zip(objectives(again), objectives(first)[:20], strict=True)
    )
    assert again["credit"]["objective"] == first["credit"]["objective"]


def test_a_failed_sampler_loses_none(tmp_path):
    (tmp_path / "failing.py").write_text(
        "import dimod\n"
        "class Failing(dimod.RandomSampler):\n"
        "    calls = 0\n"
        "    def sample(self, bqm, **options):\n"
        "        Failing.calls += 1\n"
        "        assert Failing.calls < 5\n"
        "        return super().sample(bqm)\n"
    )
    flags = ("--sampler", "failing:Failing", "--topology", "chimera:3", "--solutions", 40)
    result = solve(*GRAPH, *flags, "--iterations", 99, status=3, env={"PYTHONPATH": str(tmp_path)})
    assert (result["stop_reason"], len(result["solutions"])) == ("sampler_error", 40)


@pytest.mark.parametrize("name", ["solutions-2.ckpt", "checkpoint-1-state-1-guided.ckpt"])
def test_stored_checkpoints_give_their_solutions(name):
    path = FIXTURES / "runs" / name
    old = json.loads(path.read_bytes().split(b"\n")[1])
    flags = ("--method", "classical", "--solutions", 10, "--iterations", 0)
    result = solve(path.with_name("graph.txt"), "--resume", path, *flags)
    before = old.get("objectives", [old["best"]["objective"]])
    assert len(result["solutions"]) >= len(before)
    assert all(new >= old for new, old in zip(objectives(result), before, strict=False))


def test_credit_counts_from_the_engines_first_answer(tmp_path):
    flags = (*generated("maxcut", 600, 9), *COINS, "--iterations", 12)
    result = solve(*flags, "--trace", tmp_path / "trace")
    steps = [step for line in read_trace(tmp_path / "trace") for step in line["improvements"]]
    first = next(k for k, step in enumerate(steps) if step["source"] == "polish")
    gains = {"sampler": 0, "perturbation": 0, "polish": 0}
    for before, step in zip(steps[first:], steps[first + 1 :], strict=False):
        gains[step["source"]] += step["objective"] - before["objective"]
    assert result["credit"] == gains | {
        "after": "engine",
        "objective": steps[first]["objective"],
        "found_by": steps[-1]["source"],
        "qpu_seconds": None,
        "qpu_jobs": None,
    }
    assert result["gains"]["sampler"] == gains["sampler"]
    words = f"first answer ({steps[first]['objective']}): sampler {gains['sampler']}, polish"
    assert words in run(*flags, "--verbose").stdout


def test_without_an_engine_the_summary_says_what_the_gains_include():
    text = run(*GRAPH, *COINS, "--polish", "off", "--iterations", 3).stdout
    assert "from the start: sampler" in text and "easy first descent" in text
    assert "found by    sampler" in text


def test_the_sampler_is_heard_but_not_credited_with_what_the_engine_had():
    flags = (*generated("maxcut", 4), *COINS, "--iterations", 2, "--reads", 200)
    result = solve(*flags)
    assert (result["found_by"], result["stop_reason"]) == ("polish", "optimal")
    assert result["sampler"]["calls"] == 2 and result["gains"]["sampler"] == 0


def test_a_spent_budget_still_gives_the_list_and_says_what_it_cost(tmp_path):
    flags = ("--sampler", "qpu", "--qpu-seconds", 0.06, "--polish", "off", "--solutions", 20)
    with StandIn(tmp_path) as service:
        result = service.solve(*GRAPH, *flags, "--iterations", 1000, "--seed", 1)
    assert (result["stop_reason"], len(result["solutions"])) == ("budget", 20)
    assert result["credit"]["qpu_jobs"] == service.submissions > 0
    assert result["credit"]["qpu_seconds"] == pytest.approx(service.billed_us / 1e6)
