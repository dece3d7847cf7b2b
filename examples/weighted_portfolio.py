"""Spread a budget over at most 5 of 24 assets, for a return of 11% at the least risk.

The weights are real variables, and a bit for each asset says whether it is held. The market is
made up.
"""

import dimod
import numpy as np

import qals

ASSETS, MOST_HOLDINGS, LEAST_WEIGHT, LEAST_RETURN = 24, 5, 0.05, 0.11

rng = np.random.default_rng(1)
exposures = rng.normal(0.06, 0.08, (ASSETS, 3))
covariance = exposures @ exposures.T + np.diag(rng.uniform(0.01, 0.04, ASSETS))
returns = rng.uniform(0.02, 0.15, ASSETS)

dimod.REAL_INTERACTIONS = True  # or else it refuses to multiply reals, as Leap's solver does
weights = [dimod.Real(f"weight_{i}", upper_bound=1) for i in range(ASSETS)]
holds = [dimod.Binary(f"holds_{i}") for i in range(ASSETS)]

model = dimod.ConstrainedQuadraticModel()
model.set_objective(
    dimod.quicksum(risk * weights[i] * weights[j] for (i, j), risk in np.ndenumerate(covariance))
)
model.add_constraint(dimod.quicksum(weights) == 1, label="budget")
model.add_constraint(np.dot(returns, weights) >= LEAST_RETURN, label="return")
model.add_constraint(dimod.quicksum(holds) <= MOST_HOLDINGS, label="holdings")
for i, (weight, held) in enumerate(zip(weights, holds, strict=True)):
    model.add_constraint(weight - held <= 0, label=f"only_if_held_{i}")
    model.add_constraint(weight - LEAST_WEIGHT * held >= 0, label=f"least_weight_{i}")

result = qals.solve(model, method="classical", seed=1, iterations=20)

shares = np.array([result.sample[f"weight_{i}"] for i in range(ASSETS)])
for asset in np.flatnonzero(shares):
    print(f"asset {asset}: {shares[asset]:.1%}")
print(f"expected return: {returns @ shares:.1%}")
print(f"volatility: {np.sqrt(result.objective):.1%}")
