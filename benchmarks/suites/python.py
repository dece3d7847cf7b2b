"""Times a call from Python: a tiny classical solve, and handing over 10^6 terms.

The door turns a model into the arrays that the binary reads. It is set against a bare loop over
the model's terms, and both are CPU time. The other times are whole calls, in wall time or with
--cpu-time in that of all processes. A large model's start already meets its target, so the call
ends once the model has been passed, read and scored. The last column leaves the start out, which
adds the engine's set-up.
"""

import argparse
import resource
import statistics
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import dimod
import networkx as nx
import numpy as np
import scipy.sparse

import qals
from benchmarks import tables
from qals._models.objects import model_of

Clock = Callable[[], float]


def cpu_time() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def medians(calls: Sequence[Callable[[], object]], repeats: int, clock: Clock) -> list[float]:
    """The calls take turns, so that a change in the machine's speed falls on all alike."""

    def seconds(call: Callable[[], object]) -> float:
        start = clock()
        call()
        return clock() - start

    _warm_up, *rounds = ([seconds(call) for call in calls] for _ in range(1 + repeats))
    return [statistics.median(column) for column in zip(*rounds, strict=True)]


def ms(seconds: float) -> str:
    return f"{1e3 * seconds:.1f} ms"


def bare_loop(model: Any) -> None:
    if isinstance(model, dict):
        for (_u, _v), _w in model.items():
            pass
    else:
        for _u, _v, _w in model.edges(data="weight"):
            pass


def door_cells(model: object, repeats: int) -> list[str]:
    convert = partial(model_of, model)
    if not isinstance(model, dict | nx.Graph):
        return ["", ms(*medians([convert], repeats, time.process_time)), ""]
    bare, door = medians([partial(bare_loop, model), convert], repeats, time.process_time)
    return [ms(bare), ms(door), f"{door / bare:.2f}" if bare else ""]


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
    yield (
        "dict with new strings in each key",
        {(f"x{u}", f"x{v}"): weight for u, v, weight in edges},
    )
    long_name = "shift_{}_of_the_week".format
    yield (
        "dict with new long strings in each key",
        {(long_name(u), long_name(v)): weight for u, v, weight in edges},
    )
    yield "NetworkX graph", nx.Graph((u, v, {"weight": weight}) for u, v, weight in edges)


def main(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--terms", type=int, default=10**6)
    parser.add_argument("--repeats", type=int, default=9)
    parser.add_argument("--cpu-time", action="store_true", help="for a machine that is busy")
    arguments = parser.parse_args()
    clock = cpu_time if arguments.cpu_time else time.perf_counter

    print(tables.head("a classical call on 10 variables", "median"))
    tiny = dimod.generators.ran_r(9, 10, seed=1)
    doors: dict[str, Callable[..., object]] = {
        "solve": qals.solve,
        "QALSSampler": qals.QALSSampler().sample,
    }
    for name, solve in doors.items():
        small = partial(solve, tiny, method="classical")
        print(tables.row(f"`{name}`", ms(*medians([small], 10 * arguments.repeats, clock))))

    print()
    columns = "bare loop", "the door", "ratio", "passed and scored", "with the engine set up"
    print(tables.head(f"{arguments.terms} terms as a", *columns))
    for name, model in large_models(arguments.terms):
        call = partial(qals.solve, model, method="classical", minimize=True, target=1e300)
        calls = partial(call, initial=call().solution), call
        whole = map(ms, medians(calls, arguments.repeats, clock))
        print(tables.row(name, *door_cells(model, arguments.repeats), *whole))
