"""The open MIP solvers, on one thread. A clock starts once its solver holds the model.

Each imports its library itself, so that no process loads two of them.
"""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import models
from benchmarks.models import Model
from benchmarks.program import Result

Answers = list[tuple[float, Sequence[float]]]  # each with the seconds at which it was found
Solve = Callable[[float, int], Answers]  # for these seconds, with this seed

WIDEST = 10**7  # CP-SAT needs bounds on every integer


def highs(model: Model, _: Path) -> Solve:
    import highspy

    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = model.matrix.shape
    lp.col_cost_ = model.sign * model.costs
    lp.col_lower_, lp.col_upper_ = model.bounds.T.copy()
    lp.row_lower_, lp.row_upper_ = model.sides.T.copy()
    types = highspy.HighsVarType
    lp.integrality_ = [types.kContinuous if real else types.kInteger for real in model.reals]
    columns, packed = model.matrix.tocsc(), lp.a_matrix_
    packed.start_, packed.index_, packed.value_ = columns.indptr, columns.indices, columns.data

    def solve(seconds: float, seed: int) -> Answers:
        answers: Answers = []
        solver = highspy.Highs()  # type: ignore[no-untyped-call]
        options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "random_seed": seed}
        for option in {**options, "time_limit": float(seconds)}.items():
            solver.setOptionValue(*option)
        solver.passModel(lp)

        def note(values: Any) -> None:
            answers.append((time.perf_counter() - begun, list(values)))

        solver.cbMipImprovingSolution.subscribe(lambda event: note(event.data_out.mip_solution))
        begun = time.perf_counter()
        solver.run()
        if (last := solver.getSolution()).value_valid:
            note(last.col_value)
        return answers

    return solve


def scip(model: Model, path: Path) -> Solve:
    """It reads the file itself, anew for each seed, since a used model keeps its solutions."""

    def solve(seconds: float, seed: int) -> Answers:
        solver = models.in_scip(path)
        named = {variable.name: variable for variable in solver.getVars()}
        solver.setParams({"limits/time": seconds, "randomization/randomseedshift": seed})
        solver.optimize()
        return [
            (solver.getSolTime(found), [found[named[name]] for name in model.names])
            for found in solver.getSols()[:10]
        ]

    return solve


def cp_sat(model: Model, _: Path) -> Solve:
    from ortools.sat.python import cp_model  # type: ignore[import-not-found, unused-ignore]

    program = cp_model.CpModel()
    bounds = model.bounds.clip(-WIDEST, WIDEST).astype(int).tolist()
    columns = [program.new_int_var(low, high, "") for low, high in bounds]
    for i, j in model.products.tolist():
        a, b = columns[i], columns[j]
        corners = [x * y for x in bounds[i] for y in bounds[j]]
        columns.append(product := program.new_int_var(min(corners), max(corners), ""))
        if bounds[i] == bounds[j] == [0, 1]:
            program.add_bool_or(~a, ~b, product)
            program.add_implication(product, a)
            program.add_implication(product, b)
        else:
            program.add_multiplication_equality(product, [a, b])
    for low, places, weights, high in model.rows():
        scale, whole = _scaled(weights)
        program.add_linear_constraint(
            cp_model.LinearExpr.weighted_sum([columns[at] for at in places], whole),
            math.ceil(low * scale - 1e-6) if math.isfinite(low) else cp_model.INT_MIN,
            math.floor(high * scale + 1e-6) if math.isfinite(high) else cp_model.INT_MAX,
        )
    costs = _scaled((model.sign * model.costs).tolist())[1]
    program.minimize(cp_model.LinearExpr.weighted_sum(columns, costs))

    def solve(seconds: float, seed: int) -> Answers:
        answers: Answers = []

        class Notes(cp_model.CpSolverSolutionCallback):  # type: ignore[misc, unused-ignore]
            def on_solution_callback(self) -> None:
                answers.append((self.wall_time, [self.value(x) for x in columns[: len(bounds)]]))

        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        solver.parameters.random_seed = seed
        solver.parameters.max_time_in_seconds = seconds
        if solver.solve(program, Notes()) == cp_model.MODEL_INVALID:
            raise ValueError(program.validate())
        return answers

    return solve


def _scaled(weights: list[float]) -> tuple[int, list[int]]:
    """The least power of ten that makes the weights whole, up to 10^6, and what they become."""
    for scale in (10**power for power in range(7)):
        whole = [round(weight * scale) for weight in weights]
        if np.allclose(np.multiply(weights, scale), whole, rtol=1e-12, atol=0):
            break
    return scale, whole


PEERS = {"HiGHS": highs, "SCIP": scip, "CP-SAT": cp_sat}


def runs(peer: str, model: Model, path: Path, seconds: float, seeds: list[int]) -> Iterator[Result]:
    """Each seed's best feasible answer. It counts even if the solver overran its limit."""
    solve = PEERS[peer](model, path)
    for seed in seeds:
        scores = [(model.score(answer), at) for at, answer in solve(seconds, seed)]
        feasible = [(model.sign * score, at) for score, at in scores if score is not None]
        cost, at = min(feasible, default=(None, seconds))
        yield {
            "objective": None if cost is None else model.sign * cost,
            "seconds": at,
            "rejected": len(scores) - len(feasible),
        }
