"""A run's several solutions: how their objectives spread, and what they have in common."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from qals._results.kinds import is_round_trip, traits_of
from qals.report import drawing
from qals.report.answer_tables import MOST_LINES, cut_note, printable, value_text
from qals.report.page import Picture, Section
from qals.report.solution_pictures import grid

MOST_LEVELS = 12
MOST_DISPUTED = 30
LONGEST_NAME = 120
SAME_REAL = 1e-6  # reals that differ by less were settled alike, to a solver's tolerance
_BATCH_VALUES = 1 << 22

Result = dict[str, Any]
Table = NDArray[Any]


class Parts(NamedTuple):
    """What the best solution consists of: variables, legs or placements."""

    noun: str
    header: tuple[str, str]
    describe: Callable[[int], tuple[str, str]]
    shared_by: Callable[[Table], NDArray[np.bool_]]  # for each solution, the parts that it has too
    remark: str = ""


def solutions_sections(result: Result) -> list[Section]:
    if not (found := result.get("solutions")):
        return []
    if len(found) == 1:
        return [Section("The best solutions", "The run kept only one solution.")]
    parts = _legs(result) if traits_of(result["problem"]).picture == "tour" else _values(result)
    counts = np.sum([parts.shared_by(batch).sum(axis=0) for batch in _batches(found)], axis=0)
    sections = [_spread(result), _agreed(parts, counts, len(found))]
    if (counts < len(found)).any():
        sections.append(_disputed(parts, counts, len(found)))
    return sections


def _batches(found: list[dict[str, Any]]) -> Iterator[Table]:
    step = max(1, _BATCH_VALUES // len(found[0]["solution"]))
    for first in range(0, len(found), step):
        yield np.array([one["solution"] for one in found[first : first + step]])


def _spread(result: Result) -> Section:
    values = [one["objective"] for one in result["solutions"]]
    levels = Counter(values)
    text = f"{len(values)} distinct solutions, "
    best, last = value_text(values[0]), value_text(values[-1])
    text += f"all at {best}." if len(levels) == 1 else f"from {best} to {last}."
    proven = result.get("solutions_proven")
    text += " They are proven the best." if proven else " They are the best that the run found."
    if len(levels) == 1:
        return Section("The best solutions", text)
    if len(levels) > MOST_LEVELS:
        text += f" The table has the first {MOST_LEVELS} of their {len(levels)} values."
    lines = [[value_text(value), str(count)] for value, count in list(levels.items())[:MOST_LEVELS]]
    table = [["objective", "solutions"], *lines]
    return Section("The best solutions", text, table, [_ranks(result, levels)])


def _ranks(result: Result, levels: Counter[float]) -> Picture:
    figure = drawing.new_figure(2.8)
    axes = figure.subplots()
    edges, many = 0.5 + np.cumsum([0, *levels.values()]), len(levels) > drawing.MOST_VECTOR_MARKS
    heights = [*map(float, levels)]
    axes.step(
        edges, [*heights, heights[-1]], where="post", color=drawing.PALETTE[0], rasterized=many
    )
    axes.set(xlabel="rank", ylabel=drawing.objective_label(result))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.yaxis.set_major_formatter(drawing.tick_text)
    axes.grid()
    return Picture("solutions", figure, "Each solution's objective. A level stretch is a tie.")


def _agreed(parts: Parts, counts: Table, total: int) -> Section:
    agreed = np.flatnonzero(counts == total)
    text = f"All {total} solutions agree on {len(agreed)} of the {len(counts)} {parts.noun}."
    lines = [list(parts.describe(part)) for part in agreed[:MOST_LINES].tolist()]
    header = list(parts.header)
    if parts.noun == "variables":  # few values, each with many names
        names = defaultdict(list)
        for name, value in lines:
            names[value].append(name)
        header, lines = ["value", "variables"], [[v, ", ".join(n)] for v, n in names.items()]
    text += parts.remark + cut_note(len(agreed))
    pictures = [_shares(parts, counts, total)]
    return Section("What they agree on", text, [header, *lines] if lines else [], pictures)


def _shares(parts: Parts, counts: Table, total: int) -> Picture:
    shades = LinearSegmentedColormap.from_list("", [drawing.PALETTE[4], "#fbe8cf"])
    colours = shades.with_extremes(over=drawing.PALETTE[0])
    figure, columns = grid(np.where(counts == total, 2, counts / total), colours)
    caption = (
        f"The best solution's {parts.noun}, in rows of {columns}. All agree on those in blue. "
        "The darker an orange one, the fewer solutions share it."
    )
    return Picture("agreement", figure, caption)


def _disputed(parts: Parts, counts: Table, total: int) -> Section:
    disputed = int((counts < total).sum())
    shown = np.argsort(counts, kind="stable")[: min(disputed, MOST_DISPUTED)].tolist()
    lines = [[*parts.describe(part), str(counts[part])] for part in shown]
    text = f"The best solution's {parts.noun} that the fewest share: {len(shown)} of {disputed}."
    return Section("Where they differ", text, [[*parts.header, "solutions"], *lines])


def _values(result: Result) -> Parts:
    traits, best = traits_of(result["problem"]), np.array(result["solution"])

    def shared_by(rows: Table) -> Any:
        same = rows == best if rows.dtype.kind == "i" else np.abs(rows - best) <= SAME_REAL
        return same ^ (same.mean(axis=1, keepdims=True) < 0.5) if traits.has_mirror else same

    def describe(place: int) -> tuple[str, str]:
        return _name(result, place), value_text(result["solution"][place])

    if traits.is_permutation:
        return Parts("placements", ("facility", "place"), describe, shared_by)
    remark = " Each is compared as itself or as its mirror image, whichever is nearer to the best."
    return Parts(
        "variables", ("variable", "value"), describe, shared_by, remark * traits.has_mirror
    )


def _legs(result: Result) -> Parts:
    order, closed = np.array(result["solution"]) - 1, is_round_trip(result)
    starts = order if closed else order[:-1]
    ends = np.roll(order, -1)[: len(starts)]

    def shared_by(rows: Table) -> Any:
        turn = np.empty_like(rows)  # at which each city is visited
        np.put_along_axis(turn, rows - 1, np.arange(len(order)), axis=1)
        apart = np.abs(turn[:, starts] - turn[:, ends])
        return (apart == 1) | (closed & (apart == len(order) - 1))

    def describe(leg: int) -> tuple[str, str]:
        return _name(result, int(starts[leg])), _name(result, int(ends[leg]))

    return Parts("legs", ("from", "to"), describe, shared_by, " A leg counts in either direction.")


def _name(result: Result, place: int) -> str:
    text = printable(result["labels"][place] if result.get("labels") else place + 1)
    return text if len(text) <= LONGEST_NAME else text[: LONGEST_NAME - 1] + "…"
