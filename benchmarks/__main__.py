"""Runs one suite. `scripts/bench` comes here once it has set up what the suite needs."""

import argparse
import importlib
import sys

from benchmarks.program import RunError


def main() -> None:
    name = sys.argv.pop(1)
    try:
        suite = importlib.import_module(f"benchmarks.suites.{name}")
    except ModuleNotFoundError as error:
        sys.exit(f"bench: {error}. Install it for {sys.executable}, or unset QALS_BINARY.")
    try:
        suite.main(argparse.ArgumentParser(f"scripts/bench {name}", description=suite.__doc__))
    except RunError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
