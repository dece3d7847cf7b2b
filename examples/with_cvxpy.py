"""Least squares over bits, in CVXPY: which sources are on, given their noisy sums."""

import cvxpy as cp
import numpy as np

from qals.adapters.cvxpy import QALS

rng = np.random.default_rng(1)
mixing = rng.normal(size=(30, 16))
truth = rng.integers(2, size=16)
heard = mixing @ truth + rng.normal(scale=0.3, size=30)

is_on = cp.Variable(16, boolean=True)
problem = cp.Problem(cp.Minimize(cp.sum_squares(mixing @ is_on - heard)), [cp.sum(is_on) >= 1])
problem.solve(solver=QALS(), time_limit=10)
print(problem.status, f"with a residual of {problem.value:.3f}")
print("On:", *np.flatnonzero(is_on.value))
