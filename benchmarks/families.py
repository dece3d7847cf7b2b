"""Generated models with rows, each of them feasible, and their LP files."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import scipy.sparse
from numpy.random import Generator

from benchmarks.instances import random_pairs
from benchmarks.models import Key, Model, Row, build


def bin_packing(rng: Generator, items: int) -> Model:
    """Falkenauer's sizes, 20 to 100 in bins of 150, with a fifth more bins than their sum needs."""
    sizes = rng.integers(20, 101, items).tolist()
    bins = range(math.ceil(1.2 * sum(sizes) / 150))
    rows: list[Row] = [(1, {(f"x{i}_{b}",): 1 for b in bins}, 1) for i in range(items)]
    for b in bins:
        load: dict[Key, float] = {(f"x{i}_{b}",): size for i, size in enumerate(sizes)}
        rows.append((-math.inf, {**load, (f"y{b}",): -150}, 0))
    return build({(f"y{b}",): 1 for b in bins}, rows)


def facility_location(rng: Generator, sites: int, clients: int, capacitated: bool) -> Model:
    """Points in a square. One site serves each client, and a third of the sites can serve all."""
    distances = np.linalg.norm(rng.random((sites, 1, 2)) - rng.random((clients, 2)), axis=2)
    demands = rng.integers(5, 36, clients).tolist()
    pairs = list(product(range(sites), range(clients)))
    costs: dict[Key, float] = {(f"y{s}",): int(rng.integers(300, 901)) for s in range(sites)}
    costs |= {(f"x{s}_{c}",): round(10 * demands[c] * distances[s, c]) for s, c in pairs}
    rows: list[Row] = [(1, {(f"x{s}_{c}",): 1 for s in range(sites)}, 1) for c in range(clients)]
    if capacitated:
        for s in range(sites):
            load: dict[Key, float] = {(f"x{s}_{c}",): demand for c, demand in enumerate(demands)}
            rows.append((-math.inf, {**load, (f"y{s}",): -(3 * sum(demands) // sites)}, 0))
    else:
        rows += [(-math.inf, {(f"x{s}_{c}",): 1, (f"y{s}",): -1}, 0) for s, c in pairs]
    return build(costs, rows)


def roster(rng: Generator, nurses: int, days: int) -> Model:
    """Three shifts a day to staff, within rules on rest and workload, at the least dislike."""
    staff, month, shifts = range(nurses), range(days), range(3)

    def works(*choices: range | list[int]) -> dict[Key, float]:
        return {(f"x{n}_{d}_{s}",): 1 for n, d, s in product(*choices)}

    rows: list[Row] = []
    for d, s in product(month, shifts):
        rows.append((nurses // (4, 4, 6)[s], works(staff, [d], [s]), math.inf))
    for n in staff:
        rows.append((int(0.6 * days), works([n], month, shifts), int(0.75 * days)))
        rows += [(-math.inf, works([n], [d], shifts), 1) for d in month]
        rows += [(-math.inf, works([n], range(d, d + 6), shifts), 5) for d in month[:-5]]
        for d in month[:-1]:  # only a night may follow a night
            rows.append((-math.inf, works([n], [d], [2]) | works([n], [d + 1], [0, 1]), 1))
    return build({key: int(rng.integers(1, 21)) for key in works(staff, month, shifts)}, rows)


def bisection(rng: Generator, vertices: int) -> Model:
    """The least cut of a random graph into equal halves."""
    ends = random_pairs(rng, vertices, 5 * vertices)
    degrees = np.bincount(np.concatenate(ends), minlength=vertices).tolist()
    cut: dict[Key, float] = {(f"x{v}",): degree for v, degree in enumerate(degrees)}
    halves = (vertices // 2, dict.fromkeys(cut, 1), vertices // 2)
    return build(cut | {(f"x{u}", f"x{v}"): -2 for u, v in zip(*ends, strict=True)}, [halves])


def planted(rng: Generator, nonzeros: int) -> Model:
    """Rows of 50 around a hidden point: knapsacks with 10% to spare there, and multiple covers."""
    n, m, width = nonzeros // 20, nonzeros // 50, 50
    columns = np.arange(width) * (n // width) + rng.integers(n // width, size=(m, width))
    knapsack = np.arange(m) % 2 == 0
    weights = np.where(knapsack[:, None], rng.integers(1, 101, (m, width)), 1).astype(float)
    activity = (weights * (rng.random(n) < 0.3)[columns]).sum(axis=1)
    low = np.where(knapsack, -np.inf, np.ceil(activity / 2))
    high = np.where(knapsack, np.floor(1.1 * activity), np.inf)
    starts = np.arange(m + 1) * width
    return Model(
        [f"x{at}" for at in range(n)],
        np.tile([0.0, 1.0], (n, 1)),
        np.empty((0, 2), dtype=np.int64),
        rng.integers(1, 101, n).astype(float),
        0,
        scipy.sparse.csr_array((weights.ravel(), columns.ravel(), starts), (m, n)),
        np.c_[low, high],
        1,
        np.zeros(n, bool),
    )


Family = Callable[[Generator], Model]

FAMILIES: dict[str, Family] = {
    "bins120": partial(bin_packing, items=120),
    "capacitated30x150": partial(facility_location, sites=30, clients=150, capacitated=True),
    "uncapacitated50x200": partial(facility_location, sites=50, clients=200, capacitated=False),
    "roster30x28": partial(roster, nurses=30, days=28),
    "bisection500": partial(bisection, vertices=500),
}
SCALES: dict[str, Family] = {f"planted1e{k}": partial(planted, nonzeros=10**k) for k in (6, 7)}


def write_lp(model: Model, path: Path) -> None:
    """For a model of bounded integers to be minimised, with linear rows and no offset."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(".part")
    with draft.open("w") as file:
        file.writelines(_lp_lines(model))
    draft.replace(path)


def _lp_lines(model: Model) -> Iterator[str]:
    names, costs = model.names, model.costs.tolist()
    yield "Minimize\n obj:\n"
    yield from (f" {cost:+.17g} {name}\n" for cost, name in zip(costs, names, strict=False))
    if len(model.products):
        yield " + [\n"
        for cost, (i, j) in zip(costs[len(names) :], model.products.tolist(), strict=True):
            yield f" {2 * cost:+.17g} {names[i]} * {names[j]}\n"
        yield " ] / 2\n"
    yield "Subject To\n"
    for at, (low, columns, weights, high) in enumerate(model.rows()):
        terms = "".join([f" {w:+.17g} {names[c]}" for c, w in zip(columns, weights, strict=True)])
        sides = [("e", "=", low)] if low == high else [("g", ">=", low), ("l", "<=", high)]
        for letter, relation, side in sides:
            if math.isfinite(side):
                yield f" r{at}{letter}:{terms} {relation} {side:.17g}\n"
    if not model.binary:
        yield "Bounds\n"
        for name, (low, high) in zip(names, model.bounds.tolist(), strict=True):
            yield f" {low:.17g} <= {name} <= {high:.17g}\n"
    yield "Binaries\n" if model.binary else "Generals\n"
    yield from (f" {name}\n" for name in names)
    yield "End\n"
