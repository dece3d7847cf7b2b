"""scripts/bench, at its smallest."""

import os
import subprocess
import sys

import pytest

from helpers import BINARY, ROOT

pytestmark = pytest.mark.unsanitized


def bench(*arguments):
    command = [sys.executable, ROOT / "scripts" / "bench", *arguments]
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
