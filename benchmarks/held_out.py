"""Problems on which no constant of the engine has ever been chosen. Keep it so.

Run them only to report a figure. Whoever tunes on one moves it to instances.py, and adds another.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import scipy.spatial

from benchmarks.instances import (
    Instance,
    Pairs,
    all_pairs,
    dense_integer,
    distinct,
    gaussian,
    low_rank,
    max_cut,
    polynomial,
    random_pairs,
    spin_glass,
    xorsat,
)

SEED = 2


def weighted_cut(rng: np.random.Generator, n: int, pairs: Pairs, low: int, high: int) -> Instance:
    return max_cut(n, pairs, rng.integers(low, high + 1, len(pairs[0])).astype(float))


def rings(rng: np.random.Generator, n: int, count: int) -> Pairs:
    """The union of some random cycles through all vertices: a nearly regular graph."""
    orders = np.stack([rng.permutation(n) for _ in range(count)])
    return distinct(orders.ravel(), np.roll(orders, 1, axis=1).ravel())


def small_world(rng: np.random.Generator, n: int) -> Pairs:
    """A ring with five neighbours to each side, and a tenth of its edges moved at random."""
    heads = np.repeat(np.arange(n), 5)
    tails = (heads + np.tile(np.arange(1, 6), n)) % n
    moved = rng.random(len(tails)) < 0.1
    return distinct(heads, np.where(moved, rng.integers(n, size=len(tails)), tails))


def nearby(rng: np.random.Generator, n: int, degree: int) -> Pairs:
    """Random points in a square, joined where they are close."""
    radius = np.sqrt(degree / (np.pi * n))
    pairs = scipy.spatial.KDTree(rng.random((n, 2))).query_pairs(radius, output_type="ndarray")
    return distinct(pairs[:, 0], pairs[:, 1])


def zephyr(rng: np.random.Generator) -> Instance:
    from dwave.graphs import zephyr_graph

    edges = np.array(sorted(zephyr_graph(6).edges))
    return weighted_cut(rng, int(edges.max()) + 1, (edges[:, 0], edges[:, 1]), -7, 7)


def sparse_integer(rng: np.random.Generator, n: int, density: float) -> Instance:
    whole = dense_integer(rng, n)
    kept = rng.random(len(whole.weights)) < density
    return replace(
        whole, heads=whole.heads[kept], tails=whole.tails[kept], weights=whole.weights[kept]
    )


def layers(rng: np.random.Generator, visible: int, hidden: int) -> Instance:
    """A restricted Boltzmann machine."""
    heads, tails = np.indices((visible, hidden)).reshape(2, -1)
    return gaussian(rng, visible + hidden, (heads, visible + tails))


def memories(rng: np.random.Generator, n: int, count: int) -> Instance:
    """A Hopfield network that holds too many patterns to recall any."""
    patterns = rng.choice([-1.0, 1.0], (count, n))
    pairs = all_pairs(n)
    return max_cut(n, pairs, -(patterns.T @ patterns)[pairs])


def independent_set(rng: np.random.Generator, n: int, degree: int) -> Instance:
    """Vertices are worth 1 to 20, and two neighbours cost 25."""
    pairs = random_pairs(rng, n, n * degree // 2)
    worth = rng.integers(1, 21, n).astype(float)
    return Instance(-worth, *pairs, np.full(len(pairs[0]), 25.0), sign=-1)


GENERATED: dict[str, Callable[[np.random.Generator], Instance]] = {
    "random-cut3000": lambda rng: weighted_cut(rng, 3000, random_pairs(rng, 3000, 21000), 1, 1),
    "complete1500": lambda rng: spin_glass(rng, 1500, all_pairs(1500)),
    "dense4000": lambda rng: dense_integer(rng, 4000),
    "integer2500": lambda rng: sparse_integer(rng, 2500, 0.1),
    "regular4000": lambda rng: weighted_cut(rng, 4000, rings(rng, 4000, 2), 1, 1),
    "small-world5000": lambda rng: spin_glass(rng, 5000, small_world(rng, 5000)),
    "geometric3000": lambda rng: weighted_cut(rng, 3000, nearby(rng, 3000, 10), 1, 100),
    "zephyr6": zephyr,
    "boltzmann1200": lambda rng: layers(rng, 800, 400),
    "hopfield1000": lambda rng: memories(rng, 1000, 300),
    "independent2000": lambda rng: independent_set(rng, 2000, 12),
    "gauss-sparse3000": lambda rng: gaussian(rng, 3000, random_pairs(rng, 3000, 45000)),
    "low-rank1600x14": lambda rng: low_rank(rng, 1600, 14),
    "cubic1000": lambda rng: polynomial(rng, 1000, 4000, 3),
    "xorsat320": lambda rng: xorsat(rng, 320),
}


def load(name: str) -> Instance:
    return GENERATED[name](np.random.default_rng(SEED))
