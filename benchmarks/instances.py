"""The problems of the engine benchmark, each as a QUBO to minimise."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import dimod
import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from benchmarks.program import DATA

Indices = NDArray[np.int64]
Weights = NDArray[np.float64]
Pairs = tuple[Indices, Indices]

GSET = ("G1", "G6", "G11", "G14", "G22", "G32", "G43", "G48", "G55", "G70", "G81")


@dataclass(frozen=True)
class Instance:
    linear: Weights
    heads: Indices
    tails: Indices
    weights: Weights
    sign: int = 1  # -1 where the problem's own objective is maximised

    def matrix(self) -> scipy.sparse.coo_array:
        diagonal = np.arange(len(self.linear))
        places = (np.r_[diagonal, self.heads], np.r_[diagonal, self.tails])
        return scipy.sparse.coo_array((np.r_[self.linear, self.weights], places))

    def model(self) -> object:
        """What qals is given."""
        return self.matrix()

    def energy(self, bits: NDArray[np.integer]) -> float:
        ones = bits > 0
        both = ones[self.heads] & ones[self.tails]
        return float(self.linear[ones].sum() + self.weights[both].sum())


@dataclass(frozen=True)
class Polynomial(Instance):
    """qals is given the products. Its peers get dimod's QUBO of them, and are judged on them."""

    products: dict[tuple[int, ...], float] = field(default_factory=dict)

    def model(self) -> object:
        return {(i,): 0.0 for i in range(1 + max(map(max, self.products)))} | self.products

    def energy(self, bits: NDArray[np.integer]) -> float:
        ones = (bits > 0)[np.array(list(self.products))].all(axis=1)
        return float(np.array(list(self.products.values()))[ones].sum())


def max_cut(n: int, pairs: Pairs, weights: Weights) -> Instance:
    degrees = np.bincount(pairs[0], weights, n) + np.bincount(pairs[1], weights, n)
    return Instance(-degrees.astype(float), *pairs, 2 * weights, sign=-1)


def gset(name: str) -> Instance:
    path = DATA / "gset" / f"{name}.txt"
    edges = np.loadtxt(path, skiprows=1, dtype=np.int64)
    n = int(path.read_text().split()[0])
    return max_cut(n, (edges[:, 0] - 1, edges[:, 1] - 1), edges[:, 2].astype(float))


def bqp(name: str) -> Instance:
    rows = np.loadtxt(DATA / "qubo" / "qbsolv" / f"{name}.qubo", comments=["c", "p"])
    heads, tails, weights = rows[:, 0].astype(np.int64), rows[:, 1].astype(np.int64), -rows[:, 2]
    on = heads == tails
    linear = np.bincount(heads[on], weights[on], tails.max() + 1).astype(float)
    return Instance(linear, heads[~on], tails[~on], weights[~on], sign=-1)


def all_pairs(n: int) -> Pairs:
    heads, tails = np.triu_indices(n, 1)
    return heads, tails


def distinct(heads: Indices, tails: Indices) -> Pairs:
    pairs = np.unique(np.sort(np.stack([heads, tails], axis=1)[heads != tails]), axis=0)
    return pairs[:, 0], pairs[:, 1]


def random_pairs(rng: np.random.Generator, n: int, count: int) -> Pairs:
    return distinct(rng.integers(n, size=count), rng.integers(n, size=count))


def spin_glass(rng: np.random.Generator, n: int, pairs: Pairs) -> Instance:
    return max_cut(n, pairs, rng.choice([-1.0, 1.0], len(pairs[0])))


def dense_integer(rng: np.random.Generator, n: int) -> Instance:
    """A symmetric matrix with entries in -100..100, so that each pair counts twice."""
    pairs = all_pairs(n)
    weights = (2 * rng.integers(-100, 101, len(pairs[0]))).astype(float)
    return Instance(rng.integers(-100, 101, n).astype(float), *pairs, weights)


def gaussian(rng: np.random.Generator, n: int, pairs: Pairs) -> Instance:
    return Instance(rng.normal(size=n), *pairs, rng.normal(size=len(pairs[0])))


def lattice(rng: np.random.Generator, side: int) -> Instance:
    sites = np.arange(side**3).reshape(side, side, side)
    neighbours = np.concatenate([np.roll(sites, 1, axis).ravel() for axis in range(3)])
    return spin_glass(rng, side**3, (np.tile(sites.ravel(), 3), neighbours))


def pegasus(rng: np.random.Generator) -> Instance:
    from dwave.graphs import pegasus_graph

    edges = np.array(sorted(pegasus_graph(16).edges))
    qubits, ends = np.unique(edges, return_inverse=True)
    return spin_glass(rng, len(qubits), (ends[:, 0], ends[:, 1]))


def hubs(rng: np.random.Generator, n: int) -> Instance:
    """Preferential attachment, with four edges from each new vertex."""
    ends = [0, 1]
    for vertex in range(2, n):
        for at in rng.integers(len(ends), size=4):
            ends += [vertex, ends[at]]
    return spin_glass(rng, n, distinct(np.array(ends[::2]), np.array(ends[1::2])))


def colouring(rng: np.random.Generator, vertices: int, colours: int) -> Instance:
    """A penalty of 10000 for one colour each; clashes cost up to 1000, and colours up to 10."""
    penalty = 10000.0
    variables = np.arange(vertices * colours).reshape(vertices, colours)
    first, second = all_pairs(colours)
    left, right = random_pairs(rng, vertices, 10 * vertices)
    clashes = np.repeat(rng.integers(1, 1001, len(left)), colours)
    return Instance(
        rng.integers(1, 11, variables.size).astype(float) - penalty,
        np.concatenate([variables[:, first].ravel(), variables[left].ravel()]),
        np.concatenate([variables[:, second].ravel(), variables[right].ravel()]),
        np.concatenate([np.full(vertices * len(first), 2 * penalty), clashes]),
    )


def low_rank(rng: np.random.Generator, n: int, rank: int) -> Instance:
    """|V^T x|^2 for whole numbers up to 20 in V, and linear weights up to 2000."""
    factors = rng.integers(-20, 21, (n, rank))
    square, pairs = (factors @ factors.T).astype(float), all_pairs(n)
    return Instance(square.diagonal() + rng.integers(-2000, 2001, n), *pairs, 2 * square[pairs])


def polynomial(rng: np.random.Generator, n: int, count: int, degree: int) -> Instance:
    """Random products of bits, with weights of +1 and -1."""
    products = {
        tuple(sorted(map(int, rng.choice(n, degree, replace=False)))): float(rng.choice([-1, 1]))
        for _ in range(count)
    }
    qubo = dimod.make_quadratic(products, 2, "BINARY")
    order = [*range(n), *(name for name in qubo.variables if isinstance(name, str))]
    qubo.add_linear_from((i, 0) for i in range(n))
    linear, (heads, tails, weights), _ = qubo.to_numpy_vectors(order)
    return Polynomial(linear, heads, tails, weights, products=products)


def xorsat(rng: np.random.Generator, spins: int) -> Instance:
    """Planted 3-regular 3-XORSAT. A clause is (x + y + z - 2 a - parity)^2, with its own bit a."""
    n = spins // 2
    clauses = np.zeros((n, 3), np.int64)
    while (np.diff(np.sort(clauses)) == 0).any():
        clauses = np.stack([rng.permutation(n) for _ in range(3)], axis=1)
    parities = rng.integers(2, size=n)[clauses].sum(axis=1) % 2
    rows = np.zeros((n, spins))
    np.put_along_axis(rows, clauses, 1, axis=1)
    rows[:, n:] = -2 * np.eye(n)
    square = rows.T @ rows
    heads, tails = np.nonzero(np.triu(square, 1))
    return Instance(square.diagonal() - 2 * parities @ rows, heads, tails, 2 * square[heads, tails])


GENERATED: dict[str, Callable[[np.random.Generator], Instance]] = {
    "dense3000": partial(dense_integer, n=3000),
    "dense7000": partial(dense_integer, n=7000),
    "complete2000": lambda rng: spin_glass(rng, 2000, all_pairs(2000)),
    "gauss-dense1000": lambda rng: gaussian(rng, 1000, all_pairs(1000)),
    "gauss-sparse10000": lambda rng: gaussian(rng, 10000, random_pairs(rng, 10000, 50000)),
    "lattice16": partial(lattice, side=16),
    "pegasus16": pegasus,
    "hubs5000": partial(hubs, n=5000),
    "colouring300": partial(colouring, vertices=300, colours=5),
    "low-rank1000x8": partial(low_rank, n=1000, rank=8),
    "low-rank2000x20": partial(low_rank, n=2000, rank=20),
    "quartic600": partial(polynomial, n=600, count=2000, degree=4),
    "xorsat256": partial(xorsat, spins=256),
}
NAMES = (*GSET, "bqp500_1", "bqp1000_1", *GENERATED)


def load(name: str) -> Instance:
    if name in GENERATED:
        return GENERATED[name](np.random.default_rng(1))
    return gset(name) if name in GSET else bqp(name)
