"""Hands runs to the workers, and stores each as it finishes."""

import queue
from collections.abc import Sequence
from concurrent.futures import CancelledError, Future
from dataclasses import dataclass, field

from qals.study.execute import Outcome
from qals.study.jobs import Job
from qals.study.plan import matches
from qals.study.progress import Progress
from qals.study.qpu import QpuWorker
from qals.study.store import FINISHED, Store
from qals.study.tables import number_text
from qals.study.workers import Workers

REDRAW_SECONDS = 0.25


@dataclass
class Runner:
    store: Store
    workers: Workers
    qpu: QpuWorker
    progress: Progress
    only: Sequence[str]
    rerun: Sequence[str]
    skipped: int = 0
    failures: set[int | None] = field(default_factory=set)  # their exit statuses

    def run(self, jobs: Sequence[Job], later_qpu_runs: int = 0) -> None:
        due = list({job.key: job for job in jobs if self._is_due(job)}.values())
        self.skipped += len(jobs) - len(due)
        self.progress.skip(len(jobs) - len(due))
        self.qpu.expect(sum(job.uses_qpu for job in due) + later_qpu_runs)

        finished: queue.SimpleQueue[Future[Outcome]] = queue.SimpleQueue()
        under_way = {}
        for job in due:
            future = (self.qpu if job.uses_qpu else self.workers).submit(job)
            under_way[future] = job
            future.add_done_callback(finished.put)
        while under_way:
            self.progress.draw()
            try:
                future = finished.get(timeout=REDRAW_SECONDS)
            except queue.Empty:
                continue
            self._keep(under_way.pop(future), _outcome(future))

    def _is_due(self, job: Job) -> bool:
        def named(patterns: Sequence[str]) -> bool:
            return matches(job.cell.method, patterns) or matches(job.cell.instance, patterns)

        if self.only and not named(self.only):
            return False
        return named(self.rerun) or self.store.record(job.key)["status"] not in FINISHED

    def _keep(self, job: Job, outcome: Outcome) -> None:
        record = self.store.save(job, outcome)
        status = record["status"]
        if status == "failed":
            self.failures.add(record["exit_status"])
        if status == "done":
            news = number_text(record["result"]["objective"])
        elif status == "infeasible":
            news = "no feasible answer"
        else:
            news = f"{status}: {record['error']}"
        self.progress.advance(f"{job.label}: {news}", important=status == "failed")


def _outcome(future: "Future[Outcome]") -> Outcome:
    try:
        return future.result()
    except CancelledError:
        cause = "the scheduler dropped this run, or went down. The same command carries on"
    except Exception as error:  # Dask passes on whatever went wrong on a worker.
        cause = f"{type(error).__name__}: {error}"
    return {"exit_status": None, "result": None, "error": cause}
