"""--qpu-seconds. Amounts are microseconds of Leap quota."""

from dataclasses import dataclass

from solver_bridge.backend import Backend, BudgetError, Parent, Settings

# D-Wave's timing model gives typical times, and a bill cannot be taken back.
HEADROOM = 1.1


class BilledBackend(Backend):
    """Keeps its own count of jobs, since a request may send none, or several."""

    remote = True

    def open_account(self, parent: Parent) -> None:
        """Until it hears a count, the parent takes any request that it cuts short for a job."""
        with parent.lock:
            if self.remote and parent.usage.jobs is None:
                parent.usage.jobs = parent.usage.reads = 0
                parent.report("")


@dataclass(eq=False)
class Hold:
    """What a job is charged until its bill comes."""

    estimate: float
    amount: float
    reads: int


class Budget:
    """A job is charged before it leaves, and corrected when its fate is known.

    So a job whose fate is never learnt stays charged, even if this process is killed.
    """

    def __init__(self, settings: Settings) -> None:
        self._allowance = settings.qpu_budget_us - settings.qpu_spent_us
        self._overrun = 1.0  # the worst ratio of a bill to its estimate so far
        self._pending: set[Hold] = set()

    def check(self, estimate: float, parent: Parent) -> None:
        """Raises BudgetError if jobs of this estimate might not fit beside the pending ones."""
        with parent.lock:
            most, left = self._most(estimate), self._left(parent) - self._reserved()
        if most > left:
            raise BudgetError(
                f"the next job could cost {most / 1e6:.3g} s of QPU time, and "
                f"{max(left, 0) / 1e6:.3g} s of the budget is left. Raise --qpu-seconds."
            )

    def hangs_on_bills(self, estimate: float, parent: Parent) -> bool:
        """Whether a job fits only if the pending ones cost no more than they are charged."""
        left = self._left(parent)
        return left - self._reserved() < self._most(estimate) <= left

    def hold(self, estimate: float, reads: int, parent: Parent) -> Hold:
        """Checks the next job, and charges it."""
        with parent.lock:
            self.check(estimate, parent)
            hold = Hold(estimate, round(estimate * self._overrun), reads)
            self._pending.add(hold)
            self._charge(1, reads, hold.amount, parent)
        return hold

    def settle(self, hold: Hold, bill: float | None, parent: Parent) -> None:
        """The job ran. If its answer names no bill, the estimate stands."""
        with parent.lock:
            self._pending.remove(hold)
            if bill is not None:
                self._overrun = max(self._overrun, bill / hold.estimate)
                self._charge(0, 0, bill - hold.amount, parent)

    def release(self, hold: Hold, accepted: bool, parent: Parent) -> None:
        """The job did not run. It still counts as a call if the service had accepted it."""
        with parent.lock:
            self._pending.remove(hold)
            self._charge(0 if accepted else -1, -hold.reads, -hold.amount, parent)

    def _left(self, parent: Parent) -> float:
        """The parent's total also has the bills that only a sampler's answers have shown."""
        return self._allowance - parent.usage.qpu_access_us

    def _most(self, estimate: float) -> float:
        return HEADROOM * self._overrun * estimate

    def _reserved(self) -> float:
        return sum(self._most(hold.estimate) - hold.amount for hold in self._pending)

    def _charge(self, calls: int, reads: int, amount: float, parent: Parent) -> None:
        usage = parent.usage
        usage.jobs = (usage.jobs or 0) + calls
        usage.reads = (usage.reads or 0) + reads
        usage.qpu_access_us = max(usage.qpu_access_us + amount, 0.0)  # despite rounding
        parent.report("")
