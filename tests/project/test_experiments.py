"""The plans of the paper's experiments, and the script that tabulates them."""

import subprocess
import sys

import pytest

from helpers import ROOT
from qals.study.plan import read_plan
from study_helpers import records


@pytest.mark.parametrize("profile", [None, "docs", "quick"])
@pytest.mark.parametrize(("name", "rows", "rival"), [("npp", 16, "ckk"), ("tsp", 7, "exact")])
def test_every_row_has_both_searches_their_control_and_the_rival(name, rows, rival, profile):
    cells = read_plan(ROOT / "plans" / f"{name}.toml", profile).cells
    for method in ("paper", "paper, coin flips", "guided", rival):
        assert sum(cell.method == method for cell in cells) == rows
    assert {"embedding", "hybrid"} <= {cell.method for cell in cells}


def test_our_figures_stand_beside_the_published_ones(tmp_path):
    options = ["--store", tmp_path, "--experiment", "npp", "--only", "ckk"]
    script = [sys.executable, ROOT / "scripts" / "paper-experiments", *options]
    printed = subprocess.run(script, capture_output=True, text=True, check=True).stdout
    last = [run for run in records(tmp_path / "npp.study") if run["method"] == "ckk"][-1]
    parity = sum(last["result"]["numbers"]) % 2
    assert f"| 5436, 1000000 | *24576* | pending | pending | *0* | {parity} |" in printed
