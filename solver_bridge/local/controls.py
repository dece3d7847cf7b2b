"""The two samplers that experiments are checked against: coin flips, and the exact minimum."""

from __future__ import annotations

import dataclasses
import hashlib
from typing import TYPE_CHECKING

import numpy as np

from solver_bridge.backend import Backend, Chip, Parent, Request, UsageError

if TYPE_CHECKING:
    from solver_bridge.backend import Bits, Reals


def coin_flips(seed: int, reads: int, slots: int) -> Bits:
    """Fair bits from a hash: no generator to set up, and the same with every numpy."""
    count = reads * slots
    stream = hashlib.shake_128(seed.to_bytes(8, "little")).digest((count + 7) // 8)
    return np.unpackbits(np.frombuffer(stream, np.uint8), count=count).reshape(reads, slots)


class RandomBackend(Backend):
    """Ignores the weights."""

    name = "random"
    concurrent = computes = reverses = True

    def __init__(self, chip: Chip) -> None:
        self.chip = chip

    def sample(self, request: Request, parent: Parent) -> Bits:
        return coin_flips(request.seed, request.reads, request.slots)


class ExhaustiveBackend(Backend):
    """Every read is a true minimum. It offers only as much of the chip as it can enumerate."""

    name = "exhaustive"
    concurrent = computes = reverses = True
    MAX_SLOTS = 24
    MAX_CLIQUE = 20  # a few milliseconds a call

    def __init__(self, chip: Chip) -> None:
        qubits = chip.qubits[: self.MAX_SLOTS]
        cut = len(qubits) < len(chip.qubits)
        self.chip = dataclasses.replace(
            chip,
            qubits=qubits,
            couplers=chip.couplers[chip.couplers[:, 1] <= qubits[-1]],
            clique_size=min(chip.clique_size, self.MAX_CLIQUE),
            graph_id=f"{chip.graph_id}/first-{len(qubits)}" if cut else chip.graph_id,
        )

    def sample(self, request: Request, parent: Parent) -> Bits:
        if request.slots > self.MAX_SLOTS:
            raise UsageError(
                f"--sampler exhaustive takes at most {self.MAX_SLOTS} variables, and this request "
                f"has {request.slots}. Use --sampler neal."
            )
        matrix = np.diag(request.linear)
        pairs = np.minimum(request.heads, request.tails), np.maximum(request.heads, request.tails)
        matrix[pairs] = request.weights
        return np.tile(_minimum(matrix, request.seed), (request.reads, 1))


def _minimum(upper: Reals, seed: int) -> Bits:
    """The best state of an upper-triangular QUBO, pairing each left half with each right half."""
    half = len(upper) // 2
    # Counting from a random state lets the seed choose among equal minima.
    start = coin_flips(seed, 1, len(upper))[0]
    left, right = _states(half) ^ start[:half], _states(len(upper) - half) ^ start[half:]
    left_energy = ((left @ upper[:half, :half]) * left).sum(axis=1)
    right_energy = ((right @ upper[half:, half:]) * right).sum(axis=1)
    left_terms = np.column_stack([left @ upper[:half, half:], left_energy, np.ones(len(left))])
    right_terms = np.vstack([right.T, np.ones(len(right)), right_energy])
    block = 64  # rows whose energies stay in the cache
    blocks = range(0, len(left), block)
    lowest = [(left_terms[row : row + block] @ right_terms).min(axis=1) for row in blocks]
    best_left = np.concatenate(lowest).argmin()
    best_right = (left_terms[best_left] @ right_terms).argmin()
    return np.concatenate([left[best_left], right[best_right]])


def _states(size: int) -> Bits:
    return ((np.arange(1 << size)[:, None] >> np.arange(size)) & 1).astype(np.uint8)
