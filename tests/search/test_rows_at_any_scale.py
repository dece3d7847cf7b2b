"""Rows with large numbers, decimals and implied bounds, against exact rational arithmetic.

QALS_TEST_SEEDS sets the number of random models, for a longer run by hand.
"""

import itertools
import json
import math
import os
import random
import resource
from decimal import Decimal
from fractions import Fraction

import dimod
import pytest

import qals
from helpers import run, solve
from reading import refused, saved

SEEDS = int(os.environ.get("QALS_TEST_SEEDS", "36"))
EXACT = ("--method", "exact")
CLASSICAL = ("--method", "classical", "--threads", 1, "--iterations", 12)
GUIDED = ("--topology", "complete:40", "--sampler", "random", "--iterations", 12, "--threads", 1)


def lp(objective, rows, bounds, integers):
    lines = ["Maximize", objective, "Subject To", *rows, "Bounds", *bounds, "General", integers]
    return "\n".join([*lines, "End", ""])


def outcome(path, *flags):
    done = run(path, "--json", *flags, status=None)
    assert done.returncode in (0, 4), done.stderr
    return json.loads(done.stdout)


class RandomModel:
    """Narrow integers far from 0, whose large terms cancel, and one that only the rows bound."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.places = rng.choice([0, 0, 1, 3])
        self.base = 10 ** rng.choice([0, 3, 7, 9, 11]) + rng.randint(0, 9)
        self.multiples = [rng.choice([1, 1, 3, -7]) for _ in range(3)]
        starts = [m * self.base - rng.randint(0, 2) for m in self.multiples]
        self.boxes = [range(start, start + rng.randint(1, 3)) for start in starts]
        planted = [*map(rng.choice, self.boxes), rng.randint(-9, 9) * 10 ** rng.choice([0, 4, 9])]
        senses = ["<=", ">=", *rng.choices(["<=", ">=", "="], k=rng.randint(0, 2))]
        self.rows = [self.row(planted, sense, k < 2) for k, sense in enumerate(senses)]
        self.objective = [rng.choice([-1, 1]) * self.number(12) for _ in planted]

    def number(self, digits):
        places = self.rng.choice([0, self.places])
        size = self.rng.choice([1, 1, digits // 2, digits]) + places
        return Decimal(self.rng.randint(1, 10**size)).scaleb(-places)

    def row(self, planted, sense, bounds_last):
        """Its right side is near its value at `planted`, and has at most 15 digits."""
        rng = self.rng
        while True:
            weights = [rng.choice([0, 0, 1, -1]) * self.number(6) for _ in planted]
            i, j = rng.sample(range(3), 2)
            pair = self.number(11)
            weights[i], weights[j] = pair * self.multiples[j], -pair * self.multiples[i]
            if bounds_last:
                weights[3] = self.number(6)
            side = sum(w * x for w, x in zip(weights, planted, strict=True))
            side += rng.choice([0, 0, 0, 1, -1]) * self.number(1)
            if max(map(abs, [side, *weights])) < 10**12:
                return weights, sense, side

    def text(self):
        def total(weights):
            return " ".join(f"{w:+f} x{i}" for i, w in enumerate(weights))

        rows = [f"{total(weights)} {sense} {side:f}" for weights, sense, side in self.rows]
        bounds = [f"{box[0]} <= x{i} <= {box[-1]}" for i, box in enumerate(self.boxes)]
        return lp(total(self.objective), rows, [*bounds, "x3 free"], "x0 x1 x2 x3")

    def sides(self):
        """Each row as one or two of the form `weights` x <= `limit`."""
        for weights, sense, side in self.rows:
            for sign in {"<=": [1], ">=": [-1], "=": [1, -1]}[sense]:
                yield [sign * Fraction(w) for w in weights], sign * Fraction(side)

    def value(self, point):
        return sum(Fraction(float(w)) * x for w, x in zip(self.objective, point, strict=True))

    def optimum(self):
        """Over the points at which every row holds exactly, or None if there is none."""
        values = []
        for narrow in itertools.product(*self.boxes):
            low, high = -math.inf, math.inf
            for (*weights, last), limit in self.sides():
                room = limit - sum(w * x for w, x in zip(weights, narrow, strict=True))
                if last > 0:
                    high = min(high, math.floor(room / last))
                elif last < 0:
                    low = max(low, math.ceil(room / last))
                elif room < 0:
                    high = -math.inf
            if low <= high:
                values += [self.value([*narrow, low]), self.value([*narrow, high])]
        return max(values, default=None)

    def allows(self, point):
        for weights, limit in self.sides():
            numbers = [*zip(weights, point, strict=True), (-limit, 1)]
            rounded = [abs((Fraction(float(w)) - w) * x) for w, x in numbers if w.denominator > 1]
            allowance = Fraction(1, 10**6) + sum(rounded) if rounded else 0
            if sum(w * x for w, x in numbers) > allowance:
                return False
        return True

    def check(self, result):
        best = self.optimum()
        assert not result["feasible"] or self.allows(result["solution"])
        assert result["stop_reason"] != "infeasible" or best is None
        if result["proven_optimal"]:
            assert result["feasible"]
            assert best is None or self.value(result["solution"]) >= best
        return result["stop_reason"] in ("optimal", "infeasible")


def test_no_answer_breaks_a_row_and_no_proof_is_false(tmp_path):
    proofs = 0
    for seed in range(SEEDS):
        model = RandomModel(seed)
        print(seed, model.text())
        path = saved(tmp_path, model.text(), "model.lp")
        model.check(outcome(path, *CLASSICAL))
        done = run(path, "--json", *EXACT, status=None)
        is_proven = model.check(json.loads(done.stdout))
        assert is_proven != ("no proof" in done.stderr)
        proofs += is_proven
    assert proofs > SEEDS / 2


@pytest.mark.parametrize("seed", range(SEEDS // 12))
def test_the_same_holds_with_a_sampler(tmp_path, seed):
    model = RandomModel(-1 - seed)
    model.check(outcome(saved(tmp_path, model.text(), "model.lp"), *GUIDED))


QCMATRIX = """NAME q
OBJSENSE MAX
ROWS
 N obj
 L r
COLUMNS
    x obj 1
    y obj 0
RHS
    rhs r 10000000
BOUNDS
 UI b x 20000000
 FX b y 1
QCMATRIX r
    x y 0.5
    y x 0.5
ENDATA
"""


def far_out(row, y, z):
    return lp("x", [row, "x >= 1"], [y, z], "x y z")


SMALL_CASES = [
    (lp("x", ["0.1 x + 0.1 y - 0.1 z <= 0"], ["y = 1700000001", "z = 1700000002"], "x y z"), 1),
    (far_out("0.1 x + 0.1 y - 0.3 z <= 0", "y = 899999999999", "z = 300000000000"), 1),
    (far_out("x + 1e9 y - 1e9 z <= 5", "1e9 <= y <= 1000000005", "999999995 <= z <= 1e9"), 5),
    (far_out("x + 1e12 y - 1e12 z <= 5", "1e12 <= y <= 1000000000005", "z = 1e12"), 5),
    (far_out("0.5 x + 1000000000.5 y - 1000000000.5 z <= 1", "y = 1e12", "z = 1e12"), 2),
    (lp("x", ["x <= 9999999.5"], [], "x"), 9999999),
    (lp("x", ["x <= 9999999.5"], ["x <= 2e7"], "x"), 9999999),
    (lp("x", ["0.0000001 x <= 1"], [], "x"), 10**7),
    (lp("x", ["0.1 x + 1000000000000.1 <= 1000000000000.2"], [], "x"), 1),
    (lp("x", ["[ 0.5 x ^ 2 ] <= 50000000000000.5"], ["x free"], "x"), 10**7),
    (lp("a + 2 y", ["0.5 a + 1000000 y <= 1000000"], ["a <= 1", "y <= 1"], "a y"), 2),
    (lp("x", ["0.3333333 x = 1"], [], "x"), 3),
    (QCMATRIX, 10**7),
]


@pytest.mark.parametrize("method", [EXACT, CLASSICAL], ids=["exact", "classical"])
def test_small_cases_are_proven_at_their_optimum(tmp_path, method):
    for text, best in SMALL_CASES:
        result = solve(saved(tmp_path, text), *method)
        assert (result["objective"], result["proven_optimal"]) == (best, True), text


def test_the_engine_keeps_large_decimal_rows_where_no_proof_helps(tmp_path):
    names = [f"a{k}" for k in range(60)]
    rows = [f"0.1 {name} + 1000000000000 y{name} <= 1000000000000" for name in names]
    rows.append(" + ".join(f"1000000000.1 {name}" for name in names) + " <= 30000000003")
    objective = " + ".join(f"2 {name} + y{name}" for name in names)
    names += [f"y{name}" for name in names]
    text = lp(objective, rows, [f"{name} <= 1" for name in names], " ".join(names))
    assert solve(saved(tmp_path, text), *CLASSICAL)["objective"] == 2 * 30 + 30


def test_what_is_feasible_in_a_cqm_is_so_to_dimod():
    x, y, z = (dimod.Integer(name, upper_bound=10**12) for name in "xyz")
    feasible = 0
    for seed in range(30):
        rng = random.Random(seed)
        weight, value = rng.randint(1, 99) / 10, rng.randint(1, 10 ** rng.choice([3, 6, 11]))
        left = weight * y + 0.1 * x - weight * z
        if seed % 2:
            left += 0.3 * x * y - 0.3 * z * x
        cqm = dimod.ConstrainedQuadraticModel()
        cqm.set_objective(-x)
        cqm.add_constraint(left <= rng.choice([0, 0.3]))
        for name, low, high in [("x", 0, 9), ("y", value, value), ("z", value, value + 1)]:
            cqm.set_lower_bound(name, low)
            cqm.set_upper_bound(name, high)
        result = qals.solve(cqm, method="exact")
        assert result.feasible == cqm.check_feasible(result.sample), seed
        feasible += result.feasible
    assert feasible > 20


def test_a_shuffled_chain_of_rows_closes_in_little_time(tmp_path):
    size = 50_000
    names = [f"x{i}" for i in range(size)]
    rows = [f"{low} - {high} <= -1" for low, high in itertools.pairwise(names)]
    rows.append(" + ".join(names) + " - total = 0")
    random.Random(1).shuffle(rows)
    text = lp("total", rows, [f"{names[-1]} <= {size}"], " ".join([*names, "total"]))
    point = {name: i for i, name in enumerate(names)} | {"total": sum(range(size))}
    result = solve(
        *("evaluate", saved(tmp_path, text, "chain.lp"), "--solution", "-"),
        input=json.dumps(point),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (30, 30)),
    )
    assert result["feasible"]


def test_a_stated_bound_beyond_the_limit_is_not_replaced(tmp_path):
    text = lp("x", ["x >= 3", "x <= 10"], ["x >= 1e16"], "x")
    assert "within 2^52" in refused(saved(tmp_path, text))


@pytest.mark.parametrize("method", [EXACT, CLASSICAL], ids=["exact", "classical"])
@pytest.mark.parametrize(("top", "reason"), [(3, "infeasible"), (4, "optimal")])
def test_the_soft_rows_of_wbo_must_cost_less_than_the_top(tmp_path, method, top, reason):
    text = f"soft: {top} ;\n[3] +1 x1 >= 1 ;\n[4] -1 x1 >= 0 ;\n"
    result = outcome(saved(tmp_path, text, "model.wbo"), *method)
    assert (result["stop_reason"], result["objective"]) == (reason, 3)
    hard = [one["constraint"] for one in result["violations"] if "soft" not in one]
    assert hard == (["the top cost"] if top == 3 else [])
