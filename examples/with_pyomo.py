"""A team whose members work well or badly in pairs, in Pyomo. The objective is not convex."""

import pyomo.environ as pyo

import qals.adapters.pyomo  # noqa: F401  (registers the solver)

SKILL = {"design": 7, "code": 9, "test": 5, "write": 4, "sell": 6}
TOGETHER = {("code", "test"): 6, ("design", "code"): -5, ("write", "sell"): 3, ("test", "write"): 2}

model = pyo.ConcreteModel()
model.hired = pyo.Var(list(SKILL), within=pyo.Binary)
model.size = pyo.Constraint(expr=sum(model.hired.values()) <= 3)
model.worth = pyo.Objective(
    expr=sum(skill * model.hired[role] for role, skill in SKILL.items())
    + sum(gain * model.hired[u] * model.hired[v] for (u, v), gain in TOGETHER.items()),
    sense=pyo.maximize,
)

results = pyo.SolverFactory("qals").solve(model, timelimit=10)
print(results.solver.termination_condition, "with a worth of", pyo.value(model.worth))
print("Hire for:", *(role for role in SKILL if model.hired[role].value))
