"""Runs the qals program, and finds the public instances."""

import contextlib
import csv
import json
import os
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parent.parent
BINARY = os.environ.get("QALS_BINARY") or str(ROOT / "qals")
DATA = Path(os.environ.get("QALS_DATA", ROOT.parent / "shared" / "data"))

INFEASIBLE = 4  # the exit status with which the least violating answer is still written

Result = dict[str, Any]


class RunError(Exception):
    """A solver gave no answer. The message has its command and what it said."""


class Watched(NamedTuple):
    result: Result
    seconds: float
    peak_mb: float | None  # the binary's own, which only Linux tells apart from its child's


def require_data() -> None:
    if not DATA.is_dir():
        sys.exit(f"bench: there is no benchmark data at {DATA}. Set QALS_DATA.")


def best_known(folder: str = "") -> list[dict[str, str]]:
    """The rows of the data's table of best known values, or of the folder's if it has its own."""
    require_data()
    own = DATA / folder / "best_known.csv"
    with (own if own.exists() else DATA / "best_known.csv").open() as table:
        return list(csv.DictReader(table))


def save_results(name: str, command: list[str], text: str) -> None:
    """Writes benchmarks/results/NAME.md, under a line that says what measured it."""
    version = subprocess.check_output([BINARY, "--version"], text=True).strip()
    heading = f"Measured with {version} by `{shlex.join(command)}`."
    (ROOT / "benchmarks" / "results" / f"{name}.md").write_text(f"{heading}\n\n{text}", "utf-8")


def solve(*arguments: object, binary: str = BINARY) -> Result:
    command = _command(arguments, binary)
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    return _result(done.args, done.returncode, done.stdout, done.stderr)


def watch(*arguments: object) -> Watched:
    """A run with its wall time and its peak memory."""
    command, peak_mb = _command(arguments), None
    with tempfile.TemporaryFile("w+") as output:
        begun = time.monotonic()
        process = subprocess.Popen(command, stdout=output)
        while process.poll() is None:
            with contextlib.suppress(OSError, IndexError):
                status = Path(f"/proc/{process.pid}/status").read_text()
                peak_mb = int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6
            time.sleep(0.002)
        seconds = time.monotonic() - begun
        output.seek(0)
        return Watched(_result(command, process.returncode, output.read()), seconds, peak_mb)


def peak_megabytes(max_rss: int) -> float:
    """`ru_maxrss` counts bytes on macOS, and kilobytes elsewhere."""
    return max_rss * (1 if sys.platform == "darwin" else 1024) / 1e6


def _command(arguments: tuple[object, ...], binary: str = BINARY) -> list[str]:
    return [binary, *map(str, arguments), "--json", "--quiet"]


def _result(command: list[str], status: int, output: str, errors: str = "") -> Result:
    if status not in (0, INFEASIBLE):
        raise RunError(f"{errors}bench: {shlex.join(command)} gave status {status}")
    result: Result = json.loads(output)
    return result
