"""Reads what a report is made from: a result and its trace, or a study."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qals.study.errors import UsageError
from qals.study.store import INDEX, Store, Study, default_folder

NEWEST_FORMAT = 1
NO_TRACE = "This needs a trace: give --trace FILE to the run, and again to the report."


@dataclass
class Trace:
    improvements: list[dict[str, Any]] = field(default_factory=list)
    # The last improving line of each kind, or else the first.
    placement: dict[str, Any] | None = None  # names its qubits
    clique: dict[str, Any] | None = None  # a piece whose qubits, if any, the child chose
    bounds: list[tuple[float, float]] = field(default_factory=list)  # seconds, and each new bound


def feasible_steps(improvements: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """An answer that breaks a constraint may have any objective, so no curve passes through it."""
    return [step for step in improvements if step.get("feasible", True)]


def find_study(path: Path) -> Study | None:
    """`path` may be a study's folder, its index or its plan."""
    if path.suffix == ".toml":
        folder = default_folder(path)
    elif path.is_dir():
        folder = path
    elif path.name == INDEX and (path.parent / "runs").is_dir():
        folder = path.parent
    else:
        return None
    if not (folder / INDEX).is_file():
        raise UsageError(f"{folder}: no study is stored here. Run qals study first.")
    return Store(folder).read()


def read_result(path: Path) -> dict[str, Any]:
    result = _parsed(path.read_bytes())
    if result is None or not {"format_version", "problem", "objective", "solution"} <= set(result):
        raise UsageError(f"{path}: this is no result of qals. Make one with --json --output FILE.")
    _check_version(result, path)
    return result


def read_trace(path: Path, result: dict[str, Any]) -> Trace:
    trace = Trace()
    with path.open("rb") as lines:
        for number, text in enumerate(lines, 1):
            line = _parsed(text)
            if line is None and number > 1 and not text.endswith(b"\n"):
                break  # the run was killed as it wrote this line
            if line is None or "improvements" not in line:
                raise UsageError(f"{path}:{number}: this is no line of a trace from --trace")
            if number == 1:
                _check_header(line, result, path)
            trace.improvements += line["improvements"]
            bound = line.get("bound")
            if bound is not None and (not trace.bounds or trace.bounds[-1][1] != bound):
                trace.bounds.append((line["seconds"], bound))
            if line.get("qubits"):
                if line["improvements"] or trace.placement is None:
                    trace.placement = line
            elif line.get("variables") and (line["improvements"] or trace.clique is None):
                trace.clique = line
    return trace


def _parsed(text: bytes) -> dict[str, Any] | None:
    try:
        value = json.loads(text)
    except (ValueError, RecursionError):
        return None
    return value if isinstance(value, dict) else None


def _check_version(document: dict[str, Any], path: Path) -> None:
    if document.get("format_version", 0) > NEWEST_FORMAT:
        version = document["format_version"]
        raise UsageError(f"{path}: format version {version} needs a newer release of qals")


def _check_header(line: dict[str, Any], result: dict[str, Any], path: Path) -> None:
    _check_version(line, path)
    for name in ("problem", "method", "seed"):
        if name in line and line[name] != result[name]:
            raise UsageError(
                f"{path}: this is the trace of another run: "
                f"its {name} is {line[name]}, and the result's is {result[name]}"
            )
