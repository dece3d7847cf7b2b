"""--topology: an ideal graph by name, or a working graph saved from a solver."""

from __future__ import annotations

import dataclasses
import functools
import hashlib
import json
import os
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from solver_bridge.backend import Chip, UsageError
from solver_bridge.chips import lattices
from solver_bridge.chips.properties import with_properties

if TYPE_CHECKING:
    from collections.abc import Callable

    from solver_bridge.backend import Indices

LABEL_LIMIT = 1 << 24
MAX_FILE_BYTES = 1 << 28


class Family(NamedTuple):
    couplers: Callable[[int], Any]
    sizes: range
    clique_size: Callable[[int], int]  # what minorminer's busclique finds
    shape: Callable[[int], tuple[int, ...]]


FAMILIES = {
    "pegasus": Family(
        lattices.pegasus, range(2, 101), lambda m: 12 * (m - 1) if m > 2 else 10, lambda m: (m,)
    ),
    "zephyr": Family(lattices.zephyr, range(1, 101), lambda m: 16 * m - 8, lambda m: (m, 4)),
    "chimera": Family(lattices.chimera, range(1, 201), lambda m: 4 * m, lambda m: (m, m, 4)),
    "complete": Family(lattices.complete, range(1, 6001), lambda n: n, lambda n: (n,)),
}


def load_chip(topology: str) -> Chip:
    name, _, size = topology.partition(":")
    if name.lower() in FAMILIES and not os.path.isfile(topology):
        return _ideal_chip(name.lower(), size)
    try:
        return _saved_chip(topology)
    except FileNotFoundError as error:
        raise UsageError(
            f"--topology {topology}: there is no such file. "
            "Give pegasus:M, zephyr:M, chimera:M, complete:N or a saved working graph."
        ) from error
    except OSError as error:
        raise UsageError(f"--topology {topology}: {error.strerror or error}.") from error
    except (ValueError, EOFError, RecursionError) as error:
        raise UsageError(
            f"--topology {topology}: {error}. A working graph is JSON with the lists "
            '"qubits" and "couplers", as in a solver\'s properties.'
        ) from error


def chip_of_graph(nodes: Any, edges: Any, topology: Any = None) -> Chip:
    """A chip from lists of labels and of pairs, and a solver's `topology` property if known.

    Its clique size is 0 unless the graph is complete. Raises ValueError if it is no graph.
    """
    qubits = _distinct(_labels(nodes, "qubits", ()))
    pairs = _labels(edges, "couplers", (2,))
    if len(qubits) == 0:
        raise ValueError("the graph has no qubits")
    stray = ~np.isin(pairs, qubits).all(axis=1) | (pairs[:, 0] == pairs[:, 1])
    if stray.any():
        raise ValueError(f"coupler {pairs[stray][0].tolist()} does not join two of the qubits")
    couplers = _in_order(pairs)
    is_complete = 2 * len(couplers) == len(qubits) * (len(qubits) - 1)
    digest = hashlib.sha256(qubits.tobytes() + couplers.tobytes()).hexdigest()[:10]
    return Chip(qubits, couplers, len(qubits) if is_complete else 0, digest, *_lattice(topology))


@functools.lru_cache(maxsize=2)  # a Python that serves its own calls asks again for each
def _ideal_chip(name: str, size_text: str) -> Chip:
    family = FAMILIES[name]
    size = int(size_text) if size_text.isdecimal() and len(size_text) < 10 else 0
    if size not in family.sizes:
        raise UsageError(
            f"--topology {name}:{size_text}: expected a size from {family.sizes[0]} to "
            f"{family.sizes[-1]}, such as {name}:16."
        )
    couplers = family.couplers(size)
    if name == "complete":
        qubits = np.arange(size, dtype=np.uint32)
    else:
        qubits, couplers = _distinct(couplers.ravel()), _in_order(couplers)
    graph_id = f"{name}:{size}"
    return Chip(qubits, couplers, family.clique_size(size), graph_id, name, family.shape(size))


def _saved_chip(path: str) -> Chip:
    saved = json.loads(_file_contents(path))
    if not isinstance(saved, dict):
        raise ValueError("the file holds no JSON object")
    record = saved["properties"] if isinstance(saved.get("properties"), dict) else saved
    nodes = record.get("qubits", saved.get("nodes"))
    edges = record.get("couplers", saved.get("edges"))
    chip = with_properties(chip_of_graph(nodes, edges, record.get("topology")), record)
    if chip.clique_size == 0:
        from solver_bridge.chips.clique import cliques

        chip = dataclasses.replace(chip, clique_size=len(cliques(chip)[-1]))
    return chip


def _file_contents(path: str) -> bytes:
    import gzip
    import zlib

    with open(path, "rb") as file:
        zipped = file.peek(2).startswith(b"\x1f\x8b")
        try:
            contents = (gzip.GzipFile(fileobj=file) if zipped else file).read(MAX_FILE_BYTES + 1)
        except zlib.error as error:
            raise ValueError("the gzip data is damaged") from error
    if len(contents) > MAX_FILE_BYTES:
        raise ValueError(f"the file holds more than {MAX_FILE_BYTES >> 20} MB")
    return contents


def _labels(values: Any, what: str, entry_shape: tuple[int, ...]) -> Indices:
    if not isinstance(values, list):
        raise ValueError(f"there is no list of {what}")
    if not values:
        return np.zeros((0, *entry_shape), np.uint32)
    entries = "pairs of whole numbers" if entry_shape else "whole numbers"
    complaint = f"the {what} are not {entries} from 0 to {LABEL_LIMIT - 1}"
    try:
        labels = np.array(values)
    except ValueError as error:
        raise ValueError(complaint) from error
    well_formed = labels.dtype.kind in "iu" and labels.shape[1:] == entry_shape
    if not well_formed or labels.min() < 0 or labels.max() >= LABEL_LIMIT:
        raise ValueError(complaint)
    return labels.astype(np.uint32)


def _lattice(topology: Any) -> tuple[str, tuple[int, ...]]:
    match topology:
        case {"type": "pegasus" | "zephyr" | "chimera" as family, "shape": [_, *_] as shape}:
            if all(isinstance(side, int) and 0 < side <= 200 for side in shape):
                return family, tuple(shape)
    return "", ()


def _distinct(labels: Any) -> Indices:
    return np.flatnonzero(np.bincount(labels)).astype(np.uint32)


def _in_order(pairs: Any) -> Indices:
    """Each pair once, with the lower label first, in ascending order."""
    first, second = pairs.astype(np.int64).T
    keys = np.sort(np.minimum(first, second) * LABEL_LIMIT + np.maximum(first, second))
    keys = keys[np.diff(keys, prepend=-1) != 0]
    return np.column_stack(np.divmod(keys, LABEL_LIMIT)).astype(np.uint32)
