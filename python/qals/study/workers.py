"""The two places where runs are made: processes on this machine, and a Dask cluster."""

import operator
import os
import pkgutil
import sys
import threading
import warnings
import zlib
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Protocol

from qals._process.binary import binary_path, version
from qals.study.errors import UsageError, missing_package
from qals.study.execute import Outcome, execute, execute_on_worker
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
    def __init__(self, count: int, scratch: Path) -> None:
        self._count = count
        self._scratch = scratch
        binary_path()  # so that a missing binary is reported once, and not by every run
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
        files = {role: (str(file.original), file.copy) for role, file in job.files.items()}
        make = partial(
            execute, arguments, files, job.trace, self._scratch, self._closing.is_set, output
        )
        module = job.files.get("sampler")
        if module is None or (stamp := module.stamp_if_unchanged()) is None:
            return make()
        # A sampler's module may need the files beside it, so it runs in place until it is edited.
        files["sampler"] = str(module.original), module.original
        outcome = make()
        if module.stamp_if_unchanged() == stamp:
            return outcome
        if output is not None:  # a paid run is never repeated unasked
            return outcome | {"exit_status": None, "error": f"{module.original} changed meanwhile"}
        files["sampler"] = str(module.original), module.copy
        return make()


class DaskWorkers:
    """Input travels as tasks, which the scheduler can remake when a worker dies."""

    def __init__(self, address: str, note: Callable[[str], None]) -> None:
        try:
            import distributed.versions
        except ImportError:
            raise missing_package("--scheduler", "distributed") from None
        warnings.filterwarnings("ignore", category=distributed.versions.VersionMismatchWarning)
        try:
            self._client: Any = distributed.Client(
                address, timeout=CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError) as error:
            raise UsageError(f"no Dask scheduler answers at {address}: {error}") from None
        if not self._client.nthreads():
            note(f"waiting for a worker to join {address}")
        warnings.filterwarnings("ignore", "Sending large graph")
        self._contents: dict[Path, Any] = {}
        self._executor = self._client.get_executor(pure=False, retries=2)

    def slots(self) -> int:
        self._client.wait_for_workers(1)
        return int(sum(self._client.nthreads().values()))

    def submit(self, job: Job) -> "Future[Outcome]":
        shipped = {
            role: (str(file.original), self._content(file.copy)) for role, file in job.files.items()
        }
        future: Future[Outcome] = self._executor.submit(
            operator.call, self._execute, job.arguments, shipped, job.trace
        )
        return future

    def close(self) -> None:
        self._client.close()

    @cached_property
    def _execute(self) -> Any:
        """A worker imports the function by its name. So the scheduler needs no qals, and no
        bytecode travels, which would crash another version of Python.
        """
        self._check_releases()
        name = f"{execute_on_worker.__module__}:{execute_on_worker.__name__}"
        return self._client.submit(pkgutil.resolve_name, name, pure=False)

    def _check_releases(self) -> None:
        self._client.wait_for_workers(1)
        releases = self._client.run(pkgutil.resolve_name, "qals:__version__", on_error="return")
        for worker, release in releases.items():
            if release != version():
                found = f"qals {release}" if isinstance(release, str) else f"no qals ({release})"
                raise UsageError(
                    f"the worker {worker} has {found}. Install qals {version()} for its Python."
                )

    def _content(self, path: Path) -> Any:
        if path not in self._contents:
            content = zlib.compress(path.read_bytes(), level=1)
            self._contents[path] = self._client.submit(bytes, content, pure=False)
        return self._contents[path]
