"""Times a call from Python: a tiny classical solve, and handing over 10^6 terms.

Each time is a whole call. A large model's start already meets its target, so the call ends once
the model has been passed, read and scored. The last column leaves the start out, which adds the
engine's set-up.
"""

import argparse
import statistics
import time
from collections.abc import Callable, Iterator
from functools import partial

import dimod
import networkx as nx
import numpy as np
import scipy.sparse

import qals
from benchmarks import tables


def median_ms(call: Callable[[], object], repeats: int) -> str:
    call()
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        call()
        seconds.append(time.perf_counter() - start)
    return f"{1e3 * statistics.median(seconds):.1f} ms"


def large_models(terms: int) -> Iterator[tuple[str, object]]:
    rng = np.random.default_rng(1)
    size, side = terms // 10, round(terms**0.5)
    heads = rng.integers(0, size, terms)
    tails = (heads + rng.integers(1, size, terms)) % size
    weights = rng.normal(size=terms)
    quadratic = heads, tails, weights
    yield "dimod BQM", dimod.BQM.from_numpy_vectors(np.zeros(size), quadratic, 0, "BINARY")
    yield "SciPy CSR matrix", scipy.sparse.csr_array((weights, (heads, tails)), (size, size))
    yield "NumPy array", rng.normal(size=(side, side))
    edges = list(zip(*(column.tolist() for column in quadratic), strict=True))
    yield "dict with integer labels", {(u, v): weight for u, v, weight in edges}
    names = [f"x{place}" for place in range(size)]
    yield "dict with string labels", {(names[u], names[v]): weight for u, v, weight in edges}
    yield "NetworkX graph", nx.Graph((u, v, {"weight": weight}) for u, v, weight in edges)


def main(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--terms", type=int, default=10**6)
    parser.add_argument("--repeats", type=int, default=9)
    arguments = parser.parse_args()

    print(tables.head("a classical call on 10 variables", "median"))
    tiny = dimod.generators.ran_r(9, 10, seed=1)
    for name, solve in [("solve", qals.solve), ("QALSSampler", qals.QALSSampler().sample)]:
        call = partial(solve, tiny, method="classical")
        print(tables.row(f"`{name}`", median_ms(call, 10 * arguments.repeats)))

    print()
    print(
        tables.head(f"{arguments.terms} terms as a", "passed and scored", "with the engine set up")
    )
    for name, model in large_models(arguments.terms):
        call = partial(qals.solve, model, method="classical", minimize=True, target=1e300)
        calls = partial(call, initial=call().solution), call
        print(tables.row(name, *(median_ms(call, arguments.repeats) for call in calls)))
