"""A file as HiGHS, SCIP and dimod read it: a `Model` each."""

import math

import dimod
import highspy
import pyscipopt

from model_samples import Model


def widened(bound):
    return math.copysign(math.inf, bound) if abs(bound) >= 2**53 - 1 else bound


def highs_of(path):
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("small_matrix_value", 1e-12)
    assert solver.readModel(str(path)) != highspy.HighsStatus.kError
    return solver


def scip_of(path):
    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.readProblem(str(path))
    return solver


def entries(matrix):
    starts, rows, weights = list(matrix.start_), list(matrix.index_), list(matrix.value_)
    for column in range(len(starts) - 1):
        for k in range(starts[column], starts[column + 1]):
            yield rows[k], column, weights[k]


def by_highs(path):
    model = highs_of(path).getModel()
    lp = model.lp_
    names = list(lp.col_names_)
    rows = [(low, high, []) for low, high in zip(lp.row_lower_, lp.row_upper_, strict=True)]
    for row, column, weight in entries(lp.a_matrix_):
        rows[row][2].append((weight, names[column]))
    objective = [(lp.offset_,), *zip(lp.col_cost_, names, strict=True)]
    objective += [(w / (1 + (i == j)), names[i], names[j]) for i, j, w in entries(model.hessian_)]
    box = dict(zip(names, zip(lp.col_lower_, lp.col_upper_, strict=True), strict=True))
    return Model(rows, objective, box, "max" if lp.sense_ == highspy.ObjSense.kMaximize else "min")


def by_scip(path):
    """For linear rows over variables and their products, to which SCIP gives variables."""
    solver = scip_of(path)
    constraints = solver.getConss()
    products = {
        solver.getResultantAnd(c).name: [v.name for v in solver.getVarsAnd(c)]
        for c in constraints
        if c.getConshdlrName() == "and"
    }

    def terms(name, weight):
        if name.endswith("_neg"):
            return [(weight,), *terms(name.removesuffix("_neg"), -weight)]
        return [(weight, *products.get(name, [name]))]

    def row(c):
        pairs = zip(solver.getConsVars(c), solver.getConsVals(c), strict=True)
        side = [term for v, weight in pairs for term in terms(v.name, weight)]
        return widened(solver.getLhs(c)), widened(solver.getRhs(c)), side

    variables = solver.getVars()
    box = {v.name: (v.getLbOriginal(), widened(v.getUbOriginal())) for v in variables}
    return Model(
        [row(c) for c in constraints if c.getConshdlrName() not in ("and", "pseudoboolean")],
        [(solver.getObjoffset(),), *(t for v in variables for t in terms(v.name, v.getObj()))],
        {name: bounds for name, bounds in box.items() if name not in products},
        solver.getObjectiveSense()[:3],
    )


def by_dimod(path, sense):
    """dimod negates an objective that is to be maximised."""
    model = dimod.lp.load(str(path))

    def terms(sum_, sign=1):
        linear = [(sign * w, v) for v, w in sum_.iter_linear()]
        pairs = [(sign * w, u, v) for u, v, w in sum_.iter_quadratic()]
        return [(sign * sum_.offset,), *linear, *pairs]

    def row(c):
        lower = -math.inf if c.sense.value == "<=" else c.rhs
        return lower, math.inf if c.sense.value == ">=" else c.rhs, terms(c.lhs)

    return Model(
        [row(c) for c in model.constraints.values()],
        terms(model.objective, -1 if sense == "max" else 1),
        {v: (model.lower_bound(v), widened(model.upper_bound(v))) for v in model.variables},
        sense,
    )
