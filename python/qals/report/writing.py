"""From a report's input to its files."""

from pathlib import Path

from qals.report import drawing, inputs
from qals.report.overwriting import check_target
from qals.report.page import Page, html
from qals.report.run_report import run_page
from qals.report.study_report import study_page
from qals.study.errors import UsageError


def write_report(
    source: Path, trace: Path | None, page_path: Path | None, pictures_path: Path | None
) -> list[Path]:
    """Returns the files written. Nothing is written until everything is drawn."""
    files: dict[Path, bytes] = {}
    with drawing.styled():
        page = _page(source, trace)
        if page_path:
            files[page_path] = html(page).encode(errors="replace")
        if pictures_path:
            files |= _pictures(page, pictures_path)
    for path in files:
        check_target(path)
    for path, content in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    return list(files)


def _page(source: Path, trace: Path | None) -> Page:
    try:
        if study := inputs.find_study(source):
            if trace:
                raise UsageError("--trace goes with one result. In a plan, set trace = true.")
            return study_page(study)
        result = inputs.read_result(source)
        return run_page(result, inputs.read_trace(trace, result) if trace else None, source.name)
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        names = f"{source} or {trace}" if trace else str(source)
        raise UsageError(f"{names}: a field is missing or damaged ({error!r})") from None


def _pictures(page: Page, path: Path) -> dict[Path, bytes]:
    pictures = page.pictures()
    if not pictures:
        raise UsageError("there is nothing to draw: no solution, no trace and no finished run")
    if path.suffix.lower() == ".png":
        return {path: drawing.png([picture.figure for picture in pictures])}
    return {path / f"{picture.name}.png": drawing.png([picture.figure]) for picture in pictures}
