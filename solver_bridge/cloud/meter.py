"""Holds every job of a run to its budget and its time limit.

What a composite returns says nothing certain of its cost: it may send several jobs, drop their
timings, or connect only when called. So the meter takes each job as it leaves: see taps.py.
"""

from __future__ import annotations

import contextlib
import json
import os
import sys
import threading
import time
import weakref
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from dwave.cloud.events import add_handler

from solver_bridge.backend import (
    BudgetError,
    CancelledError,
    Parent,
    SamplerError,
    Settings,
    UsageError,
)
from solver_bridge.cloud.qpu_budget import Budget
from solver_bridge.cloud.qpu_costs import priced, solver_name
from solver_bridge.cloud.taps import require_known_client, tap_clients, tap_http

if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator
    from concurrent.futures import Future

    from solver_bridge.cloud.qpu_costs import Order
    from solver_bridge.cloud.qpu_jobs import Job
    from solver_bridge.cloud.service import Service

# A study sets this for the runs that it has given no part of its budget, and knows the refusal.
UNFUNDED_VARIABLE = "QALS_UNFUNDED"
UNFUNDED = "this sampler sends jobs to D-Wave, and the run has no allowance from its study."
# A slower answer has waited in the queue, where cancelling a job costs nothing.
LONGEST_SITTING_SECONDS = 3.0
CLOCK_SKEW_SECONDS = 1.0  # by which the parent's stop may come after the child expects it

_meters: list[Meter] = []  # of the runs in this process, oldest first
_here = threading.local()  # `call` is the Call that this thread is making
_shared = threading.Lock()


@dataclass
class Call:
    """One use of a sampler, and the jobs that it sent from the calling thread."""

    meter: Meter
    earlier_jobs: int  # of the whole run, when the call began
    jobs: list[Job] = field(default_factory=list)
    began: float = field(default_factory=time.monotonic)
    estimate: float = 0.0
    refusal: SamplerError | None = None


class Meter:
    """The account of one run. Jobs that other code in the process sends are left alone."""

    def __init__(
        self, settings: Settings, clients: Iterable[Any], tokens: Iterable[str] = ()
    ) -> None:
        """`clients` are the sampler's cloud clients, and `tokens` those of its other sessions."""
        self.budget = Budget(settings)
        self._clients = weakref.WeakSet(clients)
        self._tokens = frozenset([*tokens, *(str(client.config.token) for client in self._clients)])
        self._settings = settings
        self._parent: Parent | None = None
        self._services: dict[tuple[str, str], Service] = {}  # by endpoint and token
        self._solvers: dict[tuple[Service, str], Any] = {}  # of posted jobs, by name
        self._jobs: list[Job] = []  # replaced and never changed, so any thread may read it
        self._jobs_taken = 0
        self._job_ids: set[str] = set()
        self._quickest_answer: float | None = None  # of a QPU, in seconds
        self._calls = 0  # under way
        self._unfinished: list[Callable[[], bool]] = []
        self._closed = False
        self._refusal: SamplerError | None = None
        self._estimate_of_call = 0.0
        # A lent sampler is served from a thread, beside the user's other work.
        self._owns_process = threading.current_thread() is threading.main_thread()
        if self._tokens:
            require_funds()
        if self._clients:
            require_known_client()
        tap_http(_meter_of)
        if "dwave.cloud.client" in sys.modules:
            tap_clients(_meter_of)
        with _shared:
            _meters.append(self)

    @contextlib.contextmanager
    def call(self, parent: Parent) -> Iterator[Call]:
        """Meters what a sampler sends meanwhile. None of its jobs is pending afterwards."""
        self._parent = parent
        self._sit_out_if_late(parent)
        # A call of several jobs would waste the first ones if the last did not fit.
        if self._estimate_of_call:
            with self._room_for(self._estimate_of_call, parent):
                self.budget.check(self._estimate_of_call, parent)
        call = _here.call = Call(self, self._jobs_taken)
        with parent.lock:
            self._calls += 1
        try:
            yield call
        except Exception as error:
            raise self._cause(error, call) from None
        else:
            if refusal := call.refusal or self._take_refusal():  # a composite has swallowed it
                raise refusal
            self._estimate_of_call = call.estimate if len(call.jobs) > 1 else 0.0
        finally:
            _here.call = None
            with parent.lock:
                self._calls -= 1
                unwanted = call.jobs if self._calls else self._jobs
            _end(unwanted)

    def has_billed(self, call: Call, sampleset: Any) -> bool:
        """Whether a call's answer can have come from a job that the meter took."""
        name = str(sampleset.info.get("problem_id"))
        return self._jobs_taken > call.earlier_jobs or name in self._job_ids

    def outlast(self, done: Callable[[], bool]) -> None:
        """Until `done`, a sampler's own threads may send jobs, which a closed meter refuses."""
        self._unfinished.append(done)

    def close(self) -> None:
        self._closed = True
        _end(self._jobs)
        for service in list(self._services.values()):
            service.close()
        with _shared:
            _meters[:] = [meter for meter in _meters if not meter.is_over()]

    def is_over(self) -> bool:
        return self._closed and all(done() for done in self._unfinished)

    def claims(self, sender: Any) -> bool:
        """Whether a client or a token, in a thread that is making no call, is the sampler's."""
        if self._parent is None:
            return False
        if self._owns_process and not self._closed:
            return True
        if threading.current_thread() is threading.main_thread():
            return False
        own = self._tokens if isinstance(sender, str) else self._clients
        return sender in own and not self.is_over()

    def adopt(self, client: Any) -> None:
        """Takes on a client that the sampler has made during the run."""
        self._clients.add(client)
        self._tokens |= {str(client.config.token)}
        try:
            require_known_client()
        except UsageError as refusal:
            self._remember(refusal)
            client.close()  # its jobs would bypass the tap, and Ocean ignores a handler's errors

    def take_from_client(self, solver: Any, body: Future[bytes]) -> Job:
        from solver_bridge.cloud.service import Service

        with self._refusing():
            require_known_client()
            client = solver.client
            self._clients.add(client)
            service = self._kept(client.config.endpoint, Service.of_client(client))
            (job,) = self._send([priced(service, solver, body.result(), self._settings)])
        return job

    def take_posted(
        self, endpoint: str, headers: Any, transport: dict[str, Any], jobs: list[Any]
    ) -> list[Job]:
        from solver_bridge.cloud.service import Service

        with self._refusing():
            service = self._kept(endpoint, Service.of_request(endpoint, headers, transport))
            orders = []
            for job in jobs:
                if (key := (service, solver_name(job))) not in self._solvers:
                    self._solvers[key] = service.solver(key[1])
                body = json.dumps(job).encode()
                orders.append(priced(service, self._solvers[key], body, self._settings))
            return self._send(orders)

    def require_time(self, name: str, seconds: float, parent: Parent) -> None:
        """Refuses a hybrid job whose answer may take this long, if nobody would wait for it.

        Once it has started it is billed in full, whether or not it is cancelled.
        """
        now, call = time.monotonic(), getattr(_here, "call", None)
        uploading = now - call.began if call else 0.0  # the parent's timeout runs from its request
        waits = {
            "--sampler-timeout": self._settings.timeout_seconds - uploading,
            "--time-limit": self._settings.run_ends - now,
        }
        for flag, wait in waits.items():
            if seconds > wait:
                # A run that has had an answer has used up its time, and has made no mistake.
                raise (BudgetError if parent.usage.jobs else UsageError)(
                    f"{name} may take {seconds:g} s to answer, longer than the run would wait, "
                    f"so the job was not sent. Raise {flag}."
                )

    def _kept(self, endpoint: str, service: Service) -> Service:
        """The run's first service of this endpoint and token, which has open connections."""
        self._tokens |= {service.token}
        return self._services.setdefault((endpoint, service.token), service)

    def _send(self, orders: list[Order]) -> list[Job]:
        """Sends all of the orders, or none if they do not fit together."""
        from solver_bridge.cloud.qpu_jobs import Job

        call, parent = getattr(_here, "call", None), self._parent
        assert parent is not None
        jobs, estimate = [], sum(order.estimate for order in orders)
        with self._room_for(estimate, parent):
            if self._closed:
                raise SamplerError("the run that this job belongs to has ended.")
            self.budget.check(estimate, parent)
            for order in orders:
                if order.is_hybrid:
                    self.require_time(order.solver.name, order.seconds, parent)
            parent.usage.remote = True
            for order in orders:
                jobs.append(Job(order, self.budget, parent, self._settings, self._has_pending))
                self._keep(jobs[-1], order, call)
        if call:
            call.estimate += estimate
        return jobs

    def _sit_out_if_late(self, parent: Parent) -> None:
        """Waits for the end of the run, if that is sooner than a QPU has ever answered it."""
        left = self._settings.run_ends - time.monotonic()
        if self._quickest_answer and left < min(self._quickest_answer, LONGEST_SITTING_SECONDS):
            if parent.cancelled(max(left, 0) + CLOCK_SKEW_SECONDS):
                raise CancelledError("the run was stopped.")
            raise BudgetError("no time is left for another job. Raise --time-limit.")

    def _keep(self, job: Job, order: Order, call: Call | None) -> None:
        def note(answered: Future[Any]) -> None:
            if not answered.exception():
                self._job_ids.add(answered.result()["id"])
                if not order.is_hybrid:
                    seconds = time.monotonic() - sent
                    self._quickest_answer = min(seconds, self._quickest_answer or seconds)

        sent = time.monotonic()
        job.answered.add_done_callback(note)
        self._jobs = [*filter(threading.Thread.is_alive, self._jobs), job]
        self._jobs_taken += 1
        if call:
            call.jobs.append(job)

    def _has_pending(self) -> bool:
        return any(job.is_at_the_service() for job in self._jobs)

    @contextlib.contextmanager
    def _room_for(self, estimate: float, parent: Parent) -> Iterator[None]:
        """Holds the account, once no pending job's bill can decide whether this much fits."""
        while True:
            with parent.lock:
                pending = next(filter(threading.Thread.is_alive, self._jobs), None)
                if pending is None or not self.budget.hangs_on_bills(estimate, parent):
                    yield
                    return
            pending.join()

    @contextlib.contextmanager
    def _refusing(self) -> Iterator[None]:
        """A refusal of a job ends the call, even if the sampler catches it."""
        try:
            require_funds()
            yield
        except SamplerError as refusal:
            self._remember(refusal)
            raise

    def _remember(self, refusal: SamplerError) -> None:
        if call := getattr(_here, "call", None):
            call.refusal = refusal
        else:
            self._refusal = refusal

    def _take_refusal(self) -> SamplerError | None:
        refusal, self._refusal = self._refusal, None
        return refusal

    def _cause(self, error: Exception, call: Call) -> Exception:
        """What to say of an error, which a composite may have wrapped in one of its own."""
        failures = (job.failure for job in call.jobs)
        known = call.refusal or self._take_refusal() or next(filter(None, failures), None)
        if known or isinstance(error, SamplerError):
            return known or error
        if type(error).__module__.startswith(("dwave.cloud", "requests")) and self._tokens:
            from solver_bridge.cloud.qpu_faults import explain

            return SamplerError(explain(error, " ".join(self._tokens)))
        return error


def _end(jobs: list[Job]) -> None:
    for job in jobs:
        job.abandon()
    for job in jobs:
        job.join()


def require_funds() -> None:
    if os.environ.get(UNFUNDED_VARIABLE):
        raise UsageError(UNFUNDED)


def _meter_of(sender: Any) -> Meter | None:
    """The run, if any, for which this thread is using a client or a token."""
    call: Call | None = getattr(_here, "call", None)
    return call.meter if call else next((m for m in _meters[::-1] if m.claims(sender)), None)


def _on_new_client(_: str, obj: Any, **details: Any) -> None:
    tap_clients(_meter_of)
    if meter := _meter_of(obj):
        meter.adopt(obj)


# The client itself takes a second to import, which a local sampler should not have to wait for.
add_handler("after_client_init", _on_new_client)
