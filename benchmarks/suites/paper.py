"""Times the pipe, an iteration of the paper's search, and the paper's classical rivals."""

import argparse
import json
import random
import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks import tables
from benchmarks.program import solve, watch

QUBITS = 5436
NPP_TABLE = [(500, limit) for limit in (100, 1000, 10**4, 10**6)] + [
    (n, 10**digits) for n in (1200, 2500, QUBITS) for digits in range(3, 7)
]


def row(what: str, figure: str, target: str = "") -> None:
    print(tables.row(what, figure, target), flush=True)


def pipe_rows() -> None:
    trip = solve("bench-pipe", "--n", 5000)
    text, raw = f"{trip['text_over_msgpack']:.0f}", f"{trip['msgpack_over_raw']:.2f}"
    row("a round trip of 5000 variables, in msgpack frames", f"{trip['msgpack_ms']:.3f} ms")
    row("the same in text triplets", f"{trip['text_ms']:.0f} ms, {text} times the frames", "≥ 500")
    row("the same as a raw copy", f"{trip['raw_ms']:.3f} ms; frames take {raw} times that", "≤ 2")


def iteration_row(numbers: str, problem: list[object], iterations: int, trace: Path) -> None:
    """The whole run's time, with the child's start and the trace, over its iterations."""
    run = [*problem, "--method", "paper", "--sampler", "random", "--seed", 1, "--i-max", iterations]
    result = solve(*run, "--trace", trace)
    tabu = json.loads(trace.read_text().splitlines()[-1])["tabu_size"]
    peak_mb = watch(*run).peak_mb
    memory = f", {peak_mb:.0f} MB" if peak_mb else ""
    row(
        f"an iteration on {QUBITS} numbers up to {numbers}, ending with {tabu} tabu vectors",
        f"{1000 * result['seconds'] / result['iterations']:.2f} ms{memory}",
        "≤ 3 ms, < 50 MB",
    )


def rival_seconds(method: str, seeds: int, *problem: object) -> float:
    results = [solve(*problem, "--method", method, "--seed", seed) for seed in range(seeds)]
    if not all(result["proven_optimal"] for result in results):
        sys.exit(f"{method} did not finish on {problem}")
    return float(statistics.median(result["seconds"] for result in results))


def main(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--iterations", type=int, default=2000)
    parser.add_argument("--seeds", type=int, default=5, help="instances behind each rival's median")
    options = parser.parse_args()

    print(tables.head("run", "measured", "target"))
    pipe_rows()
    with tempfile.TemporaryDirectory() as folder:
        trace, small = Path(folder, "trace.jsonl"), Path(folder, "small.txt")
        generated = ["--problem", "npp", "--n", QUBITS, "--range", 10**6]
        iteration_row("10^6", generated, options.iterations, trace)
        # Numbers this small get nearly every candidate accepted, which fills the tabu list.
        draw = random.Random(1)
        small.write_text("".join(f"0.{draw.randint(1, 10**8):012}\n" for _ in range(QUBITS)))
        iteration_row("10^-4", [small, "--problem", "npp"], options.iterations, trace)

    slowest = max(
        rival_seconds("ckk", options.seeds, "--problem", "npp", "--n", n, "--range", limit)
        for n, limit in NPP_TABLE
    )
    row("`ckk` on the slowest of the NPP table's 16 rows", f"{1000 * slowest:.1f} ms", "< 20 ms")
    for cities, target in [(14, "< 1 s"), (20, "")]:
        seconds = rival_seconds("exact", options.seeds, "--problem", "tsp", "--n", cities)
        row(f"`exact` on {cities} cities", f"{1000 * seconds:.1f} ms", target)
