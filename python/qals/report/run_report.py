"""The page for one result and its trace."""

from pathlib import PurePath
from typing import Any

from matplotlib.axes import Axes

from qals._results.kinds import objective_name, traits_of
from qals.report import drawing
from qals.report.answer_tables import values_section, violations_section
from qals.report.chip_picture import clique_picture, placement_picture
from qals.report.credit import credit_section
from qals.report.inputs import Trace, feasible_steps
from qals.report.many_solutions import solutions_sections
from qals.report.page import Page, Picture, Section
from qals.report.solution_pictures import solution_picture

NO_TRACE = "This needs a trace: give --trace FILE to the run, and again to the report."

Result = dict[str, Any]
Step = dict[str, Any]


def run_page(result: Result, trace: Trace | None, file_name: str) -> Page:
    sections = [_progress_section(result, trace), credit_section(result, trace)]
    if picture := solution_picture(result, "solution"):
        sections.append(Section("The answer", pictures=[picture]))
    if values := values_section(result):
        sections.append(values)
    sections += solutions_sections(result)
    if result.get("violations"):
        sections.insert(0, violations_section(result["violations"]))
    if result.get("sampler"):
        sections.append(_chip_section(result["sampler"], trace))
    # The name alone: a page gets passed on, and the user's folders should not go with it.
    name = PurePath(result.get("input") or file_name).name
    return Page(f"{name}: method {result['method']}", _facts(result), sections)


def _facts(result: Result) -> dict[str, str]:
    name = objective_name(result)
    facts = {
        name: f"{result['objective']}{' (optimal)' if result['proven_optimal'] else ''}",
        "problem": f"{result['problem']}, size {len(result['solution'])}",
        "time to best": f"{result['seconds_to_best']:.3f} s of {result['seconds']:.3f} s",
        "iterations": str(result["iterations"]),
        "stop reason": str(result["stop_reason"]),
        "seed": str(result["seed"]),
    }
    if sampler := result.get("sampler"):
        facts["sampler"] = drawing.sampler_text(sampler)
        facts["sampler calls / reads"] = f"{sampler['calls']} / {sampler['reads']}"
        if sampler.get("qpu_access_us"):
            facts["QPU time billed"] = f"{sampler['qpu_access_us'] / 1e6:.3f} s"
    if found := result.get("recovered"):
        facts["rows recovered / broken"] = f"{found['rows']} / {found['breaks']}"
        facts["slack / product bits"] = f"{found['slack_bits']} / {found['product_bits']}"
    if not result["feasible"]:
        facts[name] = f"{result['objective']} (infeasible)"
        proven = result["stop_reason"] == "infeasible"
        facts["feasible"] = "no, and no answer is" if proven else "no"
    elif traits_of(result["problem"]).has_rows:
        facts["feasible"] = "yes"
    return facts


def _progress_section(result: Result, trace: Trace | None) -> Section:
    heading = "Best value against time"
    if trace is None or not trace.improvements:
        return Section(heading, NO_TRACE if trace is None else "The trace holds no improvement.")
    if not (steps := feasible_steps(trace.improvements)):
        return Section(heading, "The trace holds no feasible answer.")
    late = _late_steps(steps)
    figure = drawing.new_figure(3.8)
    panels = figure.subplots(1, 2 if late else 1, squeeze=False)[0]
    _draw_steps(panels[0], steps, result["seconds"])
    panels[0].set_ylabel(drawing.objective_label(result))
    if late:
        panels[0].set_title("the whole run")
        _draw_steps(panels[1], late, result["seconds"])
        panels[1].set_title(f"the last {len(late)} improvements")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper right", ncols=4)
    caption = "Each mark is a new best value, shaped and coloured by the part that found it."
    if skipped := len(trace.improvements) - len(steps):
        caption += f" Infeasible answers, of which {skipped} came first, are left out."
    return Section(heading, pictures=[Picture("progress", figure, caption)])


def _late_steps(steps: list[Step]) -> list[Step]:
    """The improvements that the first, large ones would flatten into a line."""
    final = steps[-1]["objective"]
    span = abs(steps[0]["objective"] - final)
    late = [step for step in steps if abs(step["objective"] - final) <= span / 25]
    return late if 3 <= len(late) < len(steps) else []


def _draw_steps(axes: Axes, steps: list[Step], end: float) -> None:
    seconds, values = [s["seconds"] for s in steps], [float(s["objective"]) for s in steps]
    axes.step([*seconds, end], [*values, values[-1]], where="post", color=drawing.MUTED, lw=1)
    for source, colour in drawing.SOURCE_COLOURS.items():
        found = [(s["seconds"], float(s["objective"])) for s in steps if s["source"] == source]
        if found:
            axes.plot(
                *zip(*found, strict=True),
                drawing.SOURCE_MARKERS[source],
                color=colour,
                ms=5.5,
                label=source,
                rasterized=len(found) > drawing.MOST_VECTOR_MARKS,
            )
    drawing.fit_scale(axes, "y", values)
    axes.set_xlabel("seconds")
    axes.grid()


def _chip_section(sampler: dict[str, Any], trace: Trace | None) -> Section:
    heading = "On the chip"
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
