"""Measures the classical engine on its own terms. Each figure prints one Markdown table."""

import argparse
import itertools
import json
import resource
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

import qals
from benchmarks import instances
from benchmarks.program import DATA, best_known, peak_megabytes, require_data
from benchmarks.solvers import DwaveAnnealer, Qals
from benchmarks.tables import duration, ratio, table

Row = dict[str, str]
SEEDS = (1, 2, 3)


def update_rate(solver: Qals, seconds: float, threads: int = 1, seed: int = 1) -> float:
    result = solver.solve(time_limit=seconds, threads=threads, seed=seed)
    return result.updates / result.search_seconds


def rates() -> str:
    """Spin updates a second, beside dwave-samplers' annealer and on two threads."""
    rows = []
    for name in ("G22", "G55", "G81"):
        instance = instances.load(name)
        ours, peer = Qals(instance), DwaveAnnealer(instance)
        peer.run(3, 1)
        theirs = len(instance.linear) / peer.seconds_per_sweep
        one, two = (median(update_rate(ours, 3, t, seed) for seed in SEEDS) for t in (1, 2))
        millions = (f"{theirs / 1e6:.0f}", f"{one / 1e6:.0f}")
        rows.append([name, *millions, ratio(one / theirs), f"{two / one:.2f}"])
    header = ["10^6 updates/s", "D-Wave SA", "qals", "ratio", "two threads over one"]
    return table(header, rows)


def published(*prefixes: str) -> list[Row]:
    return [row for row in best_known() if row["file"].startswith(prefixes)]


def chase(row: Row, **options: Any) -> Iterator[qals.Result]:
    """One run a seed, which stops at the best known value."""
    options |= {"target": int(row["best_known"]), "instance": row["instance"] or None}
    if row["sense"] == "max":
        options["maximize"] = True
    for seed in SEEDS:
        yield qals.solve(DATA / row["file"], seed=seed, **options)


def cuts() -> str:
    """The G-set on two threads in 30 s."""
    rows = []
    for row in published("gset/"):
        results = list(chase(row, method="classical", threads=2, time_limit=30))
        found = (f"{one.objective} ({duration(one.seconds_to_best)})" for one in results)
        rows.append(
            [row["file"].removeprefix("gset/").removesuffix(".txt"), row["best_known"], *found]
        )
    return table(["graph", "best known", *(f"seed {seed}" for seed in SEEDS)], rows)


def optima() -> str:
    """The slowest run to the best known value, by family."""
    tours = [
        row
        for row in published("tsplib/")
        if int("".join(filter(str.isdigit, row["file"]))) <= 100  # TSPLIB names end in the size
    ]
    families = [
        ("bqp, be, gka", published("orlib/", "qubo/qbsolv/bqp"), ["classical"]),
        ("TSP48cities.qubo", published("qubo/qbsolv/TSP48"), ["classical", "guided"]),
        ("TSPLIB to 100 cities", tours, ["classical", "guided"]),
        ("QAPLIB", published("qaplib/"), ["classical", "guided"]),
    ]
    rows = []
    for name, files, methods in families:
        for method in methods:
            runs = [one for row in files for one in chase(row, method=method, time_limit=5)]
            reached = sum(run.stop_reason in ("target", "optimal") for run in runs)
            search = max(run.search_seconds_to_best for run in runs)
            whole = max(run.seconds for run in runs)
            rows.append(
                [name, method, f"{reached} of {len(runs)}", duration(search), duration(whole)]
            )
    return table(["files", "method", "runs that reach it", "slowest search", "slowest run"], rows)


def large_tour() -> str:
    """pr1002 in 30 s."""
    (row,) = published("tsplib/pr1002")
    optimum = int(row["best_known"])
    rows = [
        [
            one.seed,
            one.objective,
            f"{one.objective / optimum - 1:.2%}",
            duration(one.seconds_to_best),
        ]
        for one in chase(row, method="classical", time_limit=30)
    ]
    return table(["seed", "pr1002 tour", "above the optimum", "found after"], rows)


def run_sparse(n: int) -> tuple[float, float, float, float]:
    """Seconds, peak MB, and a replica's sweep in a typical step and over the whole search.

    It needs a fresh process, for the peak.
    """
    rng = np.random.default_rng(1)
    pairs = instances.random_pairs(rng, n, 5 * n)
    linear, weights = (rng.integers(-100, 101, size).astype(float) for size in (n, len(pairs[0])))
    with tempfile.NamedTemporaryFile("r") as trace:
        solver = Qals(instances.Instance(linear, *pairs, weights))
        result = solver.solve(time_limit=10, seed=1, trace=trace.name)
        steps = [json.loads(line) for line in Path(trace.name).read_text().splitlines()]
    typical = median(
        (step["seconds"] - before["seconds"]) / step["updates"]
        for before, step in itertools.pairwise(steps)
        if step.get("updates")
    )
    overall = result.search_seconds / result.updates
    peak_mb = peak_megabytes(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
    return result.seconds, peak_mb, n * typical, n * overall


def scale() -> str:
    """Random sparse problems with five terms a variable, under --time-limit 10."""
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        runs = list(pool.map(run_sparse, [10**5, 10**6] * len(SEEDS)))
    small, large = (np.median(runs[first::2], axis=0) for first in (0, 1))
    rows = [
        [name, f"{seconds:.2f}", f"{peak_mb:.0f}", *map(duration, sweeps)]
        for name, (seconds, peak_mb, *sweeps) in (("10^5", small), ("10^6", large))
    ]
    rows.append(["ratio", "", "", *(f"{growth:.1f}" for growth in large[2:] / small[2:])])
    return table(["variables", "seconds", "peak MB", "a replica's sweep", "with all else"], rows)


FIGURES: dict[str, Callable[[], str]] = {
    figure.__name__.replace("_", "-"): figure for figure in (rates, cuts, optima, large_tour, scale)
}


def main(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("names", nargs="*", help="some of: " + " ".join(FIGURES))
    names = parser.parse_args().names or FIGURES
    if unknown := set(names) - set(FIGURES):
        parser.error(f"no figure is called {unknown.pop()}")
    require_data()
    for name in names:
        print(f"{FIGURES[name].__doc__}\n\n{FIGURES[name]()}", flush=True)
