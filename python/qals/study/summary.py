"""The statistics of a study, for each method on each instance."""

import statistics
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeVar

from qals._results.kinds import traits_of
from qals._results.verdicts import joint_verdict
from qals.study.store import Run, Study

Key = TypeVar("Key")


@dataclass(frozen=True)
class Row:
    """Only feasible answers count. `gap` is how much worse the mean is than `reference`."""

    instance: str
    method: str
    round: int | None
    runs: list[Run]
    done: list[Run]
    reference: float | None = None
    mean: float | None = None
    deviation: float | None = None
    best: float | None = None
    seconds: float | None = None
    gap: float | None = None
    gap_percent: float | None = None
    bound: float | None = None  # the tightest of these runs' that none of their answers beats
    proof: str | None = None


def grouped(runs: Iterable[Run], key: Callable[[Run], Key]) -> dict[Key, list[Run]]:
    groups = defaultdict(list)
    for run in runs:
        groups[key(run)].append(run)
    return dict(groups)


def finished(runs: Iterable[Run]) -> list[Run]:
    return [run for run in runs if run.status == "done"]


def best_run(done: list[Run]) -> Run:
    return min(done, key=lambda run: _sign(run) * run.result["objective"])


def summarise(study: Study) -> list[Row]:
    rows = []
    for runs in grouped(study.runs, lambda run: run.instance).values():
        done = finished(runs)
        found = best_run(done).result["objective"] if done else None
        for cell in grouped(runs, lambda run: (run.round, run.method)).values():
            known = cell[0].best_known
            rows.append(_row(cell, found if known is None else known))
    return rows


def _row(runs: list[Run], reference: float | None) -> Row:
    first, done = runs[0], finished(runs)
    if not done or reference is None:
        return Row(first.instance, first.method, first.round, runs, done)
    values = [run.result["objective"] for run in done]
    gap = statistics.mean(_sign(done[0]) * (value - reference) for value in values)
    verdict = joint_verdict([run.result for run in done])
    relative = reference != 0 and traits_of(done[0].result["problem"]).has_relative_gap
    return Row(
        first.instance,
        first.method,
        first.round,
        runs,
        done,
        reference=reference,
        mean=statistics.mean(values),
        deviation=statistics.stdev(values) if len(values) > 1 else None,
        best=best_run(done).result["objective"],
        seconds=statistics.fmean(run.result["seconds"] for run in done),
        gap=gap,
        gap_percent=100 * gap / abs(reference) if relative else None,
        bound=verdict["bound"],
        proof=verdict["proof"],
    )


def _sign(run: Run) -> int:
    return -1 if run.result["sense"] == "max" else 1
