"""The files that the suites of models and penalised QUBOs solve, with a scorer for each."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import dimod
import numpy as np
from numpy.typing import NDArray

from benchmarks import models
from benchmarks.instances import Instance
from benchmarks.program import DATA, Result, best_known


@dataclass
class Case(ABC):
    path: Path
    best: float = math.nan
    sign: int = 1  # -1 where the objective is maximised
    proven: bool = False

    @property
    def name(self) -> str:
        return models.name_of(self.path)

    @property
    def optimum(self) -> float | None:
        return self.best if self.proven else None

    def cost(self, objective: float | None) -> float:
        """Less is better, and an infeasible answer is worst."""
        return math.inf if objective is None else self.sign * objective

    def gap(self, objective: float | None) -> float:
        """Percent short of the best known value. If that is 0, each unit counts as 100%."""
        return 100 * (self.cost(objective) - self.cost(self.best)) / max(1, abs(self.best))

    def at_gap(self, percent: float) -> float:
        return self.best + self.sign * percent * max(1, abs(self.best)) / 100

    @abstractmethod
    def judge(self, result: Result) -> Result:
        """What the answer of qals is worth: at least its `objective`, None if infeasible."""


class ModelCase(Case):
    @cached_property
    def model(self) -> models.Model:
        return models.read(self.path)

    @property
    def linear(self) -> bool:
        return len(self.model.products) == 0

    def judge(self, result: Result) -> Result:
        values = dict(zip(result["labels"], result["solution"], strict=True))
        return {"objective": self.model.score([values[name] for name in self.model.names])}


@dataclass(frozen=True)
class Qubo(Instance):
    offset: float = 0

    def energy(self, bits: NDArray[np.integer]) -> float:
        """Rounded only once, since the penalties dwarf what is left when they cancel."""
        ones = bits > 0
        both = ones[self.heads] & ones[self.tails]
        return math.fsum(np.r_[self.offset, self.linear[ones], self.weights[both]])


@dataclass
class QuboCase(Case):
    source: ModelCase | None = None  # the model that was penalised
    places: list[int] | None = None  # of that model's variables

    @cached_property
    def qubo(self) -> Qubo:
        return _read_bqm(self.path) if self.path.suffix == ".bqm" else _read_qs(self.path)

    def judge(self, result: Result) -> Result:
        bits = np.array(result["solution"])
        if result.get("labels"):
            bits = bits[np.argsort([int(label) for label in result["labels"]])]
        verdict = {"objective": self.qubo.energy(bits), "recovered": result.get("recovered")}
        if self.source:
            verdict["in_model"] = self.source.model.score(bits[self.places])
        return verdict


def published(folder: str) -> list[tuple[Path, float, int, bool]]:
    """The fields of a case, for each of the folder's files in the table of best known values."""
    return [
        (
            DATA / row["file"],
            float(row["best_known"] or "nan"),
            -1 if row["sense"] == "max" else 1,
            row["proven_optimal"] == "yes",
        )
        for row in best_known(folder)
        if row["file"].startswith(f"{folder}/")
    ]


def _read_bqm(path: Path) -> Qubo:
    with path.open("rb") as file:
        bqm = dimod.BQM.from_file(file)
    linear, (heads, tails, weights), offset = bqm.to_numpy_vectors(range(len(bqm.variables)))
    return Qubo(linear, heads, tails, weights, offset=float(offset))


def _read_qs(path: Path) -> Qubo:
    lines = models.unpacked(path).decode().splitlines()
    offset = sum(float(line.split()[-1]) for line in lines if line.startswith("# ObjectiveOffset"))
    header, *body = (line for line in lines if line.strip() and not line.startswith("#"))
    entries = np.loadtxt(body)
    heads, tails = entries[:, :2].T.astype(np.int64) - 1
    weights, on = entries[:, 2], heads == tails
    linear = np.bincount(heads[on], weights[on], int(header.split()[0])).astype(float)
    return Qubo(linear, heads[~on], tails[~on], 2 * weights[~on], offset=offset)
