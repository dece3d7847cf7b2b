"""Models folded into QUBOs by hand, and the true minimum of such a QUBO."""

import itertools
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np


@dataclass
class Penalised:
    """`size` bits and an objective. Each row adds its slack bits after them."""

    size: int
    objective: dict
    rows: list = field(default_factory=list)  # weights, least, most, strength, slack weights

    def add_row(self, weights, least, most, strength, unary=False):
        span = most - least
        slack = [1] * span if unary else [2**k for k in range(span.bit_length() - 1)]
        slack += [span - sum(slack)] if span > sum(slack) else []
        self.rows.append((weights, least, most, strength, slack))

    def slack_bits(self):
        return sum(len(row[-1]) for row in self.rows)

    def qubo(self):
        """The weights and the offset."""
        terms, offset, fresh = defaultdict(int, self.objective), 0, itertools.count(self.size)
        for weights, _, most, strength, slack in self.rows:
            members = [*weights.items(), *((next(fresh), weight) for weight in slack)]
            for (i, u), (j, v) in itertools.product(members, repeat=2):
                terms[min(i, j), max(i, j)] += strength * u * v
            for i, u in members:
                terms[i, i] -= 2 * strength * most * u
            offset += strength * most**2
        return dict(terms), offset

    def minimum(self):
        """The QUBO's least energy, with the best slack for each point, and the model's own."""
        points = (np.arange(2**self.size)[:, None] >> np.arange(self.size)) & 1
        costs = sum(w * points[:, i] * points[:, j] for (i, j), w in self.objective.items())
        penalties = np.zeros(len(points), dtype=np.int64)
        for weights, least, most, strength, _ in self.rows:
            activity = points[:, list(weights)] @ list(weights.values())
            penalties += strength * (activity - activity.clip(least, most)) ** 2
        return (costs + penalties).min(), costs[penalties == 0].min()


def random_model(rng, strengths):
    """Twelve bits with a few rows of every kind, which a planted point satisfies."""
    size = 12
    pairs = itertools.combinations_with_replacement(range(size), 2)
    objective = {(i, j): rng.randint(1, 9) * rng.choice((-1, 1)) for i, j in pairs if i == j}
    for _ in range(20):
        objective[tuple(sorted(rng.sample(range(size), 2)))] = rng.randint(-9, 9)
    model = Penalised(size, objective)
    planted = [rng.randint(0, 1) for _ in range(size)]
    while model.slack_bits() < 12:  # beyond what the engine enumerates
        members = rng.sample(range(size), rng.randint(3, 8))
        weights = {i: rng.randint(1, 9) * rng.choice((1, 1, -1)) for i in members}
        activity = sum(weight * planted[i] for i, weight in weights.items())
        span = rng.choice((2, 3, 5, 12, 30))
        most = activity + rng.randint(0, 2)
        model.add_row(weights, most - span, most, rng.choice(strengths), unary=span == 3)
    return model


def disguised(weights, rng, scale=1):
    """The same QUBO with its variables in another order, and scaled."""
    labels = sorted({i for pair in weights for i in pair}, key=str)
    place = dict(zip(labels, rng.sample(range(len(labels)), len(labels)), strict=True))
    return {
        tuple(sorted((place[i], place[j]))): float(weight * scale)
        for (i, j), weight in weights.items()
    }
