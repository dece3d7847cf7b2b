"""Runs each program of tests/cpp, which reports a failure by its exit status."""

import subprocess

import pytest

from helpers import BINARY, ROOT

PROGRAMS = sorted(source.stem for source in (ROOT / "tests" / "cpp").glob("*.cpp"))
# The one that .ci/run builds with sanitizers: it reaches far more of the code than the others.
SANITIZED = "small_models"


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=pytest.mark.sanitized) if name == SANITIZED else name
        for name in PROGRAMS
    ],
)
def test_program(name):
    program = BINARY.parent / "tests" / name
    assert program.exists(), "build the target cpp_tests first, as scripts/test does"
    done = subprocess.run([program], capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_library_example_solves_with_its_defaults_and_says_nothing_else(tmp_path):
    program = BINARY.parent / "tests" / "solve_qubo"
    done = subprocess.run([program], capture_output=True, text=True, timeout=300, cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    objective, solution, calls = done.stdout.splitlines()
    assert (objective, solution) == ("objective -3", "solution 1 0 1 0 1")
    assert int(calls.removeprefix("sampler calls ")) > 0
