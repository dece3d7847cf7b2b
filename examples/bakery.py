"""The model of bakery.lp, with a soft constraint added, in a script as one would write for Leap."""

import dimod

from qals import QALSSampler

bread, cakes = dimod.Integers(["bread", "cakes"])
buns = dimod.Integer("buns", upper_bound=8)
mixer = dimod.Binary("mixer")
profit = 12 * bread + 10 * buns + 30 * cakes - 25 * mixer - bread * buns - 2 * cakes**2

model = dimod.ConstrainedQuadraticModel()
model.set_objective(-profit)  # a sampler minimises
model.add_constraint(2 * bread + buns + 3 * cakes <= 20, label="oven")
model.add_constraint(cakes - 5 * mixer <= 0, label="needs_mixer")
model.add_constraint(bread >= 2, label="standing_order")
# Each batch beyond the tenth costs 3 in overtime.
model.add_constraint(bread + buns + cakes <= 10, label="shift", weight=3)

with QALSSampler(method="classical") as sampler:  # in place of LeapHybridCQMSampler()
    samples = sampler.sample_cqm(model, time_limit=0.5, label="bakery")

best = samples.filter(lambda row: row.is_feasible).first
print("profit:", -best.energy)
for name, value in best.sample.items():
    print(f"{name}: {value}")
for name, holds in zip(samples.info["constraint_labels"], best.is_satisfied, strict=True):
    if not holds:
        print("broken:", name)
