"""Runs that are made once and kept in a file, so that a long suite can be split and resumed."""

import argparse
import json
import math
import multiprocessing
import os
import queue
import re
import statistics
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from benchmarks import program
from benchmarks.cases import Case
from benchmarks.program import ROOT, Result, RunError

FOLDER = ROOT / "build" / "bench"
KEY = ("file", "solver", "limit", "target", "seed")

# Gives a record for each seed, with the `objective` and the `seconds` at which it was found.
Runner = Callable[["Series", list[int]], Iterator[Result]]


@dataclass(frozen=True)
class Series:
    """One solver on one file, over several seeds."""

    case: Case
    solver: str
    runner: Runner
    seeds: int
    limit: float
    target: float | None = None

    def key(self, seed: int) -> tuple[Any, ...]:
        return self.case.path.name, self.solver, self.limit, self.target, seed


def add_options(
    parser: argparse.ArgumentParser, solvers: Sequence[str], seconds: float = 5, seeds: int = 5
) -> None:
    add = parser.add_argument
    add("--seconds", type=float, default=seconds, help=f"for each run (default: {seconds})")
    add("--seeds", type=int, default=seeds, help=f"for qals (default: {seeds})")
    add("--peer-seeds", type=int, default=seeds, help=f"for the other solvers (default: {seeds})")
    add("--jobs", type=int, default=1, help="the cores to keep busy (default: 1)")
    add("--only", type=re.compile, default="", metavar="PATTERN", help="a regex for the paths")
    add(
        "--solvers",
        nargs="*",
        choices=solvers,
        default=solvers,
        help="which to run. The tables show all that the results file holds",
    )
    add("--redo", action="store_true", help="repeat the runs that the results file holds")
    add("--results", type=Path, default=FOLDER / "results.jsonl", help="a line for each run")
    add("--cache", type=Path, default=FOLDER, help="the folder for generated files")


def parse_with_parts(parser: argparse.ArgumentParser, parts: Sequence[str]) -> argparse.Namespace:
    """The options, whose `parts` are those that were named, or else all."""
    parser.add_argument(
        "parts", nargs="*", metavar="PART", help=f"{', '.join(parts)}; by default all"
    )
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"no part is called {unknown.pop()}. Choose from {', '.join(parts)}.")
    options.parts = options.parts or parts
    return options


class Ledger:
    def __init__(self, options: argparse.Namespace, path: Path | None = None) -> None:
        self.options = options
        self.path: Path = path or options.results
        self.path.parent.mkdir(parents=True, exist_ok=True)
        lines = self.path.read_text().splitlines() if self.path.exists() else []
        self.records = {tuple(record[k] for k in KEY): record for record in map(json.loads, lines)}
        self.fresh: set[tuple[Any, ...]] = set()
        self.faults: list[str] = []
        self.lock = threading.Lock()

    def run(self, wanted: Iterable[Series], threads: int = 1) -> None:
        """Makes the runs that are missing, each on `threads` cores of its own."""
        workers = max(1, self.options.jobs // threads)
        places: queue.SimpleQueue[int] = queue.SimpleQueue()
        for place in range(workers):
            places.put(place * threads)
        with ThreadPoolExecutor(workers, initializer=lambda: _pin(places.get(), threads)) as pool:
            list(pool.map(self._complete, wanted))

    def runs(self, series: Series) -> list[Result]:
        """None of them, until every seed has been run."""
        keys = [series.key(seed) for seed in range(1, series.seeds + 1)]
        return [self.records[key] for key in keys] if set(keys) <= self.records.keys() else []

    def median(self, series: Series) -> Result | None:
        """The middle run, by objective and then by time; of two, the worse."""
        runs = self.runs(series)
        runs.sort(key=lambda run: (series.case.cost(run["objective"]), run["seconds"]))
        return runs[len(runs) // 2] if runs else None

    def gap(self, series: Series) -> float:
        """NaN if it has not been measured."""
        run = self.median(series)
        return series.case.gap(run["objective"]) if run else math.nan

    def time_to_target(self, series: Series) -> float:
        cost = series.case.cost
        times: list[float] = [
            run["seconds"] if cost(run["objective"]) <= cost(series.target) else math.inf
            for run in self.runs(series)
        ]
        return statistics.median_high(times) if times else math.nan

    def close(self) -> None:
        """Names the answers whose score is not the one claimed, and the runs that failed."""
        for record in self.records.values():
            score = record["objective"]
            claim = record.get("claimed", score)
            if claim != score and (None in (claim, score) or not math.isclose(claim, score)):
                run = f"{record['solver']} on {record['file']}, seed {record['seed']}"
                print(f"bench: {run}, claimed {claim} and scored {score}", file=sys.stderr)
        if self.faults:
            raise RunError(f"bench: these failed, and were not kept: {', '.join(self.faults)}")

    def _complete(self, series: Series) -> None:
        done = self.fresh if self.options.redo else self.records
        seeds = [seed for seed in range(1, series.seeds + 1) if series.key(seed) not in done]
        if not seeds or series.solver.split(",")[0] not in self.options.solvers:
            return
        title = f"{series.solver} on {series.case.path.name}"
        print(f"bench: {title}", file=sys.stderr)
        try:
            for seed, found in zip(seeds, series.runner(series, seeds), strict=True):
                self._keep(series.key(seed), found)
        except RunError as error:
            print(error, file=sys.stderr)
            self.faults.append(title)

    def _keep(self, key: tuple[Any, ...], found: Result) -> None:
        with self.lock, self.path.open("a") as file:
            self.records[key] = {**dict(zip(KEY, key, strict=True)), **found}
            self.fresh.add(key)
            print(json.dumps(self.records[key]), file=file)


def qals(*flags: object, watched: bool = False) -> Runner:
    """Runs the program, whose clock starts with its process and so includes the reading."""

    def runner(series: Series, seeds: list[int]) -> Iterator[Result]:
        command = [series.case.path, *flags, "--time-limit", series.limit]
        if series.target is not None:
            command += ["--target", series.target]
        for seed in seeds:
            if watched:
                result, _, peak_mb = program.watch(*command, "--seed", seed)
            else:
                result, peak_mb = program.solve(*command, "--seed", seed), None
            yield {
                **series.case.judge(result),
                "claimed": result["objective"] if result.get("feasible", True) else None,
                "seconds": result["seconds_to_best"],
                "spent": result["seconds"],
                "peak_mb": peak_mb,
            }

    return runner


def apart(function: Callable[..., Iterator[Any]], *arguments: object) -> Iterator[Any]:
    """Runs a generator in a new process, since the solvers' libraries clash in one."""
    context = multiprocessing.get_context("spawn")
    reader, writer = context.Pipe(duplex=False)
    process = context.Process(target=_relay, args=(writer, function, arguments), daemon=True)
    process.start()
    writer.close()
    with reader:
        while True:
            try:
                yield reader.recv()
            except EOFError:
                break
    process.join()
    if process.exitcode:
        raise RunError(f"bench: a solver's process gave status {process.exitcode}")


def _relay(writer: Connection, function: Callable[..., Iterator[Any]], arguments: Any) -> None:
    for item in function(*arguments):
        writer.send(item)


def _pin(first: int, count: int) -> None:
    """Linux pins the calling thread alone, and the processes that it goes on to start."""
    if sys.platform == "linux":
        cores = sorted(os.sched_getaffinity(0))
        os.sched_setaffinity(0, {cores[at % len(cores)] for at in range(first, first + count)})
