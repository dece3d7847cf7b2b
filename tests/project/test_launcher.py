"""The real launcher and setup script, around a program small enough to build in a moment."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from helpers import ROOT

PROJECT = {
    "pyproject.toml": "[build-system]\nrequires = []\n"
    "[project]\ndependencies = []\noptional-dependencies = {}\n",
    "CMakeLists.txt": "cmake_minimum_required(VERSION 3.20)\nproject(qals CXX)\n"
    "add_executable(qals cpp/main.cpp)\n",
    "third_party/CMakeLists.txt": "",
    "python/qals/__init__.py": "import solver_bridge\n",
    "solver_bridge/__init__.py": "",
    "solver_bridge/defaults.hpp": "",
    "cpp/main.cpp": "#include <cstdio>\nint main(int, char** argv) {\n"
    '  std::printf("first %s %c", argv[1], std::getchar());\n  return 3;\n}\n',
}


@pytest.fixture
def clone(tmp_path):
    root = tmp_path / "my clone"
    for name, text in PROJECT.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)
    (root / "scripts").mkdir()
    for name in ("qals", "scripts/setup"):
        shutil.copy(ROOT / name, root / name)
    return root


def launch(launcher):
    # Where the machine has no cmake or ninja, this environment does.
    path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen(
        [launcher, "a b"], cwd="/", env={**os.environ, "PATH": path}, text=True, **pipes
    )


def finish(process):
    output, errors = process.communicate("x", timeout=300)
    return process.returncode, output, errors


def test_the_life_of_a_clone(clone, tmp_path):
    together = [finish(process) for process in [launch(clone / "qals"), launch(clone / "qals")]]
    assert [outcome[:2] for outcome in together] == [(3, "first a b x")] * 2
    assert "".join(outcome[2] for outcome in together).count("first use") == 1

    (tmp_path / "link").symlink_to("my clone/qals")
    assert finish(launch(tmp_path / "link")) == (3, "first a b x", "")

    moved = clone.rename(tmp_path / "moved")
    importing = [moved / ".venv/bin/python", "-c", "import qals; print(qals.__file__)"]
    found = subprocess.check_output(importing, cwd="/", env={}, text=True)
    assert found == f"{moved}/python/qals/__init__.py\n"

    source = moved / "cpp" / "main.cpp"
    source.write_text("not C++")
    status, output, errors = finish(launch(moved / "qals"))
    assert (status, output) == (1, "") and "the build failed" in errors

    source.write_text(PROJECT["cpp/main.cpp"].replace("first", "second"))
    assert finish(launch(moved / "qals"))[:2] == (3, "second a b x")


def test_a_missing_compiler_is_named_before_anything_is_installed(clone):
    setup = [sys.executable, clone / "scripts" / "setup"]
    done = subprocess.run(setup, env={"PATH": "/nowhere"}, capture_output=True, text=True)
    assert done.returncode == 1 and done.stderr.startswith("qals: no C++ compiler")
    assert not (clone / ".venv").exists()
