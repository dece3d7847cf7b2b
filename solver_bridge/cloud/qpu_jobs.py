"""The life of a job on D-Wave's service: sent at most once, and cancelled if nobody waits."""

import contextlib
import math
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

from dwave.cloud.api import Problems

from solver_bridge.backend import CancelledError, Parent, SamplerError, Settings
from solver_bridge.cloud.qpu_budget import Budget
from solver_bridge.cloud.qpu_faults import explain, http_status, job_failed, never_accepted

Future = Any  # dwave.cloud.computation.Future

RETRY_PAUSES = (0.25, 1.0, 2.0)
GLANCE_SECONDS = 0.01  # between looks at the parent while a job is pending
CANCEL_SECONDS = 0.55  # with the next, within the 0.7 s that the parent waits before it kills
POLL_SECONDS = 0.1  # for the open poll to tell a job's fate, if the cancellation did not
CHARGED = "its estimate counts as billed"


class Jobs:
    def __init__(self, sampler: Any, settings: Settings) -> None:
        self._client = sampler.client
        self._solver = sampler.solver
        self._rate = sampler.properties.get("quota_conversion_rate") or 1
        self._budget = Budget(settings)
        self._timeout_seconds = settings.timeout_seconds
        self._deadline = 0.0
        self.token = str(sampler.client.config.token)

    def start_clock(self) -> None:
        """Starts --sampler-timeout, for one job with its upload and retries."""
        self._deadline = time.monotonic() + self._timeout_seconds

    def check_budget(self, estimate_us: float) -> None:
        self._budget.check(estimate_us / self._rate)

    def run(
        self, send: Callable[[], Future], estimate_us: float, reads: int, parent: Parent
    ) -> Any:
        """Submits a job by calling `send`, and returns its SampleSet."""
        job = self._submit(send, estimate_us, reads, parent)
        return self._settle(self._collect(job, parent), parent)

    def wait(self, ready: Callable[[float], bool], parent: Parent) -> None:
        """Returns once `ready`, which may wait for the seconds given, says so."""
        while not ready(GLANCE_SECONDS):
            if parent.cancelled(0):
                raise CancelledError("the run was stopped.")
            if time.monotonic() > self._deadline:
                raise SamplerError(
                    f"D-Wave gave no answer in {self._timeout_seconds:g} s. "
                    "Try again later, or raise --sampler-timeout."
                )

    def _submit(
        self, send: Callable[[], Future], estimate_us: float, reads: int, parent: Parent
    ) -> Future:
        """The job, once it has an id. Only HTTP 429, a certain refusal, is tried again."""
        pauses = iter(RETRY_PAUSES)
        while True:
            self._pause(0, parent)
            self._budget.hold(math.ceil(estimate_us / self._rate), reads, parent)
            try:
                job = send()
            except Exception:
                self._budget.release(False, parent)
                raise
            error = self._outcome(job, parent)
            if job.id is not None:
                return job
            assert error is not None
            if not never_accepted(error):
                raise self._unknown_fate(error)
            self._budget.release(False, parent)
            if http_status(error) != 429 or (pause := next(pauses, None)) is None:
                raise error
            self._pause(pause, parent)

    def _collect(self, job: Future, parent: Parent) -> Future:
        """Asking again for the answer to a job costs nothing, so any lapse is tried again."""
        pauses = iter(RETRY_PAUSES)
        while (error := self._outcome(job, parent)) is not None:
            if job_failed(error):
                self._budget.release(True, parent)
                raise error
            if (pause := next(pauses, None)) is None:
                if self._cancel(job, parent):
                    raise error
                raise self._unknown_fate(error)
            with self._cancelled_if_abandoned(job, parent):
                self._pause(pause, parent)
            job = self._client.retrieve_answer(job.id)
            job.solver = self._solver
        return job

    def _settle(self, job: Future, parent: Parent) -> Any:
        sampleset = job.wait_sampleset()
        info = sampleset.info
        bill = info.get("charge_time", info.get("timing", {}).get("qpu_access_time"))
        self._budget.settle(None if bill is None else bill / self._rate, parent)
        return sampleset

    def _outcome(self, job: Future, parent: Parent) -> Exception | None:
        with self._cancelled_if_abandoned(job, parent):
            self.wait(job.wait, parent)
        return _error_of(job)

    def _pause(self, seconds: float, parent: Parent) -> None:
        if parent.cancelled(seconds):
            raise CancelledError("the run was stopped.")

    @contextlib.contextmanager
    def _cancelled_if_abandoned(self, job: Future, parent: Parent) -> Iterator[None]:
        try:
            yield
        except BaseException as error:  # KeyboardInterrupt too, when served in a user's process
            fate = "was cancelled" if self._cancel(job, parent) else f"may still run, and {CHARGED}"
            if isinstance(error, SamplerError):
                raise type(error)(f"{error} The job {fate}.") from None
            raise

    def _cancel(self, job: Future, parent: Parent) -> bool:
        """Asks the service to drop the job, and takes its charge back if the service did."""
        dropped = threading.Event()

        def ask() -> None:
            # Not job.cancel(): that does nothing once a poll has failed, and reports no outcome.
            with contextlib.suppress(Exception):
                if (name := job.wait_id()) is not None:
                    with Problems.from_config(self._client.config) as problems:
                        if problems.cancel_problems([name])[0].status.value == "CANCELLED":
                            dropped.set()

        asking = threading.Thread(target=ask, daemon=True)
        asking.start()
        asking.join(CANCEL_SECONDS)
        if not dropped.is_set():
            if not job.wait(POLL_SECONDS):
                return False
            if (error := _error_of(job)) is None:
                self._settle(job, parent)
                return False
            if not (job_failed(error) if job.id else never_accepted(error)):
                return False
        self._budget.release(job.id is not None, parent)
        return True

    def _unknown_fate(self, error: Exception) -> SamplerError:
        return SamplerError(
            f"{explain(error, self.token)} The job may have run, so it was not sent again and "
            f"{CHARGED}."
        )


def _error_of(job: Future) -> Exception | None:
    try:
        job.result()
    except Exception as error:
        return error
    return None
