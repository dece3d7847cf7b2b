"""Where the binary is, the environment in which it finds this Python, and what it declares."""

import functools
import os
import sys
from pathlib import Path

from qals._process.forks import no_fork

_PACKAGE = Path(__file__).resolve().parents[1]


def binary_path() -> Path:
    """QALS_BINARY if set, else the binary installed in this package, else the checkout's build."""
    if chosen := os.environ.get("QALS_BINARY"):
        if not os.path.isfile(chosen):
            raise FileNotFoundError(f"QALS_BINARY is {chosen}, which is not a file. Unset it.")
        return Path(chosen).absolute()
    for path in (_PACKAGE / "bin" / "qals", _PACKAGE.parents[1] / "build" / "qals"):
        if path.is_file():
            return path
    raise FileNotFoundError(
        "the qals binary is missing. Install the package with pip, or run ./qals in the checkout."
    )


def environment() -> dict[str, str]:
    """This process's environment, with the child's interpreter set to the one that has qals."""
    return {**os.environ, "QALS_PYTHON": os.environ.get("QALS_PYTHON") or sys.executable}


def program() -> tuple[str, dict[str, str]]:
    return str(binary_path()), environment()


def version() -> str:
    return _answer(binary_path(), "--version").split()[1]


def option_placeholders() -> dict[str, str]:
    """Each option without its dashes, and what stands for its value: nothing for a switch."""
    rows = (line.split("\t") for line in _answer(binary_path(), "--list-options").splitlines())
    return {name: placeholder for name, placeholder, *_ in rows}


@functools.cache
def _answer(binary: Path, flag: str) -> str:
    import subprocess  # late, since the qals command itself has no use for it

    with no_fork:  # it answers at once
        return subprocess.check_output([binary, flag], text=True)
