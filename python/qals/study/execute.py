"""Makes one run, here or on a Dask worker. So it takes and returns plain data."""

import json
import os
import tempfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qals._process.binary import program
from qals._process.launch import ANSWERED, launch
from qals._process.messages import last_error, warnings_in

Outcome = dict[str, Any]
# By role: the path by which the user knows a file, and the one that the run is to read.
Files = dict[str, tuple[str, Path]]


def execute(
    arguments: list[str],
    files: Files,
    trace: bool,
    folder: Path,
    cancelled: Callable[[], bool],
    output: Path | None = None,
) -> Outcome:
    """Works in `folder`. The result is also left in `output`, which only a QPU's run has."""
    binary, environment = program()
    if output is None:  # the child then refuses to send a job to D-Wave, whatever its sampler
        environment["QALS_UNFUNDED"] = "1"
    command = [*arguments, "--quiet"]
    for role, (_, path) in files.items():
        if role == "sampler":
            folders = [str(path.parent), environment.get("PYTHONPATH", "")]
            environment["PYTHONPATH"] = os.pathsep.join(filter(None, folders))
        else:
            command += [str(path)] if role == "file" else [f"--{role}", str(path)]
    with tempfile.TemporaryDirectory(prefix="run-", dir=folder) as scratch:
        output = output or Path(scratch, "result.json")
        trace_path = Path(scratch, "trace.jsonl")
        command += ["--output", str(output), *(["--trace", str(trace_path)] if trace else [])]
        status, _, messages, cause = launch((binary, environment), command, cancelled=cancelled)
        if cause is not None:
            raise cause
        messages = [
            one.placed({str(path): name for name, path in files.values()}) for one in messages
        ]
        result = read_result(output)
        if result and "file" in files:
            result["input"] = files["file"][0]
        outcome: Outcome = {"exit_status": status, "result": result, "error": None}
        outcome["warnings"] = warnings_in(messages)
        if status not in ANSWERED:
            error = last_error(messages)
            outcome["error"] = str(error) if error else f"the run ended with status {status}"
            outcome["over_budget"] = error is not None and error.kind == "budget"
            outcome["qpu_seconds"] = error.qpu_seconds if error else 0
        elif trace:
            outcome["improvements"] = _improvements(trace_path)
        return outcome


def execute_on_worker(
    arguments: list[str], shipped: dict[str, tuple[str, bytes]], trace: bool
) -> Outcome:
    """`shipped` has each file's path on the study's machine and its compressed content, by role."""
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    with tempfile.TemporaryDirectory(prefix="qals-", dir=worker.local_directory) as scratch:
        files: Files = {}
        for role, (name, content) in shipped.items():
            copy = Path(scratch, role, Path(name).name)
            copy.parent.mkdir()
            copy.write_bytes(zlib.decompress(content))
            files[role] = name, copy
        outcome = execute(arguments, files, trace, Path(scratch), lambda: task.state == "cancelled")
    if outcome["exit_status"] in (130, 143):
        # Whatever is stopping this worker reached the run first. Dask tries again elsewhere.
        raise InterruptedError(f"the run was interrupted on {worker.address}")
    return outcome | {"worker": worker.address}


def read_result(path: Path) -> dict[str, Any] | None:
    try:
        result: dict[str, Any] = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return None
    return result


def _improvements(trace: Path) -> list[dict[str, Any]]:
    with trace.open("rb") as lines:
        return [step for line in lines for step in json.loads(line).get("improvements", [])]
