"""One run of the binary, which is gone afterwards whatever happens."""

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

from qals._process.forks import no_fork, pipe
from qals._process.messages import AS_DATA, Message, read_messages
from qals._results.errors import QalsError

# The binary, and its environment.
Program = tuple[str, Mapping[str, str]]
Listener = Callable[[dict[str, Any]], object]

# The exit statuses that come with a finished answer: a feasible one, the least violating one, and
# a feasible one of an unbounded model.
ANSWERED = (0, 4, 5)

# The binary answers a signal within a second, unless a huge result takes longer to write.
_STOP_SECONDS = 10
_POLL_MILLISECONDS = 100
_PIPE_BYTES = 1 << 20


class Ending(NamedTuple):
    status: int
    output: bytes
    messages: list[Message]
    # What was raised in this process while the binary ran: Ctrl-C, or the listener's exception.
    cause: BaseException | None


def scratch_file() -> IO[bytes]:
    """A file with no name. Where Python allows, it lies in memory and needs no writable folder."""
    if hasattr(os, "memfd_create"):  # not on macOS, nor in conda's Pythons
        return open(os.memfd_create("qals"), "w+b")
    try:
        return tempfile.TemporaryFile()
    except OSError:
        raise QalsError("no folder can hold a temporary file. Set TMPDIR to one.") from None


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
        output, errors = (stack.enter_context(scratch_file()) for _ in range(2))
        # Also a lifeline: if this process is killed the pipe breaks, and the binary stops.
        reports, their_reports = map(stack.enter_context, pipe())
        their_model, sent_model = map(stack.enter_context, pipe())
        # Popen has a pipe of its own, whose end it awaits.
        with their_reports, their_model, no_fork:
            process = subprocess.Popen(
                [binary, "--json", f"--progress-fd={their_reports.fileno()}", *arguments],
                stdin=their_model,
                stdout=output,
                stderr=errors,
                pass_fds=[their_reports.fileno(), *descriptors],
                env={**environment, **AS_DATA},
                process_group=0 if cancelled else None,
            )
        cause = None
        try:
            _send(model, sent_model)
            if _follow(reports, listener, cancelled):
                process.wait()
        except BaseException as error:
            cause = error
        _stop(process, reports)
        output.seek(0)
        errors.seek(0)
        return Ending(process.returncode, output.read(), read_messages(errors.read()), cause)


def _send(model: Sequence[memoryview], stream: IO[bytes]) -> None:
    if model and hasattr(fcntl, "F_SETPIPE_SZ"):
        with contextlib.suppress(OSError):
            fcntl.fcntl(stream, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
    # A binary that refuses an option leaves without reading, and its message says why.
    with stream, contextlib.suppress(BrokenPipeError):
        for rest in model:
            while rest:
                rest = rest[stream.write(rest) :]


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
