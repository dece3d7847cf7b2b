"""qals as an OMMX solver adapter, and so JijModeling's: `QALSAdapter.solve(instance)`."""

from collections.abc import Mapping
from typing import Any

from ommx.adapter import InfeasibleDetected, NoSolutionReturned, SolverAdapter, UnboundedDetected
from ommx.v1 import Instance, Solution, State

from qals._models.modellers.ommx import read
from qals._models.modellers.statement import StatedModel
from qals._results.result import Result
from qals.adapters._outcome import Outcome, search


class QALSAdapter(SolverAdapter):  # type: ignore[misc]
    """`solve` does it all. In steps, `decode` takes the result of `qals.solve(solver_input)`."""

    def __init__(self, ommx_instance: Instance) -> None:
        self.instance = ommx_instance
        self._model = read(ommx_instance)

    @classmethod
    def solve(
        cls,
        ommx_instance: Instance,
        *,
        initial_state: State | Mapping[int, float] | None = None,
        verbose: bool = False,
        **options: Any,
    ) -> Solution:
        """`options` are those of `qals.solve`. `initial_state` has some values, by id."""
        adapter = cls(ommx_instance)
        model = adapter.solver_input
        start = (
            None if initial_state is None else [initial_state.get(v.id) for v in model.variables]
        )
        return adapter.decode(search(model, options, start=start, verbose=verbose).result)

    @property
    def solver_input(self) -> StatedModel:
        return self._model

    def decode(self, data: Result | None) -> Solution:
        """The user annotations "bound" and "stop_reason" are the result's, as text."""
        answer = _answer(data)
        solution = self.instance.evaluate(self.decode_to_state(answer))
        if answer.proven_optimal:
            solution.optimality = Solution.OPTIMAL
        solution.add_user_annotation("stop_reason", answer.stop_reason)
        if answer.bound is not None:
            solution.add_user_annotation("bound", repr(answer.bound))
        return solution

    def decode_to_state(self, data: Result | None) -> State:
        """OMMX fills in the variables that appear nowhere."""
        columns = zip(
            self._model.variables, self._model.appears, _answer(data).solution, strict=True
        )
        return State({variable.id: value for variable, appears, value in columns if appears})


def _answer(result: Result | None) -> Result:
    outcome = Outcome(result)
    if outcome.answer:
        return outcome.answer
    if result and outcome.verdict == "infeasible":
        conflict = f" These cannot all hold: {result.conflict}" if result.conflict else ""
        raise InfeasibleDetected(f"the instance is infeasible.{conflict}")
    if outcome.verdict == "unbounded":
        raise UnboundedDetected("the instance is unbounded")
    raise NoSolutionReturned("qals found no feasible answer, though one may exist")
