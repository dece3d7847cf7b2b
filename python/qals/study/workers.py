"""The two places where runs are made: processes on this machine, and a Dask cluster."""

import operator
import os
import sys
import threading
import warnings
import zlib
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any, Protocol

from qals import _launch
from qals._binary import binary_path, program
from qals.study import execute
from qals.study.errors import UsageError, missing_package
from qals.study.execute import Outcome
from qals.study.jobs import Job

CONNECT_SECONDS = 10


class Workers(Protocol):
    def slots(self) -> int:
        """How many runs can be under way at once."""

    def submit(self, job: Job) -> "Future[Outcome]": ...

    def close(self) -> None:
        """Ends the runs under way, and drops those that wait."""


def usable_cores() -> int:
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class LocalWorkers:
    def __init__(self, count: int) -> None:
        self._count = count
        self._program = program()
        self._closing = threading.Event()
        self._pool = ThreadPoolExecutor(count)  # each thread only waits for its process

    def slots(self) -> int:
        return self._count

    def submit(self, job: Job) -> "Future[Outcome]":
        return self._pool.submit(self._make, job)

    def close(self) -> None:
        self._closing.set()
        self._pool.shutdown(cancel_futures=True)

    def _make(self, job: Job) -> Outcome:
        return self._execute(job, job.arguments)

    def _execute(self, job: Job, arguments: list[str], output: Path | None = None) -> Outcome:
        cancelled = self._closing.is_set
        return execute.execute(self._program, arguments, job.files, job.trace, cancelled, output)


class DaskWorkers:
    """Code and input travel as tasks, which the scheduler can remake when a worker dies."""

    def __init__(self, address: str, note: Callable[[str], None]) -> None:
        try:
            import cloudpickle  # type: ignore[import-untyped]
            import distributed
        except ImportError:
            raise missing_package("--scheduler", "distributed") from None
        try:
            self._client: Any = distributed.Client(
                address, timeout=CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError) as error:
            raise UsageError(f"no Dask scheduler answers at {address}: {error}") from None
        if not self._client.nthreads():
            note(f"waiting for a worker to join {address}")
        warnings.filterwarnings("ignore", "Sending large graph")
        # By value, so that the scheduler needs no qals and a worker needs only the command.
        for module in (execute, _launch):
            cloudpickle.register_pickle_by_value(module)
        code = cloudpickle.dumps(execute.execute_on_worker)
        self._execute = self._client.submit(cloudpickle.loads, code, pure=False)
        self._contents: dict[Path, Any] = {}
        self._executor = self._client.get_executor(pure=False, retries=2)

    def slots(self) -> int:
        self._client.wait_for_workers(1)
        return int(sum(self._client.nthreads().values()))

    def submit(self, job: Job) -> "Future[Outcome]":
        shipped = {role: (path.name, self._content(path)) for role, path in job.files.items()}
        future: Future[Outcome] = self._executor.submit(
            operator.call, self._execute, str(binary_path()), job.arguments, shipped, job.trace
        )
        return future

    def close(self) -> None:
        self._client.close()

    def _content(self, path: Path) -> Any:
        if path not in self._contents:
            content = zlib.compress(path.read_bytes(), level=1)
            self._contents[path] = self._client.submit(bytes, content, pure=False)
        return self._contents[path]
