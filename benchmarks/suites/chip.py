"""Measures the guided search on a noisy chip with few round trips and a small budget.

The sampler is simulated annealing on a saved chip, with chains and control errors, and the bill is
by that chip's timing model. A round trip is one wait for the service, and carries as many jobs as
are in flight. A cell is the median gap over the seeds. Nothing here goes by the clock.
"""

import argparse
import os
import random
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from pathlib import Path

from benchmarks import tables
from benchmarks.program import DATA, Result
from benchmarks.suites import guided
from benchmarks.suites.guided import Instance
from solver_bridge.backend import Backend, Settings
from solver_bridge.choose import choose_backend

ROUND_TRIPS = 16
BILLED_SECONDS = 2
NOISE = 0.02
UNCOUNTED_CALLS = 2  # the first, which --iterations leaves out
# Jobs in flight. On the second chip, 2 s would not pay for four jobs a round trip.
CHIPS = {"advantage_system4_1": 4, "advantage2_system1": 3}
FILES = {
    "qkp_200_100_1": "constrained/knapsack/qkp_200_100_1.lp",
    "G43": "gset/G43.txt",
    "kra30a": "qaplib/kra30a.dat",
}
PARTITION = "npp500"
ROWS = ("G22", "bqp1000_1", "nug30", "qkp_200_100_1", PARTITION)


def find(name: str, folder: Path) -> Instance:
    if name != PARTITION:
        return guided.find(FILES.get(name, name))._replace(name=name)
    rng = random.Random(1)
    path = folder / "numbers.npp"
    path.write_text("".join(f"{rng.randint(1, 10**6)}\n" for _ in range(500)))
    return Instance(name, (str(path), "--problem", "npp"), None)


def chip_file(chip: str) -> str:
    return str(DATA / "qpu" / f"{chip}.json.gz")


def flags_for(chip: str, in_flight: int, sweeps: int | None) -> list[str]:
    """Without `sweeps`, the sampler is coin flips."""
    sampler = f"--sampler-param num_sweeps={sweeps}" if sweeps else "--sampler random"
    calls = ROUND_TRIPS * in_flight - UNCOUNTED_CALLS
    flags = f"--chains --noise {NOISE} --polish off --threads 1 --iterations {calls} {sampler}"
    return ["--topology", chip_file(chip), *flags.split()]


def by_qals(single: bool, sweeps: int | None, instance: Instance, chip: str, seed: int) -> Result:
    in_flight = 1 if single else CHIPS[chip]
    budget = ("--in-flight", str(in_flight), "--qpu-seconds", str(BILLED_SECONDS))
    return guided.solve(instance, seed, *flags_for(chip, in_flight, sweeps), *budget)


def by_decomposer(sweeps: int, instance: Instance, chip: str, seed: int) -> Result:
    """It gets as many jobs in flight, and all the reads that the budget then pays for."""
    from benchmarks import decomposer

    backend = backend_for(chip, sweeps)
    timing = backend.chip.timing
    assert timing is not None
    trips = [CHIPS[chip]] * ROUND_TRIPS
    reads = int((1e6 * BILLED_SECONDS / sum(trips) - timing.job_us) / timing.read_us)
    objective = decomposer.solve(Path(instance.flags[0]), backend, trips, reads, seed)
    maximised = Path(instance.flags[0]).suffix in (".txt", ".qubo", ".lp")
    sense = "max" if maximised else "min"
    return {"objective": objective, "feasible": objective is not None, "sense": sense}


@cache
def backend_for(chip: str, sweeps: int) -> Backend:
    parameters = {"num_sweeps": sweeps}
    return choose_backend(
        Settings(topology=chip_file(chip), chains=True, noise=NOISE, parameters=parameters)
    )


def main(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("names", nargs="*", default=ROWS, help=f"rows, also {' and '.join(list(FILES)[1:])}")
    add("--chips", nargs="+", default=list(CHIPS), choices=list(CHIPS))
    add("--columns", nargs="+", help="print only these: guided coins single hybrid")
    add("--sweeps", type=int, default=30, help="of every simulated anneal (default: 30)")
    add("--seeds", type=int, default=5, help="how many seeds (default: 5)")
    add("--first-seed", type=int, default=1)
    add("--jobs", type=int, default=os.cpu_count(), help="runs of qals at a time")
    options = parser.parse_args()
    solvers: dict[str, Callable[[Instance, str, int], Result]] = {
        "guided": partial(by_qals, False, options.sweeps),
        "coins": partial(by_qals, False, None),
        "single": partial(by_qals, True, options.sweeps),
        "hybrid": partial(by_decomposer, options.sweeps),
    }
    columns = options.columns or list(solvers)
    if unknown := set(columns) - set(solvers):
        sys.exit(f"bench: there is no column {min(unknown)}. Choose from {', '.join(solvers)}.")
    seeds = range(options.first_seed, options.first_seed + max(1, options.seeds))
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(max(1, options.jobs)) as pool:
        rows = [find(name, Path(folder)) for name in options.names]
        for chip in options.chips:
            print(tables.head(chip, *columns))
            for instance in rows:
                cells = []
                for column in columns:
                    # The decomposer runs in this process, on one backend.
                    each = map if column == "hybrid" else pool.map
                    runs = each(partial(solvers[column], instance, chip), seeds)
                    cells.append(instance.cell(list(runs)))
                print(tables.row(instance.name, *cells), flush=True)
            print()
