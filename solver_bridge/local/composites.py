"""Finds the chip behind the composites that Ocean users wrap around a sampler."""

import inspect
import math
import sys
from collections.abc import Iterator
from typing import Any

ENUMERABLE_VARIABLES = 12  # dimod's ExactSolver holds every state in memory
QUICKLY_EMBEDDED_VARIABLES = 30  # an EmbeddingComposite searches anew for each call
SAMPLING_METHODS = ("sample", "sample_ising", "sample_qubo", "_sample", "_sample_large")


class OnGraph:
    """A composite that passes its models on to a structured sampler, with that sampler's graph."""

    def __init__(self, composite: Any, structured: Any) -> None:
        self.children = [composite]
        self.sample, self.parameters = composite.sample, composite.parameters
        self.nodelist, self.edgelist = structured.nodelist, structured.edgelist
        self.properties = getattr(structured, "properties", None)


def without_embedding(sampler: Any) -> Any:
    """Takes off a composite that embeds. The search fills the chip, which leaves it no room."""
    return sampler.child if _embeds(sampler) and is_stock(sampler) else sampler


def is_stock(sampler: Any) -> bool:
    """Whether no subclass or patch has changed how one of Ocean's samplers samples."""
    return not any(_is_users(sampler, name) for name in SAMPLING_METHODS)


def sample_with(sampler: Any, bqm: Any, keywords: dict[str, Any]) -> Any:
    """Calls `sample`, unless the user has overridden only another way to sample one of Ocean's.

    A DWaveSampler's `sample` never calls the other two, so its jobs would lack what they add.
    """
    if hasattr(sampler, "solver") and not _is_users(sampler, "sample"):
        if _is_users(sampler, "sample_qubo"):
            return sampler.sample_qubo(bqm.to_qubo()[0], **keywords)
        if _is_users(sampler, "sample_ising"):
            return sampler.sample_ising(*bqm.to_ising()[:2], **keywords)
    return sampler.sample(bqm, **keywords)


def with_graph(sampler: Any) -> Any:
    """dimod's composites hide their child's graph, though they accept nothing that lies off it."""
    inner = sampler
    while getattr(inner, "nodelist", None) is None:
        children = getattr(inner, "children", None)
        if not children or _embeds(inner):
            return sampler
        inner = children[0]
    return sampler if inner is sampler else OnGraph(sampler, inner)


def fitting_topology(sampler: Any) -> str | None:
    """A graph for an unstructured sampler that the default's large pieces would overwhelm."""
    if type(sampler).__name__ == "ExactSolver":
        return f"complete:{ENUMERABLE_VARIABLES}"
    embeds = False
    while getattr(sampler, "nodelist", None) is None:
        embeds |= _embeds(sampler)
        sampler = getattr(sampler, "child", None)
        if sampler is None:
            return None
    # A clique of k variables takes fewer than k^2 qubits on every D-Wave graph.
    size = min(math.isqrt(len(sampler.nodelist)), QUICKLY_EMBEDDED_VARIABLES)
    return f"complete:{size}" if embeds else None


def layers(sampler: Any) -> Iterator[Any]:
    """The sampler, and all that it wraps."""
    yield sampler
    # A DWaveCliqueSampler has a child but no list of children.
    for child in getattr(sampler, "children", None) or [getattr(sampler, "child", None)]:
        if child is not None:
            yield from layers(child)


def flips_spins(sampler: Any) -> bool:
    """Whether one of the composites applies a gauge of its own."""
    names = (type(layer).__name__ for layer in layers(sampler))
    return "SpinReversalTransformComposite" in names


def composite_keywords(sampler: Any) -> set[str]:
    """Some composites and subclasses take keywords that their `parameters` leave out."""
    return {
        parameter.name
        for layer in layers(sampler)
        if hasattr(layer, "sample")
        if hasattr(layer, "child") or (hasattr(layer, "solver") and _is_users(layer, "sample"))
        for parameter in inspect.signature(layer.sample).parameters.values()
        if parameter.default is not parameter.empty
    }


def _is_users(sampler: Any, name: str) -> bool:
    """Whether it has a method of this name that was written outside Ocean."""
    if (method := getattr(sampler, name, None)) is None:
        return False
    # Not `__module__`, which functools.wraps copies from the method that a patch replaces.
    module = getattr(method, "__globals__", {}).get("__name__", "")
    return not module.startswith(("dwave.", "dimod."))


def _embeds(sampler: Any) -> bool:
    """Whether it finds its own embeddings. A FixedEmbeddingComposite is a chip like any other."""
    ocean = sys.modules.get("dwave.system")
    return (
        ocean is not None
        and isinstance(sampler, ocean.EmbeddingComposite | ocean.DWaveCliqueSampler)
        and not isinstance(sampler, ocean.FixedEmbeddingComposite)
    )
