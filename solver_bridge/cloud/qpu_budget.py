"""--qpu-seconds. Amounts are microseconds of Leap quota."""

from solver_bridge.backend import Backend, BudgetError, Parent, Settings

# D-Wave's timing model gives typical times, and a bill cannot be taken back.
HEADROOM = 1.1


class BilledBackend(Backend):
    """Keeps its own count of jobs, since a request may send none."""

    remote = True

    def open_account(self, parent: Parent) -> None:
        """Until it hears a count, the parent takes any request that it cuts short for a job."""
        if parent.usage.jobs is None:
            parent.usage.jobs = parent.usage.reads = 0
            parent.report("")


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

    def check(self, estimate: float) -> None:
        """Raises BudgetError if the next job might not fit."""
        expected = estimate * self._overrun
        if self._spent + HEADROOM * expected > self._limit:
            left = max(self._limit - self._spent, 0)
            raise BudgetError(
                f"the next job could cost {HEADROOM * expected / 1e6:.3g} s of QPU time, and "
                f"{left / 1e6:.3g} s of the budget is left. Raise --qpu-seconds."
            )

    def hold(self, estimate: float, reads: int, parent: Parent) -> None:
        """Checks the next job, and charges it."""
        self.check(estimate)
        self._estimate, self._held, self._reads = estimate, round(estimate * self._overrun), reads
        self._charge(1, reads, self._held, parent)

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
