"""Runs one suite. `scripts/bench` comes here once it has set up what the suite needs."""

import argparse
import contextlib
import importlib
import io
import re
import sys
from typing import TextIO

from benchmarks.program import RunError, save_results


class Tee(io.StringIO):
    """Keeps what is printed, and shows it at once."""

    def __init__(self, screen: TextIO) -> None:
        super().__init__()
        self._screen = screen

    def write(self, text: str) -> int:
        print(text, end="", file=self._screen, flush=True)
        return super().write(text)


def take_save_option() -> str | None:
    """Removes `--save NAME` from the arguments, since the suite parses the rest."""
    parser = argparse.ArgumentParser("scripts/bench", add_help=False, allow_abbrev=False)
    parser.add_argument("--save", metavar="NAME")
    options, sys.argv[1:] = parser.parse_known_args()
    name: str | None = options.save
    if name is not None and not re.fullmatch(r"[\w-]+", name):
        parser.error("--save needs a plain name, such as peers-held-out")
    return name


def main() -> None:
    command = ["scripts/bench", *sys.argv[1:]]
    name = sys.argv.pop(1)
    saved_name = take_save_option()
    try:
        suite = importlib.import_module(f"benchmarks.suites.{name}")
    except ModuleNotFoundError as error:
        sys.exit(f"bench: {error}. Install it for {sys.executable}, or unset QALS_BINARY.")
    try:
        with contextlib.redirect_stdout(Tee(sys.stdout)) as printed:
            suite.main(argparse.ArgumentParser(f"scripts/bench {name}", description=suite.__doc__))
    except RunError as error:
        sys.exit(str(error))
    # Only a suite that has finished replaces the earlier results.
    if saved_name:
        save_results(saved_name, command, printed.getvalue())


if __name__ == "__main__":
    main()
