"""Reals, missing bounds, special sets and indicators: how they are read, scored and written."""

import gzip
import json
import math
import random
from fractions import Fraction

import highspy
import numpy as np
import pytest
from scipy.sparse import csc_array

from helpers import FIXTURES, refusal, run
from mixed_models import FEATURES, random_mixed, total
from model_samples import lp
from peer_readers import entries, highs_of, scip_of, widened
from reading import saved


def judged(path, point):
    done = run("evaluate", path, "--solution", "-", "--json", input=json.dumps(point), status=None)
    assert done.returncode in (0, 4), done.stderr
    return json.loads(done.stdout)


def broken(path, **point):
    return {one["constraint"]: one["amount"] for one in judged(path, point)["violations"]}


def rewritten(path):
    run("convert", path, "--output", copy := path.with_name("copy.lp"))
    return copy


def columns_by_scip(solver):
    """Each variable's bounds, and whether it is real."""
    return {
        v.name: (widened(v.getLbOriginal()), widened(v.getUbOriginal()), v.vtype() == "CONTINUOUS")
        for v in solver.getVars()
        if v.name != "quadobjvar"
    }


def scored_by_scip(solver, point):
    """The objective, and by how much each row is missed."""
    objective = [
        solver.getObjoffset(),
        *(v.getObj() * point.get(v.name, 0) for v in solver.getVars()),
    ]
    misses = {}
    for row in solver.getConss():
        if row.isLinear():
            pairs = zip(solver.getConsVars(row), solver.getConsVals(row), strict=True)
            terms = [weight * point[v.name] for v, weight in pairs]
        else:
            products, squares, singles = solver.getTermsQuadratic(row)
            terms = [weight * point[u.name] * point[v.name] for u, v, weight in products]
            terms += [(a * point[v.name] + b) * point[v.name] for v, a, b in squares]
            terms += [weight * point.get(v.name, 0) for v, weight in singles]
        if row.name == "quadobj":  # SCIP moves the objective's products to a row
            objective += terms
        else:
            activity = math.fsum(terms)
            misses[row.name] = max(solver.getLhs(row) - activity, activity - solver.getRhs(row))
    return math.fsum(objective), misses


def columns_by_highs(solver):
    lp_ = solver.getLp()
    reals = [kind == highspy.HighsVarType.kContinuous for kind in lp_.integrality_]
    columns = zip(lp_.col_lower_, lp_.col_upper_, reals or [True] * lp_.num_col_, strict=True)
    return dict(zip(lp_.col_names_, columns, strict=True))


def scored_by_highs(solver, point):
    model = solver.getModel()
    lp_, triangle = model.lp_, model.hessian_
    x = np.array([point[name] for name in lp_.col_names_], float)
    objective = lp_.offset_ + x @ lp_.col_cost_
    objective += sum(w * x[i] * x[j] / (1 + (i == j)) for i, j, w in entries(triangle))
    packed = lp_.a_matrix_
    activities = (
        csc_array((packed.value_, packed.index_, packed.start_), (lp_.num_row_, len(x))) @ x
    )
    misses = np.maximum(lp_.row_lower_ - activities, activities - lp_.row_upper_)
    return objective, dict(zip(lp_.row_names_, misses, strict=True))


def close(ours, theirs):
    """Each reader has its own way to name a row that the file does not."""
    return np.allclose(sorted(ours.values()), sorted(theirs.values()), rtol=1e-9, atol=1e-9)


def is_alike(stated, ours):
    """qals may bound an integer by the rows, and take a real that is fixed for one."""
    if ours[2] or stated == ours:
        return stated == ours
    whole = np.ceil(stated[0]), np.floor(stated[1])
    bounds_fit = all(a == b or math.isinf(a) for a, b in zip(whole, ours[:2], strict=True))
    return bounds_fit and (not stated[2] or ours[0] == ours[1])


@pytest.mark.parametrize("family", ["linear", "quadratic", "quadratic-rows", "schedule"])
def test_public_files_are_read_as_the_peers_read_them(data, tmp_path, family):
    paths = sorted((data / "mixed" / family).iterdir())
    assert paths
    for public in paths:
        if public.name == "capa.lp.gz":  # cap124 has its layout, and takes a fortieth of the time
            continue
        print(public)
        unpack = gzip.decompress if public.suffix == ".gz" else bytes
        path = saved(tmp_path, unpack(public.read_bytes()), public.name.removesuffix(".gz"))
        solver = scip_of(path)
        theirs = columns_by_scip(solver)
        rng, point = random.Random(1), {}
        for name, (low, high, real) in theirs.items():
            start = max(low, min(high, 0) - 1)
            ends = start, min(high, start + 1)
            point[name] = (
                rng.uniform(*ends) if real else rng.randint(math.ceil(ends[0]), math.floor(ends[1]))
            )
        result = judged(path, point)
        objective, misses = scored_by_scip(solver, point)
        amounts = {one["constraint"]: one["amount"] for one in result["violations"]}
        assert result["sense"] == solver.getObjectiveSense()[:3]
        assert result["objective"] == pytest.approx(objective, rel=1e-9)
        assert close(amounts, {name: miss for name, miss in misses.items() if miss > 1e-6})

        # The copy has the same variables in the same order, though perhaps under other names.
        copy = rewritten(path)
        if family == "quadratic-rows" or "quadratic" in path.name:  # which HiGHS does not read
            readings = [(theirs, columns_by_scip(scip_of(copy)))]
        else:
            highs = highs_of(path)
            ours = dict(
                zip(result["labels"], columns_by_highs(highs_of(copy)).values(), strict=False)
            )
            readings = [(theirs, ours), (columns_by_highs(highs), ours)]
            objective, misses = scored_by_highs(highs, point)
            assert result["objective"] == pytest.approx(objective, rel=1e-9)
            assert close(amounts, {name: miss for name, miss in misses.items() if miss > 1e-6})
        for stated, ours in readings:
            assert [name for name in stated if not is_alike(stated[name], ours[name])] == []


def test_points_are_judged_alike_in_every_form_of_a_model(tmp_path):
    for seed, feature in enumerate(FEATURES):
        model = random_mixed(seed, feature, "semi")
        path = saved(tmp_path, model.lp(), "model.lp")
        rng = random.Random(seed)
        for form in (path, rewritten(path)):
            point = {v: rng.randint(0, 1) for v in model.box}
            point |= {v: rng.choice([0, 0.1, 2.75]) for v in model.box if v not in model.integers}
            point |= {"n0": 0} if form == path else {}
            result = judged(form, point)
            assert dict(zip(result["labels"], result["solution"], strict=True)) == point
            assert result["objective"] == total(model.objective, point)
            assert {one["constraint"].split()[0] for one in result["violations"]} == model.broken(
                point
            )


def test_scip_finds_the_same_optimum_in_a_converted_model(tmp_path):
    for seed, feature in enumerate(FEATURES):
        path = saved(tmp_path, random_mixed(seed, feature, "sos2").lp(), "model.lp")
        solvers = scip_of(path), scip_of(rewritten(path))
        for solver in solvers:
            solver.optimize()
        assert solvers[1].getObjVal() == pytest.approx(solvers[0].getObjVal(), abs=1e-4)


def test_highs_reads_a_converted_semi_continuous_variable(tmp_path):
    text = "Minimize\n s\nSubject To\n c: s >= 0.5\nBounds\n 2 <= s <= 5\nSemis\n s\nEnd\n"
    solver = highs_of(rewritten(saved(tmp_path, text, "model.lp")))
    solver.run()
    assert solver.getObjectiveValue() == 2


def mps(tail, columns=" x r 1\n y r 1\n z r 1\n"):
    return f"NAME\nROWS\n N obj\n L r\nCOLUMNS\n{columns}RHS\n rhs r 9\n{tail}ENDATA\n"


def three(tail):
    return f"Minimize\n x + y + z\nSubject To\n r: x + y + z <= 9\n{tail}End\n"


# Each says that x, z and y are an SOS2, in that order.
SETS = [
    three("SOS\n s: S2:: x:1 y:3 z:2\n"),
    three("sos\n s: S2 :: x:-1 y:3.5 z:2\n"),
    three("SOS\n\ns: S2::\n  x: 1\n  y: 3\n  z: 2\n"),
    mps("SOS\n S2 s\n x 1\n y 3\n z 2\n"),
    mps("SOS\n S2 SOS s 1\n s x 1\n s y 3\n s z 2\n"),
    mps("SETS\n S2 s\n x\n z\n y\n"),
    mps("", " S2 s 'MARKER' 'SOSORG'\n x r 1\n z r 1\n y r 1\n e 'MARKER' 'SOSEND'\n"),
]


@pytest.mark.parametrize("text", SETS)
def test_each_spelling_of_a_set(tmp_path, text):
    path = saved(tmp_path, text)
    assert broken(path, x=2, z=0.5) == {}
    assert broken(path, x=2, y=0.5) == {"s": 0.5}


@pytest.mark.parametrize(
    ("text", "name", "most"),
    [
        (three("Bounds\n 2 <= x <= 5\nSemi-Continuous\n x\n"), "continuous", 5),
        (three("Bounds\n x >= 2\nGeneral\n x\nsemi\n x\n"), "integer", 9),
        (mps("BOUNDS\n LO b x 2\n SC b x 5\n"), "continuous", 5),
        (mps("BOUNDS\n LO b x 2\n SC b x 0\n"), "continuous", 9),
        (mps("BOUNDS\n LO b x 2\n SC b x\n"), "continuous", 9),
        (mps("BOUNDS\n SI b x 5\n LO b x 2\n"), "integer", 5),
    ],
)
def test_each_spelling_of_a_semi_continuous_variable(tmp_path, text, name, most):
    path = saved(tmp_path, text)
    assert broken(path, x=0) == broken(path, x=most) == {}
    assert broken(path, x=1) == {f"x (semi-{name})": 1}


@pytest.mark.parametrize("value", [0, 1])
def test_an_indicator_in_mps(tmp_path, value):
    tail = f"BOUNDS\n BV b z\nINDICATORS\n IF r z {value}\n"
    path = saved(tmp_path, mps(tail, " x r 1\n y r 1\n z obj 1\n"))
    assert broken(path, x=9, y=0.5, z=value) == {"r": 0.5}
    assert broken(path, x=1e9, y=0.5, z=1 - value) == {}


def test_nothing_leaks_through_a_large_bound(tmp_path):
    path = saved(
        tmp_path, "Max\n x + y\nst\nBounds\n x <= 1e12\n y <= 1e12\nSOS\n s: S1:: x:1 y:2\nEnd\n"
    )
    assert broken(path, x=1e12, y=1e-5) == {"s": 1e-5}
    # What another solver leaves of a 0 is taken for one, and scored as one.
    assert judged(path, {"x": 5, "y": 1e-9})["solution"] == [5, 0]


def test_rows_with_reals_have_dimods_tolerance_and_vast_values_gain_none(tmp_path):
    path = saved(tmp_path, lp("same: u - v = 0\n apart: w - z >= 1"))
    assert broken(path, u=1, v=1 + 5e-9, w=1) == {}
    assert list(broken(path, u=1, v=1 + 5e-8, w=1)) == ["same"]
    assert broken(path, w=1e18, z=1e18) == {"apart": 1}


def test_products_of_reals_are_scored_without_rounding(tmp_path):
    path = saved(tmp_path, lp(objective="u * v - w"))
    exact = Fraction(0.1) * Fraction(0.7) - Fraction(0.1 * 0.7)
    assert judged(path, {"u": 0.1, "v": 0.7, "w": 0.1 * 0.7})["objective"] == float(exact) != 0


def test_a_real_with_an_odd_name_is_known_by_its_bounds(tmp_path):
    text = lp("2 ship_A-B + Rgas >= 1", tail="Bounds\n ship_A-B <= 4\n")
    assert judged(saved(tmp_path, text), {"x": 1})["labels"] == ["x", "y", "ship_A-B", "Rgas"]


def test_stored_arrays_with_reals_and_sets_open():
    path = FIXTURES / "arrays" / "version-4-mixed.arrays"
    assert judged(path, {"flow": 2.5, "n": -3, "spare": 0})["objective"] == -0.5
    assert broken(path, flow=0.5, spare=2) == {"flow (semi-continuous)": 0.5, "either": 0.5}


@pytest.mark.parametrize(
    "words", [["--method", "paper"], ["--method", "embedding"], ["convert"]], ids=str
)
def test_what_needs_a_qubo_names_the_variable_that_has_no_bits(tmp_path, words):
    first, last = (words, []) if words == ["convert"] else ([], words)
    for tail, cause in (("", "'z' is real"), ("General\n z\n", "'z' has no upper bound")):
        assert cause in refusal(*first, saved(tmp_path, lp("x + z >= 1", tail=tail)), *last)
