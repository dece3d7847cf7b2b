"""--qpu-seconds. Amounts are microseconds of Leap quota."""

from .backend import BudgetError, Parent, Settings

# D-Wave's timing model gives typical times, and a bill cannot be taken back.
HEADROOM = 1.1


class Budget:
    """A job is charged before it leaves, and corrected when its fate is known.

    So a job whose fate is never learnt stays charged, even if this process is killed.
    """

    def __init__(self, settings: Settings) -> None:
        self._limit = settings.qpu_budget_us
        self._spent = settings.qpu_spent_us
        self._overrun = 1.0  # the worst ratio of a bill to its estimate so far
        self._estimate = 0.0
        self._held = 0.0
        self._reads = 0

    def hold(self, estimate: float, reads: int, parent: Parent) -> None:
        """Charges the next job, or raises BudgetError if it might not fit."""
        expected = estimate * self._overrun
        if self._spent + HEADROOM * expected > self._limit:
            left = max(self._limit - self._spent, 0)
            raise BudgetError(
                f"the next job could cost {HEADROOM * expected / 1e6:.3g} s of QPU time, and "
                f"{left / 1e6:.3g} s of the budget is left. Raise --qpu-seconds."
            )
        self._estimate, self._held, self._reads = estimate, expected, reads
        self._charge(1, reads, expected, parent)

    def settle(self, bill: float | None, parent: Parent) -> None:
        """The job ran. If its answer names no bill, the estimate stands."""
        if bill is not None:
            self._overrun = max(self._overrun, bill / self._estimate)
            self._charge(0, 0, bill - self._held, parent)

    def release(self, accepted: bool, parent: Parent) -> None:
        """The job did not run. It still counts as a call if the service had accepted it."""
        self._charge(0 if accepted else -1, -self._reads, -self._held, parent)

    def _charge(self, calls: int, reads: int, amount: float, parent: Parent) -> None:
        self._spent += amount
        usage = parent.usage
        usage.jobs = (usage.jobs or 0) + calls
        usage.reads = (usage.reads or 0) + reads
        usage.qpu_access_us += amount
        parent.report("")
