"""Any dimod sampler as a backend."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import dimod
import numpy as np

from solver_bridge.backend import (
    Backend,
    BudgetError,
    Parent,
    Request,
    SamplerError,
    Settings,
    UsageError,
)
from solver_bridge.chips.topology import chip_of_graph, load_chip

if TYPE_CHECKING:
    from collections.abc import Sequence

    from solver_bridge.backend import Bits, Chip

SEED_LIMIT = 1 << 31  # the narrowest range among Ocean's samplers


def to_bqm(request: Request, labels: Sequence[Any]) -> Any:
    """The request as a binary quadratic model whose slot k is called `labels[k]`."""
    quadratic = (request.heads, request.tails, request.weights)
    return dimod.BinaryQuadraticModel.from_numpy_vectors(
        request.linear, quadratic, 0.0, dimod.BINARY, variable_order=labels
    )


def to_bits(sampleset: Any, labels: Sequence[Any], reads: int) -> Bits:
    """Exactly `reads` rows in the order of `labels`.

    Merged rows are expanded. Of too many rows the lowest stay, and too few are repeated.
    """
    record = sampleset.record
    if len(record) == 0:
        raise SamplerError("the sampler returned no samples.")
    column_of = {label: column for column, label in enumerate(sampleset.variables)}
    try:
        columns = [column_of[label] for label in labels]
    except KeyError as error:
        raise SamplerError(f"the sampler's answer leaves out variable {error}.") from error
    counts = np.clip(record.num_occurrences, 1, reads).astype(np.intp)
    rows = (
        np.argsort(record.energy, kind="stable") if counts.sum() > reads else np.arange(len(record))
    )
    rows = rows[:reads]
    values = record.sample[np.resize(np.repeat(rows, counts[rows]), reads)][:, columns]
    low = -1 if sampleset.vartype is dimod.SPIN else 0
    if not ((values == low) | (values == 1)).all():
        raise SamplerError(f"the sampler returned values other than {low} and 1.")
    bits: Bits = (values == 1).astype(np.uint8)
    return bits


class DimodBackend(Backend):
    """A structured sampler brings its own graph. Any other is given that of --topology."""

    def __init__(self, sampler: Any, settings: Settings, name: str) -> None:
        if not callable(getattr(sampler, "sample", None)):
            raise UsageError(
                f"{name} gave a {type(sampler).__name__}, which is not a dimod sampler: "
                "it has no sample method."
            )
        self.name = name
        self.remote = _reaches_cloud(sampler)
        self.structured = getattr(sampler, "nodelist", None) is not None
        self._sampler = sampler
        self._accepted = getattr(sampler, "parameters", None) or {}
        self._parameters = self._checked_parameters(settings)
        self._budget_us = settings.qpu_budget_us - settings.qpu_spent_us
        self._dearest_job_us = 0.0
        self._node_of: dict[int, Any] = {}
        self.chip = self._own_chip() if self.structured else load_chip(settings.topology)

    def sample(self, request: Request, parent: Parent) -> Bits:
        if request.slots == 0:
            return np.zeros((request.reads, 0), np.uint8)
        if self.remote and parent.usage.qpu_access_us + self._dearest_job_us >= self._budget_us:
            raise BudgetError("another job would overrun the QPU budget. Raise --qpu-seconds.")
        offered = {"num_reads": request.reads, "seed": request.seed % SEED_LIMIT}
        keywords = {key: value for key, value in offered.items() if key in self._accepted}
        labels = self._labels(request)
        sampleset = self._sampler.sample(to_bqm(request, labels), **keywords | self._parameters)
        if not isinstance(sampleset, dimod.SampleSet):
            raise SamplerError(
                f"{self.name} returned a {type(sampleset).__name__}, not a dimod SampleSet."
            )
        if self.remote:
            self._bill(sampleset.info, parent)
        return to_bits(sampleset, labels, request.reads)

    def _checked_parameters(self, settings: Settings) -> dict[str, Any]:
        parameters = dict(settings.parameters)
        if settings.annealing_time_us is not None:
            parameters["annealing_time"] = settings.annealing_time_us
        if "num_reads" in parameters:
            raise UsageError("--sampler-param num_reads: use --reads for that.")
        for key in parameters.keys() - set(self._accepted):
            raise UsageError(
                f"{self.name} has no parameter {key!r}. "
                f"It takes: {', '.join(sorted(self._accepted)) or 'none'}."
            )
        return parameters

    def _own_chip(self) -> Chip:
        nodes = list(self._sampler.nodelist)
        numbered = all(isinstance(node, int | np.integer) and 0 <= node < 1 << 24 for node in nodes)
        label_of = {node: int(node) if numbered else place for place, node in enumerate(nodes)}
        self._node_of = {label: node for node, label in label_of.items()}
        edges = [(label_of[u], label_of[v]) for u, v in self._sampler.edgelist]
        properties = getattr(self._sampler, "properties", None) or {}
        topology = properties.get("topology") if numbered else None
        return chip_of_graph(list(self._node_of), edges, topology)

    def _labels(self, request: Request) -> Sequence[Any]:
        if request.layout != "qubits":
            if not self.structured:
                return range(request.slots)
            # Only a complete graph takes any pairs without an embedding.
            if request.slots > self.chip.clique_size:
                raise UsageError(f"{self.name} is structured, and cannot take this problem whole.")
        qubits = request.qubits if request.layout == "qubits" else self.chip.qubits[: request.slots]
        return [self._node_of.get(qubit, qubit) for qubit in qubits.tolist()]

    def _bill(self, info: dict[str, Any], parent: Parent) -> None:
        billed = float(info.get("timing", info).get("qpu_access_time", 0))
        parent.usage.qpu_access_us += billed
        self._dearest_job_us = max(self._dearest_job_us, billed)


def _reaches_cloud(sampler: Any) -> bool:
    """Whether the sampler, or one that it wraps, holds a client of D-Wave's service."""
    if hasattr(sampler, "client") and hasattr(sampler, "solver"):
        return True
    # A DWaveCliqueSampler has a child but no list of children.
    children = getattr(sampler, "children", None) or [getattr(sampler, "child", None)]
    return any(_reaches_cloud(child) for child in children if child is not None)
