"""Times the readers on large files, and prints the table of docs/formats.md.

Each figure is a whole `qals evaluate`: start, read, score one solution, exit.
"""

import argparse
import multiprocessing
import os
import random
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from benchmarks import tables
from benchmarks.program import ROOT, peak_megabytes

WEIGHTS = [str(weight) for weight in range(-100, 101)]
Writer = Callable[[random.Random, int, int], Iterator[str]]


def entry_lines(rng: random.Random, indices: range, weights: list[str], m: int) -> Iterator[str]:
    """Random pairs of an odd and an even index, so that none is a loop."""
    names = [str(index) for index in indices]
    pools = (names[::2], names[1::2], weights)
    for done in range(0, m, 100_000):
        columns = [rng.choices(pool, k=min(100_000, m - done)) for pool in pools]
        yield "\n".join(map(" ".join, zip(*columns, strict=True))) + "\n"


def edge_list(rng: random.Random, n: int, m: int) -> Iterator[str]:
    yield f"{n} {m}\n"
    yield from entry_lines(rng, range(1, n + 1), WEIGHTS, m)


def qbsolv_reals(rng: random.Random, n: int, m: int) -> Iterator[str]:
    reals = [f"{rng.uniform(-10, 10):.6f}" for _ in range(10_000)]
    yield f"p qubo 0 {n} {n} {m}\n"
    yield from (f"{i} {i} {rng.choice(reals)}\n" for i in range(n))
    yield from entry_lines(rng, range(n), reals, m)


def dense_csv(rng: random.Random, n: int, _: int) -> Iterator[str]:
    pool = rng.choices(WEIGHTS, k=2 * n)
    for start in rng.choices(range(n), k=n):
        yield ",".join(pool[start : start + n]) + "\n"


@dataclass(frozen=True)
class Case:
    title: str
    writer: Writer
    variables: int
    entries: int

    def write(self, path: Path) -> None:
        with path.open("w") as file:
            file.writelines(self.writer(random.Random(1), self.variables, self.entries))


CASES = [
    Case("edge list, 10^6 entries", edge_list, 10**5, 10**6),
    Case("edge list, 10^7 entries", edge_list, 10**6, 10**7),
    Case("`.qubo`, 10^6 variables, 5 x 10^6 real couplings", qbsolv_reals, 10**6, 5 * 10**6),
    Case("dense CSV, 7000 variables", dense_csv, 7000, 7000**2),
]


def measure(command: list[str | Path], cpu: bool) -> tuple[float, float]:
    """The seconds and the peak megabytes of one run."""
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    seconds = usage.ru_utime + usage.ru_stime if cpu else time.perf_counter() - start
    if status != 0:
        raise SystemExit(f"failed: {command}")
    return seconds, peak_megabytes(usage.ru_maxrss)


def bench(folder: Path, binary: Path, repeats: int, cpu: bool) -> None:
    print(tables.head("file", "MB", "seconds", "MB/s", "peak memory, MB"))
    figures = []
    for case in CASES:
        problem = folder / f"{case.writer.__name__}-{case.entries}.txt"
        if not problem.exists():
            # In a process of its own, since a child's peak memory starts at its parent's.
            writer = multiprocessing.Process(target=case.write, args=(problem,))
            writer.start()
            writer.join()
        solution = folder / "solution.txt"
        solution.write_text("01" * (case.variables // 2))
        command: list[str | Path] = [binary, "evaluate", problem, "--solution", solution, "--quiet"]
        seconds, peak = min(measure(command, cpu) for _ in range(repeats))
        size = problem.stat().st_size / 1e6
        cells = f"{size:.0f}", f"{seconds:.2f}", f"{size / seconds:.0f}", f"{peak:.0f}"
        print(tables.row(case.title, *cells), flush=True)
        figures.append((size, seconds, peak))
    size, seconds, peak = (large / small for small, large in zip(*figures[:2], strict=True))
    print(
        f"\nFrom 10^6 to 10^7 entries the file grows {size:.1f} times, "
        f"the time {seconds:.1f} times and the memory {peak:.1f} times."
    )


def main(parser: argparse.ArgumentParser) -> None:
    binary = os.environ.get("QALS_BINARY") or ROOT / "build" / "qals"
    parser.add_argument("--binary", type=Path, default=binary)
    parser.add_argument("--repeats", type=int, default=3, help="the fastest run counts")
    parser.add_argument("--cpu", action="store_true", help="count CPU time, on a busy machine")
    parser.add_argument("--keep", type=Path, help="a folder that keeps the files (500 MB)")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        bench(folder, options.binary, options.repeats, options.cpu)
