"""The child's whole life."""

from typing import NoReturn

import numpy as np

from solver_bridge.highs.neighbourhoods import Neighbourhoods
from solver_bridge.highs.parent import SECONDS_BETWEEN_REPORTS, Parent
from solver_bridge.highs.settling import settle
from solver_bridge.highs.tree import Tree
from solver_bridge.wire.framing import Pipes


def _settle_each(parent: Parent) -> NoReturn:
    """qals sends the next solution only once it has the answer to the last."""
    done = None
    while True:
        if parent.best is done or not parent.is_feasible:
            parent.charge(SECONDS_BETWEEN_REPORTS)
        else:
            done = parent.best
            found = settle(parent.statement.model, done, parent)
            parent.offer(found if np.isfinite(found).all() else done)


def work(read_fd: int, write_fd: int) -> None:
    # Vast numbers may overflow on the way to a proposal, which qals then scores and rejects.
    np.seterr(all="ignore")
    parent = Parent(Pipes(read_fd, write_fd))
    if parent.role == "settling":
        _settle_each(parent)
    (Tree(parent) if parent.role == "tree" else Neighbourhoods(parent)).run()
    parent.report(end="finished")
