"""--method embedding: Ocean's EmbeddingComposite on the whole problem."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING, Any

import dimod
import minorminer
import numpy as np
from dwave.system import EmbeddingComposite

from solver_bridge.backend import Backend, Chip, Parent, Request, UsageError
from solver_bridge.chips.clique import LATTICES, cliques, smallest_clique
from solver_bridge.local.dimod_backend import SEED_LIMIT, to_bits, to_bqm

if TYPE_CHECKING:
    from solver_bridge.backend import Bits

Embedding = dict[int, list[int]]

# From this share of all pairs upwards, the heuristic is slow and rarely beats a clique's chains.
CLIQUE_DENSITY = 0.25
# A graph this close to complete needs what a clique needs.
COMPLETE_DENSITY = 0.9


class WholeEmbedding:
    """Finds an embedding for its first request, and keeps it: a run has only one problem."""

    def __init__(
        self, backend: Backend, request: Request, strength: float | None, seconds: float
    ) -> None:
        self._backend = backend
        self._strength = strength
        self._embedding = find_embedding(backend.chip, request, seconds)

    def describe(self) -> str:
        lengths = [len(chain) for chain in self._embedding.values()]
        return (
            f"embedded {len(lengths)} variables on {sum(lengths)} qubits; "
            f"the longest chain has {max(lengths)}"
        )

    def sample(self, request: Request, parent: Parent) -> Bits:
        child = _AsStructuredSampler(self._backend, request, parent)
        composite = EmbeddingComposite(child, find_embedding=lambda *_: self._embedding)
        slots = range(request.slots)
        sampleset = composite.sample(to_bqm(request, slots).spin, chain_strength=self._strength)
        broken = sampleset.record.chain_break_fraction @ sampleset.record.num_occurrences
        parent.usage.chains_read += request.reads * request.slots
        parent.usage.chains_broken += round(broken * request.slots)
        return to_bits(sampleset, slots, request.reads)


def find_embedding(chip: Chip, request: Request, seconds: float) -> Embedding:
    """A chain for each slot. Raises UsageError if the problem does not fit."""
    least = _least_qubits(chip, request)
    if least > len(chip.qubits):
        raise _too_large(request, f"it needs {least} qubits or more, of {len(chip.qubits)}")
    density = 2 * len(request.weights) / max(request.slots * (request.slots - 1), 1)
    if density >= CLIQUE_DENSITY and (embedding := _on_clique(chip, request.slots)):
        return embedding
    if density >= COMPLETE_DENSITY and chip.family in LATTICES:
        raise _too_large(request, "the chip holds no clique of that size")

    edges = list(zip(request.heads.tolist(), request.tails.tolist(), strict=True))
    edges += [(slot, slot) for slot in range(request.slots)]  # so that uncoupled slots get a qubit
    found: Embedding = minorminer.find_embedding(
        edges, chip.couplers.tolist(), random_seed=request.seed % SEED_LIMIT, timeout=seconds
    )
    if embedding := found or _on_clique(chip, request.slots):
        return embedding
    raise _too_large(request, f"no embedding was found in a search of up to {seconds:g} s")


def _on_clique(chip: Chip, slots: int) -> Embedding:
    return dict(enumerate(smallest_clique(cliques(chip), slots)[:slots]))


def _least_qubits(chip: Chip, request: Request) -> int:
    """A chain of k qubits with d couplers each has at most k (d - 2) + 2 neighbours."""
    degrees = np.bincount(np.concatenate([request.heads, request.tails]), minlength=request.slots)
    couplers_each = np.bincount(chip.couplers.ravel()).max(initial=3)
    return int(np.ceil((degrees - 2) / (couplers_each - 2)).clip(min=1).sum())


def _too_large(request: Request, reason: str) -> UsageError:
    return UsageError(
        f"a problem of {request.slots} variables and {len(request.weights)} couplings does not "
        f"fit the chip whole: {reason}. Use --method guided, which sends it in pieces."
    )


class _AsStructuredSampler(dimod.Sampler, dimod.Structured):  # type: ignore[misc]
    """A backend, for the length of one request, as the child that a composite expects."""

    parameters: Any = None
    properties: Any = None
    nodelist: Any = None
    edgelist: Any = None

    def __init__(self, backend: Backend, request: Request, parent: Parent) -> None:
        self.parameters, self.properties = {}, {}
        self.nodelist = backend.chip.qubits.tolist()
        self.edgelist = [tuple(pair) for pair in backend.chip.couplers.tolist()]
        self._backend, self._request, self._parent = backend, request, parent

    def sample(self, bqm: Any) -> Any:
        qubits = sorted(bqm.variables)
        binary = bqm.change_vartype(dimod.BINARY, inplace=False)
        linear, (heads, tails, weights), _ = binary.to_numpy_vectors(qubits)
        on_chip = dataclasses.replace(
            self._request,
            layout="qubits",
            qubits=np.array(qubits, np.uint32),
            linear=linear,
            heads=heads.astype(np.uint32),
            tails=tails.astype(np.uint32),
            weights=weights,
        )
        spins = self._backend.sample(on_chip, self._parent).astype(np.int8) * 2 - 1
        return dimod.SampleSet.from_samples_bqm((spins, qubits), bqm)
