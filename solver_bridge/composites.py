"""Finds the chip behind the composites that Ocean users wrap around a sampler."""

import sys
from typing import Any


class OnGraph:
    """A composite that passes its models on to a structured sampler, with that sampler's graph."""

    def __init__(self, composite: Any, structured: Any) -> None:
        self.children = [composite]
        self.sample, self.parameters = composite.sample, composite.parameters
        self.nodelist, self.edgelist = structured.nodelist, structured.edgelist
        self.properties = getattr(structured, "properties", None)


def without_embedding(sampler: Any) -> Any:
    """Takes off a composite that embeds. The search fills the chip, which leaves it no room."""
    return sampler.child if _embeds(sampler) else sampler


def with_graph(sampler: Any) -> Any:
    """dimod's composites hide their child's graph, though they accept nothing that lies off it."""
    inner = sampler
    while getattr(inner, "nodelist", None) is None:
        children = getattr(inner, "children", None)
        if not children or _embeds(inner):
            return sampler
        inner = children[0]
    return sampler if inner is sampler else OnGraph(sampler, inner)


def _embeds(sampler: Any) -> bool:
    """Whether it finds its own embeddings. A FixedEmbeddingComposite is a chip like any other."""
    ocean = sys.modules.get("dwave.system")
    return (
        ocean is not None
        and isinstance(sampler, ocean.EmbeddingComposite | ocean.DWaveCliqueSampler)
        and not isinstance(sampler, ocean.FixedEmbeddingComposite)
    )
