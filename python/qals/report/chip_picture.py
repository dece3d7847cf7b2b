"""Where the variables sat on the chip, and which couplers they used."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from qals.report.drawing import FAINT, MOST_VECTOR_MARKS, PALETTE, new_figure
from qals.report.page import Picture

# A saved working graph has no family in its name, so its couplers are matched against these.
REAL_CHIPS = (("pegasus", 16), ("zephyr", 12), ("zephyr", 6), ("zephyr", 4), ("chimera", 16))
LARGEST_DRAWN = 32
CLOSE_UP_QUBITS = 90

Pair = tuple[int, int]
Positions = dict[int, Any]


def chip_picture(line: dict[str, Any], topology: str) -> Picture:
    qubits, flat = line["qubits"], line.get("couplers", [])
    couplers = list(zip(flat[::2], flat[1::2], strict=True))
    variables = line.get("variables") or range(len(qubits))
    chip, positions = _layout(topology, qubits, couplers)
    seats = np.array([positions[qubit] for qubit in qubits])
    x, y = seats.T

    figure = new_figure(4.5)
    whole, close = figure.subplots(1, 2)
    for axes, size in ((whole, 4 if len(positions) > 600 else 16), (close, 42)):
        _draw_chip(axes, positions, couplers, size)
        dots = axes.scatter(x, y, s=size, c=variables, lw=0, zorder=3, rasterized=True)
    whole.set_title(chip)
    close.set_title("close-up")
    _close_in(close, seats, np.array([positions[head] for head, _ in couplers]))
    whole.indicate_inset_zoom(close, edgecolor="black")
    bar = figure.colorbar(dots, ax=close, label="variable", shrink=0.8)
    bar.locator = MaxNLocator(integer=True)
    return Picture(
        "chip",
        figure,
        f"Iteration {line['iteration']}: {len(qubits)} qubits, coloured by their variable, and "
        f"the {len(couplers)} couplers in use between them, in orange. Grey qubits were idle.",
    )


def _draw_chip(axes: Axes, positions: Positions, couplers: list[Pair], size: float) -> None:
    everywhere = np.array(list(positions.values()))
    axes.scatter(
        everywhere[:, 0], everywhere[:, 1], s=size * 0.6, color=FAINT, lw=0, rasterized=True
    )
    lines = LineCollection(
        [(positions[head], positions[tail]) for head, tail in couplers],
        color=PALETTE[1],
        linewidth=0.25 + size / 70,
        rasterized=len(couplers) > MOST_VECTOR_MARKS,
        zorder=2,
    )
    axes.add_collection(lines)
    axes.set(aspect="equal", xticks=[], yticks=[])
    axes.spines[:].set(visible=True, color=FAINT)


def _close_in(axes: Axes, seats: Any, coupled: Any) -> None:
    candidates = coupled if len(coupled) else seats
    centre = candidates[np.abs(candidates - np.median(candidates, axis=0)).max(axis=1).argmin()]
    distances = np.sort(np.abs(seats - centre).max(axis=1))
    reach = 1.15 * max(0.03, distances[:CLOSE_UP_QUBITS][-1])
    axes.set_xlim(centre[0] - reach, centre[0] + reach)
    axes.set_ylim(centre[1] - reach, centre[1] + reach)


def _layout(topology: str, qubits: Sequence[int], couplers: list[Pair]) -> tuple[str, Positions]:
    from dwave import graphs  # slow to import, and needed for this picture alone

    for family, size in _candidates(topology):
        graph = getattr(graphs, f"{family}_graph")(size)
        if all(map(graph.has_node, qubits)) and all(graph.has_edge(*pair) for pair in couplers):
            return f"{family.title()} {size}", getattr(graphs, f"{family}_layout")(graph)
    return "the qubits in use, on a circle", _circle(sorted(qubits))


def _candidates(topology: str) -> Iterator[tuple[str, int]]:
    if named := re.fullmatch(r"(pegasus|zephyr|chimera):(\d+)", topology):
        if int(named[2]) <= LARGEST_DRAWN:
            yield named[1], int(named[2])
    elif not topology.startswith("complete:"):
        yield from REAL_CHIPS


def _circle(qubits: Iterable[int]) -> Positions:
    qubits = list(qubits)
    angles = 2 * np.pi * np.arange(len(qubits)) / len(qubits)
    return dict(zip(qubits, np.column_stack([np.sin(angles), np.cos(angles)]), strict=True))
