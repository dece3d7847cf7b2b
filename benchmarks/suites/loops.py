"""Times default calls on the small QUBOs of factorisation machines, beside ten reads of neal.

The last columns count the problems on which each ends at the best value of a far longer search.
"""

import argparse
import time
from collections.abc import Callable
from statistics import median
from typing import Any

import dimod
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler

import qals
from benchmarks.tables import duration, head, row


def machine(rng: np.random.Generator, n: int, rank: int = 8) -> dimod.BinaryQuadraticModel:
    factors = rng.normal(size=(n, rank))
    return dimod.BQM(rng.normal(size=n), np.triu(factors @ factors.T, 1), 0, "BINARY")


def main(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--problems", type=int, default=20)
    parser.add_argument("--long", type=float, default=0.4, help="the longer search's seconds")
    arguments = parser.parse_args()
    solvers: list[Callable[[dimod.BinaryQuadraticModel], Any]] = [
        lambda model: qals.solve(model).objective,
        lambda model: SimulatedAnnealingSampler().sample(model, num_reads=10).first.energy,
    ]
    print(head("variables", "qals", "neal", "ratio", "qals at the best", "neal at the best"))
    for n in (50, 100):
        rng = np.random.default_rng(n)
        seconds: list[list[float]] = [[], []]
        hits = [0, 0]
        for _ in range(arguments.problems):
            model = machine(rng, n)
            best = qals.solve(model, method="classical", time_limit=arguments.long).objective
            for k, solver in enumerate(solvers):
                begun = time.perf_counter()
                hits[k] += solver(model) <= float(best) + 1e-9
                seconds[k].append(time.perf_counter() - begun)
        ours, theirs = map(median, seconds)
        counts = (f"{count} of {arguments.problems}" for count in hits)
        print(row(n, duration(ours), duration(theirs), f"{ours / theirs:.2f}", *counts))
