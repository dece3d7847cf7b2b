"""Lays a dense QUBO on a clique embedding, and reads the chains back."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING

import numpy as np

from solver_bridge.chips.clique import cliques, smallest_clique

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from solver_bridge.backend import Bits, Chip, Reals, Request
    from solver_bridge.chips.clique import Chains

    Places = NDArray[np.intp]
    Mask = NDArray[np.bool_]

# Ocean's "uniform torque compensation" multiplies the typical pull of a variable's couplings by
# this. Here each chain gets its own variable's pull, so that a hub holds as well as the rest.
CHAIN_PREFACTOR = 1.414
# That rule assumes that pulls mostly cancel. In a partition or a dense cut they can all agree, and
# the chip's lowest state then tears each chain in two. Each half feels this share of such a pull.
TEARING_SHARE = 0.5


@dataclasses.dataclass(frozen=True)
class Embedded:
    request: Request  # over qubits, chain after chain
    lengths: Places  # of each slot's chain

    def vote(self, bits: Bits) -> tuple[Bits, int]:
        """Each chain's majority, and how many chains were broken.

        A tie goes to the chain's first qubit. Settling it by energy would be classical search
        under the sampler's name.
        """
        starts = np.cumsum(self.lengths) - self.lengths
        ones = np.add.reduceat(bits, starts, axis=1, dtype=np.intp)
        majority = np.where(2 * ones == self.lengths, bits[:, starts], 2 * ones > self.lengths)
        return majority.astype(np.uint8), int(np.count_nonzero(ones % self.lengths))


class CliqueEmbedding:
    """A piece goes on the shortest chains that hold it, as short ones break and freeze less."""

    def __init__(self, chip: Chip) -> None:
        self._chip = chip
        self._cliques = cliques(chip)
        self._layouts: dict[int, _Layout] = {}
        self.size = len(self._cliques[-1])

    def embed(self, request: Request, chain_strength: float | None) -> Embedded:
        """The same energies wherever no chain is broken. `chain_strength` is an Ising weight."""
        chains = smallest_clique(self._cliques, request.slots)
        if len(chains) not in self._layouts:
            self._layouts[len(chains)] = _Layout(self._chip, chains)
        return self._layouts[len(chains)].embed(request, chain_strength)


class _Layout:
    """Slot k sits on chain k. A "place" is an index into the chains laid end to end."""

    def __init__(self, chip: Chip, chains: Chains) -> None:
        self.size = len(chains)
        self._qubits = np.array([qubit for chain in chains for qubit in chain], np.uint32)
        self._owners = np.repeat(np.arange(self.size), [len(chain) for chain in chains])
        place_of = np.full(int(chip.qubits[-1]) + 1, -1)
        place_of[self._qubits] = np.arange(len(self._qubits))
        pairs = place_of[chip.couplers]
        pairs = pairs[(pairs >= 0).all(axis=1)]
        inside = self._owners[pairs[:, 0]] == self._owners[pairs[:, 1]]
        self._links, self._crossings = pairs[inside], pairs[~inside]
        self._crossed = tuple(np.sort(self._owners[self._crossings], axis=1).T)
        _, pair, counts = np.unique(self._crossed, axis=1, return_inverse=True, return_counts=True)
        self._shares = 1 / counts[pair]

    def embed(self, request: Request, chain_strength: float | None) -> Embedded:
        weights = self._crossing_weights(request)
        crossings, weights = self._crossings[weights != 0], weights[weights != 0]
        used = self._places_needed(crossings, request.slots)
        links = self._links[used[self._links].all(axis=1)]
        owners = self._owners[used]
        lengths = np.bincount(owners, minlength=request.slots)
        strengths = np.full(len(links), chain_strength or 0.0)
        if chain_strength is None and len(links) > 0:
            strengths = _chain_strengths(request)[self._owners[links[:, 0]]]

        # Over bits, -s a b for spins a and b is 2s (x + y - 2 x y), less a constant.
        penalties = np.bincount(links.ravel(), np.repeat(2 * strengths, 2), len(used))
        pairs = (np.cumsum(used) - 1)[np.concatenate([crossings, links])].astype(np.uint32)
        on_chip = dataclasses.replace(
            request,
            layout="qubits",
            qubits=self._qubits[used],
            linear=(request.linear / lengths)[owners] + penalties[used],
            heads=pairs[:, 0],
            tails=pairs[:, 1],
            weights=np.concatenate([weights, -4 * strengths]),
        )
        return Embedded(on_chip, lengths)

    def _crossing_weights(self, request: Request) -> Reals:
        """Each pair's weight, shared among the couplers between its two chains."""
        upper = np.zeros((self.size, self.size))
        pairs = np.minimum(request.heads, request.tails), np.maximum(request.heads, request.tails)
        upper[pairs] = request.weights
        return np.asarray(upper[self._crossed] * self._shares)

    def _places_needed(self, crossings: Places, slots: int) -> Mask:
        """Prunes the ends of chains that carry no weight."""
        needed = np.zeros(len(self._qubits), bool)
        needed[crossings] = True
        uncoupled = np.setdiff1d(np.arange(slots), self._owners[needed])
        needed[np.searchsorted(self._owners, uncoupled)] = True
        used = self._owners < slots
        while True:
            links = self._links[used[self._links].all(axis=1)]
            loose = used & ~needed & (np.bincount(links.ravel(), minlength=len(used)) <= 1)
            if not loose.any():
                return used
            used &= ~loose


def _chain_strengths(request: Request) -> Reals:
    largest = np.abs(request.weights).max(initial=0) or 1.0  # so that no square overflows
    couplings = np.zeros((request.slots, request.slots))
    couplings[request.heads, request.tails] = request.weights / largest
    couplings += couplings.T
    typical = CHAIN_PREFACTOR * np.linalg.norm(couplings, axis=1)
    # Torn halves take opposite signs, so they gain most from the pattern that whole chains shun.
    shunned = np.sign(np.linalg.eigh(couplings).eigenvectors[:, -1])
    tearing = TEARING_SHARE * np.abs(couplings @ shunned)
    return np.asarray(np.maximum(typical, tearing) * largest / 4)
