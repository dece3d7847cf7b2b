"""A picture of the answer itself, for each kind of problem."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.colors import Colormap, ListedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from qals._results.kinds import is_round_trip, traits_of
from qals.report.answer_tables import TABLE_DIGITS, value_text
from qals.report.drawing import FAINT, MOST_VECTOR_MARKS, PALETTE, label_text, new_figure, tick_text
from qals.report.page import Picture
from qals.report.schedule_picture import gantt_chart
from qals.study.tables import number_text

MOST_NAMED_CITIES = 80
MOST_DOTTED_CITIES = 5_000
MOST_DRAWN_CITIES = 30_000
NAME_ROOM = 0.025  # of the map's longer side
MOST_OUTLINED_NUMBERS = 120
MOST_NAMED_VALUES = 24

Result = dict[str, Any]


def solution_picture(result: Result, name: str) -> Picture | None:
    if not result["solution"]:
        return None
    painters = {
        "bits": _bits,
        "values": _values,
        "sets": _partition,
        "tour": _tour,
        "assignment": _assignment,
    }
    paint = gantt_chart if result.get("tasks") else painters[traits_of(result["problem"]).picture]
    figure, caption = paint(result)
    warning = "" if result.get("feasible", True) else "This answer is not feasible. "
    return Picture(name, figure, warning + caption)


def _tour(result: Result) -> tuple[Figure, str]:
    order = np.array(result["solution"]) - 1
    closed, length = is_round_trip(result), number_text(result["objective"])
    caption = f"A {'tour' if closed else 'path'} of {len(order)} cities, of length {length}."
    if result.get("points"):
        points = np.array(result["points"], dtype=float).reshape(-1, 2)
    else:
        angles = 2 * np.pi * np.arange(len(order)) / len(order)
        points = np.column_stack([np.sin(angles), np.cos(angles)])
        caption += " The cities have no coordinates: on this circle, lengths are not distances."
    figure = new_figure(5.2)
    axes = figure.subplots()
    stride = math.ceil(len(order) / MOST_DRAWN_CITIES)
    if stride > 1:
        caption += f" The line passes through one city in {stride}."
    route = points[np.append(order[::stride], order[0 if closed else -1])]
    named, dotted = len(order) <= MOST_NAMED_CITIES, len(order) <= MOST_DOTTED_CITIES
    look = {"marker": "o", "ms": 4 if named else 1.5, "lw": 1.1} if dotted else {"lw": 0.4}
    axes.plot(*route.T, color=PALETTE[0], rasterized=len(order) > MOST_VECTOR_MARKS, **look)
    axes.plot(*route[0], "s", color=PALETTE[4], ms=7)
    if not closed:
        axes.plot(*route[-1], "^", color=PALETTE[4], ms=8)
    if named:
        names = result.get("labels") or range(1, len(order) + 1)
        for city in _uncrowded(points):
            text, (x, y) = label_text(names[city]), points[city]
            axes.annotate(text, (x, y), (4, 3), textcoords="offset points", size=8)
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_axis_off()
    last = "" if closed else ", and the triangle the last"
    return figure, f"{caption} The square is the first city{last}."


def _uncrowded(points: Any) -> list[int]:
    """The cities whose names do not run into those of earlier ones."""
    room = NAME_ROOM * np.ptp(points, axis=0).max()
    kept: list[int] = []
    for city, point in enumerate(points):
        if all(np.abs(point - points[other]).max() >= room for other in kept):
            kept.append(city)
    return kept


def _partition(result: Result) -> tuple[Figure, str]:
    if not result.get("numbers"):
        return _bits(result)
    numbers, sides = np.array(result["numbers"], dtype=float), np.array(result["solution"])
    figure = new_figure(2.0)
    axes = figure.subplots()
    names = []
    for side in (0, 1):
        members = np.sort(numbers[sides == side])[::-1]
        # Thousands of blocks would blur into one, so large sets are drawn in runs of numbers.
        run = math.ceil(len(numbers) / MOST_OUTLINED_NUMBERS)
        widths = [members[k : k + run].sum() for k in range(0, len(members), run)]
        starts = np.cumsum([0, *widths])[:-1]
        axes.barh(side, widths, left=starts, color=PALETTE[side], edgecolor="white", lw=0.7)
        total = sum(v for v, s in zip(result["numbers"], sides, strict=True) if s == side)
        names.append(f"set {side}: {len(members)} numbers\nsum {number_text(total)}")
    axes.set_yticks([0, 1], names)
    axes.invert_yaxis()
    axes.xaxis.set_major_formatter(tick_text)
    axes.set_xlabel("running sum, largest numbers first")
    block = "a number" if run == 1 else f"{run} numbers"
    return figure, f"The sums differ by {result['objective']}. Each block is {block}."


def _assignment(result: Result) -> tuple[Figure, str]:
    places = result["solution"]
    figure = new_figure(4.2)
    axes = figure.subplots()
    axes.plot(range(1, len(places) + 1), places, "s", color=PALETTE[0], ms=5)
    axes.set(xlabel="facility", ylabel="place", aspect="equal")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True))
    axes.grid()
    return figure, f"The place of each of {len(places)} facilities."


def _values(result: Result) -> tuple[Figure, str]:
    values = result["solution"]
    if set(values) <= {0, 1} or set(values) <= {-1, 1}:
        return _bits(result)
    if result.get("labels") and np.count_nonzero(values) <= MOST_NAMED_VALUES:
        return _named_values(result)
    figure = new_figure(2.6)
    axes = figure.subplots()
    places, many = range(1, len(values) + 1), len(values) > MOST_VECTOR_MARKS
    axes.plot(places, values, "o", color=PALETTE[0], ms=1.5 if many else 5, rasterized=many)
    axes.set(xlabel="variable", ylabel="value")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.yaxis.set_major_locator(_ticks_for(values))
    axes.yaxis.set_major_formatter(tick_text)
    axes.grid()
    return figure, f"The value of each of {len(values)} variables, in the result's order."


def _named_values(result: Result) -> tuple[Figure, str]:
    pairs = [pair for pair in zip(result["labels"], result["solution"], strict=True) if pair[1]]
    names, values = zip(*pairs, strict=True)
    figure = new_figure(0.6 + 0.22 * len(pairs))
    axes = figure.subplots()
    bars = axes.barh(
        range(len(pairs)), np.array(values, dtype=float), color=PALETTE[0], height=0.65
    )
    axes.bar_label(bars, [value_text(value, TABLE_DIGITS) for value in values], padding=3, size=8)
    axes.set_yticks(range(len(pairs)), map(label_text, names))
    axes.set_ylim(len(pairs) - 0.4, -0.6)
    axes.margins(x=0.1)
    axes.xaxis.set_major_locator(_ticks_for(values))
    axes.xaxis.set_major_formatter(tick_text)
    return figure, "The variables that are not 0."


def _ticks_for(values: Sequence[float]) -> MaxNLocator:
    return MaxNLocator(integer=all(value % 1 == 0 for value in values), steps=[1, 2, 5, 10])


def _bits(result: Result) -> tuple[Figure, str]:
    ones = np.array(result["solution"]) == 1
    figure, columns = grid(ones, ListedColormap([FAINT, PALETTE[0]]))
    if not any(result["solution"]):
        return figure, "Every variable is 0."
    return figure, f"{len(ones)} variables in rows of {columns}. The {ones.sum()} in blue are 1."


def grid(values: Any, colours: Colormap) -> tuple[Figure, int]:
    """A cell for each value from 0 to 1, and the number of cells in a row."""
    columns = min(len(values), max(16, math.ceil(math.sqrt(4 * len(values)))))
    cells = np.full(math.ceil(len(values) / columns) * columns, np.nan)
    cells[: len(values)] = values
    figure = new_figure(2.4 if len(values) > 32 else 1.2)
    axes = figure.subplots()
    axes.imshow(cells.reshape(-1, columns), cmap=colours, vmin=0, vmax=1, interpolation="nearest")
    axes.set_axis_off()
    return figure, columns
