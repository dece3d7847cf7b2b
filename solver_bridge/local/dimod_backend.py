"""Any dimod sampler as a backend."""

from __future__ import annotations

import contextlib
import dataclasses
import threading
import time
from concurrent.futures import Future
from typing import TYPE_CHECKING, Any

import dimod
import numpy as np

from solver_bridge.backend import (
    CancelledError,
    Parent,
    Request,
    SamplerError,
    Settings,
    UsageError,
)
from solver_bridge.chips.properties import with_properties
from solver_bridge.chips.topology import chip_of_graph, load_chip
from solver_bridge.cloud.meter import Call, Meter
from solver_bridge.cloud.qpu_budget import BilledBackend
from solver_bridge.cloud.qpu_costs import timing_of
from solver_bridge.cloud.qpu_parameters import (
    check_names,
    check_values,
    noise_parameter,
    users_parameters,
)
from solver_bridge.cloud.qpu_schedules import can_reverse, forward_anneal, reversed_anneal
from solver_bridge.cloud.reported_bills import ReportedBills
from solver_bridge.local.composites import composite_keywords, flips_spins, sample_with
from solver_bridge.local.find_cloud import find_cloud

if TYPE_CHECKING:
    from collections.abc import Sequence

    from solver_bridge.backend import Bits, Chip

SEED_LIMIT = 1 << 31  # the narrowest range among Ocean's samplers
GLANCE_SECONDS = 0.01  # the longest between looks at a SampleSet that is not ready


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


class DimodBackend(BilledBackend):
    """A structured sampler brings its own graph. Any other is given that of --topology.

    Several calls may be pending if its SampleSets resolve later, but one thread at a time uses it.
    """

    def __init__(self, sampler: Any, settings: Settings, name: str) -> None:
        if not callable(getattr(sampler, "sample", None)):
            raise UsageError(
                f"{name} gave a {type(sampler).__name__}, which is not a dimod sampler: "
                "it has no sample method."
            )
        self.name = name
        self.structured = getattr(sampler, "nodelist", None) is not None
        self._sampler = sampler
        self._turn = threading.Lock()
        self._accepted = getattr(sampler, "parameters", None) or {}
        self._node_of: dict[int, Any] = {}
        self.chip = self._own_chip() if self.structured else load_chip(settings.topology)

        cloud = find_cloud(sampler)
        self._has_client = bool(cloud.clients or cloud.tokens)
        self._reported = ReportedBills(sampler, cloud, settings, name)
        self.remote = self._has_client or bool(cloud.strangers)
        self.concurrent = not cloud.strangers
        # A gauge composite would flip the problem and leave its starting state as it was.
        self.reverses = can_reverse(self._accepted) and not flips_spins(sampler)
        self._parameters = self._reverse = self._checked_parameters(settings)
        if cloud.qpu:
            check_values(cloud.qpu, self._parameters)
        if settings.reverse is not None and self.reverses:
            properties = cloud.qpu.properties if cloud.qpu else {}
            reverse = reversed_anneal(self._parameters, settings.reverse, properties)
            self._reverse = {key: reverse[key] for key in reverse if key in self._accepted}
        if cloud.qpu:
            self.chip = dataclasses.replace(self.chip, timing=timing_of(cloud.qpu, self._reverse))
        self._meter = Meter(settings, cloud.clients, cloud.tokens)

    def open_account(self, parent: Parent) -> None:
        if self._has_client:
            super().open_account(parent)

    def sample(self, request: Request, parent: Parent) -> Bits:
        self.open_account(parent)
        if request.slots == 0:
            return np.zeros((request.reads, 0), np.uint8)
        labels = self._labels(request)
        bqm, keywords = to_bqm(request, labels), self._keywords(request, labels)
        with self._meter.call(parent) as call, contextlib.ExitStack() as under_way:
            with self._turn:
                if parent.cancelled(0):
                    raise CancelledError("the run was stopped.")
                under_way.enter_context(self._reported.call(parent))
                sampleset = sample_with(self._sampler, bqm, keywords)
                if not isinstance(sampleset, dimod.SampleSet):
                    raise SamplerError(
                        f"{self.name} returned a {type(sampleset).__name__}, not a dimod SampleSet."
                    )
                # A bill that is already there must count before the next call has its turn.
                if is_final := _awaited(sampleset) is None:
                    self._bill(sampleset, call, parent)
                    under_way.close()
            if not is_final:
                self._resolve(sampleset, parent)
                self._bill(sampleset, call, parent)
        return to_bits(sampleset, labels, request.reads)

    def close(self) -> None:
        self._meter.close()

    def _bill(self, sampleset: Any, call: Call, parent: Parent) -> None:
        if not self._meter.has_billed(call, sampleset):
            self._reported.read(sampleset, parent)

    def _resolve(self, sampleset: Any, parent: Parent) -> None:
        if _is_ready(sampleset):  # also if its future cannot tell, and this is where the wait is
            sampleset.resolve()
            return
        started = time.monotonic()
        while not _is_ready(sampleset):
            if parent.cancelled(min((time.monotonic() - started) / 20, GLANCE_SECONDS)):
                _withdraw(_awaited(sampleset))
                self._meter.outlast(sampleset.done)
                raise CancelledError("the run was stopped.")
        with self._turn:  # the rest of a composite's work runs now
            sampleset.resolve()

    def _keywords(self, request: Request, labels: Sequence[Any]) -> dict[str, Any]:
        offered = {"num_reads": request.reads, "seed": request.seed % SEED_LIMIT}
        keywords = {key: value for key, value in offered.items() if key in self._accepted}
        if request.initial is None:
            return keywords | forward_anneal(self._parameters)
        state = dict(zip(labels, request.initial.tolist(), strict=True))
        return keywords | self._reverse | {"initial_state": state}

    def _checked_parameters(self, settings: Settings) -> dict[str, Any]:
        parameters = users_parameters(settings)
        unlisted = parameters.keys() - composite_keywords(self._sampler)
        check_names(self.name, sorted(unlisted), self._accepted)
        if self.remote:
            parameters |= noise_parameter(self.name, self._accepted, settings)
        return parameters

    def _own_chip(self) -> Chip:
        nodes = list(self._sampler.nodelist)
        numbered = all(isinstance(node, int | np.integer) and 0 <= node < 1 << 24 for node in nodes)
        label_of = {node: int(node) if numbered else place for place, node in enumerate(nodes)}
        self._node_of = {label: node for node, label in label_of.items()}
        edges = [(label_of[u], label_of[v]) for u, v in self._sampler.edgelist]
        properties = getattr(self._sampler, "properties", None) or {}
        topology = properties.get("topology") if numbered else None
        return with_properties(chip_of_graph(list(self._node_of), edges, topology), properties)

    def _labels(self, request: Request) -> Sequence[Any]:
        if request.layout != "qubits":
            if not self.structured:
                return range(request.slots)
            # Only a complete graph takes any pairs without an embedding.
            if request.slots > self.chip.clique_size:
                raise UsageError(f"{self.name} is structured, and cannot take this problem whole.")
        qubits = request.qubits if request.layout == "qubits" else self.chip.qubits[: request.slots]
        return [self._node_of.get(qubit, qubit) for qubit in qubits.tolist()]


def _awaited(answer: Any) -> Any:
    """What a SampleSet waits for, under any composites and thread pools. dimod hides it."""
    if isinstance(answer, dimod.SampleSet):
        return _awaited(getattr(answer, "_future", None))
    if isinstance(answer, Future) and answer.done() and not answer.cancelled():
        result = None if answer.exception() else answer.result()
        return _awaited(result) if isinstance(result, dimod.SampleSet) else answer
    return answer


def _is_ready(sampleset: Any) -> bool:
    future = _awaited(sampleset)
    return not hasattr(future, "done") or bool(future.done())


def _withdraw(future: Any) -> None:
    # The meter cancels D-Wave's jobs itself, and learns whether that worked.
    if hasattr(future, "cancel") and not type(future).__module__.startswith("dwave.cloud"):
        future.cancel()
