"""The best value against time, and the bound that closes on it."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from qals.report import drawing
from qals.report.inputs import NO_TRACE, Trace, feasible_steps
from qals.report.page import Picture, Section

# What lies within this share of the whole range from the final value looks flat, so it is enlarged.
FLAT = 1 / 25
BOUND_COLOUR = drawing.PALETTE[4]

Result = dict[str, Any]
Step = dict[str, Any]
Curve = list[tuple[float, float]]  # from each moment on, a value


def progress_section(result: Result, trace: Trace | None) -> Section | None:
    heading = "Best value against time"
    if result["stop_reason"] in ("infeasible", "unbounded"):
        return None
    if trace is None or not trace.improvements:
        return Section(heading, NO_TRACE if trace is None else "The trace holds no improvement.")
    if not (steps := feasible_steps(trace.improvements)):
        return Section(heading, "The trace holds no feasible answer.")
    bounds, end = bound_curve(result, trace.bounds), result["seconds"]
    if len(steps) == 1 and {bound for _, bound in bounds} == {result["objective"]}:
        return Section(heading, "The first feasible answer was already optimal.")
    late_steps, late_bounds = _close_up(steps, bounds)
    figure = drawing.new_figure(3.8)
    panels = figure.subplots(1, 2 if late_steps else 1, squeeze=False)[0]
    _draw(panels[0], steps, bounds, end)
    panels[0].set_ylabel(drawing.objective_label(result))
    if late_steps:
        panels[0].set_title("the whole run")
        _draw(panels[1], late_steps, late_bounds, end)
        panels[1].set_title("close to the final value")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper right", ncols=5)
    caption = "Each mark is a new best value, shaped and coloured by the part that found it."
    if any(bound != result["objective"] for _, bound in bounds):
        caption += " The optimum lies in the shaded gap between the best value and the bound."
    if skipped := len(trace.improvements) - len(steps):
        caption += f" Infeasible answers, of which {skipped} came first, are left out."
    return Section(heading, pictures=[Picture("progress", figure, caption)])


def bound_curve(result: Result, traced: Curve) -> Curve:
    """A numerical bound is withdrawn if an answer beats it, so only those count that are no
    tighter than the result's own."""
    if (final := result.get("bound")) is None:
        return []
    sign = -1 if result["sense"] == "max" else 1
    curve = [(seconds, bound) for seconds, bound in traced if sign * bound <= sign * final]
    return curve if curve and curve[-1][1] == final else [*curve, (result["seconds"], final)]


def _close_up(steps: list[Step], bounds: Curve) -> tuple[list[Step], Curve]:
    """What the first, large changes would flatten into a line, or nothing if that is little."""
    final = steps[-1]["objective"]
    gained = abs(steps[0]["objective"] - final)
    reach = FLAT * max(gained, abs(bounds[0][1] - final) if bounds else 0)
    late_bounds = [point for point in bounds if abs(point[1] - final) <= reach]
    # Without the bound, the improvements are enlarged for their own sake.
    for within in (reach,) if late_bounds else (FLAT * gained, reach):
        late = [step for step in steps if abs(step["objective"] - final) <= within]
        if 3 <= len(late) + len(late_bounds) < len(steps) + len(bounds):
            return late, late_bounds
    return [], []


def _draw(axes: Axes, steps: list[Step], bounds: Curve, end: float) -> None:
    best = [(step["seconds"], float(step["objective"])) for step in steps]
    draw_curve(axes, best, end, color=drawing.MUTED, lw=1)
    for source, colour in drawing.SOURCE_COLOURS.items():
        found = [point for point, step in zip(best, steps, strict=True) if step["source"] == source]
        if found:
            axes.plot(
                *zip(*found, strict=True),
                drawing.SOURCE_MARKERS[source],
                color=colour,
                ms=5.5,
                label=source,
                rasterized=len(found) > drawing.MOST_VECTOR_MARKS,
            )
    if bounds:
        look = {"color": BOUND_COLOUR, "marker": "o", "ms": 4, "markevery": [-1]}
        draw_curve(axes, bounds, end, lw=1.4, label="bound", **look)
        _shade_gap(axes, best, bounds, end)
    drawing.fit_scale(axes, "y", [value for _, value in best + bounds])
    axes.locator_params(axis="x", nbins=5)
    drawing.fit_scale(axes, "x", [end, *(seconds for seconds, _ in best + bounds)])
    axes.set_xlabel("seconds")
    axes.grid()


def draw_curve(axes: Axes, curve: Curve, end: float, **look: Any) -> None:
    seconds, values = np.array([*curve, (end, curve[-1][1])], dtype=float).T
    axes.step(seconds, values, where="post", **look)


def _shade_gap(axes: Axes, best: Curve, bounds: Curve, end: float) -> None:
    curves = [np.array(curve, dtype=float).T for curve in (best, bounds)]
    moments = np.unique([*curves[0][0], *curves[1][0], end])
    moments = moments[moments >= max(best[0][0], bounds[0][0])]
    one, other = (
        values[np.searchsorted(seconds, moments, "right") - 1] for seconds, values in curves
    )
    many = len(moments) > drawing.MOST_VECTOR_MARKS
    axes.fill_between(
        moments, one, other, step="post", color=BOUND_COLOUR, alpha=0.1, lw=0, rasterized=many
    )
