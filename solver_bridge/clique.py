"""The largest clique embedding of a working graph, computed once and kept on disk."""

from __future__ import annotations

import contextlib
import hashlib
import json
import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from collections.abc import Callable

    from .backend import Chip

Chains = list[list[int]]  # the qubits of each variable

LATTICES = ("pegasus", "zephyr", "chimera")


def largest_clique(chip: Chip) -> Chains:
    """Disjoint connected chains, of which every two share a coupler."""
    if chip.family not in LATTICES:
        return _unchained_clique(chip)
    # With no home or a read-only one, each run computes its own.
    with contextlib.suppress(OSError, ValueError, RuntimeError):
        return _load(_cache_path(chip))
    chains = _largest_on_lattice(chip)
    with contextlib.suppress(OSError, RuntimeError):
        _save(_cache_path(chip), chains)
    return chains


def smallest_embedding(chip: Chip, size: int) -> Chains:
    """A clique of `size` with short chains, or none if the lattice has no room for it."""
    if chip.family not in LATTICES:
        chains = _unchained_clique(chip)
        return chains[:size] if size <= len(chains) else []
    return [list(chain) for chain in _busclique(chip).find_clique_embedding(size).values()]


def lattice_graph(chip: Chip) -> Any:
    """The chip as the NetworkX graph that Ocean's tools expect."""
    import dwave.graphs

    build = getattr(dwave.graphs, f"{chip.family}_graph")
    edges = [tuple(pair) for pair in chip.couplers.tolist()]
    return build(*chip.shape, node_list=chip.qubits.tolist(), edge_list=edges)


def _busclique(chip: Chip) -> Any:
    from minorminer.busclique import busgraph_cache

    class InMemory(busgraph_cache):  # type: ignore[misc]
        """Ocean's own disk cache raises when its directory is read-only or a file is damaged."""

        def _fetch_cache(self, _: str, compute: Callable[[], Any]) -> Any:
            return compute()

    return InMemory(lattice_graph(chip), seed=0)


def _largest_on_lattice(chip: Chip) -> Chains:
    return [list(chain) for chain in _busclique(chip).largest_clique().values()]


def _unchained_clique(chip: Chip) -> Chains:
    """Single qubits, chosen greedily: all of a complete graph, and a few of any other."""
    if chip.clique_size == len(chip.qubits):
        return [[qubit] for qubit in chip.qubits.tolist()]
    chains: Chains = []
    candidates, couplers = chip.qubits, chip.couplers
    while len(candidates) > 0:
        qubit = np.bincount(couplers.ravel()).argmax() if len(couplers) else candidates[0]
        chains.append([int(qubit)])
        touching = couplers[(couplers == qubit).any(axis=1)]
        candidates = touching[touching != qubit]
        couplers = couplers[np.isin(couplers, candidates).all(axis=1)]
    return chains


def _cache_path(chip: Chip) -> Path:
    # The digest covers a solver that reports no graph id, or keeps one after losing a qubit.
    digest = hashlib.sha256(chip.qubits.tobytes() + chip.couplers.tobytes()).hexdigest()[:16]
    graph_id = re.sub(r"[^\w-]", "_", chip.graph_id)[:64]
    root = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return root / "qals" / f"clique-{graph_id}-{digest}.json"


def _checksum(chains: Any) -> str:
    return hashlib.sha256(json.dumps(chains).encode()).hexdigest()


def _load(path: Path) -> Chains:
    match json.loads(path.read_bytes()):
        case {"version": 1, "chains": list(chains), "sha256": sha} if sha == _checksum(chains):
            return chains
    raise ValueError("the cached embedding is damaged")


def _save(path: Path, chains: Chains) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(f".{os.getpid()}")
    draft.write_text(json.dumps({"version": 1, "chains": chains, "sha256": _checksum(chains)}))
    draft.replace(path)
