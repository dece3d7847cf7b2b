"""An answer in its user's own names: the values, and how it stands in each constraint."""

import math
from collections import defaultdict
from typing import Any

from qals._results.kinds import traits_of
from qals.report.page import Section

MOST_LINES = 500
DIGITS = 10
TABLE_DIGITS = 6  # of amounts that are only compared

Row = dict[str, Any]


def violations_section(result: dict[str, Any]) -> Section | None:
    """A result lists them in the order in which they are shown."""
    if not (violations := result.get("violations")):
        return None
    rows = {row["constraint"]: row for row in _rows(result, "broken")}
    table = [["constraint", "kind", "by", *(["value", "must be"] if rows else [])]]
    for one in violations[:MOST_LINES]:
        kind = "soft" if one.get("soft") else "hard"
        line = [printable(one["constraint"]), kind, value_text(one["amount"], TABLE_DIGITS)]
        if rows:
            line += _standing(rows[one["constraint"]]) if one["constraint"] in rows else ["", ""]
        table.append(line)
    text = "Hard constraints come first, and the worst first." + cut_note(len(violations))
    return Section("What the answer breaks", text, table)


def constraints_sections(result: dict[str, Any]) -> list[Section]:
    """The constraints that hold. Results of earlier releases do not list them."""
    counts = result.get("constraint_counts") or {}
    total, sections = sum(counts.values()), []
    # An equality has no choice but to be tight, so it says less and comes last.
    if tight := sorted(_rows(result, "tight"), key=lambda row: row["lower"] == row["upper"]):
        text = f"At their limit, with no room to spare: {counts['tight']} of {total}."
        names = defaultdict(list)  # many rows share a limit, which is most often 0
        for row in tight:
            names[_limits(row)].append(_row_name(row))
        table = [
            ["limit", "constraints"],
            *([key, ", ".join(group)] for key, group in names.items()),
        ]
        sections.append(Section("Tight constraints", text + cut_note(counts["tight"]), table))
    if slack := sorted(_rows(result, "slack"), key=_slack):
        text = f"With room to spare: {counts['slack']} of {total}." + cut_note(counts["slack"])
        lines = [
            [_row_name(row), value_text(_slack(row), TABLE_DIGITS), *_standing(row)]
            for row in slack
        ]
        table = [["constraint", "slack", "value", "must be"], *lines]
        sections.append(Section("Slack constraints", f"{text} They are sorted by slack.", table))
    return sections


def _rows(result: dict[str, Any], status: str) -> list[Row]:
    return [row for row in result.get("constraints") or [] if row["status"] == status]


def _row_name(row: Row) -> str:
    return printable(row["constraint"]) + (" (soft)" if row.get("soft") else "")


def _slack(row: Row) -> float:
    limits = (limit for limit in (row["lower"], row["upper"]) if limit is not None)
    return min((abs(row["activity"] - limit) for limit in limits), default=math.inf)


def _standing(row: Row) -> list[str]:
    return [value_text(row["activity"]), _limits(row)]


def _limits(row: Row) -> str:
    lower, upper = row["lower"], row["upper"]
    if lower is None:
        return "anything" if upper is None else f"≤ {value_text(upper)}"
    if upper is None:
        return f"≥ {value_text(lower)}"
    return (
        f"= {value_text(lower)}"
        if lower == upper
        else f"{value_text(lower)} to {value_text(upper)}"
    )


def values_section(result: dict[str, Any]) -> Section | None:
    """None where the picture says as much: for bits that have only numbers, or a permutation."""
    traits, labels = traits_of(result["problem"]), result.get("labels") or []
    named = not all(isinstance(label, int) for label in labels)
    if traits.is_permutation or not labels or not (named or traits.has_rows):
        return None
    pairs = [pair for pair in zip(labels, result["solution"], strict=True) if pair[1]]
    if not pairs:
        return None
    lines = [[printable(label), value_text(value)] for label, value in pairs[:MOST_LINES]]
    text = f"Variables that are not 0: {len(pairs)} of {len(labels)}." + cut_note(len(pairs))
    return Section("Values", text, [["variable", "value"], *lines])


def value_text(value: float, digits: int = DIGITS) -> str:
    """Integers in full, and other numbers to so many digits, but never without their fraction."""
    if isinstance(value, int) or (value.is_integer() and abs(value) < 1e15):
        return str(int(value))
    whole_digits = len(f"{abs(value):.0f}") if abs(value) < 1e15 else 0
    return f"{value:.{max(digits, whole_digits + 2)}g}"


def printable(label: object) -> str:
    return "".join(c if c.isprintable() else " " for c in str(label))


def cut_note(count: int) -> str:
    return f" These are the first {MOST_LINES} of {count}." if count > MOST_LINES else ""
