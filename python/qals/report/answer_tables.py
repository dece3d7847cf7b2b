"""An answer in its user's own names: the values, and the constraints that it breaks."""

from typing import Any

from qals._results.kinds import traits_of
from qals.report.page import Section
from qals.study.tables import number_text

MOST_LINES = 500


def violations_section(violations: list[dict[str, Any]]) -> Section:
    """A result lists them in the order in which they are shown."""
    lines = [
        [
            printable(one["constraint"]),
            "soft" if one.get("soft") else "hard",
            number_text(one["amount"]),
        ]
        for one in violations[:MOST_LINES]
    ]
    text = "Hard constraints come first, and the worst first." + cut_note(len(violations))
    return Section("What the answer breaks", text, [["constraint", "kind", "by"], *lines])


def values_section(result: dict[str, Any]) -> Section | None:
    """None where the picture says as much: for bits that have only numbers, or a permutation."""
    traits, labels = traits_of(result["problem"]), result.get("labels") or []
    named = not all(isinstance(label, int) for label in labels)
    if traits.is_permutation or not labels or not (named or traits.has_rows):
        return None
    pairs = [pair for pair in zip(labels, result["solution"], strict=True) if pair[1]]
    lines = [[printable(label), str(value)] for label, value in pairs[:MOST_LINES]]
    text = f"Variables that are not 0: {len(pairs)} of {len(labels)}." + cut_note(len(pairs))
    return Section("Values", text, [["variable", "value"], *lines] if lines else [])


def printable(label: object) -> str:
    return "".join(c if c.isprintable() else " " for c in str(label))


def cut_note(count: int) -> str:
    return f" These are the first {MOST_LINES} of {count}." if count > MOST_LINES else ""
