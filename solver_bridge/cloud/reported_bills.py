"""The budget for jobs that the meter does not see, which only a sampler's own answers can show."""

import contextlib
import functools
import math
from collections.abc import Callable, Iterator, Mapping
from numbers import Real
from typing import Any

from solver_bridge.backend import BudgetError, Parent, Settings, UsageError
from solver_bridge.cloud.meter import require_funds
from solver_bridge.local.find_cloud import Cloud, claims_qpu, holds_annealer, holds_mock


class ReportedBills:
    """Bills what a sampler says that it spent, and refuses a QPU that cannot be asked.

    The answers of one with a client are read as they leave it, before a composite can drop their
    timing. Of any other, only the final answer is seen.
    """

    def __init__(self, sampler: Any, cloud: Cloud, settings: Settings, name: str) -> None:
        for stranger in cloud.strangers:
            require_funds()
            if not hasattr(stranger, "__dict__"):
                raise UsageError(
                    f"qals cannot meter the jobs of a {type(stranger).__name__}, so it sent none. "
                    "Use Ocean's DWaveSampler, or a subclass of yours without __slots__."
                )
        self._strangers = cloud.strangers
        self._reads_answers = not (cloud.strangers or holds_mock(sampler))
        unmetered = self._reads_answers and not (cloud.clients or cloud.tokens)
        if unmetered and claims_qpu(sampler) and not holds_annealer(sampler):
            raise UsageError(
                f"{name} calls itself a QPU, but holds no client through which qals could meter "
                "its jobs, so none was sent. Let it hold its DWaveSampler from the start or, if "
                'it is a simulation, take "category" out of its properties.'
            )
        self._budget_us = settings.qpu_budget_us - settings.qpu_spent_us
        self._dearest_us = 0.0
        self._calls = 0  # under way

    @contextlib.contextmanager
    def call(self, parent: Parent) -> Iterator[None]:
        with parent.lock:
            if self._dearest_us and self._reads_answers:
                require_funds()
                self._check(self._calls + 1, parent)
            self._calls += 1
        try:
            with contextlib.ExitStack() as stack:
                for stranger in self._strangers:
                    self._listen(stranger, parent, stack)
                yield
        finally:
            with parent.lock:
                self._calls -= 1

    def read(self, sampleset: Any, parent: Parent) -> None:
        """Bills a final answer that came from no job which the meter saw."""
        if self._reads_answers and (bill := _bill_in(sampleset)):
            self._charge(bill, parent)

    def _listen(self, stranger: Any, parent: Parent, stack: contextlib.ExitStack) -> None:
        attributes = vars(stranger)
        if "sample" in attributes:
            stack.callback(attributes.update, sample=attributes["sample"])
        else:
            stack.callback(attributes.pop, "sample")
        attributes["sample"] = functools.partial(self._sample, stranger, stranger.sample, parent)

    def _sample(
        self, stranger: Any, sample: Callable[..., Any], parent: Parent, /, *args: Any, **kw: Any
    ) -> Any:
        self._check(1, parent)
        jobs = parent.usage.jobs
        sampleset = sample(*args, **kw)
        bill = _bill_in(sampleset)
        if parent.usage.jobs != jobs:  # it has since made Ocean's client, and the meter has billed
            return sampleset
        if bill is None and claims_qpu(stranger):
            raise UsageError(
                f"{type(stranger).__name__} calls itself a QPU, but its answer does not say what "
                'the job cost, so no more were sent. Let it give info["timing"]["qpu_access_time"].'
            )
        self._charge(bill or 0.0, parent)
        return sampleset

    def _check(self, jobs: int, parent: Parent) -> None:
        if parent.usage.qpu_access_us + jobs * self._dearest_us >= self._budget_us:
            raise BudgetError("another job would overrun the QPU budget. Raise --qpu-seconds.")

    def _charge(self, bill: float, parent: Parent) -> None:
        with parent.lock:
            self._dearest_us = max(self._dearest_us, bill)
            parent.usage.remote = True
            parent.usage.qpu_access_us += bill
            if parent.usage.jobs is not None:  # the parent has left the counting to us
                parent.usage.jobs += 1
            parent.report("")


def _bill_in(sampleset: Any) -> float | None:
    """A hybrid solver's `charge_time` includes its QPU's time, and is no less than its bill."""
    info = getattr(sampleset, "info", {})
    places = [place for place in (info.get("timing"), info) if isinstance(place, Mapping)]
    times = (place.get(key) for key in ("charge_time", "qpu_access_time") for place in places)
    return next((float(t) for t in times if isinstance(t, Real) and 0 <= float(t) < math.inf), None)
