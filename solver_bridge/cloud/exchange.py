"""One job's requests to the service, from its submission to its answer, and when each is repeated.

A submission is repeated only after HTTP 429, which is a certain refusal. After any other failure
the job may exist, and a second one would be billed too. Asking about a job is free, so those
requests are repeated after any lapse.
"""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from dwave.cloud import exceptions as cloud

from solver_bridge.cloud import qpu_faults as faults
from solver_bridge.cloud.service import Report, Service

Reply = TypeVar("Reply")

FIRST_PAUSE_SECONDS = 0.25  # also between polls that the service does not hold open
LONGEST_PAUSE_SECONDS = 4.0
# Pauses double, so this is about 20 s. It ends only a lapse that gives no reason to expect an end.
MOST_RETRIES = 8


class Exchange:
    """Runs in threads of its own, so that whoever waits for it can also stop waiting."""

    def __init__(self, service: Service, deadline: float) -> None:
        self.accepted: Future[Report] = Future()  # the reply to the submission
        self.ended: Future[Report] = Future()  # with the answer
        self._service, self._deadline = service, deadline
        self._withdrawn = threading.Event()  # no further submission
        self._closed = threading.Event()  # no further request

    @property
    def name(self) -> str | None:
        """The job's id, once the service has accepted it."""
        known = self.accepted.done() and not self.accepted.exception()
        return str(self.accepted.result()["id"]) if known else None

    def start(self, job: bytes, last_moment: float, others_pending: Callable[[], bool]) -> None:
        """Submits the job, but not again after `last_moment`."""

        def post() -> Report:
            quiet = self._service.quiet_until
            if quiet > max(last_moment, time.monotonic()) or self._withdrawn.wait(
                quiet - time.monotonic()
            ):
                raise cloud.SolverFailureError(error_code=429)
            return self._service.submit(job)

        def submit() -> Report:
            # D-Wave limits a project's pending jobs, so the end of another makes room for this.
            return self._repeated(
                post,
                may_repeat=lambda error: faults.http_status(error) == 429,
                will_pass=lambda _: others_pending(),
                until=last_moment,
                stop=self._withdrawn,
            )

        def run() -> None:
            _resolve(self.accepted, submit)
            _resolve(self.ended, lambda: self._collect(self.accepted.result()))

        threading.Thread(target=run, name="qals-job", daemon=True).start()

    def cancel(self) -> Future[bool]:
        """Asks the service to drop the job, even if its id comes only after everyone has left."""
        self._withdrawn.set()
        cancelled: Future[bool] = Future()

        def ask() -> bool:
            name = self.accepted.result()["id"]
            return self._repeated(lambda: self._service.cancel(name))

        threading.Thread(target=_resolve, args=(cancelled, ask), daemon=True).start()
        return cancelled

    def close(self) -> None:
        self._withdrawn.set()
        self._closed.set()

    def _collect(self, report: Report) -> Report:
        name, next_poll = report["id"], 0.0
        while report["status"] in ("PENDING", "IN_PROGRESS"):
            if self._closed.wait(next_poll - time.monotonic()):
                raise cloud.PollingTimeout
            next_poll = time.monotonic() + FIRST_PAUSE_SECONDS
            latest = self._repeated(lambda: self._service.poll(name), will_pass=faults.is_outage)
            report = latest or report
        if report["status"] != "COMPLETED":
            raise faults.JobFailedError(report)
        return report if report.get("answer") else self._repeated(lambda: self._answer(name))

    def _answer(self, name: str) -> Report:
        report = self._service.fetch(name)
        if not report.get("answer"):
            raise cloud.InvalidAPIResponseError("a completed job has no answer")
        return report

    def _repeated(
        self,
        request: Callable[[], Reply],
        may_repeat: Callable[[Exception], bool] = lambda _: True,
        will_pass: Callable[[Exception], bool] = lambda _: False,
        until: float | None = None,
        stop: threading.Event | None = None,
    ) -> Reply:
        """The first reply to a request. Raises its last error once it is given up."""
        backoff, retries = FIRST_PAUSE_SECONDS, 0
        while True:
            try:
                return request()
            except Exception as error:
                asked = faults.retry_after(error)
                if asked and faults.http_status(error) == 429:
                    self._service.quiet_until = time.monotonic() + asked
                pause, passing = max(backoff, asked or 0), will_pass(error)
                retries += asked is None and not passing
                # An outage of the polls is waited out until the job's own deadline cancels it.
                too_late = time.monotonic() + pause > (until or self._deadline)
                hopeless = retries > MOST_RETRIES or (too_late and (until or not passing))
                if not may_repeat(error) or hopeless or (stop or self._closed).wait(pause):
                    raise
            backoff = min(2 * backoff, LONGEST_PAUSE_SECONDS)


def _resolve(future: Future[Reply], work: Callable[[], Reply]) -> None:
    try:
        future.set_result(work())
    except Exception as error:
        future.set_exception(error)
