"""One run of the binary, which is gone afterwards whatever happens."""

import contextlib
import fcntl
import json
import os
import signal
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import IO

import numpy as np

from qals._arrays import Buffer
from qals._binary import binary_path, environment
from qals._result import Progress, progress_from

# The binary answers a signal within a second, unless a huge result takes longer to write.
_STOP_SECONDS = 10
_PIPE_BYTES = 1 << 20


@dataclass(frozen=True)
class Ending:
    status: int
    output: bytes
    messages: list[str]
    # What was raised in this process while the binary ran: Ctrl-C, or the callback's exception.
    cause: BaseException | None


def run_binary(
    arguments: Sequence[str],
    model: Sequence[Buffer],
    descriptors: Sequence[int],
    progress: Callable[[Progress], object] | None,
) -> Ending:
    """`model` goes to standard input, and the binary inherits `descriptors`."""
    with contextlib.ExitStack() as stack:
        # Files, unlike pipes, never fill, and lose nothing when Ctrl-C cuts a read short.
        output, errors = (stack.enter_context(tempfile.TemporaryFile()) for _ in range(2))
        # Also a lifeline: if this process is killed the pipe breaks, and the binary stops.
        read_fd, write_fd = os.pipe()
        reports = stack.enter_context(open(read_fd, "rb"))
        with open(write_fd, "wb"):
            process = subprocess.Popen(
                [str(binary_path()), "--json", f"--progress-fd={write_fd}", *arguments],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=errors,
                pass_fds=[write_fd, *descriptors],
                env=environment(),
            )
        cause = _follow(process, model, reports, progress)
        output.seek(0)
        errors.seek(0)
        lines = errors.read().decode(errors="replace").splitlines()
        messages = [line.removeprefix("qals: ") for line in lines]
        return Ending(process.returncode, output.read(), messages, cause)


def _follow(
    process: subprocess.Popen[bytes],
    model: Sequence[Buffer],
    reports: IO[bytes],
    progress: Callable[[Progress], object] | None,
) -> BaseException | None:
    assert process.stdin is not None
    try:
        _send(model, process.stdin)
        for line in reports:
            if progress is not None and (report := json.loads(line))["best"] is not None:
                progress(progress_from(report))
        process.wait()
    except BaseException as cause:
        _stop(process, reports)
        return cause
    return None


def _send(model: Sequence[Buffer], pipe: IO[bytes]) -> None:
    if hasattr(fcntl, "F_SETPIPE_SZ"):
        with contextlib.suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
    # A binary that refuses an option leaves without reading, and its message says why.
    with pipe, contextlib.suppress(BrokenPipeError):
        for buffer in model:
            rest = np.frombuffer(buffer, np.uint8).data
            while rest:
                rest = rest[pipe.write(rest) :]


def _stop(process: subprocess.Popen[bytes], reports: IO[bytes]) -> None:
    """Lets the binary cancel a pending job and write its best answer. A second Ctrl-C kills it."""
    try:
        process.send_signal(signal.SIGTERM)
        reports.close()
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(_STOP_SECONDS)
    finally:
        process.kill()
        process.wait()
