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
    if math.isnan(seconds):
        return "-"
    if math.isinf(seconds):
        return "never"
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{1000 * seconds:.3g} ms"


def ratio(value: float) -> str:
    if math.isnan(value):
        return "-"
    return f"{value:.1f}" if value < 10 else f"{value:.0f}"


def value(number: float) -> str:
    return f"{number:.0f}" if number == round(number) else f"{number:.2f}"


def percent(gap: float) -> str:
    if not math.isfinite(gap):
        return "-" if math.isnan(gap) else "none"
    return f"{gap:.0f}" if 100 <= abs(gap) < 1e6 else f"{gap + 0.0:.3g}"


def verdict(excess: float) -> str:
    """For a measure that exceeds its bound by this much."""
    return "not measured" if math.isnan(excess) else "missed" if excess > 0 else "met"


def tallied(excess: dict[str, float], needed: float | None, rounding: float) -> tuple[str, str]:
    """How many files have no excess, and the verdict if so many are `needed`, or else all."""
    passed = sum(amount <= rounding for amount in excess.values())
    missed = ", ".join(name for name, amount in excess.items() if amount > rounding)
    short = (needed or len(excess)) - passed
    outcome = verdict(math.nan if any(map(math.isnan, excess.values())) else short)
    return f"{passed} of {len(excess)}" + (f"; not {missed}" if missed else ""), outcome
