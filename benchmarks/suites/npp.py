"""Solves the 16 sizes and ranges of the paper's partitioning table with the default search.

Prints a Markdown table of each row's worst wall time and peak memory over the seeds, and fails
unless every difference is 0 or 1. Memory is measured on Linux only.
"""

import argparse
import math
import sys
import tomllib
from typing import NamedTuple

from benchmarks import tables
from benchmarks.program import ROOT, watch


class Outcome(NamedTuple):
    difference: int
    calls: int
    seconds: float
    peak_mb: float


def solve(n: int, top: int, seed: int) -> Outcome:
    result, seconds, peak_mb = watch("--problem", "npp", "--n", n, "--range", top, "--seed", seed)
    signed = zip(result["numbers"], result["solution"], strict=True)
    difference = abs(sum(number if bit else -number for number, bit in signed))
    return Outcome(difference, result["sampler"]["calls"], seconds, peak_mb or math.nan)


def main(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seeds", type=int, default=3, help="instances per row")
    seeds = range(1, max(1, parser.parse_args().seeds) + 1)

    figures = "differences", "most sampler calls", "most seconds", "binary's peak MB"
    print(tables.head("n", "range", *figures))
    unsolved = 0
    for row in tomllib.loads((ROOT / "plans" / "npp.toml").read_text())["instances"]:
        outcomes = [solve(row["n"], row["range"], seed) for seed in seeds]
        worst = Outcome(*map(max, zip(*outcomes, strict=True)))
        differences = ", ".join(str(outcome.difference) for outcome in outcomes)
        costs = worst.calls, f"{worst.seconds:.2f}", f"{worst.peak_mb:.1f}"
        print(tables.row(row["n"], row["range"], differences, *costs), flush=True)
        unsolved += worst.difference > 1
    if unsolved:
        sys.exit(f"bench: {unsolved} rows have a difference above 1")
