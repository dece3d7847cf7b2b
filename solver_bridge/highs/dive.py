"""Fractional diving: the integers of the linear relaxation are rounded a batch at a time.

On a model with very many reals, each neighbourhood takes a second, and a poor first answer is then
never left behind. A dive needs only a few dozen linear programs, each from the last one's basis.
"""

import numpy as np

from solver_bridge.highs.model import Model, Reals
from solver_bridge.highs.parent import Parent
from solver_bridge.highs.solving import Solver

#: The part of the fractional integers that is fixed at each step, those nearest to whole first.
BATCH = 0.3
WHOLE = 1e-6


def dive(model: Model, parent: Parent, seconds: float) -> Reals | None:
    """A point of a linear model with whole integers, or None if the dive fails or runs late."""
    deadline = parent.seconds() + seconds
    solver = Solver(model.continuous(), parent)
    point = solver.solve(seconds).point
    while point is not None and parent.seconds() < deadline:
        distances = np.abs(point - np.rint(point)) * model.integer
        fractional = np.flatnonzero(distances > WHOLE)
        if len(fractional) == 0:
            return point
        batch = fractional[np.argsort(distances[fractional])[: 1 + int(BATCH * len(fractional))]]
        values = point[batch]
        # Rounding up opens capacity, and so is the likelier way to stay feasible.
        for rounded in (np.rint(values), np.ceil(values)):
            solver.fix(batch, rounded)
            point = solver.solve(max(deadline - parent.seconds(), 0)).point
            if point is not None:
                break
    return None
