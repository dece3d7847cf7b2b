"""A knapsack as an OMMX instance. One from JijModeling is solved in the same way."""

from ommx.v1 import DecisionVariable, Instance

from qals.adapters.ommx import QALSAdapter

WORTH = [10, 13, 18, 31, 7, 15]
WEIGHT = [11, 15, 20, 35, 10, 33]

packed = [DecisionVariable.binary(k, name="packed", subscripts=[k]) for k in range(len(WORTH))]
load = sum(weight * item for weight, item in zip(WEIGHT, packed, strict=True))
instance = Instance.from_components(
    decision_variables=packed,
    objective=sum(worth * item for worth, item in zip(WORTH, packed, strict=True)),
    constraints=[load <= 47],
    sense=Instance.MAXIMIZE,
)

solution = QALSAdapter.solve(instance, time_limit=10)
print("Worth", solution.objective, "from", solution.extract_decision_variables("packed"))
