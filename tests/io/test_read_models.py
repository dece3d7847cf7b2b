"""LP, MPS, OPB and QPLIB mean to qals what they mean to HiGHS, SCIP and dimod."""

import gzip
import itertools
import json
import lzma
import math
import random
import resource

import dimod
import pytest

from helpers import refusal, run, solve
from model_samples import CORNERS, REFUSED, lp, mps
from peer_readers import by_dimod, by_highs, by_scip, highs_of, scip_of
from reading import evaluate, refused, saved


def judged(path, point, *flags):
    """The result of qals evaluate for values by name, feasible or not."""
    text = point if isinstance(point, str) else json.dumps(point)
    done = run("evaluate", path, "--solution", "-", "--json", *flags, input=text, status=None)
    assert done.returncode in (0, 4) and "warning" not in done.stderr, done.stderr
    return json.loads(done.stdout)


def total(terms, point):
    return math.fsum(
        term[0] * (point[term[1]] if len(term) == 2 else math.prod(map(point.get, term[1:])))
        for term in terms
    )


def assert_agrees(result, model, point):
    sums = [(low, total(terms, point), high) for low, high, terms in model.rows]
    amounts = [max(low - value, value - high) for low, value, high in sums]
    broken = sorted(entry["amount"] for entry in result.get("violations", []))
    assert dict(zip(result["labels"], result["solution"], strict=True)) == point
    assert result["sense"] == model.sense
    assert result["objective"] == pytest.approx(total(model.objective, point), rel=1e-12)
    assert broken == pytest.approx(sorted(a for a in amounts if a > 1e-8), rel=1e-12)


def test_each_corner_of_the_formats(tmp_path):
    for text, model in CORNERS:
        print(text)
        path = saved(tmp_path, text)
        for values in itertools.product(*model.box.values()):
            point = dict(zip(model.box, values, strict=True))
            assert_agrees(judged(path, point), model, point)
        for name, (low, high) in model.box.items():
            if (low, high) != (0, 1):
                beyond = json.dumps({**point, name: high + 1})
                message = refusal("evaluate", path, "--solution", "-", input=beyond)
                assert message.endswith(f"{low} to {high}. Correct it.") or low == high


def test_each_refusal_names_its_cause(tmp_path):
    for text, cause in REFUSED:
        path = saved(tmp_path, text)
        message = refused(path)
        assert message.startswith(f"qals: {path}:")
        assert cause in message


MIRRORED, ALONE = "    x y 3\n    y x 3\n", "    x x 2\n    x y 3\n"


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        (mps("QUADOBJ\n" + MIRRORED), {"mps-matrix": 5, "mps-triangle": 8}),
        (mps("QMATRIX\n" + ALONE), {"mps-matrix": 4.5, "mps-triangle": 6}),
        (lp(objective="x + y + [ 4 x * y ]"), {"lp-cplex": 4, "lp-gurobi": 6}),
    ],
)
@pytest.mark.sanitized
def test_products_that_have_two_readings_need_a_flag(tmp_path, text, readings):
    path = saved(tmp_path, text)
    question = refused(path)
    for name, objective in readings.items():
        assert f"--format {name} " in question
        assert judged(path, "1 1", "--format", name)["objective"] == objective


def test_the_flag_settles_only_the_matrix_in_doubt(tmp_path):
    path = saved(tmp_path, mps("QUADOBJ\n" + ALONE + "QCMATRIX r\n    x y -3\n"))
    assert "one triangle where both are due" in refused(path)
    for name, miss in [("mps-matrix", 2), ("mps-triangle", 5)]:
        result = judged(path, "1 1", "--format", name)
        assert (result["objective"], result["violations"][0]["amount"]) == (6, miss)


@pytest.mark.parametrize("arrow", ["<->", "<-"])
@pytest.mark.parametrize(
    ("row", "holds"),
    [
        ("x + y >= 2", lambda x, y: x + y >= 2),
        ("0.3 x - 0.2 y + 1 <= 1.15", lambda x, y: 30 * x - 20 * y <= 15),
        ("x - y = 0.5", lambda x, y: False),
        ("0.5 x - y = 0.5", lambda x, y: x - 2 * y == 1),
    ],
)
@pytest.mark.sanitized
def test_an_indicator_may_follow_from_its_row(tmp_path, arrow, row, holds):
    for on in (0, 1):
        text = (
            f"Minimize\n b + x + y\nSubject To\n c: b = {on} {arrow} {row}\n"
            "Bounds\n x <= 3\n y <= 3\nBinary\n b\nGeneral\n x y\nEnd\n"
        )
        listed = solve(saved(tmp_path, text), "--method", "exact", "--solutions", 40)["solutions"]
        assert sorted(one["solution"] for one in listed) == [
            [b, x, y]
            for b, x, y in itertools.product((0, 1), range(4), range(4))
            if (b == on) == holds(x, y) or (arrow == "<-" and b == on)
        ]


@pytest.mark.parametrize("name", ["y", "Constant"])
def test_a_constant_is_written_as_a_fixed_variable(tmp_path, name):
    path = saved(tmp_path, lp(objective="2 x + 3 y - 7.5").replace(" y", f" {name}"))
    out = tmp_path / "out.lp"
    run("convert", path, "--output", out)
    assert " - 7.5 Constant" in out.read_text()
    highs, scip = highs_of(out), scip_of(out)
    highs.run()
    scip.optimize()
    samples = dimod.ExactCQMSolver().sample_cqm(dimod.lp.load(str(out)))
    assert highs.getObjectiveValue() == scip.getObjVal() == -5.5
    assert samples.filter(lambda row: row.is_feasible).first.energy == -5.5
    assert solve(out, "--method", "exact")["objective"] == -5.5
    assert judged(out, f"# Objective value = -5.5\nx 1\n{name} 0\n")["objective"] == -5.5


def capped():
    resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (10, 10))


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        (" ".join(map(str, range(30))) + " 1\n", ("--format", "terms", "--spin")),
        ("Minimize\n x^2*y^2*z^2\nBounds\n x<=1e5\n y<=1e5\n z<=1e5\nGeneral\n x y z\nEnd\n", ()),
        ("min: " + ("+1" + "".join(f" ~x{k}" for k in range(10)) + " ") * 20_000 + ";\n", ()),
    ],
    ids=["spins", "powers", "negations"],
)
def test_what_would_multiply_out_too_far_is_refused_at_once(tmp_path, text, flags):
    path = saved(tmp_path, text)
    assert "2 x 10^7 factors" in refusal("convert", path, *flags, preexec_fn=capped)


def test_the_ending_tells_lp_solve_from_opb(tmp_path):
    text = "max: 3 x + 2 y;\n1 x + 1 y <= 1;\n"
    assert evaluate(saved(tmp_path, text, "a.opb"), "10")["objective"] == 3
    assert "-wfmps" in refused(saved(tmp_path, text, "a.lp"))
    assert evaluate(tmp_path / "a.lp", "10", "--format", "opb")["objective"] == 3


@pytest.mark.parametrize("family", ["assignment", "cover", "knapsack", "miplib", "qoblib", "qplib"])
def test_public_files_are_read_as_the_peers_read_them(data, tmp_path, family):
    paths = sorted((data / "constrained" / family).iterdir())
    assert paths
    for path in paths:
        print(path)
        if unpack := {".gz": gzip.decompress, ".xz": lzma.decompress}.get(path.suffix):
            path = saved(tmp_path, unpack(path.read_bytes()), path.stem)
        models = [] if path.suffix == ".lp" else [by_scip(path)]
        if path.suffix != ".opb" and not path.stem.startswith("labs"):  # it has quadratic rows
            models.append(by_highs(path))
        if path.suffix == ".lp":
            models.append(by_dimod(path, models[0].sense if models else "min"))
        rng = random.Random(1)
        point = {
            name: rng.randint(int(max(low, min(high, 0))), int(min(high, max(low, 0) + 1)))
            for name, (low, high) in models[0].box.items()
        }
        result = judged(path, point)
        for model in models:
            assert_agrees(result, model, point)


def test_a_model_that_is_a_plain_qubo_becomes_one(tmp_path):
    text = lp("", "obj: 3 x + 2 y + [ - 8 x * y + 2 x ^ 2 ] / 2 + 1", head="Maximize")
    path = saved(tmp_path, text)
    result = judged(path, {"y": 1, "x": 1})
    assert (result["problem"], result["labels"], result["objective"]) == ("qubo", ["x", "y"], 3)
    assert judged(path, "1 1", "--problem", "constrained")["problem"] == "constrained"
    assert judged(path, "# Objective value = 5\nx 1\n")["objective"] == 5
    assert "Leave out --spin" in refused(path, "--spin")
    rounded = saved(tmp_path, lp("", "1e17 x + [ 2 x ^ 2 ] / 2"))
    result = judged(rounded, "1 0")
    assert (result["problem"], result["objective"]) == ("constrained", 10**17 + 1)
    assert "holds a constrained problem" in refused(saved(tmp_path, mps()), "--problem", "qubo")


PLAN = """Maximize
 obj: 3 a + 2 b(1,2) - c - 4 d
Subject To
 cap: a + b(1,2) + d <= 14
Bounds
 a <= 10
 -3 <= c <= 3
General
 a b(1,2) c
Binary
 d
End
"""


def test_solutions_in_every_form(tmp_path):
    path = saved(tmp_path, PLAN, "plan.lp")
    highs, scip = highs_of(path), scip_of(path)
    highs.run()
    scip.optimize()
    scip.writeBestSol(str(tmp_path / "scip.sol"))
    for style in (0, 4):  # plain and sparse
        highs.writeSolution(str(tmp_path / f"highs{style}.sol"), style)
    forms = [
        *(file.read_text() for file in tmp_path.glob("*.sol")),
        "# Objective value = 41\na 9.9999999997\nb(1,2) 4\nc -3\nd -0\n",
        "Optimal - objective value 41\n 0 a 10 3\n 1 b(1,2) 4 2\n 2 c -3 -1\n",
        "Infeasible - objective value 41\n** 0 a 10 3\n 1 b(1,2) 4 2\n**       2 c -3 -1\n",
        'name,value\nc,-3\n"b(1,2)",4\na,10\n',
        "10 4 -3 0",
        "[10, 4, -3, 0]",
        '{"c": -3, "a": 10, "b(1,2)": 4}',
        '{"labels": ["d", "c", "b(1,2)", "a"], "solution": [0, -3, 4, 10]}',
    ]
    start = ("--initial", tmp_path / "scip.sol", "--method", "classical", "--iterations", 1)
    forms += [run(path, *start).stdout, run(path, *start, "--json").stdout]
    assert len(forms) == 13
    for form in forms:
        assert judged(path, form)["solution"] == [10, 4, -3, 0], form
    assert judged(path, "objective value: 0\n")["solution"] == [0, 0, 0, 0]

    for form, cause in [
        ("a 1\nc 4\n", ":2: the variable 'c' is 4, but must be a whole number from -3 to 3"),
        ("1 1 1 0.5", "the variable 'd' is 0.5, but must be 0 or 1"),
        ("e 1\na 1\n", ":1: the problem has no variable 'e'"),
        ("a 1\na 2\n", "twice"),
        ("1 2 3", "length 3"),
    ]:
        assert cause in refusal("evaluate", path, "--solution", "-", input=form)
