"""The page for one result and its trace."""

from pathlib import PurePath
from typing import Any

from qals._results.records import bound_of, credit_of
from qals.report import drawing
from qals.report.answer_tables import constraints_sections, values_section, violations_section
from qals.report.chip_picture import clique_picture, placement_picture
from qals.report.credit import credit_section
from qals.report.inputs import NO_TRACE, Trace
from qals.report.many_solutions import solutions_sections
from qals.report.page import Page, Section
from qals.report.progress_picture import progress_section
from qals.report.schedule_picture import schedule_section
from qals.report.solution_pictures import solution_picture
from qals.report.verdict import verdict_facts, verdict_section

Result = dict[str, Any]


def run_page(result: Result, trace: Trace | None, file_name: str) -> Page:
    """The answer comes first, and then how the run came by it."""
    result = result | bound_of(result)
    picture = solution_picture(result, "solution")
    parts = [
        verdict_section(result),
        violations_section(result),
        Section("The answer", pictures=[picture]) if picture else None,
        schedule_section(result),
        values_section(result),
        *constraints_sections(result),
        *solutions_sections(result),
        progress_section(result, trace),
        credit_section(result, trace),
        _chip_section(result, trace),
    ]
    sections = [section for section in parts if section]
    # The name alone: a page gets passed on, and the user's folders should not go with it.
    name = PurePath(result.get("input") or file_name).name
    return Page(f"{name}: method {result['method']}", _facts(result), sections)


def _facts(result: Result) -> dict[str, str]:
    facts = verdict_facts(result) | {
        "problem": f"{result['problem']}, size {len(result['solution'])}",
        "time to best": f"{result['seconds_to_best']:.3f} s of {result['seconds']:.3f} s",
        "iterations": str(result["iterations"]),
        "stop reason": str(result["stop_reason"]),
        "seed": str(result["seed"]),
    }
    if (sampler := result.get("sampler")) and sampler["calls"]:
        facts["sampler"] = drawing.sampler_text(sampler)
        facts["sampler calls / reads"] = f"{sampler['calls']} / {sampler['reads']}"
        if sampler.get("qpu_access_us"):
            facts["QPU time billed"] = f"{sampler['qpu_access_us'] / 1e6:.3f} s"
    if found := result.get("recovered"):
        facts["rows recovered / broken"] = f"{found['rows']} / {found['breaks']}"
        if found["slack_bits"] or found["product_bits"]:
            facts["slack / product bits"] = f"{found['slack_bits']} / {found['product_bits']}"
    return facts


def _chip_section(result: Result, trace: Trace | None) -> Section | None:
    """Left out where the sampler gained nothing, since the chip then had no part in the answer."""
    heading, sampler, credit = "On the chip", result.get("sampler"), credit_of(result)
    if not sampler or not (credit.sampler or credit.found_by == "sampler"):
        return None
    if trace is None:
        return Section(heading, NO_TRACE)
    if trace.placement:
        picture = placement_picture(trace.placement, str(sampler.get("topology", "")))
        return Section(heading, pictures=[picture])
    if trace.clique and (chains := clique_picture(trace.clique, sampler)):
        return Section(heading, pictures=[chains])
    if trace.clique:
        return Section(heading, "Every piece was a clique, whose qubits a trace does not name.")
    return Section(heading, "The trace holds no placement of variables on qubits.")
