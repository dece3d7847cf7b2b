"""Who found what: the gains that came after the engine's first answer, and what they cost."""

from collections import Counter
from statistics import fmean
from typing import Any

from qals._results.records import Credit, credit_of
from qals.report.answer_tables import value_text
from qals.report.inputs import Trace, feasible_steps
from qals.report.page import Section
from qals.study.store import Run
from qals.study.summary import grouped
from qals.study.tables import SOURCES, number_text

HEADING = "Who found what"
FROM_THE_START = (
    "Gains from the start include the easy descent from a random one, which any part would have "
    "made, so they do not show which part matters."
)


def credit_section(result: dict[str, Any], trace: Trace | None) -> Section:
    credit = credit_of(result)
    gains = {source: getattr(credit, source) for source in SOURCES}
    total = sum(gains.values())
    found = Counter(step["source"] for step in _counted_steps(trace, credit, result["sense"]))
    table = [["found by", "gain", "share", *(["new best values"] if trace else [])]]
    for source, gain in gains.items():
        if gain:
            count = [str(found[source])] if trace else []
            table.append([source, number_text(gain), f"{gain / total:.1%}", *count])
    return Section(HEADING, " ".join(_sentences(credit, total)), table if total else [])


def _sentences(credit: Credit, total: float) -> list[str]:
    said = []
    if credit.found_by == "start":
        said.append("The final answer is the one that the run started from.")
    elif credit.found_by:
        said.append(f"The final answer was found by the {credit.found_by}.")
    if credit.after == "engine":
        value = value_text(credit.objective or 0)
        first = f"the engine's first answer, when the best value was {value}"
        lead = "The table shows what each part gained" if total else "Nothing was gained"
        said.append(f"{lead} after {first}.")
    elif total:
        said += ["The table counts from the start.", FROM_THE_START]
    if credit.qpu_seconds is not None:
        jobs = "1 job" if credit.qpu_jobs == 1 else f"{credit.qpu_jobs} jobs"
        said.append(f"The sampler cost {credit.qpu_seconds:.3f} s of QPU time, in {jobs}.")
    return said


def _counted_steps(trace: Trace | None, credit: Credit, sense: str) -> list[dict[str, Any]]:
    steps = trace.improvements if trace else []
    if (first := credit.objective) is None:
        return steps
    sign = -1 if sense == "max" else 1
    return [step for step in feasible_steps(steps) if sign * step["objective"] < sign * first]


def study_credit_section(done: list[Run]) -> Section:
    cells = grouped(done, lambda run: (run.instance, run.method, credit_of(run.result).after))
    lines = [["runs", "counted from", *SOURCES, "final answer by", "QPU time (s)"]]
    for (instance, method, after), runs in cells.items():
        credits = [credit_of(run.result) for run in runs]
        gains = (fmean(getattr(one, source) for one in credits) for source in SOURCES)
        finders = Counter(one.found_by for one in credits if one.found_by).most_common()
        billed = fmean(one.qpu_seconds or 0 for one in credits)
        since = "the engine's first answer" if after == "engine" else "the start"
        final = ", ".join(f"{source} {count}" for source, count in finders)
        cost = f"{billed:.3f}" if billed else ""
        lines.append([f"{instance} / {method}", since, *map(number_text, gains), final, cost])
    # A column goes if it is empty or all zeros, and "counted from" goes with the last of the gains.
    columns = [column for column in zip(*lines, strict=True) if set(column[1:]) - {"", "0"}]
    text = "In how many runs each part found the final answer."
    if any(column[0] in SOURCES for column in columns):
        text = (
            "What each part gained in a mean run, and in how many runs it found the final answer."
        )
        if any(after == "start" for *_, after in cells):
            text += f" {FROM_THE_START}"
    else:
        columns = [column for column in columns if column[0] != "counted from"]
    return Section(HEADING, text, [list(line) for line in zip(*columns, strict=True)])
