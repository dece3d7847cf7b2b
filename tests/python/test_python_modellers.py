"""The plug-ins, and other packages' models in qals.solve, with the real packages.

Each test imports its own package, since together they take seconds to load in every worker.
"""

import itertools
import math
import random
import runpy
import subprocess
import sys

import numpy as np
import pytest

import qals
from helpers import ROOT

EXACT = {"method": "exact"}
SETTLED = {"method": "classical", "time_limit": 30}  # a proof ends it long before
BRIEF = {"method": "classical", "iterations": 2, "bound": False}


def example(name):
    return runpy.run_path(str(ROOT / "examples" / f"with_{name}.py"))


class Program:
    """A seeded model over three small integers, which any package's operators can state."""

    BOUNDS = ((-2, 3), (0, 1), (1, 4))

    def __init__(self, seed, curved=True):
        rng = random.Random(seed)
        self.maximize = seed % 2 == 1
        self.numbers = [[rng.randint(-5, 5) or 1 for _ in range(5)] for _ in range(3)]
        self.curved = curved

    def sum(self, k, x):
        *weights, pair, constant = self.numbers[k]
        linear = sum(weight * one for weight, one in zip(weights, x, strict=True)) + constant
        return linear + pair * (x[0] * x[2]) + x[0] * x[0] if self.curved and k < 2 else linear

    def rows(self, x):
        return [self.sum(1, x) <= 6, self.sum(2, x) >= -6]

    def check(self, objective, x):
        points = itertools.product(*(range(low, high + 1) for low, high in self.BOUNDS))
        values = [self.sum(0, point) for point in points if all(self.rows(point))]
        assert objective == (max if self.maximize else min)(values) == self.sum(0, x)
        assert all(self.rows(x))


def market_split(seed=1, size=60, rows=6):
    """Equalities that no brief search meets, and no proof rules out."""
    weights = np.random.default_rng(seed).integers(1, 100, (rows, size))
    return weights, weights.sum(axis=1) // 2


def dot(weights, x):
    return sum(int(weight) * one for weight, one in zip(weights, x, strict=True))


# PuLP


def pulp_solve(problem, **options):
    from qals.adapters.pulp import QALS

    status = problem.solve(QALS(msg=False, **options))
    assert status == problem.status
    return status, problem.sol_status


@pytest.mark.parametrize("seed", range(4))
def test_pulp_agrees_with_enumeration(seed):
    import pulp

    program = Program(seed, curved=False)
    problem = pulp.LpProblem("p", pulp.LpMaximize if program.maximize else pulp.LpMinimize)
    # Words and numbers of the LP format, and two names that PuLP makes alike.
    names = ("end", "1e5 é:", "1e5-é:")
    x = [problem.add_variable(n, *b, "Integer") for n, b in zip(names, program.BOUNDS, strict=True)]
    problem += program.sum(0, x)
    for row in program.rows(x):
        problem += row
    assert pulp_solve(problem, **EXACT) == (pulp.LpStatusOptimal, pulp.LpSolutionOptimal)
    program.check(pulp.value(problem.objective), [one.value() for one in x])
    assert problem.bestBound == pulp.value(problem.objective)
    assert set(qals.solve(problem, **EXACT).sample) == {"end", "1e5_é:", "1e5_é: #2"}


def test_pulp_keeps_every_digit_and_needs_no_objective():
    import pulp

    problem = pulp.LpProblem()
    x, y = (problem.add_variable(name, 0, 1, "Integer") for name in "xy")
    idle = problem.add_variable("idle", 2.5)
    row = (10**14 + 1) * x + 10**14 * y + 0 * idle == 10**14 + 1
    problem += row
    assert pulp_solve(problem, **EXACT) == (1, 1)
    assert (x.value(), y.value(), row.slack) == (1, 0, 0)
    problem.setObjective(pulp.LpAffineExpression(constant=7))
    pulp_solve(problem, options=["method=exact", "seed 3"])
    assert pulp.value(problem.objective) == 7 and problem.solverModel.seed == 3
    assert "__dummy" not in qals.solve(problem, **EXACT).sample


def test_pulp_is_told_what_was_proven():
    import pulp

    problem = pulp.LpProblem("p", pulp.LpMaximize)
    x = problem.add_variable("x", 0, None, "Integer")
    problem += x
    assert pulp_solve(problem, **SETTLED) == (pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded)
    x.bounds(0.2, 0.8)
    assert pulp_solve(problem, **SETTLED) == (pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible)
    assert x.value() is None
    assert pulp_solve(problem)[0] == pulp.LpStatusInfeasible
    assert pulp_solve(problem, mip=False, **SETTLED) == (1, 1) and x.value() == 0.8

    problem = pulp.LpProblem("p", pulp.LpMaximize)
    bits = [problem.add_variable(f"x{k}", cat="Binary") for k in range(60)]
    problem += dot(range(1, 61), bits)
    rows = [dot(weights, bits) <= half for weights, half in zip(*market_split(), strict=True)]
    for row in rows:
        problem += row
    assert pulp_solve(problem, **BRIEF) == (1, pulp.LpSolutionIntegerFeasible)
    assert problem.valid() and problem.bestBound > pulp.value(problem.objective)
    for row in rows:
        row.sense = pulp.LpConstraintEQ
    for limit in (BRIEF, {"timeLimit": 1e-6}):
        assert pulp_solve(problem, **limit) == (0, pulp.LpSolutionNoSolutionFound)
    with pytest.raises(qals.InputError, match="--sede"):
        pulp_solve(problem, sede=1)


def test_pulp_starts_from_the_variables_values():
    import pulp

    weights, _ = market_split()
    planted = np.random.default_rng(2).integers(2, size=60)
    problem = pulp.LpProblem()
    bits = [problem.add_variable(f"x{k}", cat="Binary") for k in range(60)]
    for row in weights:
        problem += dot(row, bits) == int(row @ planted)
    for k in np.flatnonzero(planted):
        bits[k].setInitialValue(1)
    assert pulp_solve(problem, warmStart=True, **BRIEF) == (1, 1)
    assert [bit.value() for bit in bits] == planted.tolist()


def test_pulp_with_reals_and_an_ordered_set():
    import pulp

    problem = pulp.LpProblem("p", pulp.LpMaximize)
    a, b, c = (problem.add_variable(name, 0, 1.5) for name in "abc")
    problem += 3 * a + b + 2 * c
    problem.sos2["near"] = {c: 3, a: 1, b: 2}
    assert pulp_solve(problem, **SETTLED) == (1, 1)
    assert [a.value(), b.value(), c.value()] == [1.5, 1.5, 0]


def test_the_pulp_example():
    names = example("pulp")
    choices = (c for size in (1, 2, 3) for c in itertools.combinations(names["RENT"], size))
    assert names["problem"].objective.value() == min(
        sum(names["RENT"][depot] for depot in depots)
        + sum(min(names["DELIVERY"][depot][town] for depot in depots) for town in names["TOWNS"])
        for depots in choices
    )


# Pyomo


@pytest.fixture
def pyo():
    import pyomo.environ

    import qals.adapters.pyomo  # noqa: F401

    return pyomo.environ


@pytest.mark.parametrize("seed", range(4))
def test_pyomo_agrees_with_enumeration(pyo, seed):
    program, model = Program(seed), pyo.ConcreteModel()
    bounds = dict(zip(("a b", "c,d", "é"), program.BOUNDS, strict=True))
    model.x = pyo.Var(list(bounds), within=pyo.Integers, bounds=bounds)
    model.idle, model.half = pyo.Var(initialize=4), pyo.Var()
    model.half.fix(0.5)
    x = list(model.x.values())
    sense = pyo.maximize if program.maximize else pyo.minimize
    model.cost = pyo.Objective(expr=2 * model.half * program.sum(0, x), sense=sense)
    model.part = pyo.Block()
    model.part.rows = pyo.ConstraintList(rule=lambda _: iter(program.rows(x)))
    model.off = pyo.Constraint(expr=x[0] >= 99)
    model.off.deactivate()
    results = pyo.SolverFactory("qals").solve(model, options=EXACT)
    assert pyo.check_optimal_termination(results)
    program.check(pyo.value(model.cost), [one.value for one in x])
    assert results.problem.lower_bound == results.problem.upper_bound == pyo.value(model.cost)
    assert (model.idle.value, model.half.value) == (4, 0.5)
    result = qals.solve(model, **SETTLED)
    program.check(result.objective, [result.sample[one.name] for one in x])
    assert result.sample["half"] == 0.5
    assert qals.solve(model, initial=result, **BRIEF).objective == result.objective


def test_pyomo_is_told_what_was_proven(pyo):
    solver, ended = pyo.SolverFactory("qals"), pyo.TerminationCondition
    assert solver.available() and solver.version() >= (0, 4)

    def condition(model, **keywords):
        return solver.solve(model, **keywords).solver.termination_condition

    model = pyo.ConcreteModel()
    model.x = pyo.Var(within=pyo.Integers)
    model.cost = pyo.Objective(expr=model.x)
    assert condition(model, options=SETTLED) == ended.unbounded
    model.low, model.high = pyo.Constraint(expr=model.x >= 5), pyo.Constraint(expr=model.x <= 3)
    assert condition(model, options=SETTLED) == ended.infeasible and model.x.value is None
    model.x.fix(4)
    assert condition(model, options=SETTLED) == ended.infeasible

    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(60), within=pyo.Binary)
    bits, (weights, halves) = list(model.x.values()), market_split()
    model.gain = pyo.Objective(expr=dot(range(1, 61), bits), sense=pyo.maximize)
    model.rows = pyo.Constraint(range(6), rule=lambda _, k: dot(weights[k], bits) <= halves[k])
    solver.options.update(BRIEF)
    results = solver.solve(model, load_solutions=False)
    assert results.solver.termination_condition == ended.maxIterations and bits[0].value is None
    model.solutions.load_from(results)
    assert pyo.value(model.gain) == results.problem.lower_bound < results.problem.upper_bound
    assert condition(model, warmstart=True, options={"target": 1}) == ended.feasible
    assert solver.result.found_by == "start"
    assert condition(model, timelimit=1e-6) == ended.maxTimeLimit


def test_what_pyomo_could_lose_is_refused(pyo):
    from pyomo.gdp import Disjunction

    def model_with(part):
        model = pyo.ConcreteModel()
        model.x = pyo.Var(bounds=(0, 9))
        model.cost = pyo.Objective(expr=model.x)
        model.part = part(model.x)
        return model

    for model, words in [
        (model_with(lambda x: Disjunction(expr=[[x >= 3], [x >= 4]])), "gdp.bigm"),
        (model_with(lambda x: pyo.Constraint(expr=pyo.exp(x) >= 3)), "part is neither linear"),
        (model_with(lambda x: pyo.Objective(expr=-x)), "several active objectives"),
        (model_with(lambda x: pyo.Var(within=pyo.RangeSet(0, 9, 3))), "has gaps"),
        (pyo.AbstractModel(), "create_instance"),
    ]:
        with pytest.raises(qals.InputError, match=words):
            qals.solve(model)


def test_the_pyomo_example(pyo):
    names = example("pyomo")
    assert pyo.value(names["model"].worth) == max(
        sum(names["SKILL"][role] for role in team)
        + sum(gain for pair, gain in names["TOGETHER"].items() if set(pair) <= set(team))
        for team in itertools.combinations(names["SKILL"], 3)
    )


# CVXPY


def cvxpy_solve(problem, **options):
    from qals.adapters.cvxpy import QALS

    problem.solve(solver=QALS(**options))
    return problem.status


@pytest.mark.parametrize("sign", [1, -1])
def test_cvxpy_agrees_with_enumeration(sign):
    import cvxpy as cp

    rng = np.random.default_rng(1)
    mixing, heard = rng.integers(-4, 5, (5, 4)), rng.integers(-9, 10, 5)
    x = cp.Variable((2, 2), integer=True, bounds=[-1, 2])
    flat, price = cp.vec(x, order="C"), cp.Parameter(value=3)
    cost = cp.sum_squares(mixing @ flat - heard) + cp.quad_form(flat, np.eye(4) + 1)
    goal = (cp.Minimize if sign > 0 else cp.Maximize)(sign * (cost + price * x[0, 1] + 11))
    problem = cp.Problem(goal, [cp.sum(x) == 2, x[1, 0] <= 1])
    for price.value in (3, -40):
        best = min(
            ((mixing @ p - heard) ** 2).sum() + p @ p + p.sum() ** 2 + price.value * p[1] + 11
            for p in map(np.array, itertools.product(range(-1, 3), repeat=4))
            if p.sum() == 2 and p[2] <= 1
        )
        assert cvxpy_solve(problem, **EXACT) == "optimal"
        assert problem.value == problem.solution.opt_val == sign * best
        assert problem.solver_stats.extra_stats["bound"] == best


def test_cvxpy_is_told_what_was_proven():
    import cvxpy as cp

    n = cp.Variable(integer=True)
    problem = cp.Problem(cp.Maximize(n))
    assert (cvxpy_solve(problem, **SETTLED), problem.value) == ("unbounded", math.inf)
    problem = cp.Problem(cp.Maximize(n), [n >= 5, n <= 3])
    assert (cvxpy_solve(problem, **SETTLED), problem.value) == ("infeasible", -math.inf)
    problem = cp.Problem(cp.Minimize(cp.abs(n - 2.25)))
    assert (cvxpy_solve(problem, **SETTLED), n.value) == ("optimal", 2)

    bits, (weights, halves) = cp.Variable(60, boolean=True), market_split()
    problem = cp.Problem(cp.Maximize(np.arange(60) @ bits), [weights @ bits <= halves])
    with pytest.warns(UserWarning, match="inaccurate"):
        assert cvxpy_solve(problem, **BRIEF) == "user_limit"
    assert (weights @ bits.value <= halves).all()
    with pytest.raises(cp.SolverError, match="no feasible answer"):
        cvxpy_solve(cp.Problem(cp.Minimize(0), [weights @ bits == halves]), **BRIEF)
    bits.value = planted = np.random.default_rng(2).integers(2, size=60)
    problem = cp.Problem(cp.Minimize(0), [weights @ bits == weights @ planted])
    assert cvxpy_solve(problem, **BRIEF) == "optimal" and (bits.value == planted).all()
    with pytest.raises(qals.InputError, match=r"solver=QALS\(\)"):
        qals.solve(problem)


def test_the_cvxpy_example():
    names = example("cvxpy")
    assert names["problem"].status == "optimal"
    assert (names["is_on"].value == names["truth"]).all()


# OMMX


def instance_of(variables, objective, rows, maximize=False):
    from ommx.v1 import Instance

    sense = Instance.MAXIMIZE if maximize else Instance.MINIMIZE
    return Instance.from_components(
        decision_variables=variables, objective=objective, constraints=rows, sense=sense
    )


@pytest.mark.parametrize("seed", range(4))
def test_ommx_agrees_with_enumeration(seed):
    from ommx.v1 import DecisionVariable, Solution

    from qals.adapters.ommx import QALSAdapter

    program = Program(seed)
    x = [
        DecisionVariable.integer(10 * k, lower=low, upper=high, name="x", subscripts=[k, 1])
        for k, (low, high) in enumerate(program.BOUNDS)
    ]
    idle = DecisionVariable.continuous(7, lower=1, upper=2)
    instance = instance_of([*x, idle], program.sum(0, x), program.rows(x), program.maximize)
    result = qals.solve(instance, **EXACT)
    program.check(result.objective, [result.sample[f"x[{k},1]"] for k in range(3)])
    assert result.sample[7] == 1
    if seed > 1:
        instance.log_encode({0})
    solution = QALSAdapter.solve(instance, **EXACT)
    assert solution.feasible and solution.optimality == Solution.OPTIMAL
    program.check(solution.objective, [solution.state.entries[10 * k] for k in range(3)])
    adapter = QALSAdapter(instance)
    assert adapter.decode(qals.solve(adapter.solver_input, **EXACT)).objective == result.objective


def test_ommx_is_told_what_was_proven():
    from ommx import adapter
    from ommx.v1 import DecisionVariable, Solution

    from qals.adapters.ommx import QALSAdapter

    n = DecisionVariable.integer(0)
    with pytest.raises(adapter.UnboundedDetected):
        QALSAdapter.solve(instance_of([n], n, []), **SETTLED)
    with pytest.raises(adapter.InfeasibleDetected):
        QALSAdapter.solve(instance_of([n], n, [n >= 5, n <= 3]), **SETTLED)
    lot = DecisionVariable.semi_integer(0, lower=4, upper=9)
    assert QALSAdapter.solve(instance_of([lot], lot, [lot >= 1]), **SETTLED).objective == 4

    bits, (weights, _) = [*map(DecisionVariable.binary, range(60))], market_split()
    planted = np.random.default_rng(2).integers(2, size=60)
    rows = [dot(row, bits) == int(row @ planted) for row in weights]
    instance = instance_of(bits, bits[1] * bits[2] * bits[3] + sum(bits), rows)
    with pytest.raises(adapter.NoSolutionReturned):
        QALSAdapter.solve(instance, **BRIEF)
    solution = QALSAdapter.solve(instance, initial_state=dict(enumerate(planted)), **BRIEF)
    assert solution.feasible and solution.optimality != Solution.OPTIMAL
    assert float(solution.get_user_annotation("bound")) < solution.objective


def test_the_ommx_example():
    names = example("ommx")
    choices = itertools.product((0, 1), repeat=6)
    light = [bits for bits in choices if dot(names["WEIGHT"], bits) <= 47]
    assert names["solution"].objective == max(dot(names["WORTH"], bits) for bits in light)


# Those that only qals.solve takes


@pytest.mark.parametrize("seed", range(4))
def test_docplex_agrees_with_enumeration(seed):
    from docplex.mp.model import Model

    program, model = Program(seed), Model()
    names = ("a b", None, "2é")
    x = [model.integer_var(*b, name) for name, b in zip(names, program.BOUNDS, strict=True)]
    model.set_objective("max" if program.maximize else "min", program.sum(0, x))
    for row in program.rows(x):
        model.add(row)
    result = qals.solve(model, **EXACT)
    program.check(result.objective, [result.sample[name] for name in ("a b", "x2", "2é")])


def test_docplex_with_logic():
    from docplex.mp.model import Model

    model = Model()
    x, y, bit = model.integer_var(0, 5, "x"), model.integer_var(0, 5, "y"), model.binary_var("bit")
    model.add(x != y)
    model.add_range(2, x + y, 8)
    model.add_indicator(bit, x <= 1, active_value=0)
    model.add_equivalence(bit, y >= 3)
    model.add(model.if_then(x <= 0, y == 4))
    model.minimize(x)
    found = {
        (s.sample["x"], s.sample["y"]) for s in qals.solve(model, solutions=99, **EXACT).solutions
    }
    assert found == {
        (a, b)
        for a, b in itertools.product(range(6), repeat=2)
        if a != b and 2 <= a + b <= 8 and (b >= 3 or a <= 1) and (a > 0 or b == 4)
    }
    model.maximize(model.min(x, y) - model.abs(x - 2) / 2)
    assert qals.solve(model, target=2.5, **SETTLED).objective == pytest.approx(2.5)


def test_qiskits_mapper_with_spins_and_higher_orders():
    from qiskit_addon_opt_mapper import OptimizationProblem

    problem = OptimizationProblem()
    problem.spin_var("s")
    problem.binary_var("b")
    problem.integer_var(-2, 3, "n")
    pairs, cubes = {("s", "n"): 2, ("n", "s"): 1, ("n", "n"): -1}, {3: {("s", "b", "n"): -7}}
    problem.maximize(5, {"s": 1, "b": -2}, pairs, cubes)
    problem.linear_constraint({"n": 1, "b": 1}, "<=", 3)
    problem.quadratic_constraint({"b": 1}, {("n", "n"): 1}, ">=", 1)
    problem.higher_order_constraint(higher_order={3: {("n", "n", "n"): 1}}, sense=">=", rhs=-1)
    points = map(list, itertools.product((-1, 1), (0, 1), range(-2, 4)))
    values = [problem.objective.evaluate(p) for p in points if problem.is_feasible(p)]
    result = qals.solve(problem, solutions=99, **EXACT)
    assert [one.objective for one in result.solutions] == sorted(values, reverse=True)
    assert list(result.sample) == ["s", "b", "n"]


def test_a_models_text():
    exec((ROOT / "docs/modelling.md").read_text().split("```python")[1].split("```")[0], {})
    path = ROOT / "examples" / "bakery.lp"
    assert qals.solve(path.read_text(), **EXACT).sample == qals.solve(path, **EXACT).sample
    with pytest.raises(qals.InputError, match=r"^the text:4: "):
        qals.solve("Minimize\n x\nSubject To\n x >= >=\nEnd\n")


def test_other_models_are_told_how_to_export_themselves():
    from pysat.formula import WCNF
    from pyscipopt import Model

    for model, words in [(Model(), "writeProblem"), (WCNF(), "to_file"), (object(), "LP or MPS")]:
        with pytest.raises(qals.InputError, match=words):
            qals.solve(model)


def test_no_modelling_package_is_loaded_unasked():
    code = "import qals, sys; qals.solve; print(*{name.split('.')[0] for name in sys.modules})"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"pulp", "pyomo", "cvxpy", "ommx", "docplex", "qiskit"} & set(loaded)
