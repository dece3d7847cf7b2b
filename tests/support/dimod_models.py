"""Small random models of dimod, and checks of qals's answers against dimod's exact solvers."""

import copy
import itertools
import random

import dimod
import pytest

import qals

LABELS = ["a", 7, ("x", 1), "7", frozenset({2}), 2.5, "('x', 1)", -3]


def coefficient(rng, real):
    """Tenths are no doubles, but they keep every violation far from dimod's tolerance."""
    return rng.randint(-40, 40) / 10 if real else rng.randint(-5, 5)


def random_expression(rng, variables, real, quadratic):
    expression = dimod.QuadraticModel()
    chosen = rng.sample(variables, rng.randint(1, len(variables)))
    for variable in chosen:
        expression += coefficient(rng, real) * variable
    for _ in range(rng.randint(1, 4) if quadratic else 0):
        expression += coefficient(rng, real) * rng.choice(chosen) * rng.choice(chosen)
    return expression + coefficient(rng, real) * rng.randint(0, 1)


def random_cqm(seed):
    rng, cqm = random.Random(seed), dimod.ConstrainedQuadraticModel()
    real, types = rng.random() < 0.4, rng.choice(["B", "S", "BS", "I", "BSI", "BSI"])
    variables, point = [], {}
    for label in rng.sample(LABELS, rng.randint(2, 5 if "I" in types else 8)):
        vartype = {"B": "BINARY", "S": "SPIN", "I": "INTEGER"}[rng.choice(types)]
        lower = rng.randint(-4, 1)
        bounds = {"lower_bound": lower, "upper_bound": lower + rng.randint(0, 5)}
        variable = dimod.QuadraticModel()
        for model in (cqm, variable):
            model.add_variable(vartype, label, **(bounds if vartype == "INTEGER" else {}))
        variable.set_linear(label, 1)
        variables.append(variable)
        point[label] = int(rng.choice([cqm.lower_bound(label), cqm.upper_bound(label)]))
    cqm.set_objective(random_expression(rng, variables, real, rng.random() < 0.7))
    for label in rng.sample(LABELS, rng.randint(0, 4)):
        left = random_expression(rng, variables, real, rng.random() < 0.3)
        # Most rows hold at one point, so that most models are feasible.
        right = round(left.energy(point), 1) if rng.random() < 0.75 else coefficient(rng, real)
        soft = {}
        if rng.random() < 0.35:
            squared = "I" not in types and rng.random() < 0.5  # dimod's condition
            soft = {"weight": rng.choice([0.5, 3]), "penalty": ["linear", "quadratic"][squared]}
        cqm.add_constraint(left, rng.choice(["<=", ">=", "=="]), right, label=label, **soft)
    return cqm


def check_cqm(cqm, maximize=False, **options):
    """Returns the result, which is optimal, or infeasible if every answer is."""
    result = qals.solve(cqm, maximize=maximize, **options)
    sign = -1 if maximize else 1
    if maximize:
        cqm, negated = copy.deepcopy(cqm), dimod.QuadraticModel()
        negated.update(cqm.objective)
        cqm.set_objective(-negated)
    feasible = dimod.ExactCQMSolver().sample_cqm(cqm).filter(lambda row: row.is_feasible)
    scored = dimod.SampleSet.from_samples_cqm(result.sample, cqm).first
    assert result.feasible == scored.is_feasible == bool(len(feasible))
    assert sign * result.objective == pytest.approx(scored.energy, abs=1e-9)
    assert all(cqm.lower_bound(v) <= x <= cqm.upper_bound(v) for v, x in result.sample.items())
    broken = {label: by for label, by in cqm.violations(result.sample).items() if by > 1e-6}
    assert {one["constraint"]: one["amount"] for one in result.violations} == pytest.approx(broken)
    if result.feasible:
        assert scored.energy == pytest.approx(feasible.first.energy, abs=1e-9)
    return result


def random_polynomial(seed):
    rng = random.Random(seed)
    labels, real = rng.sample(LABELS, rng.randint(3, 8)), rng.random() < 0.5
    products = (rng.choices(labels, k=rng.randint(0, 6)) for _ in range(rng.randint(3, 20)))
    terms = {tuple(product): coefficient(rng, real) for product in [labels[:3], *products]}
    # With spin=True such a key is a field, and for dimod a constant.
    terms = {key: w for key, w in terms.items() if len(key) != 2 or key[0] != key[1]}
    return terms, rng.choice([dimod.BINARY, dimod.SPIN])


def check_polynomial(terms, vartype, maximize=False, **options):
    polynomial = dimod.BinaryPolynomial(terms, vartype)
    energies = dimod.ExactPolySolver().sample_poly(polynomial).record.energy
    best = pytest.approx(energies.max() if maximize else energies.min(), abs=1e-9)
    for model, flags in ((polynomial, {}), (terms, {"spin": vartype is dimod.SPIN})):
        result = qals.solve(model, maximize=maximize, **flags, **options)
        assert set(result.solution) <= vartype.value
        assert result.objective == best and polynomial.energy(result.sample) == best


def random_dqm(seed):
    rng, dqm = random.Random(seed), dimod.DiscreteQuadraticModel()
    real = rng.random() < 0.5
    for label in rng.sample(LABELS, rng.randint(1, 5)):
        dqm.add_variable(cases := rng.randint(1, 4), label)
        dqm.set_linear(label, [coefficient(rng, real) for _ in range(cases)])
    for u, v in itertools.combinations(dqm.variables, 2):
        for case, other in itertools.product(dqm.get_cases(u), dqm.get_cases(v)):
            if rng.random() < 0.5:
                dqm.set_quadratic_case(u, case, v, other, coefficient(rng, real))
    dqm.offset = coefficient(rng, real)
    return dqm


def check_dqm(dqm, maximize=False, **options):
    energies = dimod.ExactDQMSolver().sample_dqm(dqm).record.energy
    best = pytest.approx(energies.max() if maximize else energies.min(), abs=1e-9)
    result = qals.solve(dqm, maximize=maximize, **options)
    assert result.feasible and result.objective == best and dqm.energy(result.sample) == best
