"""Studies on local processes: the grid, the store, the tables and bad plans."""

import json
import os
import pty
import shutil
import signal

import numpy as np
import pytest

from helpers import FIXTURES, refusal, run, solve, start, wait_until
from study_helpers import (
    COIN_FLIPS,
    GATED_METHOD,
    answers,
    at_the_gate,
    cut,
    is_gone,
    read_csv,
    records,
    stamps,
    write_gate,
    write_graph,
    write_plan,
)

GRAPH = '[[instances]]\nfile = "graph.txt"\n'
NUMBERS = '[[instances]]\nproblem = "npp"\nn = 30\nrange = 1000000\n'
GREEDY = '[[methods]]\nmethod = "greedy"\n'
CLASSICAL = '[[methods]]\nmethod = "classical"\niterations = 1\n'


@pytest.fixture
def store(tmp_path):
    return tmp_path / "plan.study"


def test_a_grid_gives_the_binarys_own_answers_and_their_statistics(tmp_path, store):
    edges = write_graph(tmp_path / "graph.txt")
    plan = write_plan(tmp_path, f"seeds = 3\n{GRAPH}best-known = 1000\n{COIN_FLIPS}{CLASSICAL}")
    done = run("study", plan)

    runs = records(store)
    assert [(r["method"], r["seed"]) for r in runs] == [
        (method, seed) for method in ("coin flips", "classical") for seed in (1, 2, 3)
    ]
    assert solve(tmp_path / "graph.txt", *runs[1]["arguments"])["solution"] == answers(store)[1][3]
    cuts = np.array([cut(edges, r["result"]) for r in runs[:3]])
    row = read_csv(store / "summary.csv")[0]
    expected = {"mean": cuts.mean(), "std": cuts.std(ddof=1), "best": cuts.max(), "runs": 3}
    expected |= {"gap": 1000 - cuts.mean(), "gap_percent": (1000 - cuts.mean()) / 10}
    assert {name: float(row[name]) for name in expected} == pytest.approx(expected)
    assert [int(r["objective"]) for r in read_csv(store / "runs.csv")[:3]] == list(cuts)
    assert done.stdout in (store / "summary.md").read_text()
    assert "\x1b" not in done.stderr and "[6/6]" in done.stderr


def test_a_generated_instance_is_the_same_for_every_seed(tmp_path, store):
    run("study", write_plan(tmp_path, f"seeds = [0, 7, 9223372036854775807]\n{NUMBERS}{GREEDY}"))
    (row,) = read_csv(store / "summary.csv")
    assert (row["runs"], float(row["std"]), float(row["gap"])) == ("3", 0, 0)


def test_only_new_or_changed_runs_are_made_again(tmp_path, store):
    write_graph(tmp_path / "graph.txt")
    run("study", write_plan(tmp_path, f"seeds = 2\n{GRAPH}{CLASSICAL}"))
    before = stamps(store)
    plan = write_plan(tmp_path, f'seeds = 3\n{GRAPH}name = "renamed"\n{CLASSICAL}')
    assert "2 skipped" in run("study", plan).stderr
    assert len(stamps(store)) == 3 and before.items() <= stamps(store).items()

    assert "0 skipped" in run("study", plan, "--rerun", "class*").stderr
    edges = write_graph(tmp_path / "graph.txt", seed=1)
    assert "0 skipped" in run("study", plan).stderr
    assert all(cut(edges, r["result"]) == r["result"]["objective"] for r in records(store))


def test_a_failed_run_is_recorded_and_tried_again(tmp_path, store):
    (tmp_path / "gated.py").write_text("def Gated():\n    raise RuntimeError('out of helium')\n")
    plan = write_plan(tmp_path, NUMBERS + GATED_METHOD + GREEDY)
    for skipped in (0, 1):
        done = run("study", plan, status=None)
        assert done.returncode in (2, 3) and f"{skipped} skipped" in done.stderr
        failed, finished = read_csv(store / "runs.csv")
        assert (failed["status"], finished["status"]) == ("failed", "done")
        assert "out of helium" in failed["error"] and "1 failed" in done.stdout


def test_overrides_profiles_and_expected_refusals(tmp_path, store):
    plan = write_plan(
        tmp_path,
        """seeds = 3
        instances = [{ problem = "tsp", n = 5 }, { name = "big", problem = "tsp", n = 60 }]
        methods = [{ method = "exact", may-refuse = true }, { method = "classical" }]
        overrides = [{ methods = "classical", iterations = 1 }]
        [profiles]
        quick = [{ seeds = 1 }, { instances = "tsp*", methods = "classical", skip = true }]""",
    )
    run("study", plan, "--quick", "--only", "exact")
    assert [(r["instance"], r["method"], r["status"]) for r in read_csv(store / "runs.csv")] == [
        ("tsp n 5", "exact", "done"),
        ("big", "exact", "refused"),
        ("big", "classical", "pending"),
    ]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_stopped_study_keeps_its_runs_and_leaves_no_process(tmp_path, store, stop):
    gate = tmp_path / "gate"
    write_gate(tmp_path, gate)
    plan = write_plan(tmp_path, NUMBERS + GREEDY + GATED_METHOD)
    study = start("study", plan, "--jobs", 1)
    try:
        wait_until(lambda: at_the_gate(gate) and stamps(store))
        assert "another study is running" in refusal("study", plan)
        study.send_signal(stop)
        errors = study.communicate(timeout=60)[1]
        assert study.returncode == (-stop if stop == signal.SIGKILL else 128 + stop)
        assert "Traceback" not in errors
        wait_until(lambda: all(map(is_gone, at_the_gate(gate))))
    finally:
        study.kill()
        (gate / "open").touch()
    assert "2 done (1 skipped" in run("study", plan).stderr


def test_rounds_start_from_the_best_so_far_and_resume(tmp_path, store):
    edges = write_graph(tmp_path / "graph.txt")
    text = f"seeds = 2\n{GRAPH}{COIN_FLIPS}[rounds]\nkeep = 1\ncount = "
    run("study", write_plan(tmp_path, text + "2"))
    assert "4 skipped" in run("study", write_plan(tmp_path, text + "3")).stderr
    runs = records(store)
    values = np.array([cut(edges, r["result"]) for r in runs]).reshape(3, 2)
    assert (values[1:].min(axis=1) >= values[:-1].max(axis=1)).all()
    assert len({r["seed"] for r in runs}) == 6
    assert cut(edges, json.loads((store / "best.json").read_text())) == values.max()


def test_rounds_end_at_a_proven_optimum(tmp_path, store):
    text = 'instances = [{ problem = "npp", n = 100, range = 100 }]\nmethods = [{ method = "ckk" }]'
    run("study", write_plan(tmp_path, f"{text}\nrounds = {{ count = 5 }}"), "--jobs", 3)
    assert [r["round"] for r in records(store)] == [1, 1, 1]


def test_names_stay_text_in_the_tables(tmp_path, store):
    name = "=HYPERLINK(A1) | <b>x</b>, *é*"
    run("study", write_plan(tmp_path, f'{NUMBERS}name = "{name}"\n{GREEDY}name = "@sum"\n'))
    for table in ("runs.csv", "summary.csv"):
        (row,) = read_csv(store / table)
        assert (row["instance"], row["method"]) == (f"'{name}", "'@sum")
    assert r"\| &lt;b&gt;x&lt;/b&gt;, \*é\*" in (store / "summary.md").read_text()


def test_a_terminal_gets_a_bar(tmp_path):
    ours, theirs = pty.openpty()
    plan = write_plan(tmp_path, NUMBERS + GREEDY)
    start("study", plan, stderr=theirs, env={"TERM": "xterm"}).communicate(timeout=60)
    assert b"] 0/1 runs" in os.read(ours, 4096)
    os.close(ours)
    os.close(theirs)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_plan_saved_on_windows_is_read(tmp_path, store, encoding):
    plan = tmp_path / "plan.toml"
    plan.write_text(f'{NUMBERS}name = "ÀÉÎÕÜ"\n{GREEDY}', encoding=encoding, newline="\r\n")
    run("study", plan)
    assert records(store)[0]["instance"] == "ÀÉÎÕÜ"


def test_a_store_of_version_1_still_resumes_and_a_newer_one_is_left_alone(tmp_path):
    folder = shutil.copytree(FIXTURES / "study-v1", tmp_path / "copy")
    store = folder / "plan.study"
    before = stamps(store)
    assert "4 done (4 skipped" in run("study", folder / "plan.toml").stderr
    assert stamps(store) == before

    (store / "study.json").write_text('{"format_version": 2}')
    assert "newer release" in refusal("study", folder / "plan.toml")
    assert (store / "study.json").read_text() == '{"format_version": 2}'


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no [[instances]]"),
        ("seeds = ", "not a TOML plan"),
        ("seedz = 2\n" + NUMBERS, "Did you mean 'seeds'?"),
        ("seeds = [1, 1]\n" + NUMBERS, "different whole numbers"),
        ("seeds = 1000000000000\n" + NUMBERS, "a count from 1"),
        ("qpu-seconds = nan\n" + NUMBERS, "must be finite"),
        (GRAPH, "[[instances]] 1: there is no file 'graph.txt'"),
        (NUMBERS * 2, "two tables are called"),
        (NUMBERS + 'output = "x"', "sets 'output' for each run itself"),
        (NUMBERS + "iterations = [1, 2]", "a single value"),
        (NUMBERS + '[[methods]]\nname = "classical"', "only a label"),
        (NUMBERS + '[[overrides]]\nmethods = "papr"', "matches none of the plan's methods"),
    ],
)
def test_a_bad_plan_is_refused_before_any_run(tmp_path, store, text, cause):
    line = refusal("study", write_plan(tmp_path, text))
    assert cause in line and "plan.toml" in line
    assert not store.exists()


def test_bad_usage_gets_one_line(tmp_path):
    plan = write_plan(tmp_path, NUMBERS)
    assert "Did you mean --scheduler?" in refusal("study", plan, "--sheduler", "x")
    assert "names no method" in refusal("study", plan, "--only", "x")
    assert "Its profiles: none" in refusal("study", plan, "--profile", "x")
    assert "No such file" in refusal("study", tmp_path / "absent.toml")
