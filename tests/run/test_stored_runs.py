"""Results, traces and checkpoints of every release still open. scripts/make-fixtures adds them."""

import json

import pytest

from helpers import FIXTURES, read_trace, run, solve

STORED = FIXTURES / "runs"
PROBLEM = STORED / "graph.txt"
GUIDED = ("--sampler", "random", "--topology", "chimera:3", "--iterations", 4, "--seed", 1)


def stored(pattern):
    paths = sorted(STORED.glob(pattern))
    assert paths
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.name)


def assert_keeps_fields(old, new):
    for name, value in old.items():
        assert name in new
        if isinstance(value, dict):
            assert_keeps_fields(value, new[name])


@stored("result-*.json")
def test_a_stored_result_still_scores_and_no_field_has_gone(path):
    old = json.loads(path.read_text())
    assert solve("evaluate", PROBLEM, "--solution", path)["objective"] == old["objective"]
    assert_keeps_fields(old, solve(PROBLEM, *GUIDED))


@stored("trace-*.jsonl")
def test_a_stored_trace_still_draws_and_no_field_has_gone(path, tmp_path):
    result, trace = tmp_path / "result.json", tmp_path / "trace"
    run(PROBLEM, *GUIDED, "--bound", "off", "--output", result, "--trace", trace)
    assert_keeps_fields(read_trace(path)[0], read_trace(trace)[0])
    run("report", result, "--trace", path, "--output", tmp_path / "report.html")
    assert "<svg" in (tmp_path / "report.html").read_text()


@stored("checkpoint-*.ckpt")
def test_a_stored_checkpoint_still_resumes(path, tmp_path):
    old = json.loads(path.read_bytes().split(b"\n")[1])
    fresh = tmp_path / "fresh.ckpt"
    unproven = () if old["options"]["method"] == "paper" else ("--bound", "off")
    flags = ("--resume", path, "--iterations", 8, "--checkpoint", fresh, *unproven)
    done = run(PROBLEM, *flags, "--json")
    result = json.loads(done.stdout)
    assert result["objective"] >= old["best"]["objective"] and result["iterations"] == 8

    today = json.loads(fresh.read_bytes().split(b"\n")[1])["state_version"]
    if old["state_version"] == today or old["options"]["method"] == "paper":
        advice = "the search state has changed: raise search_state_version, and add fixtures"
        assert "resuming after iteration 4" in done.stderr, advice
    else:
        assert "from another release" in done.stderr
