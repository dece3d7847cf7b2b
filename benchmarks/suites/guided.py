"""Measures what the sampler adds: paper and guided, by neal and coin flips, by polish.

A cell is the median gap to the best known value over the seeds. Those tables count calls, so load
on the machine does not change them. --against-classical prints the one table that goes by time,
and --models takes the models with rows in place of the rest. The files come from QALS_DATA.
"""

import argparse
import json
import math
import os
import statistics
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from benchmarks import program, tables
from benchmarks.program import DATA, Result, RunError

CALLS = ("--iterations", "200", "--threads", "1")
SAMPLERS = {"neal": "neal", "coin flips": "random"}
FILES = {
    "bqp500_1": "qubo/qbsolv/bqp500_1.qubo",
    "bqp1000_1": "qubo/qbsolv/bqp1000_1.qubo",
    "G11": "gset/G11.txt",
    "G14": "gset/G14.txt",
    "G22": "gset/G22.txt",
    "G70": "gset/G70.txt",
    "nug30": "qaplib/nug30.dat",
    "berlin52": "tsplib/berlin52.tsp",
}
PARTITION = "npp500"
QUADRATIC_MODELS = tuple(
    f"constrained/{start}" for start in ("knapsack/qkp_", "qplib/", "qoblib/portfolio_")
)


class TooLargeError(Exception):
    """The paper's search needs more qubits than the chip has."""


def percent_short(result: Result, best: float) -> float:
    if not result["feasible"]:
        return math.inf
    sign = 1 if result["sense"] == "min" else -1
    return 100 * sign * (float(result["objective"]) - best) / abs(best)


class Instance(NamedTuple):
    name: str
    flags: tuple[str, ...]
    best: float | None  # a generated partition has none, and shows its difference

    def cell(self, results: list[Result]) -> str:
        if self.best is None:
            return f"{statistics.median(result['objective'] for result in results):g}"
        gap = statistics.median(percent_short(result, self.best) for result in results)
        if gap == math.inf:
            return "infeasible"
        return "0" if gap == 0 else f"{gap:.0f}%" if gap >= 10 else f"{gap:.2f}%"


def find(name: str) -> Instance:
    if name == PARTITION:
        return Instance(name, ("--problem", "npp", "--n", "500", "--range", "1000"), None)
    file = FILES.get(name, name)
    row = next((row for row in program.best_known() if row["file"] == file), None)
    if row is None:
        sys.exit(f"bench: {DATA / 'best_known.csv'} does not list {file}. Set QALS_DATA.")
    sense = ("--maximize",) if row["sense"] == "max" else ()
    name = name.rsplit("/")[-1].removesuffix(".xz")
    return Instance(name, (str(DATA / file), *sense), float(row["best_known"]))


def solve(instance: Instance, seed: int, *flags: str) -> Result:
    target = () if instance.best is None else ("--target", f"{instance.best:.15g}")
    try:
        return program.solve(*instance.flags, "--seed", seed, *flags, *target)
    except RunError as error:
        if "needs a qubit for each" in str(error):
            raise TooLargeError from error
        if str(error).endswith("gave status 4"):
            return {"feasible": False}
        raise


def counted_run(instance: Instance, seed: int, method: str, sampler: str, polish: str) -> Result:
    flags = (*CALLS, "--method", method, "--sampler", sampler, "--reads", "10")
    if method == "guided":
        return solve(instance, seed, *flags, "--polish", polish)
    result = solve(instance, seed, *flags)
    if polish == "off":
        return result
    # The paper's search has no polish of its own, so the engine starts from its answer.
    with tempfile.NamedTemporaryFile("w", suffix=".json") as start:
        json.dump(result, start)
        start.flush()
        return solve(instance, seed, *CALLS, "--method", "classical", "--initial", start.name)


def print_counted(
    instances: list[Instance], seeds: range, methods: list[str], polish: str, jobs: int
) -> None:
    columns = [(method, sampler) for method in methods for sampler in SAMPLERS]
    print(tables.head(f"polish {polish}", *map(", ".join, columns)))
    with ThreadPoolExecutor(jobs) as pool:
        for instance in instances:
            cells = []
            for method, sampler in columns:
                runs = [
                    pool.submit(counted_run, instance, seed, method, SAMPLERS[sampler], polish)
                    for seed in seeds
                ]
                try:
                    cells.append(instance.cell([run.result() for run in runs]))
                except TooLargeError:
                    cells.append("too large")
            print(tables.row(instance.name, *cells), flush=True)
    print()


def print_timed(instances: list[Instance], seeds: range, seconds: float) -> None:
    """The engine gets one thread in both, which leaves a core for the child."""
    limits = {"classical": seconds, "guided": seconds + 1}
    print(tables.head("", *(f"{method}, {limit:g} s" for method, limit in limits.items())))
    for instance in instances:
        results: dict[str, list[Result]] = {method: [] for method in limits}
        for seed in seeds:
            for method, limit in limits.items():
                flags = ("--method", method, "--time-limit", str(limit), "--threads", "1")
                results[method].append(solve(instance, seed, *flags))
        print(tables.row(instance.name, *map(instance.cell, results.values())), flush=True)


def main(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("names", nargs="*", default=[*FILES, PARTITION], help="rows, or files of best_known.csv")
    add("--models", action="store_true", help="the models with rows and a quadratic objective")
    add("--polish", choices=["off", "on"], help="print only this table")
    add("--method", choices=["paper", "guided"], help="print only these columns")
    add("--against-classical", type=float, metavar="SECONDS", help="print only the timed table")
    add("--seeds", type=int, default=5, help="how many seeds (default: 5)")
    add("--first-seed", type=int, default=1)
    add("--jobs", type=int, default=os.cpu_count(), help="counted runs at a time")
    options = parser.parse_args()
    if options.models:
        files = [row["file"] for row in program.best_known()]
        options.names = [file for file in files if file.startswith(QUADRATIC_MODELS)]
    instances = [find(name) for name in options.names]
    seeds = range(options.first_seed, options.first_seed + max(1, options.seeds))
    if options.against_classical is not None:
        print_timed(instances, seeds, options.against_classical)
        return
    methods = ["guided"] if options.models else ["paper", "guided"]
    methods = [options.method] if options.method else methods
    for polish in [options.polish] if options.polish else ["off", "on"]:
        print_counted(instances, seeds, methods, polish, max(1, options.jobs))
