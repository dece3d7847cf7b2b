"""Hands runs to the workers, and stores each as it finishes."""

import queue
from collections.abc import Iterable, Sequence
from concurrent.futures import CancelledError, Future
from dataclasses import dataclass, field

from qals.study.execute import Outcome
from qals.study.inputs import Inputs
from qals.study.jobs import Job
from qals.study.plan import matches
from qals.study.progress import Progress
from qals.study.qpu import QpuWorker, wants_allowance
from qals.study.store import FINISHED, Store
from qals.study.tables import number_text
from qals.study.workers import Workers

REDRAW_SECONDS = 0.25


@dataclass
class Runner:
    store: Store
    inputs: Inputs
    workers: Workers
    qpu: QpuWorker
    progress: Progress
    only: Sequence[str]
    rerun: Sequence[str]
    skipped: int = 0
    failures: set[int | None] = field(default_factory=set)  # their exit statuses

    def run(self, jobs: Sequence[Job], later_rounds: int = 0) -> None:
        due = list({job.key: job for job in jobs if self._is_due(job)}.values())
        self.skipped += len(jobs) - len(due)
        self.progress.skip(len(jobs) - len(due))

        finished: queue.SimpleQueue[Future[Outcome]] = queue.SimpleQueue()
        under_way: dict[Future[Outcome], Job] = {}

        def start(workers: Workers, batch: Iterable[Job]) -> None:
            for job in batch:
                future = workers.submit(job)
                under_way[future] = job
                future.add_done_callback(finished.put)

        start(self.workers, (job for job in due if not job.uses_qpu))
        paid = [job for job in due if job.uses_qpu]
        in_doubt = {job.key for job in due if job.might_use_qpu}
        while under_way or paid:
            # The budget can be shared out only once it is known which runs need it.
            if paid and not in_doubt:
                each_round = len({job.key for job in jobs if job.uses_qpu} | {j.key for j in paid})
                self.qpu.expect(len(paid) + each_round * later_rounds)
                start(self.qpu, paid)
                paid = []
            self.progress.draw()
            try:
                future = finished.get(timeout=REDRAW_SECONDS)
            except queue.Empty:
                continue
            job, outcome = under_way.pop(future), _outcome(future)
            if job.key in in_doubt and wants_allowance(outcome):
                paid.append(job)
            else:
                self._keep(job, outcome)
            in_doubt.discard(job.key)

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
        self.progress.warn(job.cell.instance, record.get("warnings", ()))


def _outcome(future: "Future[Outcome]") -> Outcome:
    try:
        return future.result()
    except CancelledError:
        cause = "the scheduler dropped this run, or went down. The same command carries on"
    except Exception as error:  # Dask passes on whatever went wrong on a worker.
        cause = f"{type(error).__name__}: {error}"
    return {"exit_status": None, "result": None, "error": cause}
