"""How large a clique a working graph with dead qubits can hold."""

from .backend import Chip


def clique_size(chip: Chip) -> int:
    """The size of the clique embedding that busclique finds, or 0 on an unknown lattice."""
    if not chip.family:
        return 0
    import dwave.graphs
    from minorminer import busclique

    build = getattr(dwave.graphs, f"{chip.family}_graph")
    edges = [tuple(pair) for pair in chip.couplers.tolist()]
    graph = build(*chip.shape, node_list=chip.qubits.tolist(), edge_list=edges)
    return len(busclique.busgraph_cache(graph).largest_clique())
