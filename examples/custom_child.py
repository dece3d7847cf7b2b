"""Lend QALS an annealer of your own: a 6 x 6 grid of qubits, for a model of 200 variables."""

from typing import Any

import dimod
import networkx as nx
from dwave.samplers import SimulatedAnnealingSampler

from qals import QALSSampler


class GridAnnealer:
    """Reports its graph as dimod's structured samplers do, and is sent only what fits it."""

    def __init__(self, side: int) -> None:
        grid = nx.grid_2d_graph(side, side)
        self.nodelist = list(grid.nodes)
        self.edgelist = list(grid.edges)
        self.parameters: dict[str, list[str]] = {"num_reads": [], "seed": []}
        self.jobs = 0

    def sample(self, bqm: dimod.BinaryQuadraticModel, **parameters: Any) -> dimod.SampleSet:
        self.jobs += 1
        # The call to your hardware goes here.
        return SimulatedAnnealingSampler().sample(bqm, num_sweeps=50, **parameters)


model = dimod.generators.ran_r(1, nx.random_regular_graph(3, 200, seed=1), seed=1)
annealer = GridAnnealer(6)

# With the classical polish off, the gains show what the annealer does on its own.
samples = QALSSampler(child=annealer).sample(model, polish=False, iterations=50, seed=1)

print("energy:", samples.first.energy)
print("jobs:", annealer.jobs)
print("gains by part:", samples.info["gains"])
