"""A sheet of a workbook, as text. The binary's readers deal with its labels and its layout."""

import re
from collections.abc import Iterator
from typing import Any

import openpyxl
from openpyxl.utils import get_column_letter

from qals._foreign.job import Job, Refusal, quoted

_COMMENT_MARKS = ("#", "%", "!", "//")


def xlsx(job: Job) -> None:
    values, formulas = (
        openpyxl.load_workbook(job.file, read_only=True, data_only=computed, keep_links=False)
        for computed in (True, False)
    )
    for sheet in (*values.worksheets, *formulas.worksheets):
        sheet.reset_dimensions()  # some programs state them wrongly
    names = [sheet.title for sheet in formulas.worksheets if any(_filled_rows(sheet))]
    name = names[job.choose(names, "sheet", "sheets")]
    written = dict(_filled_rows(formulas[name]))
    rows = dict(_filled_rows(values[name], last=max(written)))
    _require_computed(name, written, rows)
    texts = (cell for row in rows.values() for cell in row.values() if isinstance(cell, str))
    if not any(re.search(r"\d[.,]\d", text) for text in texts):
        job.tell("decimal", "point")
    # Empty rows and columns beyond the last value are only formatted, and may be a million.
    width = max(map(max, written.values()))
    lines = (_line(rows[k], width) if k in rows else "\n" for k in range(1, max(written) + 1))
    job.begin(name).writelines(line.encode(errors="replace") for line in lines)


def _filled_rows(sheet: Any, last: int | None = None) -> Iterator[tuple[int, dict[int, Any]]]:
    """The rows that hold something, by their numbers, each with its cells by theirs."""
    for number, row in enumerate(sheet.iter_rows(max_row=last, values_only=True), 1):
        if row.count(None) < len(row):
            yield number, {k: cell for k, cell in enumerate(row, 1) if cell is not None}


def _require_computed(name: str, written: dict[int, Any], rows: dict[int, Any]) -> None:
    """A formula that no spreadsheet has worked out would pass for an empty cell."""
    for number, row in written.items():
        for column, cell in row.items():
            if column not in rows.get(number, ()) and '""' not in str(cell):
                raise Refusal(
                    f"the formula in {name}!{get_column_letter(column)}{number} has no stored "
                    "value. Open the workbook in a spreadsheet program, and save it."
                )


def _line(row: dict[int, Any], width: int) -> str:
    """With tabs between the cells, a comma inside one can only belong to it."""
    cells = [_text(row.get(column)) for column in range(1, width + 1)]
    # A comment fills one cell. In a longer row its mark starts a name, which quotes make plain.
    marks = _COMMENT_MARKS if len(row) > 1 else ()
    return (
        "\t".join(quoted(c) if c.startswith(marks) or {*c} & {*'"\t'} else c for c in cells) + "\n"
    )


def _text(cell: object) -> str:
    if cell is None:
        return ""
    return str(int(cell)) if isinstance(cell, bool) else " ".join(str(cell).splitlines())
