"""Move from neal or qbsolv to QALS: the sampler changes, and the code around it stays."""

import dimod
from dwave.samplers import SimulatedAnnealingSampler

from qals import QALSSampler

qubo, _ = dimod.generators.ran_r(1, 150, seed=1).to_qubo()

# With neal, each read is one quick anneal, so it takes many.
before = SimulatedAnnealingSampler().sample_qubo(qubo, num_reads=20, seed=1)

# With QALS, each read is a whole search, so one is enough.
# From QBSolv().sample_qubo(qubo, timeout=5, target=t), pass time_limit=5 and target=t.
after = QALSSampler().sample_qubo(qubo, iterations=20, seed=1)

print("neal:", before.first.energy)
print("qals:", after.first.energy)
print("gains by part:", after.info["gains"])
