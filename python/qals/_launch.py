"""One run of the binary, which is gone afterwards whatever happens.

This module travels to a study's workers by value, so it imports only the standard library.
"""

import contextlib
import fcntl
import json
import os
import select
import signal
import subprocess
import tempfile
from collections.abc import Callable, Mapping, Sequence
from typing import IO, Any, NamedTuple

# The binary, and its environment.
Program = tuple[str, Mapping[str, str]]
Listener = Callable[[dict[str, Any]], object]

# The exit statuses that come with a finished answer: a feasible one, and the least violating one.
ANSWERED = (0, 4)

# The binary answers a signal within a second, unless a huge result takes longer to write.
_STOP_SECONDS = 10
_POLL_MILLISECONDS = 100
_PIPE_BYTES = 1 << 20


class Ending(NamedTuple):
    status: int
    output: bytes
    messages: list[str]
    # What was raised in this process while the binary ran: Ctrl-C, or the listener's exception.
    cause: BaseException | None


def launch(
    program: Program,
    arguments: Sequence[str],
    *,
    model: Sequence[memoryview] = (),
    descriptors: Sequence[int] = (),
    listener: Listener | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Ending:
    """`model` goes to standard input, the binary inherits `descriptors`, and `listener` gets each
    report of progress. A run that can be `cancelled` is out of Ctrl-C's reach: its owner ends it.
    """
    binary, environment = program
    with contextlib.ExitStack() as stack:
        # Files, unlike pipes, never fill, and lose nothing when Ctrl-C cuts a read short.
        output, errors = (stack.enter_context(tempfile.TemporaryFile()) for _ in range(2))
        # Also a lifeline: if this process is killed the pipe breaks, and the binary stops.
        read_fd, write_fd = os.pipe()
        reports = stack.enter_context(open(read_fd, "rb", buffering=0))
        with open(write_fd, "wb"):
            process = subprocess.Popen(
                [binary, "--json", f"--progress-fd={write_fd}", *arguments],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=errors,
                pass_fds=[write_fd, *descriptors],
                env=environment,
                process_group=0 if cancelled else None,
            )
        cause = None
        try:
            assert process.stdin is not None
            _send(model, process.stdin)
            if _follow(reports, listener, cancelled):
                process.wait()
        except BaseException as error:
            cause = error
        _stop(process, reports)
        output.seek(0)
        errors.seek(0)
        lines = errors.read().decode(errors="replace").splitlines()
        messages = [line.removeprefix("qals: ") for line in lines]
        return Ending(process.returncode, output.read(), messages, cause)


def _send(model: Sequence[memoryview], pipe: IO[bytes]) -> None:
    if model and hasattr(fcntl, "F_SETPIPE_SZ"):
        with contextlib.suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
    # A binary that refuses an option leaves without reading, and its message says why.
    with pipe, contextlib.suppress(BrokenPipeError):
        for rest in model:
            while rest:
                rest = rest[pipe.write(rest) :]


def _follow(
    reports: IO[bytes], listener: Listener | None, cancelled: Callable[[], bool] | None
) -> bool:
    """Whether the reports came to their end before the run was cancelled."""
    poller = select.poll()
    poller.register(reports, select.POLLIN)
    while not (cancelled and cancelled()):
        if poller.poll(_POLL_MILLISECONDS):
            line = reports.readline()
            if not line:
                return True
            if listener:
                listener(json.loads(line))
    return False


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
