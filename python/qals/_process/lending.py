"""Serves the pipe protocol from this process, so that the binary can use a live sampler."""

import atexit
import contextlib
import threading
from collections.abc import Iterator

from qals._process.forks import PipeEnd, pipe
from qals._results.errors import InputError
from solver_bridge.backend import Backend, Settings
from solver_bridge.choose import backend_for, choose_backend
from solver_bridge.wire.server import serve

# A local sampler's call cannot be stopped, and a time limit must not wait for it. A remote one
# needs long enough to learn its job's id, and to cancel it.
_LOCAL_GRACE_SECONDS = 0.1
_REMOTE_GRACE_SECONDS = 10.0
_EXIT_GRACE_SECONDS = 2.0


class BuiltInAnnealer:
    """Stands for the default child. Served from a thread, it needs no second Python to start."""


class _Server(threading.Thread):
    """Owns its two ends of pipes, and ends when the binary closes the others."""

    def __init__(self, sampler: object, requests: PipeEnd, answers: PipeEnd) -> None:
        super().__init__(name="qals-child", daemon=True)
        self.sampler = sampler
        self.overdue = False
        self._earlier = [server for server in _overdue_servers() if server.sampler is sampler]
        self._requests, self._answers = requests, answers
        self._served: Backend | None = None

    def run(self) -> None:
        with self._requests, self._answers:
            serve(self._requests.fileno(), self._answers.fileno(), self._backend)

    def finish(self) -> None:
        self.overdue = True
        self.wait(_LOCAL_GRACE_SECONDS)

    def wait(self, local_seconds: float) -> None:
        # A wrapped QPU may show itself only by its first bill.
        remote = self._served is not None and self._served.remote
        self.join(_REMOTE_GRACE_SECONDS if remote else local_seconds)

    def _backend(self, settings: Settings) -> Backend:
        # Samplers need not be thread-safe, so a call left over from an earlier run ends first.
        while self._earlier:
            self._earlier.pop().join()
        built_in = isinstance(self.sampler, BuiltInAnnealer)
        backend = choose_backend(settings) if built_in else backend_for(self.sampler, settings)
        self._served = backend
        return backend


@contextlib.contextmanager
def lend(sampler: object) -> Iterator[tuple[int, int]]:
    """Yields the descriptors that the binary is to read from and write to."""
    if isinstance(sampler, type):
        raise InputError(f"child needs a sampler, not its class. Pass {sampler.__name__}().")
    requests_out, requests_in = pipe()
    answers_out, answers_in = pipe()
    server = _Server(sampler, requests_out, answers_in)
    server.start()
    try:
        yield answers_out.fileno(), requests_in.fileno()
    finally:
        answers_out.close()
        requests_in.close()
        server.finish()


def _overdue_servers() -> list[_Server]:
    threads = threading.enumerate()
    return [thread for thread in threads if isinstance(thread, _Server) and thread.overdue]


@atexit.register
def _let_calls_end() -> None:
    """A thread that is inside a C++ sampler while Python shuts down can abort the process."""
    for server in _overdue_servers():
        server.wait(_EXIT_GRACE_SECONDS)
