"""Makes one run, here or on a Dask worker.

This module travels to workers by value, so it imports only the standard library at its top, and
takes and returns plain data.
"""

import json
import os
import shutil
import subprocess
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

Outcome = dict[str, Any]

POLL_SECONDS = 0.1


def execute(
    program: tuple[str, dict[str, str]],
    arguments: list[str],
    files: dict[str, Path],
    trace: bool,
    cancelled: Callable[[], bool],
    output: Path | None = None,
) -> Outcome:
    """`program` is the binary and its environment. The result is also left in `output`."""
    binary, environment = program
    command = [binary, *arguments, "--json", "--quiet"]
    for role, path in files.items():
        if role == "sampler":
            folders = [str(path.parent), environment.get("PYTHONPATH", "")]
            environment = environment | {"PYTHONPATH": os.pathsep.join(filter(None, folders))}
        else:
            command += [str(path)] if role == "file" else [f"--{role}", str(path)]
    with tempfile.TemporaryDirectory(prefix="qals-") as scratch:
        output = output or Path(scratch, "result.json")
        trace_path = Path(scratch, "trace.jsonl")
        command += ["--output", str(output), *(["--trace", str(trace_path)] if trace else [])]
        status, errors = _run(command, environment, cancelled)
        outcome: Outcome = {"exit_status": status, "result": read_result(output), "error": None}
        if status != 0:
            outcome["error"] = _last_line(errors) or f"the run ended with status {status}"
        elif trace:
            outcome["improvements"] = _improvements(trace_path)
        return outcome


def execute_on_worker(
    drivers_binary: str,
    arguments: list[str],
    shipped: dict[str, tuple[str, bytes]],
    trace: bool,
) -> Outcome:
    """`shipped` has each file's name and compressed content, by role."""
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    with tempfile.TemporaryDirectory(prefix="qals-") as scratch:
        files = {}
        for role, (name, content) in shipped.items():
            files[role] = Path(scratch, role, name)
            files[role].parent.mkdir()
            files[role].write_bytes(zlib.decompress(content))
        program = _workers_program(drivers_binary)
        outcome = execute(program, arguments, files, trace, lambda: task.state == "cancelled")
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


def _workers_program(drivers_binary: str) -> tuple[str, dict[str, str]]:
    with suppress(ImportError):
        from qals._binary import binary_path, environment

        return str(binary_path()), environment()
    binary = shutil.which("qals") or shutil.which(drivers_binary)
    if binary is None:
        raise FileNotFoundError("a worker has no qals. Install it there, or put it on the PATH.")
    return binary, dict(os.environ)


def _run(
    command: list[str], environment: dict[str, str], cancelled: Callable[[], bool]
) -> tuple[int, bytes]:
    with (
        subprocess.Popen(
            command,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            process_group=0,  # Ctrl-C is for the study, which then ends its runs in order
        ) as run,
        _ended_with_us(run.pid),
    ):
        while not cancelled():
            with suppress(subprocess.TimeoutExpired):
                errors = run.communicate(timeout=POLL_SECONDS)[1]
                return run.returncode, errors
        run.terminate()
        errors = run.communicate()[1]
        return run.returncode, errors


@contextmanager
def _ended_with_us(pid: int) -> Iterator[None]:
    """A shell waits on a pipe that only this process holds, so even SIGKILL orphans no run."""
    watch = ["/bin/sh", "-c", 'read -r _; kill "$0" 2>/dev/null', str(pid)]
    with subprocess.Popen(watch, stdin=subprocess.PIPE, process_group=0) as watcher:
        yield
        watcher.kill()


def _last_line(errors: bytes) -> str:
    lines = errors.decode(errors="replace").strip().splitlines()
    return lines[-1].removeprefix("qals: ") if lines else ""


def _improvements(trace: Path) -> list[dict[str, Any]]:
    with trace.open("rb") as lines:
        return [step for line in lines for step in json.loads(line).get("improvements", [])]
