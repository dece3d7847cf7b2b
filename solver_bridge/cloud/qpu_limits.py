"""A solver's limits on weights. The cloud client checks none of them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from solver_bridge.backend import Chip, Request, SamplerError
from solver_bridge.chips.clique import lattice_graph

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from solver_bridge.backend import Reals

INSIDE = 1 - 1e-9  # keeps rounding from pushing a weight past its limit


class WeightLimits:
    """Scales an Ising problem by one factor, up or down, until it just fits the solver's ranges."""

    def __init__(self, chip: Chip, properties: dict[str, Any]) -> None:
        self._h_range = properties["h_range"]
        self._j_range = properties["j_range"]
        self._qubit_range = properties.get("per_qubit_coupling_range")
        self._group_range = properties.get("per_group_coupling_range")
        if self._group_range and chip.family == "zephyr":
            self._group_keys, self._groups = _coupling_groups(chip)
        else:
            self._group_range = None
        # The extended range is only safe together with the limit on sums that comes with it.
        if self._qubit_range or self._group_range:
            self._j_range = properties.get("extended_j_range", self._j_range)

    def ising(self, request: Request) -> tuple[Reals, Reals]:
        """The request's fields and couplings, within the ranges."""
        if not (np.isfinite(request.linear).all() and np.isfinite(request.weights).all()):
            raise SamplerError("a weight is not finite, so the job was not sent. Scale the input.")
        largest = np.abs(np.concatenate([request.linear, request.weights])).max() or 1.0
        couplings = request.weights / largest / 4
        at_both_ends = np.tile(couplings, 2)
        ends = np.concatenate([request.heads, request.tails])
        sums = np.bincount(ends, at_both_ends, request.slots)
        fields = request.linear / largest / 2 + sums

        excess = max(_excess(fields, self._h_range), _excess(couplings, self._j_range))
        if self._qubit_range:
            excess = max(excess, _excess(sums, self._qubit_range))
        if self._group_range:
            others = np.concatenate([request.tails, request.heads])
            keys = _key(request.qubits[ends], request.qubits[others])
            groups = self._groups[np.searchsorted(self._group_keys, keys)]
            excess = max(excess, _excess(np.bincount(groups, at_both_ends), self._group_range))
        scale = INSIDE / (excess or 1.0)
        return fields * scale, couplings * scale


def _excess(values: Any, bounds: list[float]) -> float:
    return float(max(values.min(initial=0) / bounds[0], values.max(initial=0) / bounds[1]))


def _key(qubits: Any, neighbours: Any) -> NDArray[np.int64]:
    return np.asarray((qubits.astype(np.int64) << 32) + neighbours)


def _coupling_groups(chip: Chip) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Each end of each coupler as a key, ascending, and the group that it belongs to."""
    from dwave.system.coupling_groups import coupling_groups

    groups = enumerate(coupling_groups(lattice_graph(chip)))
    rows = np.array(sorted((q, p, number) for number, group in groups for p, q in group))
    return _key(rows[:, 0], rows[:, 1]), rows[:, 2]
