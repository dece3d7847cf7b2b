"""The contestants. Each takes one instance, and then runs on one thread for a given time."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import dimod
import numpy as np
import openjij
import scipy.sparse
from dwave.samplers import SimulatedAnnealingSampler
from dwave.samplers.tabu.tabu_search import TabuSearch
from numpy.typing import NDArray
from openjij.sampler.sa_sampler import geometric_ising_beta_schedule

import qals
from benchmarks.instances import Instance

Sample = NDArray[np.integer]


@dataclass(frozen=True)
class Run:
    budget: float
    seconds: float
    energy: float  # scored again from the instance


class Solver(Protocol):
    def run(self, budget: float, seed: int) -> Run: ...


class Qals:
    """Its clock starts once the model is built, so presolve and packing are on it."""

    def __init__(self, instance: Instance, method: str = "classical") -> None:
        self.instance, self.method = instance, method
        self.model = instance.model()

    def solve(self, **options: Any) -> qals.Result:
        return qals.solve(self.model, **{"method": self.method, "threads": 1, **options})

    def run(self, budget: float, seed: int, target: float | None = None) -> Run:
        # The time limit counts from the start of the process, so it must allow for loading.
        first = self.solve(iterations=1, method="classical")
        limit = budget + first.seconds - first.search_seconds
        result = self.solve(time_limit=limit, seed=seed, target=target)
        energy = self.instance.energy(np.array(result.solution))
        reached = result.stop_reason == "target"
        return Run(budget, result.search_seconds_to_best if reached else budget, energy)


class Annealer(ABC):
    """Fits its sweeps to the budget, and is charged for them at the pace of its longest run.

    That leaves out the model, which its sampler builds anew in each call.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.overhead = min(self.anneal(2, seed)[1] for seed in (0, 1))
        self.longest = 2
        while (
            seconds := self.anneal(self.longest, 0)[1] - self.overhead
        ) < 0.1 + self.overhead / 2:
            self.longest *= 4
        self.seconds_per_sweep = seconds / self.longest

    @abstractmethod
    def anneal(self, sweeps: int, seed: int) -> tuple[Sample, float]:
        """The spins, and the seconds that the sampler's compiled part took."""

    def run(self, budget: float, seed: int) -> Run:
        sweeps = max(2, round(budget / self.seconds_per_sweep))
        spins, seconds = self.anneal(sweeps, seed)
        if sweeps > self.longest:
            self.longest = sweeps
            self.seconds_per_sweep = (seconds - self.overhead) / sweeps
        return Run(budget, sweeps * self.seconds_per_sweep, self.instance.energy(spins))


def spin_model(instance: Instance) -> dimod.BinaryQuadraticModel:
    couplings = (instance.heads, instance.tails, instance.weights)
    model = dimod.BinaryQuadraticModel.from_numpy_vectors(instance.linear, couplings, 0, "BINARY")
    return model.change_vartype("SPIN")


class DwaveAnnealer(Annealer):
    def __init__(self, instance: Instance) -> None:
        self.model = spin_model(instance)
        self.beta_range = None  # the sampler's own choice, which is slow to make, so it is kept
        super().__init__(instance)

    def anneal(self, sweeps: int, seed: int) -> tuple[Sample, float]:
        samples = SimulatedAnnealingSampler().sample(
            self.model, num_sweeps=sweeps, seed=seed, beta_range=self.beta_range
        )
        self.beta_range = samples.info["beta_range"]
        spins = samples.record.sample[0][np.argsort(list(samples.variables))]
        return spins, samples.info["timing"]["sampling_ns"] / 1e9


class OpenJijAnnealer(Annealer):
    """What `openjij.SASampler` runs by default, on a graph that is built once."""

    def __init__(self, instance: Instance) -> None:
        n = len(instance.linear)
        fields, (rows, columns, weights), _ = spin_model(instance).to_numpy_vectors(range(n))
        # The upper triangle, with the fields in an extra column that ends in 1.
        rows, columns = np.minimum(rows, columns), np.maximum(rows, columns)
        places = (np.r_[rows, np.arange(n + 1)], np.r_[columns, np.full(n + 1, n)])
        matrix = scipy.sparse.csr_matrix((np.r_[weights, fields, 1.0], places))
        matrix.eliminate_zeros()
        self.graph = openjij.cxxjij.graph.CSRSparse(matrix)
        super().__init__(instance)

    def anneal(self, sweeps: int, seed: int) -> tuple[Sample, float]:
        core = openjij.cxxjij
        schedule, _ = geometric_ising_beta_schedule(self.graph, num_sweeps=sweeps, from_qubo=True)
        system = core.system.make_classical_ising(self.graph.gen_spin(seed), self.graph)
        begun = time.perf_counter()
        core.algorithm.Algorithm_SingleSpinFlip_run(system, seed, schedule)
        seconds = time.perf_counter() - begun
        return np.array(core.result.get_solution(system)), seconds


class DwaveTabu:
    """What `TabuSampler` runs by default. It is charged its timeout, even when it overruns."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        matrix = instance.matrix()
        self.matrix = ((matrix + matrix.T) / 2).toarray()

    def run(self, budget: float, seed: int) -> Run:
        n = len(self.matrix)
        start = np.random.default_rng(seed).integers(2, size=n, dtype=np.int8)
        milliseconds = max(1, round(1000 * budget))
        search = TabuSearch(self.matrix, start, min(20, n // 4), milliseconds, 10**6, seed)
        energy = self.instance.energy(np.array(search.bestSolution()))
        return Run(budget, milliseconds / 1000, energy)


PEERS: dict[str, Callable[[Instance], Solver]] = {
    "D-Wave SA": DwaveAnnealer,
    "D-Wave tabu": DwaveTabu,
    "OpenJij SA": OpenJijAnnealer,
}
