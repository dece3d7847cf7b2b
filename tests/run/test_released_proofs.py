"""A proof that an earlier release began, or finished, is not lost or misreported."""

import json
import os
import shutil
import subprocess

import pytest

from helpers import BINARY, FIXTURES, ROOT, run, solve

pytestmark = pytest.mark.sanitized

STORED = FIXTURES / "runs"


@pytest.mark.parametrize("path", sorted(STORED.glob("exact-*.ckpt")), ids=lambda path: path.name)
def test_exact_carries_on_where_a_release_stopped(path, tmp_path):
    *_, kind, size = path.stem.split("-")
    problem = ("--problem", kind, "--n", size, "--range", 1000001, "--seed", 1)
    whole, saved = solve(*problem, "--method", "exact"), tmp_path / "run.ckpt"
    assert whole["iterations"] > 2
    first = run(*problem, "--resume", path, "--iterations", 2, "--checkpoint", saved)
    assert "resuming after iteration 1" in first.stderr
    result = solve(*problem, "--resume", saved)
    assert (result["objective"], result["proven_optimal"]) == (whole["objective"], True)
    assert result["iterations"] <= whole["iterations"]


def test_a_proof_from_before_credit_was_kept_does_not_deny_its_engine():
    problem = ("--problem", "npp", "--n", 28, "--range", 10**11, "--instance-seed", 4)
    text = run(*problem, "--resume", STORED / "proven-1-state-1-guided.ckpt", "--verbose").stdout
    assert "734 (optimal)" in text and "from the start: sampler" in text
    assert "no engine" not in text


def test_making_fixtures_adds_the_missing_and_leaves_the_rest(tmp_path):
    (tmp_path / "scripts").mkdir()
    script = shutil.copy(ROOT / "scripts" / "make-fixtures", tmp_path / "scripts")
    folder = shutil.copytree(STORED, tmp_path / "tests" / "fixtures" / "runs")
    (folder / "result-1.json").unlink()
    before = {path: path.read_bytes() for path in folder.iterdir()}
    subprocess.run([script], env=os.environ | {"QALS_BINARY": str(BINARY)}, check=True)
    assert {path: path.read_bytes() for path in before} == before
    assert json.loads((folder / "result-1.json").read_text())["method"] == "guided"
