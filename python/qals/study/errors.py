"""How studies and reports refuse bad usage and input."""

import argparse
import difflib
import shlex
import sys
from typing import NoReturn


class UsageError(Exception):
    """Bad usage or input: one line, and exit status 2."""


class Parser(argparse.ArgumentParser):
    """Fails with one line, as the binary does."""

    def __init__(self, command: str, description: str, examples: str) -> None:
        super().__init__(
            command,
            description=description,
            epilog=examples,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )

    def error(self, message: str) -> NoReturn:
        unknown = message.partition("unrecognized arguments: ")[2].split()[:1]
        nearest = unknown and difflib.get_close_matches(unknown[0], self._option_string_actions)
        hint = f"Did you mean {nearest[0]}?" if nearest else f"See {self.prog} --help."
        raise UsageError(f"{message}. {hint}")


def missing_package(feature: str, package: str) -> UsageError:
    command = shlex.join([sys.executable, "-m", "pip", "install", package])
    return UsageError(f"{feature} needs the package {package}. Install it with: {command}")


def refuse(error: UsageError | OSError) -> int:
    """Prints the error's line and returns the exit status."""
    if isinstance(error, OSError) and error.strerror:
        message = f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    else:
        message = str(error)
    print("qals:", " ".join(message.splitlines()), file=sys.stderr)
    return 2
