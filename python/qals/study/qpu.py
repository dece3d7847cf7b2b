"""QPU runs: on this machine, which holds the token, one at a time, and under one budget."""

from pathlib import Path

from qals.study.execute import Outcome, read_result
from qals.study.jobs import Job
from qals.study.store import read_document, write_document
from qals.study.workers import LocalWorkers

# A run that ends in order but without an answer has only its last error to give its bill in.
ORDERLY_EXITS = (2, 3, 130, 143)
UNFUNDED = "has no allowance from its study"  # from solver_bridge/cloud/meter.py


class Ledger:
    """An allowance is written down before its run starts, and counts in full until it is settled.

    The binary writes its result into the ledger itself, so a run settles its bill even if the
    study was killed in the meantime.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def spent(self) -> float:
        return sum(self._charge(entry) for entry in self._folder.glob("*.allowance.json"))

    def reserve(self, key: str, seconds: float) -> Path:
        """Returns the path for the run's result."""
        self._folder.mkdir(exist_ok=True)
        numbers = (int(entry.name.split(".")[0]) for entry in self._folder.glob("[0-9]*.json"))
        entry = self._folder / f"{max(numbers, default=0) + 1:05}.allowance.json"
        write_document(entry, {"run": key, "seconds": seconds})
        return _result_path(entry)

    def settle(self, result: Path, seconds: float) -> None:
        """For a run that wrote no result, but whose bill is known."""
        entry = result.with_name(result.name.replace("result", "allowance"))
        write_document(entry, read_document(entry) | {"seconds": seconds})

    def _charge(self, entry: Path) -> float:
        result = read_result(_result_path(entry))
        if result is None:
            return float(read_document(entry, "seconds")["seconds"])
        return float((result.get("sampler") or {}).get("qpu_access_us") or 0) / 1e6


class QpuWorker(LocalWorkers):
    def __init__(self, ledger: Ledger, budget: float, scratch: Path) -> None:
        super().__init__(1, scratch)
        self._ledger = ledger
        self._budget = budget
        self._runs_to_fund = 0

    def expect(self, runs: int) -> None:
        """Says how many runs are still to come, among which the budget is shared."""
        self._runs_to_fund = runs

    def _make(self, job: Job) -> Outcome:
        left = self._budget - self._ledger.spent()
        share = left / max(1, self._runs_to_fund)
        self._runs_to_fund -= 1
        allowance = int(min(left, job.cell.options.get("qpu-seconds", share)) * 1e6) / 1e6
        unfunded = {"unfunded": True, "error": "too little of the study's QPU budget is left"}
        if allowance <= 0:
            return unfunded
        output = self._ledger.reserve(job.key, allowance)
        arguments = [*_without_budget(job.arguments), "--qpu-seconds", f"{allowance:.6f}"]
        outcome = self._execute(job, arguments, output)
        result = outcome["result"]
        if result is None and outcome["exit_status"] in ORDERLY_EXITS:
            self._ledger.settle(output, outcome["qpu_seconds"])
            if outcome.get("over_budget"):
                return unfunded
        if result and result["stop_reason"] == "budget" and not result["sampler"]["calls"]:
            return unfunded
        return outcome


def wants_allowance(outcome: Outcome) -> bool:
    """Whether a run was refused, before its first job, since its sampler wraps a QPU."""
    return UNFUNDED in (outcome["error"] or "")


def _without_budget(arguments: list[str]) -> list[str]:
    """A user's sampler has its table's qpu-seconds among the arguments that make its key."""
    place = arguments.index("--qpu-seconds") if "--qpu-seconds" in arguments else len(arguments)
    return arguments[:place] + arguments[place + 2 :]


def _result_path(entry: Path) -> Path:
    return entry.with_name(entry.name.replace("allowance", "result"))
