"""Markdown tables, and the numbers in them."""

import math
from collections.abc import Iterable


def row(*cells: object) -> str:
    return f"| {' | '.join(map(str, cells))} |"


def head(*names: str) -> str:
    """The start of a table whose rows are printed as they are measured."""
    return f"{row(*names)}\n{row('---', *['---:'] * (len(names) - 1))}"


def table(header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    return "\n".join([head(*header), *(row(*cells) for cells in rows), ""])


def duration(seconds: float) -> str:
    if math.isinf(seconds):
        return "never"
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{1000 * seconds:.3g} ms"


def ratio(value: float) -> str:
    return f"{value:.1f}" if value < 10 else f"{value:.0f}"


def value(number: float) -> str:
    return f"{number:.0f}" if number == round(number) else f"{number:.2f}"
