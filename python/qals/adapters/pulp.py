"""qals as a PuLP solver: `problem.solve(QALS(timeLimit=10))`."""

import copy
import re
from collections.abc import Iterable
from typing import Any

import pulp

from qals._models.modellers.pulp import read, rows_of
from qals.adapters._outcome import search

# As with CBC and HiGHS, any answer has PuLP's status "Optimal", and `sol_status` tells a proof.
_STATUSES = {
    "optimal": (pulp.LpStatusOptimal, pulp.LpSolutionOptimal),
    "feasible": (pulp.LpStatusOptimal, pulp.LpSolutionIntegerFeasible),
    "infeasible": (pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible),
    "unbounded": (pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded),
    "unknown": (pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound),
}


class QALS(pulp.LpSolver):  # type: ignore[misc]
    """Further keywords are those of `qals.solve`, and `options` may list them as "name=value".

    After a solve, the problem's `solverModel` is the `qals.Result`, and `bestBound` its bound.
    """

    name = "QALS"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = True,
        timeLimit: float | None = None,
        gapRel: float | None = None,
        warmStart: bool = False,
        options: Iterable[str] = (),
        **keywords: Any,
    ) -> None:
        keywords |= {"gapRel": gapRel, "warmStart": warmStart}
        super().__init__(mip, msg, list(options or ()), timeLimit, **keywords)

    def available(self) -> bool:
        return True

    def copy(self) -> "QALS":
        twin = copy.copy(self)
        twin.optionsDict = dict(self.optionsDict)
        return twin

    def actualSolve(self, lp: Any, **keywords: Any) -> int:
        options = dict(map(_named, self.options)) | self.optionsDict | keywords
        options = {"time_limit": self.timeLimit, "gap": options.pop("gapRel", None)} | options
        model = read(lp, relax=not self.mip)
        start = [v.varValue for v in model.variables] if options.pop("warmStart", False) else None
        outcome = search(model, options, start=start, verbose=self.msg)

        answer = outcome.answer
        for place, variable in enumerate(model.variables):
            variable.varValue = float(answer.solution[place]) if answer else None
        if lp.dummyVar is not None:
            lp.dummyVar.varValue = 0.0
        for row in rows_of(lp).values():
            row.slack = 0 - row.value() if answer else None
        lp.solverModel = outcome.result
        lp.bestBound = outcome.result.bound if outcome.result else None
        lp.assignStatus(*_STATUSES[outcome.verdict])
        return int(lp.status)


def _named(option: str) -> tuple[str, str | bool]:
    name, *value = re.split(r"[= ]", option.lstrip("-"), maxsplit=1)
    return name.replace("-", "_"), value[0] if value else True
