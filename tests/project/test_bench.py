"""scripts/bench, at its smallest."""

import itertools
import os
import shutil
import subprocess
import sys

import pytest

from benchmarks import models
from helpers import BINARY, ROOT, run


def bench(*arguments, root=ROOT):
    command = [sys.executable, root / "scripts" / "bench", *arguments]
    environment = {**os.environ, "QALS_BINARY": str(BINARY)}
    return subprocess.run(command, env=environment, capture_output=True, text=True)


def test_every_suite_is_listed():
    listed = {line.split()[0] for line in bench().stdout.splitlines() if line.startswith("  ")}
    assert listed == {path.stem for path in (ROOT / "benchmarks" / "suites").glob("[a-z]*.py")}


def test_an_unknown_suite_is_refused_with_the_choices():
    done = bench("G22")
    assert done.returncode == 2
    assert "peers" in done.stderr


def test_a_suite_gets_its_options_and_prints_its_table():
    done = bench("guided", "npp500", "--method", "guided", "--polish", "on", "--seeds", "1")
    assert done.returncode == 0, done.stderr
    header, _, row = done.stdout.strip().splitlines()
    assert header == "| polish on | guided, neal | guided, coin flips |"
    assert row in ("| npp500 | 0 | 0 |", "| npp500 | 1 | 1 |")


def test_only_a_finished_suite_is_saved_with_its_command_and_version(tmp_path):
    for name in ("scripts", "benchmarks"):
        shutil.copytree(ROOT / name, tmp_path / name)
    words = "guided npp500 --save trial --method guided --polish on --seeds 1"
    done = bench(*words.split(), root=tmp_path)
    assert "| npp500 |" in done.stdout, done.stderr
    assert bench(*words.split(), "--no-such-flag", root=tmp_path).returncode == 2
    heading = f"Measured with {run('--version').stdout.strip()} by `scripts/bench {words}`."
    assert (tmp_path / "benchmarks/results/trial.md").read_text() == f"{heading}\n\n{done.stdout}"


def test_the_scorer_follows_a_model_with_products(tmp_path):
    pytest.importorskip("pyscipopt")
    path = tmp_path / "small.lp"
    path.write_text(
        "Maximize\n obj: 3 a - b + [ 4 a * n + 2 n^2 ] / 2\n"
        "Subject To\n r: a + n + [ 2 b * n ] <= 3\n"
        "Bounds\n -1 <= n <= 3\nBinaries\n a b\nGenerals\n n\nEnd\n"
    )
    model = models.read(path)
    assert model.sign == -1
    for a, b, n in itertools.product((0, 1), (0, 1), range(-2, 5)):
        feasible = -1 <= n <= 3 and a + n + 2 * b * n <= 3
        answer = [{"a": a, "b": b, "n": n}[name] for name in model.names]
        assert model.score(answer) == (3 * a - b + 2 * a * n + n * n if feasible else None)


def test_runs_are_scored_kept_and_not_repeated(tmp_path, data):
    pytest.importorskip("pyscipopt")
    results = tmp_path / "results.jsonl"
    options = ["--only", "p0033", "--seeds", "1", "--peer-seeds", "1", "--results", results]
    done = bench("constrained", "files", *options, "--solvers", "qals", "SCIP")
    assert "| p0033 | 3089 | 0 | - | 0 | - |" in done.stdout, done.stderr
    kept = results.read_text()

    done = bench("recovered", *options, "--cache", tmp_path, "--solvers")
    assert "| p0033 | 0 |" in done.stdout, done.stderr
    assert bench("constrained", "files", *options, "--solvers", "SCIP").returncode == 0
    assert results.read_text() == kept
