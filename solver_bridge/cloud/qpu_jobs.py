"""The life of a charged job: sent at most once, cancelled if nobody waits, and billed truly."""

import concurrent.futures
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from solver_bridge.backend import CancelledError, Parent, SamplerError, Settings
from solver_bridge.cloud import qpu_faults as faults
from solver_bridge.cloud.exchange import Exchange
from solver_bridge.cloud.qpu_budget import Budget
from solver_bridge.cloud.qpu_costs import Order, bill_of
from solver_bridge.cloud.service import Report

GLANCE_SECONDS = 0.02  # between looks at the parent while a job is pending
# The waits of a cancellation, which together stay within the parent's patience.
ID_SECONDS = 7.0  # for the reply to the submission, without which the job has no name
CANCEL_SECONDS = 1.0  # for the reply to the cancellation
RUNNING_SECONDS = 1.0  # for the fate of a job that had started
NOTE_SECONDS = 0.1  # between the notes that keep the parent waiting
CHARGED = "its estimate counts as billed"


class Job(threading.Thread):
    """Charges an order, watches over its exchange with the service, and corrects the charge."""

    def __init__(
        self,
        order: Order,
        budget: Budget,
        parent: Parent,
        settings: Settings,
        others_pending: Callable[[], bool],
    ) -> None:
        super().__init__(name="qals-job", daemon=True)
        # For the sampler. Each fails with a SamplerError, and only after the charge is corrected.
        self.accepted: Future[Report] = Future()
        self.answered: Future[Report] = Future()
        self.failure: SamplerError | None = None
        self._order, self._budget, self._parent = order, budget, parent
        self._timeout_seconds = settings.timeout_seconds
        self._unwanted = threading.Event()
        if self._is_unwanted():
            raise CancelledError("the run was stopped.")
        self._hold = budget.hold(order.estimate, order.reads, parent)
        self._deadline = last_moment = time.monotonic() + settings.timeout_seconds
        if order.is_hybrid:
            last_moment = min(self._deadline, settings.run_ends) - order.seconds
        self._exchange = Exchange(order.service, self._deadline)
        self._exchange.start(order.body, last_moment, others_pending)
        self.start()

    def is_at_the_service(self) -> bool:
        return self.accepted.done() and not self.answered.done()

    def abandon(self) -> None:
        """Cancels the job if it is pending. Its bill is final once the thread has ended."""
        self._unwanted.set()

    def run(self) -> None:
        try:
            self.accepted.set_result(self._await_acceptance())
            self.answered.set_result(self._await_answer())
        except Exception as error:
            self.failure = (
                error if isinstance(error, SamplerError) else SamplerError(self._explain(error))
            )
            for future in (self.accepted, self.answered):
                if not future.done():
                    future.set_exception(self.failure)
        finally:
            self._exchange.close()

    def _await_acceptance(self) -> Report:
        if (error := self._wait(self._exchange.accepted)) is None:
            return self._exchange.accepted.result()
        if not faults.never_accepted(error):
            raise self._unknown_fate(error)
        self._release()
        raise self._refusal(error)

    def _await_answer(self) -> Report:
        if (error := self._wait(self._exchange.ended)) is None:
            self._settle()
            return self._exchange.ended.result()
        if isinstance(error, faults.JobFailedError):
            self._release()
            raise self._refusal(error)
        raise error if self._cancel() else self._unknown_fate(error)

    def _wait(self, future: Future[Report]) -> BaseException | None:
        """The future's error, once it is done."""
        while not _is_done(future, GLANCE_SECONDS):
            if self._is_unwanted():
                raise CancelledError(f"the run was stopped. {self._give_up()}")
            if time.monotonic() > self._deadline:
                raise SamplerError(f"{faults.no_answer(self._timeout_seconds)} {self._give_up()}")
        return future.exception()

    def _is_unwanted(self) -> bool:
        return self._unwanted.is_set() or self._parent.cancelled(0)

    def _give_up(self) -> str:
        return f"The job {'was cancelled' if self._cancel() else f'may still run, and {CHARGED}'}."

    def _cancel(self) -> bool:
        """Asks the service to drop the job, and takes its charge back if it did not run."""
        exchange = self._exchange
        reply = exchange.cancel()
        if not self._linger(exchange.accepted, ID_SECONDS):
            return False
        if refusal := exchange.accepted.exception():
            is_free = faults.never_accepted(refusal)
        elif self._linger(reply, CANCEL_SECONDS) and not reply.exception() and reply.result():
            is_free = True
        elif not self._linger(exchange.ended, RUNNING_SECONDS):
            return False
        elif (error := exchange.ended.exception()) is None:
            self._settle()
            return False
        else:
            is_free = isinstance(error, faults.JobFailedError)
        if is_free:
            self._release()
        return is_free

    def _linger(self, future: Future[Any], seconds: float) -> bool:
        """Waits for a future. A parent that is stopping stays only as long as notes come."""
        end = time.monotonic() + seconds
        while not _is_done(future, NOTE_SECONDS):
            self._parent.report("")
            if time.monotonic() >= end:
                return False
        return True

    def _settle(self) -> None:
        bill = bill_of(self._order.solver, self._exchange.ended.result()["answer"])
        self._budget.settle(self._hold, bill, self._parent)

    def _release(self) -> None:
        self._budget.release(self._hold, self._exchange.name is not None, self._parent)

    def _refusal(self, error: BaseException) -> SamplerError:
        order = self._order
        stale = faults.might_be_stale(error) and faults.graph_change(order.service, order.body)
        return SamplerError(stale or self._explain(error))

    def _unknown_fate(self, error: BaseException) -> SamplerError:
        return SamplerError(
            f"{self._explain(error)} The job may have run, so it was not sent again and {CHARGED}."
        )

    def _explain(self, error: BaseException) -> str:
        return faults.explain(error, self._order.service.token)


def _is_done(future: Future[Any], seconds: float) -> bool:
    return bool(concurrent.futures.wait([future], seconds).done)
