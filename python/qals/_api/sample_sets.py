"""The answers of a sampler's searches, as dimod's sample sets."""

from collections.abc import Callable, Sequence
from typing import Any

import dimod
import numpy as np

from qals._results.result import Result, Solution

Answers = Sequence[Result | Solution]
Collector = Callable[[Any, Answers], dimod.SampleSet]


def best_distinct(
    problem: Any, results: Sequence[Result], collect: Collector, count: int
) -> dimod.SampleSet:
    """Best first. `num_occurrences` counts the searches that found a row."""
    # If no search found a feasible answer, the least violating ones say why.
    samples = collect(problem, [one for result in results for one in result.solutions] or results)
    if len(results) > 1:
        samples = samples.aggregate()
    kept = np.argsort(samples.record.energy, kind="stable")[: int(count)]
    return dimod.SampleSet(samples.record[kept], samples.variables, samples.info, samples.vartype)


def binary_samples(model: Any, answers: Answers) -> dimod.SampleSet:
    rows = _rows(answers, np.int8)
    return dimod.SampleSet.from_samples(rows, model.vartype, model.energies(rows))


def discrete_samples(dqm: Any, answers: Answers) -> dimod.SampleSet:
    rows = _rows(answers, np.int32)
    return dimod.SampleSet.from_samples(rows, "DISCRETE", dqm.energies(rows))


def constrained_samples(cqm: Any, answers: Answers) -> dimod.SampleSet:
    """The fields of SampleSet.from_samples_cqm, which takes seconds to score a large model."""
    labels = list(cqm.constraint_labels)
    column_of = {label: column for column, label in enumerate(labels)}
    satisfied = np.ones((len(answers), len(labels)), bool)
    for row, answer in enumerate(answers):
        for violation in answer.violations:
            satisfied[row, column_of[violation["constraint"]]] = False
    has_reals = any(cqm.vartype(variable) is dimod.REAL for variable in cqm.variables)
    return dimod.SampleSet.from_samples(
        _rows(answers, np.float64 if has_reals else np.int64),
        "INTEGER",
        [float(answer.objective) for answer in answers],
        info={"constraint_labels": labels},
        is_satisfied=satisfied,
        is_feasible=[isinstance(answer, Solution) or answer.feasible for answer in answers],
    )


def _rows(answers: Answers, dtype: type) -> tuple[Any, Any]:
    return np.array([answer.solution for answer in answers], dtype), answers[0].labels
