"""Every ```sh block of the README and the docs runs as shown, page by page, in a scratch copy."""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from helpers import BINARY, DATA, ROOT

COPIED = ("examples", "plans", "scripts", "benchmarks")
LINKED = ("python", "solver_bridge", "tests")


def shell_blocks(page):
    return re.findall(r"^```sh\n(.*?)^```", page.read_text(), re.M | re.S)


PAGES = [*ROOT.glob("*.md"), *sorted(ROOT.glob("docs/*.md"))]


def write_program(path, command):
    path.parent.mkdir(exist_ok=True, parents=True)
    path.write_text(f"#!/bin/sh\n{command}\n")
    path.chmod(0o755)


@pytest.fixture
def checkout(tmp_path):
    """Stands in for a clone that is already set up."""
    for name in COPIED:
        if (ROOT / name).exists():
            shutil.copytree(ROOT / name, tmp_path / name)
    for name in LINKED:
        (tmp_path / name).symlink_to(ROOT / name)
    for name in ("qals", "build/qals", ".venv/bin/qals"):
        write_program(tmp_path / name, f'exec {shlex.quote(str(BINARY))} "$@"')
    write_program(tmp_path / ".venv/bin/python", f'exec {shlex.quote(sys.executable)} "$@"')
    # These are what is running now.
    for name in ("test", "lint", "setup"):
        write_program(tmp_path / "scripts" / name, "true")
    return tmp_path


@pytest.mark.parametrize("page", [*filter(shell_blocks, PAGES)], ids=lambda page: page.name)
def test_the_commands_run_as_shown(page, checkout):
    environment = {
        **os.environ,
        "PATH": f"{checkout}/.venv/bin:{os.environ['PATH']}",
        "PYTHONPATH": f"{ROOT}/python:{ROOT}",
        "QALS_DATA": str(DATA),
    }
    for block in shell_blocks(page):
        done = subprocess.run(
            ["bash", "-euo", "pipefail", "-c", block],
            cwd=checkout,
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=300,
        )
        assert done.returncode == 0, f"{block}\n{done.stderr}"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text().lower(), re.M)
    return {re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.S)
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


def test_the_manual_stays_short():
    manual = [page for page in PAGES if page.name != "CHANGELOG.md"]
    words = [word for page in manual for word in page.read_text().split()]
    assert sum(any(map(str.isalnum, word)) for word in words) <= 20_000
