"""A report replaces an earlier report, and nothing else."""

from pathlib import Path

from qals.study.errors import UsageError
from qals.study.store import INDEX

_OPENINGS = (b"<!doctype html", b"<html", b"\x89png")


def check_target(path: Path) -> None:
    """It goes by content, since a link or an odd name can hide a checkpoint or a problem."""
    if path.is_file():
        with path.open("rb") as file:
            opening = file.read(256).lstrip().lower()
        if opening and not opening.startswith(_OPENINGS):
            raise UsageError(
                f"{path}: the report would overwrite a file that is no page or picture. "
                "Name another, or delete it."
            )
    # A study would later take the page for one of its own files, which lie at most one folder down.
    real = path.resolve()
    if real.suffix in (".json", ".csv", ".md") and any(
        (folder / INDEX).is_file() for folder in real.parents[:2]
    ):
        raise UsageError(f"{path}: a study keeps its files under such names. End it in .html.")
