"""A schedule as a Gantt chart."""

from collections import defaultdict
from typing import Any

from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from qals.report import drawing
from qals.report.answer_tables import MOST_LINES, cut_note, printable, value_text
from qals.report.page import Section

BAR = 0.72  # of a machine's lane
LANE_INCHES, MOST_INCHES = 0.36, 9.0
NAME_POINTS = 7
LETTERS_ACROSS = 135  # so many of that size fill the chart's width
SHADES = ("#9ecae8", "#c9e2f3")  # in turn, so that tasks which touch stay apart
CLASH = "#f0a070"

Task = dict[str, Any]


def schedule_section(result: dict[str, Any]) -> Section | None:
    if not (tasks := result.get("tasks")):
        return None
    ordered = sorted(tasks, key=lambda task: (task["start"], task["machine"]))
    lines = [
        [
            printable(task["name"]),
            *map(value_text, (task["machine"], task["start"], _end(task))),
        ]
        for task in ordered[:MOST_LINES]
    ]
    text = "Each task is named by its start time's variable." + cut_note(len(tasks))
    table = [["task", "machine", "start", "end"], *lines]
    return Section("Tasks", text, table)


def gantt_chart(result: dict[str, Any]) -> tuple[Figure, str]:
    tasks = sorted(result["tasks"], key=lambda task: (task["start"], task["duration"]))
    lanes = defaultdict(list)
    for task in tasks:
        lanes[task["machine"]].append(task)
    first, last = tasks[0]["start"], max(map(_end, tasks))
    span = (last - first) or 1
    height = 0.7 + LANE_INCHES * len(lanes)
    figure = drawing.new_figure(min(height, MOST_INCHES))
    axes = figure.subplots()
    bars, colours = [], []
    for machine, lane in lanes.items():
        low, high = machine - BAR / 2, machine + BAR / 2
        clashing = set() if result["feasible"] else _clashing(lane)
        for turn, task in enumerate(lane):
            start, end, label = task["start"], _end(task), drawing.label_text(task["name"])
            bars.append([(start, low), (start, high), (end, high), (end, low)])
            colours.append(CLASH if turn in clashing else SHADES[turn % 2])
            if height <= MOST_INCHES and len(label) <= LETTERS_ACROSS * task["duration"] / span:
                axes.text(
                    (start + end) / 2, machine, label, ha="center", va="center", size=NAME_POINTS
                )
    many = len(bars) > drawing.MOST_VECTOR_MARKS
    axes.add_collection(
        PolyCollection(
            bars, facecolors=colours, edgecolors=drawing.MUTED, linewidths=0.4, rasterized=many
        )
    )
    axes.axvline(last, color=drawing.INK, ls="--", lw=1)
    axes.set(xlim=(first, first + 1.01 * span), ylim=(max(lanes) + 0.6, min(lanes) - 0.6))
    axes.set(xlabel="time", ylabel="machine")
    axes.yaxis.set_major_locator(MaxNLocator(25, integer=True, min_n_ticks=1))
    axes.xaxis.set_major_formatter(drawing.tick_text)
    axes.grid(axis="x")
    caption = (
        f"Each bar is a task, and the last ends at {value_text(last)}. A machine is a set of tasks "
        "that may not overlap. The model gives it no name, so it has a number."
    )
    if CLASH in colours:
        caption += " The orange tasks do overlap."
    return figure, caption


def _end(task: Task) -> float:
    return float(task["start"] + task["duration"])


def _clashing(lane: list[Task]) -> set[int]:
    """The places of the tasks that overlap another, among some in the order of their starts."""
    clashing, latest = set(), 0
    for turn, task in enumerate(lane[1:], 1):
        if task["start"] < _end(lane[latest]):
            clashing |= {latest, turn}
        if _end(task) > _end(lane[latest]):
            latest = turn
    return clashing
