"""Races the default method against open solvers: time to a target, and quality at equal time."""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from benchmarks import held_out, instances
from benchmarks.presentation import plot, tables
from benchmarks.program import ROOT, require_data
from benchmarks.race import EQUAL_SECONDS, race


def main(parser: argparse.ArgumentParser) -> None:
    known = (*instances.NAMES, *held_out.GENERATED)
    parser.add_argument("names", nargs="*", help="some of: " + " ".join(known))
    parser.add_argument(
        "--held-out", action="store_true", help="the set that is never used for tuning"
    )
    parser.add_argument("--seconds", type=float, default=20, help="the peers' longest run")
    parser.add_argument("--jobs", type=int, default=1, help="instances at a time, a core each")
    parser.add_argument(
        "--plot", type=Path, default=ROOT / "build" / "benchmark.png", help="the picture"
    )
    arguments = parser.parse_args()
    names = arguments.names or (held_out.GENERATED if arguments.held_out else instances.NAMES)
    if unknown := set(names) - set(known):
        parser.error(f"no instance is called {unknown.pop()}")
    if arguments.seconds <= EQUAL_SECONDS or arguments.jobs < 1:
        parser.error(f"--seconds must be above {EQUAL_SECONDS:g}, and --jobs at least 1")
    if set(names) - {*instances.GENERATED, *held_out.GENERATED}:
        require_data()

    outcomes = []
    with ProcessPoolExecutor(arguments.jobs) as pool:
        for outcome in pool.map(partial(race, longest=arguments.seconds), names):
            print(outcome, file=sys.stderr, flush=True)
            outcomes.append(outcome)
    print(tables(outcomes), end="")
    plot(outcomes, arguments.plot)
