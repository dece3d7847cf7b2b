"""A stored run is that of the bytes and the reading that its key stands for, and stays stored."""

import shutil

import pytest

from helpers import FIXTURES, refusal, run, solve, start, wait_until
from qals.report.cli import main as report
from qals.study.store import Store
from study_helpers import (
    GATED_METHOD,
    at_the_gate,
    cut,
    read_csv,
    records,
    write_doubted_model,
    write_gate,
    write_graph,
    write_plan,
)

EXACT = '[[methods]]\nmethod = "exact"\n'


@pytest.fixture
def store(tmp_path):
    return tmp_path / "plan.study"


@pytest.fixture
def released(tmp_path):
    """Made by 0.3.0, which let the run of b.sparse serve a.txt too."""
    shutil.copytree(FIXTURES / "study-0.3.0", tmp_path, dirs_exist_ok=True)
    return tmp_path / "plan.toml"


def assert_each_file_has_its_own_answer(folder):
    expected = [solve(folder / name, "--method", "exact") for name in ("a.txt", "b.sparse")]
    assert expected[0]["objective"] != expected[1]["objective"]
    rows = read_csv(folder / "plan.study" / "runs.csv")
    assert [float(row["objective"]) for row in rows[:2]] == [one["objective"] for one in expected]


def test_the_same_bytes_under_two_endings_are_two_runs(tmp_path, released, store):
    shutil.rmtree(store)
    run("study", released)
    assert_each_file_has_its_own_answer(tmp_path)
    (tmp_path / "a.txt").rename(tmp_path / "renamed.txt")
    released.write_text(released.read_text().replace("a.txt", "renamed.txt"))
    assert "3 done (3 skipped" in run("study", released).stderr


def test_a_released_store_keeps_all_but_the_run_of_another_reading(tmp_path, released, store):
    before = {path: path.read_bytes() for path in (store / "runs").iterdir()}
    earlier = records(store)
    assert [one.status for one in Store(store).read().runs] == ["pending", "done", "done"]
    assert "3 done (2 skipped" in run("study", released).stderr
    assert_each_file_has_its_own_answer(tmp_path)
    assert [one["result"] for one in records(store)[1:]] == [one["result"] for one in earlier[1:]]
    assert all(path.read_bytes() == content for path, content in before.items())


def test_an_edit_during_a_study_reaches_none_of_its_runs(tmp_path, store):
    gate, graph = tmp_path / "gate", tmp_path / "graph.txt"
    write_gate(tmp_path, gate)
    edges = write_graph(graph)
    plan = write_plan(tmp_path, f'seeds = 2\n[[instances]]\nfile = "graph.txt"\n{GATED_METHOD}')
    study = start("study", plan, "--jobs", 1)
    try:
        wait_until(lambda: at_the_gate(gate))
        write_graph(graph, seed=1)
        (tmp_path / "gated.py").write_text("raise RuntimeError('edited')")
    finally:
        (gate / "open").touch()
        errors = study.communicate(timeout=60)[1]
    assert study.returncode == 0, errors
    results = [one["result"] for one in records(store)]
    assert [one["objective"] for one in results] == [cut(edges, one) for one in results]
    assert [one["input"] for one in results] == [str(graph)] * 2
    assert not (store / ".scratch").exists()


def test_a_refusal_names_the_users_file(tmp_path):
    (tmp_path / "bad.qubo").write_text("p qubo 0 1 1 0\n0 0 x\n")
    plan = write_plan(tmp_path, f'[[instances]]\nfile = "bad.qubo"\n{EXACT}')
    assert f"failed: {tmp_path}/bad.qubo:2: " in run("study", plan, status=2).stderr


def test_a_study_never_overwrites_its_instance(tmp_path):
    (tmp_path / "runs.csv").write_text("source,target\na,b\n")
    plan = write_plan(tmp_path, f'[[instances]]\nfile = "runs.csv"\n{EXACT}')
    assert "would overwrite" in refusal("study", plan, "--output", tmp_path)
    assert (tmp_path / "runs.csv").read_text() == "source,target\na,b\n"


def test_a_warning_is_shown_once_each_time_and_stored(tmp_path, store):
    write_doubted_model(tmp_path / "model")
    plan = write_plan(tmp_path, f'seeds = 2\n[[instances]]\nfile = "model"\n{EXACT}')
    for _ in ("made", "skipped"):
        assert run("study", plan, "--quiet").stderr == "warning: model: a doubt\n"
    assert [one["warnings"] for one in records(store)] == [["a doubt"]] * 2
    assert [row["warnings"] for row in read_csv(store / "runs.csv")] == ["a doubt"] * 2
    assert report([str(plan), "-o", str(tmp_path / "page.html")]) == 0
    for page in (store / "summary.md", tmp_path / "page.html"):
        assert page.read_text().count("a doubt") == 1


def test_a_report_replaces_only_a_report(tmp_path, released, store, capsys):
    runs = shutil.copytree(FIXTURES / "runs", tmp_path / "runs")
    (tmp_path / "link.html").hardlink_to(store / "study.json")
    (tmp_path / "pictures").mkdir()
    shutil.copy(runs / "solutions-2.ckpt", tmp_path / "pictures" / "solution.png")
    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    before = [path.read_bytes() for path in files]
    for target in (*files, store / "best.json"):
        assert report([str(store), "-o", str(target)]) == 2
        assert str(target) in capsys.readouterr().err
    result = str(runs / "result-1.json")
    assert report([result, "--png", str(tmp_path / "pictures")]) == 2
    assert [path.read_bytes() for path in files] == before
    (store / "page.html").write_text("<!DOCTYPE html>")
    assert report([result, "-o", str(store / "page.html")]) == 0
