"""Small problems for the stand-in, with dimod as their oracle."""

import itertools
import random

import dimod

from helpers import write_qubo


class Glass:
    """A seeded QUBO of random whole weights, saved as a file in `directory`."""

    def __init__(self, directory, size, density=1.0, scale=1):
        rng = random.Random(size)
        pairs = itertools.combinations_with_replacement(range(size), 2)
        kept = [(i, j) for i, j in pairs if i == j or rng.random() < density]
        weights = {pair: rng.choice([-1, 1]) * rng.randint(1, 20) * scale for pair in kept}
        self.path = write_qubo(directory / "glass.qubo", weights)
        self.model = dimod.BQM.from_qubo(weights)

    def optimum(self):
        return dimod.ExactSolver().sample(self.model).first.energy

    def score(self, result):
        """The objective of a result, once it has been checked against its solution."""
        sample = dict(zip(map(int, result["labels"]), result["solution"], strict=True))
        assert result["objective"] == self.model.energy(sample)
        return result["objective"]
