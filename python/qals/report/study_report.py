"""The page for a study: its table, and the methods side by side on each instance."""

from collections import Counter

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from qals._results.records import credit_of
from qals._results.verdicts import joint_verdict
from qals.report import drawing
from qals.report.answer_tables import printable
from qals.report.credit import study_credit_section
from qals.report.inputs import feasible_steps
from qals.report.page import Page, Picture, Section
from qals.report.progress_picture import draw_curve
from qals.report.solution_pictures import solution_picture
from qals.report.verdict import is_unbounded, study_bounds_section
from qals.study.store import Run, Study
from qals.study.summary import best_run, finished, grouped, summarise
from qals.study.tables import SOURCES, summary_cells

MOST_DRAWN_INSTANCES = 50

ByMethod = dict[str, list[Run]]


def study_page(study: Study) -> Page:
    text = (
        "“Behind best known” is how much worse the mean is than the best known value, "
        "or than the study's own best where the plan gives none."
    )
    instances = grouped(finished(study.runs), lambda run: run.instance)
    if len(instances) > MOST_DRAWN_INSTANCES:
        text += f" The first {MOST_DRAWN_INSTANCES} instances are drawn below."
    sections = [Section("Summary", text, summary_cells(summarise(study)))]
    if bounds := study_bounds_section(instances):
        sections.append(bounds)
    if warnings := study.warnings():
        sections.append(Section("Warnings", table=[["instance", "warning"], *map(list, warnings)]))
    if instances:
        sections.append(study_credit_section(finished(study.runs)))
    for number, (name, done) in enumerate(list(instances.items())[:MOST_DRAWN_INSTANCES], 1):
        unbounded = any(is_unbounded(run.result) for run in done)
        remark = "The objective is unbounded, so there is no optimum." if unbounded else ""
        sections.append(Section(name, remark, pictures=_instance_pictures(f"{number:02}", done)))
    if troubled := [run for run in study.runs if _trouble(run)]:
        table = [
            [run.instance, run.method, str(run.seed), run.status, _trouble(run)] for run in troubled
        ]
        header = ["instance", "method", "seed", "status", "cause"]
        sections.append(Section("Runs without an answer", table=[header, *table]))
    return Page(study.title, _facts(study), sections)


def _trouble(run: Run) -> str:
    if run.status != "infeasible":
        return run.error or ""
    proven = run.result["stop_reason"] == "infeasible"
    if proven and (conflict := run.result.get("conflict")):
        return f"these constraints cannot all hold: {', '.join(map(printable, conflict))}"
    return "there is no feasible answer" if proven else "no feasible answer was found"


def _facts(study: Study) -> dict[str, str]:
    statuses = Counter(run.status for run in study.runs)
    samplers = [run.result["sampler"] for run in study.runs if run.result.get("sampler")]
    facts = {
        "instances": str(len({run.instance for run in study.runs})),
        "methods": str(len({run.method for run in study.runs})),
        "runs": ", ".join(f"{count} {status}" for status, count in statuses.items()),
        "samplers": ", ".join(sorted(set(map(drawing.sampler_text, samplers)))) or "none",
    }
    if billed := sum(sampler.get("qpu_access_us") or 0 for sampler in samplers):
        facts["QPU time of these runs"] = f"{billed / 1e6:.3f} s"
    return facts


def _instance_pictures(prefix: str, done: list[Run]) -> list[Picture]:
    methods = grouped(done, lambda run: run.method)
    pictures = [_side_by_side(f"{prefix}-methods", methods)]
    if done[0].round:
        pictures.append(_rounds(f"{prefix}-rounds", methods))
    elif any(run.improvements for run in done):
        pictures.append(_curves(f"{prefix}-progress", methods))
    best = best_run(done)
    # A ring of cities or a grid of bits says too little to repeat for every instance.
    drawable = any(best.result.get(key) for key in ("points", "numbers", "tasks"))
    if drawable and (answer := solution_picture(best.result, f"{prefix}-solution")):
        caption = f"The best answer, by {best.method}. {answer.caption}"
        pictures.append(Picture(answer.name, answer.figure, caption))
    return pictures


def _side_by_side(name: str, methods: ByMethod) -> Picture:
    figure = drawing.new_figure(1.3 + 0.3 * len(methods))
    credits = [credit_of(run.result) for runs in methods.values() for run in runs]
    has_gains = any(getattr(one, source) for one in credits for source in SOURCES)
    widths = [3, 2, 1.5] if has_gains else [3, 2]
    values, times, *gains = figure.subplots(
        1, len(widths), sharey=True, width_ratios=widths, gridspec_kw={"wspace": 0.06}
    )
    first = next(iter(methods.values()))[0]
    _draw_dots(values, methods, "objective")
    values.set(
        title=drawing.label_text(first.instance), xlabel=drawing.objective_label(first.result)
    )
    if first.best_known is not None:
        values.axvline(first.best_known, color=drawing.MUTED, ls="--", lw=1)
    _draw_dots(times, methods, "seconds")
    times.set_xlabel("seconds")
    values.set_yticks(range(len(methods)), map(drawing.label_text, methods))
    values.set_ylim(len(methods) - 0.5, -0.5)
    caption = "Each dot is a run, and each tick a mean."
    if first.best_known is not None:
        caption += " The dashed line is the best known value."
    if has_gains:
        _draw_gains(gains[0], methods)
        keys = [Patch(color=drawing.SOURCE_COLOURS[source], label=source) for source in SOURCES]
        figure.legend(handles=keys, loc="outside upper right", ncols=3, handlelength=1)
        caption += (
            " The bars share out what was gained after the engine's first answer. "
            "A pale one counts from the start instead."
        )
    return Picture(name, figure, caption)


def _draw_dots(axes: Axes, methods: ByMethod, field: str) -> None:
    rows = [[float(run.result[field]) for run in runs] for runs in methods.values()]
    for row, values in enumerate(rows):
        axes.plot(values, [row] * len(values), "o", color=drawing.INK, alpha=0.45, ms=5, mew=0)
        axes.plot(np.mean(values), row, "|", color=drawing.PALETTE[4], ms=13, mew=1.6)
    axes.locator_params(axis="x", nbins=4)
    drawing.fit_scale(axes, "x", [value for values in rows for value in values])
    axes.tick_params(axis="y", length=0)
    axes.grid()


def _draw_gains(axes: Axes, methods: ByMethod) -> None:
    for row, runs in enumerate(methods.values()):
        credits = [credit_of(run.result) for run in runs]
        gains = np.array([sum(float(getattr(one, s)) for one in credits) for s in SOURCES])
        if gains.any():
            shares = 100 * gains / gains.sum()
            colours = [drawing.SOURCE_COLOURS[source] for source in SOURCES]
            alpha = 1 if all(one.after == "engine" for one in credits) else 0.35
            left = np.cumsum(shares) - shares
            axes.barh(row, shares, left=left, color=colours, height=0.6, alpha=alpha)
    axes.set(xlim=(0, 100), xlabel="share of the gain (%)")
    axes.tick_params(axis="y", length=0)


def _curves(name: str, methods: ByMethod) -> Picture:
    figure, axes = _axes_by_method(methods, "seconds")
    seen = []
    for number, runs in enumerate(methods.values()):
        for run in runs:
            if not (steps := feasible_steps(run.improvements)):
                continue
            # A random start is so poor that it would flatten the rest.
            steps = [step for step in steps if step["source"] != "start"] or steps
            curve = [(step["seconds"], float(step["objective"])) for step in steps]
            look = {"color": _colour(number), "marker": "o", "ms": 4, "markevery": [-1]}
            draw_curve(axes, curve, run.result["seconds"], lw=1, **look)
            seen += [value for _, value in curve]
    caption = "The best value so far in each run, and a dot where it ended."
    bound = joint_verdict([run.result for runs in methods.values() for run in runs])["bound"]
    # A distant bound would flatten the curves.
    if (
        seen
        and bound is not None
        and 2 * min(seen) - max(seen) <= bound <= 2 * max(seen) - min(seen)
    ):
        axes.axhline(float(bound), color=drawing.INK, ls=":", lw=1.2)
        caption += " The dotted line is the tightest bound."
        seen.append(float(bound))
    drawing.fit_scale(axes, "y", seen)
    return Picture(name, figure, caption)


def _rounds(name: str, methods: ByMethod) -> Picture:
    figure, axes = _axes_by_method(methods, "round")
    for number, runs in enumerate(methods.values()):
        values = [float(run.result["objective"]) for run in runs]
        axes.plot([run.round or 0 for run in runs], values, "o", color=_colour(number), alpha=0.6)
    axes.yaxis.set_major_formatter(drawing.tick_text)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    caption = "Each dot is a run. A round starts from the best solutions of those before it."
    return Picture(name, figure, caption)


def _axes_by_method(methods: ByMethod, horizontal: str) -> tuple[Figure, Axes]:
    figure = drawing.new_figure(3.4)
    axes = figure.subplots()
    result = next(iter(methods.values()))[0].result
    axes.set(xlabel=horizontal, ylabel=drawing.objective_label(result))
    axes.grid()
    keys = [Line2D([], [], color=_colour(number), lw=3) for number in range(len(methods))]
    figure.legend(keys, list(map(drawing.label_text, methods)), loc="outside right upper")
    return figure, axes


def _colour(number: int) -> str:
    """The first three colours stand for the sources of gain, so methods get them last."""
    return drawing.PALETTE[(number + len(SOURCES)) % len(drawing.PALETTE)]
