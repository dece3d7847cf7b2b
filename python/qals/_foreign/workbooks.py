"""A sheet of a workbook, as text. The binary's readers deal with its labels and its layout."""

import csv
import io
from typing import IO, Any

import openpyxl

from qals._foreign.job import Job, Refusal


def xlsx(job: Job, file: IO[bytes]) -> None:
    values, formulas = (
        openpyxl.load_workbook(file, read_only=True, data_only=computed, keep_links=False)
        for computed in (True, False)
    )
    for sheet in (*values.worksheets, *formulas.worksheets):
        sheet.reset_dimensions()  # some programs state them wrongly
    names = [sheet.title for sheet in formulas.worksheets if _has_content(sheet)]
    name = names[job.choose(names, "sheet", "sheets")]
    rows = list(values[name].values)
    if any(None in row for row in rows):
        _require_computed(rows, formulas[name])
    width = max(map(len, rows))
    text = io.StringIO()
    # With tabs between the cells, a comma inside one can only belong to it.
    writer = csv.writer(text, "excel-tab", lineterminator="\n")
    writer.writerows([*map(_text, row), *[""] * (width - len(row))] for row in rows)
    job.begin(name).write(text.getvalue().encode(errors="replace"))


def _has_content(sheet: Any) -> bool:
    return any(cell is not None for row in sheet.values for cell in row)


def _require_computed(rows: list[Any], formulas: Any) -> None:
    """A formula that no spreadsheet has worked out would pass for an empty cell."""
    for row, cells in zip(rows, formulas.rows, strict=True):
        for value, cell in zip(row, cells, strict=True):
            if value is None and cell.data_type == "f" and '""' not in str(cell.value):
                raise Refusal(
                    f"the formula in {formulas.title}!{cell.coordinate} has no stored value. "
                    "Open the workbook in a spreadsheet program, and save it."
                )


def _text(cell: object) -> str:
    if cell is None:
        return ""
    return str(int(cell)) if isinstance(cell, bool) else " ".join(str(cell).splitlines())
