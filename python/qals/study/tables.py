"""A study as CSV and as Markdown. Names from the user stay text in both."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

from qals._results.records import bound_of
from qals.study.store import Run, Store, Study, write_atomically
from qals.study.summary import Row, summarise

SOURCES = ("sampler", "perturbation", "polish")
_BOUND_DIGITS = 7
RESULT_COLUMNS = (
    *("objective", "sense", "feasible", "proven_optimal", "stop_reason"),
    *("iterations", "seconds", "seconds_to_best"),
)


def write_tables(store: Store, study: Study) -> str:
    """Returns the Markdown table."""
    rows = summarise(study)
    table = markdown(summary_cells(rows))
    write_atomically(store.folder / "runs.csv", _csv(map(_run_fields, study.runs)))
    write_atomically(store.folder / "summary.csv", _csv(map(_row_fields, rows)))
    page = f"# {_escaped(study.title)}\n\n{table}"
    if warnings := study.warnings():
        page += "\n" + markdown([("instance", "warning"), *warnings])
    write_atomically(store.folder / "summary.md", page)
    return table


def number_text(value: float | None) -> str:
    """Integers in full, and other numbers to two decimals or three digits."""
    if value is None:
        return ""
    if isinstance(value, int) or (value.is_integer() and abs(value) < 1e15):
        return str(int(value))
    return f"{value:.2f}" if 1 <= abs(value) < 1e15 else f"{value:.3g}"


def summary_cells(rows: Sequence[Row]) -> list[list[str]]:
    """The table that people read, with its header first."""
    header = ["instance", "method", "round", "runs", "mean", "std", "best", "time (s)"]
    lines = [[*header, "behind best known", "bound", "notes"]]
    for row in rows:
        gap = number_text(row.gap) if row.gap_percent is None else f"{row.gap_percent:.2f}%"
        seconds = "" if row.seconds is None else f"{row.seconds:.3f}"
        values = map(number_text, (row.round, len(row.done), row.mean, row.deviation, row.best))
        lines.append(
            [row.instance, row.method, *values, seconds, gap, _bound_text(row), _notes(row)]
        )
    optional = ("round", "bound", "notes")
    columns = [c for c in zip(*lines, strict=True) if c[0] not in optional or any(c[1:])]
    return [list(line) for line in zip(*columns, strict=True)]


def markdown(cells: Sequence[Sequence[str]]) -> str:
    lines = [[_escaped(cell) for cell in line] for line in cells]
    widths = [max(3, *map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "".join(f"| {' | '.join(map(str.ljust, line, widths))} |\n" for line in lines)


def _bound_text(row: Row) -> str:
    """Short of a proof it is rounded away from the answers, so that it stays true."""
    if row.bound is None or row.best is None:
        return ""
    shown = number_text(row.bound)
    if row.bound != row.best and not isinstance(row.bound, int):
        outwards = ROUND_FLOOR if row.bound < row.best else ROUND_CEILING
        shown = f"{Context(_BOUND_DIGITS, outwards).create_decimal(repr(row.bound)):g}"
    return shown + (" (numerical)" if row.proof == "numerical" else "")


def _notes(row: Row) -> str:
    counts = Counter(run.status for run in row.runs if run.status != "done")
    counts["stopped by the QPU budget"] = sum(
        run.result["stop_reason"] == "budget" for run in row.done
    )
    counts["unbounded"] = sum(run.result["stop_reason"] == "unbounded" for run in row.done)
    return ", ".join(f"{count} {what}" for what, count in counts.items() if count)


def _escaped(text: str) -> str:
    text = "".join(c if c.isprintable() else " " for c in text)
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"[\\`*\[\]|~$]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", text)


def _run_fields(run: Run) -> dict[str, object]:
    sampler, gains = run.result.get("sampler") or {}, run.result.get("gains") or {}
    credit = run.result.get("credit") or {}
    return {
        "instance": run.instance,
        "method": run.method,
        "round": run.round,
        "seed": run.seed,
        "status": run.status,
        **{name: run.result.get(name) for name in RESULT_COLUMNS},
        "sampler": sampler.get("name"),
        "sampler_calls": sampler.get("calls"),
        "qpu_access_us": sampler.get("qpu_access_us"),
        **{f"gain_{source}": gains.get(source) for source in SOURCES},
        "raw_objective": run.result.get("raw_objective"),
        "error": run.error,
        "key": run.key,
        "found_by": run.result.get("found_by"),
        **{f"credit_{name}": credit.get(name) for name in ("after", *SOURCES)},
        "warnings": " ".join(run.warnings),
        **bound_of(run.result),
        "conflict": "; ".join(run.result.get("conflict") or ()),
    }


def _row_fields(row: Row) -> dict[str, object]:
    return {
        "instance": row.instance,
        "method": row.method,
        "round": row.round,
        "planned": len(row.runs),
        "runs": len(row.done),
        "mean": row.mean,
        "std": row.deviation,
        "best": row.best,
        "seconds": row.seconds,
        "reference": row.reference,
        "gap": row.gap,
        "gap_percent": row.gap_percent,
        "bound": row.bound,
        "proof": row.proof,
    }


def _csv(records: Iterable[dict[str, object]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    for number, record in enumerate(records):
        if number == 0:
            writer.writerow(record)
        writer.writerow(map(_inert, record.values()))
    return text.getvalue()


def _inert(value: object) -> object:
    """A spreadsheet would run text that starts like a formula."""
    return (
        f"'{value}" if isinstance(value, str) and re.match(r"\s*[=+\-@]|[\t\r]", value) else value
    )
