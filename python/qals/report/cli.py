"""The command line of `qals report`."""

import argparse
import importlib.util
from collections.abc import Sequence
from pathlib import Path

from qals.report.overwriting import check_target
from qals.study.errors import Parser, UsageError, missing_package, refuse

EXAMPLES = """examples:
  qals graph.txt --json --output result.json --trace trace.jsonl
  qals report result.json --trace trace.jsonl --output report.html
  qals report result.json --trace trace.jsonl --png --output figures
  qals report plan.study --output study.html
"""


def main(argv: Sequence[str]) -> int:
    try:
        options = _parser().parse_args(argv)
        page, pictures = _destinations(options)
        if importlib.util.find_spec("matplotlib") is None:
            raise missing_package("qals report", "matplotlib")
        from qals.report.writing import write_report

        for path in write_report(options.source, options.trace, page, pictures):
            print(path)
    except (UsageError, OSError) as error:
        return refuse(error)
    except KeyboardInterrupt:
        return 130
    return 0


def _parser() -> Parser:
    parser = Parser("qals report", "Draw a result or a study as one HTML page.", EXAMPLES)
    add = parser.add_argument
    add("source", type=Path, metavar="RESULT|STUDY", help="a JSON result, or a study or its plan")
    add("--trace", type=Path, metavar="FILE", help="the trace of the same run")
    add("-o", "--output", type=Path, metavar="FILE", help="the page to write")
    add(
        "--png",
        type=Path,
        nargs="?",
        const=True,
        metavar="PATH",
        help="write the figures alone, to PATH or else to --output: "
        "all in one picture if the name ends in .png, otherwise a file each in that folder",
    )
    return parser


def _destinations(options: argparse.Namespace) -> tuple[Path | None, Path | None]:
    """Where the page goes, and where the pictures go."""
    page, pictures = options.output, options.png
    if page is None and not isinstance(pictures, Path):
        raise UsageError("say where the report goes, with --output FILE")
    if pictures is True or (pictures is None and page.suffix.lower() == ".png"):
        pictures = page.with_suffix("") if page.suffix == ".html" else page
        page = None
    for target in filter(None, (page, pictures)):
        for source in filter(None, (options.source, options.trace)):
            if target.is_file() and source.exists() and target.samefile(source):
                raise UsageError(f"{target}: the report would overwrite its own input")
        check_target(target)
    return page, pictures
