"""The two shapes of a study: a grid, and rounds on one problem."""

import hashlib
import json
from collections.abc import Iterable
from itertools import cycle
from pathlib import Path
from typing import Any

from qals._results.result import infeasibility
from qals.study.jobs import Job, make_job
from qals.study.plan import Plan, Rounds
from qals.study.runner import Runner
from qals.study.store import WITH_ANSWER, write_atomically
from qals.study.tables import number_text

Result = dict[str, Any]


def run_grid(plan: Plan, runner: Runner) -> None:
    jobs = [
        make_job(plan, runner.inputs, cell, seed)
        for cell in plan.cells
        for seed in cell.seeds or [1]
    ]
    runner.store.write_index(plan.title, jobs)
    runner.progress.total = len(jobs)
    runner.run(jobs)


def run_rounds(plan: Plan, rounds: Rounds, runner: Runner) -> None:
    """A round waits for the last, so that no answer depends on which worker was quicker."""
    enough_for_all = range(1, -(-runner.workers.slots() // len(plan.cells)) + 1)
    lanes = [(cell, seed) for cell in plan.cells for seed in cell.seeds or enough_for_all]
    runner.progress.total = rounds.count * len(lanes)
    planned: list[Job] = []
    elite: list[Result] = []
    for number in range(1, rounds.count + 1):
        starts = cycle([_start_file(runner.store.folder, result) for result in elite])
        jobs = [
            make_job(
                plan, runner.inputs, cell, _seed_in_round(seed, number), number, next(starts, None)
            )
            for cell, seed in lanes
        ]
        planned += jobs
        runner.store.write_index(plan.title, planned)
        runner.run(jobs, later_rounds=rounds.count - number)

        records = [runner.store.record(job.key) for job in jobs]
        results = [record["result"] for record in records if record["status"] in WITH_ANSWER]
        if not results:
            return
        elite = _best_distinct([*elite, *results], rounds.keep)
        write_atomically(runner.store.folder / "best.json", json.dumps(elite[0]) + "\n")
        best = f"best {number_text(elite[0]['objective'])}"
        runner.progress.note(f"round {number}: {best if elite[0]['feasible'] else 'infeasible'}")
        settled = ("optimal", "infeasible", "unbounded", "target", "gap")
        if any(result["stop_reason"] in settled for result in results):
            return


def _seed_in_round(seed: int, number: int) -> int:
    if number == 1:
        return seed
    return int.from_bytes(hashlib.sha256(f"{seed} {number}".encode()).digest()[:6], "big")


def _best_distinct(results: Iterable[Result], count: int) -> list[Result]:
    """Of equal values the newest comes first, which lets the rounds walk along a plateau."""

    def rank(result: Result) -> tuple[bool, float, float, bool]:
        sign = -1 if result["sense"] == "max" else 1
        return *infeasibility(result), sign * result["objective"], not result["proven_optimal"]

    distinct = {json.dumps(result["solution"]): result for result in results}
    newest_first = list(distinct.values())[::-1]
    return sorted(newest_first, key=rank)[:count]


def _start_file(folder: Path, result: Result) -> Path:
    """Holds no timings, so that the same solution gives the next run the same key."""
    fields = ("format_version", "problem", "solution", "labels")
    text = json.dumps({name: result[name] for name in fields if name in result})
    path = folder / "starts" / f"{hashlib.sha256(text.encode()).hexdigest()[:20]}.json"
    path.parent.mkdir(exist_ok=True)
    write_atomically(path, text)
    return path.absolute()
