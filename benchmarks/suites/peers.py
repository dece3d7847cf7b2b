"""Races the classical engine against open solvers: time to a target, and quality at equal time."""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from benchmarks import instances
from benchmarks.presentation import plot, tables
from benchmarks.program import ROOT, require_data
from benchmarks.race import EQUAL_SECONDS, race


def main(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("names", nargs="*", help="some of: " + " ".join(instances.NAMES))
    parser.add_argument("--seconds", type=float, default=20, help="the peers' longest run")
    parser.add_argument("--jobs", type=int, default=1, help="instances at a time, a core each")
    parser.add_argument(
        "--plot", type=Path, default=ROOT / "build" / "benchmark.png", help="the picture"
    )
    arguments = parser.parse_args()
    names = arguments.names or instances.NAMES
    if unknown := set(names) - set(instances.NAMES):
        parser.error(f"no instance is called {unknown.pop()}")
    if arguments.seconds <= EQUAL_SECONDS or arguments.jobs < 1:
        parser.error(f"--seconds must be above {EQUAL_SECONDS:g}, and --jobs at least 1")
    if set(names) - set(instances.GENERATED):
        require_data()

    outcomes = []
    with ProcessPoolExecutor(arguments.jobs) as pool:
        for outcome in pool.map(partial(race, longest=arguments.seconds), names):
            print(outcome, file=sys.stderr, flush=True)
            outcomes.append(outcome)
    print(tables(outcomes), end="")
    plot(outcomes, arguments.plot)
