"""Choose 8 of 40 assets for a high return at a low risk. The market here is made up."""

import dimod
import numpy as np

import qals

ASSETS, HOLDINGS, RISK_AVERSION = 40, 8, 0.5

rng = np.random.default_rng(1)
exposures = rng.normal(0, 0.12, (ASSETS, 3))
covariance = exposures @ exposures.T + np.diag(rng.uniform(0.01, 0.04, ASSETS))
returns = rng.uniform(0.02, 0.15, ASSETS)

# x^T Q x is the portfolio's risk less its return, where x[i] = 1 holds asset i.
costs = RISK_AVERSION * covariance - np.diag(returns)
model = dimod.BinaryQuadraticModel(costs, "BINARY")
# No single asset changes the cost by this much, so breaking the constraint never pays.
penalty = 2 * np.abs(costs).sum(axis=1).max()
model.add_linear_equality_constraint([(i, 1) for i in range(ASSETS)], penalty, -HOLDINGS)

result = qals.solve(model, seed=1, iterations=20)

held = np.flatnonzero(result.solution)
print("assets:", *held)
print(f"expected return: {returns[held].mean():.1%}")
print(f"volatility: {np.sqrt(covariance[np.ix_(held, held)].mean()):.1%}")
