"""Which depots to open, in PuLP. Only the solver differs from any other PuLP script."""

import pulp

from qals.adapters.pulp import QALS

RENT = {"north": 90, "south": 70, "west": 60}
DELIVERY = {
    "north": {"Ash": 10, "Elm": 20, "Oak": 95, "Yew": 80},
    "south": {"Ash": 85, "Elm": 90, "Oak": 15, "Yew": 10},
    "west": {"Ash": 60, "Elm": 70, "Oak": 65, "Yew": 75},
}
TOWNS = list(DELIVERY["north"])

problem = pulp.LpProblem("depots", pulp.LpMinimize)
is_open = {depot: problem.add_variable(f"open_{depot}", cat="Binary") for depot in RENT}
serves = {
    (d, t): problem.add_variable(f"{d}_serves_{t}", cat="Binary") for d in RENT for t in TOWNS
}
rents = pulp.lpSum(RENT[depot] * is_open[depot] for depot in RENT)
problem += rents + pulp.lpSum(DELIVERY[d][t] * serves[d, t] for d, t in serves)
for town in TOWNS:
    problem += pulp.lpSum(serves[depot, town] for depot in RENT) == 1
for depot, town in serves:
    problem += serves[depot, town] <= is_open[depot]

problem.solve(QALS(timeLimit=10, msg=False))
print(pulp.LpSolution[problem.sol_status], "at a cost of", pulp.value(problem.objective))
print("Open:", *(depot for depot in RENT if is_open[depot].value()))
