"""What all figures share: the look, and the ways out to SVG and PNG."""

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

from qals._results.kinds import objective_name

WIDTH = 9.0
DPI = 130
INK, MUTED, FAINT = "#1f2933", "#7b8794", "#d9dee3"
# Okabe and Ito's colours, which colour-blind readers can tell apart.
PALETTE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#000000", "#8c8c00")
SOURCE_COLOURS = {
    "start": MUTED,
    "sampler": PALETTE[0],
    "perturbation": PALETTE[1],
    "polish": PALETTE[2],
}
SOURCE_MARKERS = {"start": "s", "sampler": "o", "perturbation": "^", "polish": "D"}
SAMPLER_KINDS = {"neal": "simulated annealing", "random": "coin flips"}
# Beyond this many marks, a bitmap inside the SVG is smaller than the marks themselves.
MOST_VECTOR_MARKS = 1500
LONGEST_LABEL = 36

_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a dollar sign in a user's label is a dollar sign
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.image_inline": True,
    "agg.path.chunksize": 10_000,  # a longer line that crosses itself overflows the renderer
    "font.size": 9.5,
    "text.color": INK,
    "axes.edgecolor": MUTED,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 9),
    "grid.color": FAINT,
    "grid.linewidth": 0.6,
    "legend.frameon": False,
}


@contextmanager
def styled() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser has its own fonts
        yield


def new_figure(height: float) -> Figure:
    return Figure(figsize=(WIDTH, height), layout="constrained")


def label_text(label: object) -> str:
    text = "".join(c if c.isprintable() else " " for c in str(label))
    return text if len(text) <= LONGEST_LABEL else text[: LONGEST_LABEL - 1] + "…"


def objective_label(result: dict[str, Any]) -> str:
    better = "higher" if result["sense"] == "max" else "lower"
    return f"{objective_name(result)} ({better} is better)"


def sampler_text(sampler: dict[str, Any]) -> str:
    name = str(sampler["name"])
    return SAMPLER_KINDS.get(name, name)


def tick_text(value: float, _position: object = None) -> str:
    """Rows of zeros are hard to count, so round millions and billions get a letter."""
    for unit, letter in ((1e12, "T"), (1e9, "G"), (1e6, "M")):
        if unit <= abs(value) < 1e15 and value % (unit / 100) == 0:
            return f"{value / unit:g}{letter}"
    return f"{value:,.12g}"


def _decade_text(value: float, _position: object) -> str:
    return f"{value / 1e3:g}k" if 1e3 <= value < 1e6 else tick_text(value)


def fit_scale(axes: Axes, direction: str, values: Sequence[float]) -> None:
    """Turns an axis logarithmic if its values span orders of magnitude. Zero keeps a place."""
    axis = axes.xaxis if direction == "x" else axes.yaxis
    axis.set_major_formatter(tick_text)
    positive = [value for value in values if value > 0]
    if not positive or min(values) < 0 or max(positive) < 50 * min(positive):
        return
    if len(positive) == len(values):
        axes.set(**{f"{direction}scale": "log"})
    else:
        getattr(axes, f"set_{direction}scale")("symlog", linthresh=min(1, *positive))
        axes.set(**{f"{direction}lim": (-0.4 * min(1, *positive), 2 * max(positive))})
    axis.set_major_formatter(_decade_text)
    axis.set_minor_formatter("")


def svg(figure: Figure) -> str:
    """An element to go inside HTML, where it needs no prologue, metadata or namespaces."""
    text = io.StringIO()
    figure.savefig(text, format="svg", dpi=DPI)
    start, body = text.getvalue().partition("<svg")[2].split(">", 1)
    start = re.sub(r' (xmlns[:\w]*|width|height)="[^"]*"', "", start)
    return f'<svg role="img"{start}>' + re.sub(r"(?s)<metadata>.*?</metadata>", "", body, count=1)


def png(figures: Sequence[Figure]) -> bytes:
    """The figures as one picture, from top to bottom."""
    parts = []
    for figure in figures:
        data = io.BytesIO()
        figure.savefig(data, format="png", dpi=DPI)
        parts.append(Image.open(data))
    size = max(part.width for part in parts), sum(part.height for part in parts)
    sheet, top = Image.new("RGB", size, "white"), 0
    for part in parts:
        sheet.paste(part, (0, top))
        top += part.height
    data = io.BytesIO()
    sheet.save(data, format="png")
    return data.getvalue()
