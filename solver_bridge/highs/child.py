"""The child's whole life."""

import numpy as np

from solver_bridge.highs.neighbourhoods import Neighbourhoods
from solver_bridge.highs.parent import Parent
from solver_bridge.highs.tree import Tree
from solver_bridge.wire.framing import Pipes


def work(read_fd: int, write_fd: int) -> None:
    # Vast numbers may overflow on the way to a proposal, which qals then scores and rejects.
    np.seterr(all="ignore")
    parent = Parent(Pipes(read_fd, write_fd))
    (Tree(parent) if parent.role == "tree" else Neighbourhoods(parent)).run()
    parent.report(end="finished")
