"""HiGHS's two searches on seeded small models, against brute force and SCIP.

They run in this process, beside a stand-in for qals that scores in rationals.
"""

import contextlib
import itertools
import math
import random
from dataclasses import dataclass, field
from fractions import Fraction
from math import inf

import highspy
import numpy as np
import pyscipopt
import pytest

from solver_bridge.highs import neighbourhoods
from solver_bridge.highs.neighbourhoods import Neighbourhoods
from solver_bridge.highs.parent import Parent
from solver_bridge.highs.tree import Tree

SEEDS = range(16)


@pytest.fixture(autouse=True)
def own_scheduler():
    """HiGHS has one pool of threads in a process, and will not run with another number of them."""
    highspy.Highs.resetGlobalScheduler(True)
    yield
    highspy.Highs.resetGlobalScheduler(True)


def total(terms, point):
    """A term is a weight and then the places of its factors."""
    return sum(Fraction(w) * math.prod(Fraction(point[i]) for i in at) for w, *at in terms)


@dataclass
class Row:
    terms: list
    lower: float = -inf
    upper: float = inf
    price: float = inf
    squared: bool = False


@dataclass
class Case:
    domains: list  # of (lower, upper, "integer" or "spin" or "real")
    objective: list
    rows: list = field(default_factory=list)

    def tolerance(self, row, bound):
        """As docs/constraints.md has it."""
        has_real = any(self.domains[i][2] == "real" for _, *at in row.terms for i in at)
        if math.isinf(bound) or not (has_real or bound % 1 or any(w % 1 for w, *_ in row.terms)):
            return 0
        return min(1e-6, 1e-3 * max(abs(w) for w, *_ in row.terms), 1e-8 + 1e-6 * abs(bound))

    def violation(self, row, point):
        activity = total(row.terms, point)
        for side, bound in ((-1, row.lower), (1, row.upper)):
            if math.isfinite(bound):
                excess = side * (activity - Fraction(bound))
                if excess > self.tolerance(row, bound):
                    return excess
        return 0

    def cost(self, point):
        """Infinite if a hard row is broken."""
        cost = 0
        for row in self.rows:
            if amount := self.violation(row, point):
                if row.price == inf:
                    return inf
                cost += Fraction(row.price) * amount ** (1 + row.squared)
        return cost + total(self.objective, point)

    def points(self):
        steps = {"integer": 1, "spin": 2}
        return itertools.product(*(range(a, b + 1, steps[kind]) for a, b, kind in self.domains))

    def message(self):
        owned = [(-1, term) for term in self.objective]
        owned += [(r, term) for r, row in enumerate(self.rows) for term in row.terms]
        tables = {
            "domains": [
                (a, b, kind == "real", kind == "spin", a, b) for a, b, kind in self.domains
            ],
            "rows": [
                (
                    r.lower,
                    r.upper,
                    r.price,
                    r.squared,
                    *(self.tolerance(r, b) for b in (r.lower, r.upper)),
                )
                for r in self.rows
            ],
            "terms": [(r, term[0], len(term) - 1) for r, term in owned],
        }
        factors = np.array([i for _, term in owned for i in term[1:]], np.uint32)
        packed = {name: np.array(table, float).tobytes() for name, table in tables.items()}
        return {"factors": factors.tobytes(), **packed}

    def by_scip(self):
        """The optimum, or -inf or inf. Its rows must be hard."""

        def solved(objective):
            scip = pyscipopt.Model()
            scip.hideOutput()
            # Without a gap it can chase the last digits of a convex optimum for ever.
            scip.setParams({"numerics/feastol": 1e-7, "limits/absgap": 2e-6})
            x = [
                scip.addVar(
                    lb=None if a == -inf else a,
                    ub=None if b == inf else b,
                    vtype=kind[0].replace("r", "c").upper(),
                )
                for a, b, kind in self.domains
            ]

            def expression(terms):
                return pyscipopt.quicksum(w * math.prod(x[i] for i in at) for w, *at in terms)

            for row in self.rows:
                for side, bound in ((-1, row.lower), (1, row.upper)):
                    if math.isfinite(bound):
                        scip.addCons(side * expression(row.terms) <= side * bound)
            top = scip.addVar(lb=None, obj=1)
            scip.addCons(expression(objective) <= top)
            scip.optimize()
            return scip

        if solved([]).getStatus() == "infeasible":
            return inf
        scip = solved(self.objective)
        return scip.getObjVal() if scip.getStatus() in ("optimal", "gaplimit") else -inf


class Stopped(Exception):
    pass


class StandIn:
    """qals's end of the pipes."""

    def __init__(self, case, search, seconds=inf, target=-inf):
        self.case, self.seconds_left, self.target = case, seconds, target
        self.cost, self.reports = inf, []
        self.next = {"type": "", "counted": True, "seed": 1, **case.message()}
        with contextlib.suppress(Stopped):
            search(parent := Parent(self)).run()
            parent.report()

    def receive(self):
        if self.seconds_left < 0 or self.cost < self.target:
            raise Stopped
        return self.next

    def send(self, report):
        self.reports.append(report)
        self.seconds_left -= report["seconds"]
        self.next = {"values": b""}
        if report["values"]:
            point = np.frombuffer(report["values"]).tolist()
            for value, (lower, upper, kind) in zip(point, self.case.domains, strict=True):
                assert lower <= value <= upper
                assert {"real": True, "integer": value % 1 == 0, "spin": value != 0}[kind]
            if (cost := self.case.cost(point)) < self.cost:
                self.cost, self.next = cost, {"values": report["values"], "feasible": True}

    @property
    def bound(self):
        return max(report.get("bound", -inf) for report in self.reports)

    @property
    def verdict(self):
        if ends := [report["end"] for report in self.reports if "end" in report]:
            return ends[0]
        last = self.reports[-1]
        return "optimal" if last.get("bound", inf) <= self.cost <= last.get("reach", -inf) else None

    @property
    def conflict(self):
        return np.frombuffer(b"".join(r["conflict"] for r in self.reports), np.uint32).tolist()


def integer_case(seed, degree=1, weight=lambda rng: rng.randint(-9, 9), cost=None, soft=True):
    rng = random.Random(seed)
    kinds = [(0, 1, "integer")] * 3 + [(-1, 1, "spin"), (-1, 2, "integer"), (2, 3, "integer")]
    domains = rng.choices(kinds, k=6)
    two_valued = [i for i, domain in enumerate(domains) if domain != (-1, 2, "integer")] or [0]

    def terms(count, draw):
        return [
            (draw(rng) or 1, i, *rng.choices(two_valued, k=rng.randrange(degree)))
            for i in rng.sample(range(6), count)
        ]

    case = Case(domains, [*terms(6, cost or weight), (rng.randint(-5, 5),)])
    points = list(case.points())
    for _ in range(rng.randint(1, 4)):
        sides = terms(rng.randint(2, 5), weight)
        # Each row is tight at some point, which is where tolerances matter.
        level = float(total(sides, rng.choice(points)))
        row = Row(sides, *rng.choice([(level, inf), (-inf, level), (level, level)]))
        if soft and rng.random() < 0.25:
            row.price, row.squared = rng.randint(1, 4), rng.random() < 0.5
        case.rows.append(row)
    return case


def check_claims(case, run):
    """Whatever was claimed is true. Returns the optimum."""
    optimum = min(map(case.cost, case.points()))
    assert run.bound <= optimum
    assert run.verdict != "unbounded"
    if run.verdict == "optimal":
        assert abs(run.cost - optimum) <= 1e-10 * max(abs(w) for w, *_ in case.objective)
    if run.verdict == "infeasible":
        assert not is_feasible(case, run.conflict)
    return optimum


def is_feasible(case, rows):
    part = Case(case.domains, [], [case.rows[r] for r in rows])
    return any(part.cost(point) < inf for point in part.points())


@pytest.mark.parametrize("degree", [1, 3])
def test_the_tree_settles_every_ordinary_model_of_integers(degree):
    verdicts = set()
    for seed in range(30):
        run = StandIn(case := integer_case(seed, degree), Tree)
        optimum = check_claims(case, run)
        assert (run.cost, run.verdict) == (optimum, "optimal" if optimum < inf else "infeasible"), (
            seed
        )
        for spare in run.conflict:
            assert is_feasible(case, set(run.conflict) - {spare}), seed
        verdicts.add(run.verdict)
    assert verdicts == {"optimal", "infeasible"}


AWKWARD = {
    "tiny": lambda rng: rng.randint(-9, 9) * 1e-9,
    "thirds": lambda rng: round(rng.randint(-9, 9) / 3, 7),
    "near ties": lambda rng: rng.choice([-1, 1]) * (1 + rng.randint(0, 9) * 1e-8),
    "heavy": lambda rng: rng.choice([-1, 1]) * 10**7 + rng.randint(-9, 9),
    "heavier": lambda rng: rng.choice([-1, 1]) * 10**8 * rng.randint(1, 3) + rng.randint(-9, 9),
    "vast": lambda rng: rng.choice([-1, 1]) * 10**13 + rng.randint(-9, 9),
    "mixed": lambda rng: rng.randint(-9, 9) * 10 ** rng.choice([0, 0, 4, 8]),
    "wild": lambda rng: rng.uniform(-1, 1) * 10 ** rng.randint(-6, 6),
}


@pytest.mark.parametrize("scale", AWKWARD)
def test_awkward_numbers_bring_no_false_claim(scale):
    for seed in SEEDS[::2]:
        in_rows = integer_case(
            seed, weight=AWKWARD[scale], cost=lambda rng: rng.randint(-9, 9), soft=False
        )
        in_costs = integer_case(seed + 1, cost=AWKWARD[scale], soft=False)
        for case in (in_rows, in_costs):
            check_claims(case, StandIn(case, Tree))


def mixed_case(seed, shape):
    """Three bits, an integer and four reals."""
    rng = random.Random(seed)
    reals = (
        [(0, inf, "real"), (-inf, inf, "real")]
        if shape == "open"
        else [(0, 8, "real"), (-3, 5, "real")]
    )
    domains = [(0, 1, "integer")] * 3 + [(0, inf if shape == "open" else 5, "integer")]
    domains += rng.choices(reals, k=4)

    def linear(count):
        return [(rng.randint(-40, 40) / 10 or 1, i) for i in rng.sample(range(8), count)]

    case = Case(domains, linear(8))
    for _ in range(4):
        level = rng.randint(-20, 40) / 4
        case.rows.append(
            Row(linear(4), *rng.choice([(-level, inf), (-inf, level), (level, level)]))
        )
    case.rows += [Row([(1, 4 + k), (-rng.choice([10, 1e4]), k)], upper=0) for k in range(2)]
    if shape == "switched":
        case.objective += [(rng.randint(-9, 9) or 1, rng.randrange(3), i) for i in range(3, 8)]
        case.rows.append(Row([(1, 2, 6), (1, 2, 7), (-2, 2)], upper=0))
    if shape == "convex":
        for _ in range(3):
            case.objective += [
                (a * b, i, j) for (a, i), (b, j) in itertools.product(linear(3), repeat=2)
            ]
    if shape == "bilinear":
        case.objective += [
            (rng.randint(-3, 3) or 1, *rng.choices(range(4, 8), k=2)) for _ in range(3)
        ]
        case.rows.append(Row([(1, 4, 6), (1, 7, 7), (1, 5)], 3, 3))
    return case


@pytest.mark.parametrize("shape", ["linear", "open", "switched", "convex"])
def test_the_tree_agrees_with_scip_on_models_with_reals(shape):
    for seed in SEEDS[:: 4 if shape == "convex" else 2]:
        run = StandIn(case := mixed_case(seed, shape), Tree)
        optimum = case.by_scip()
        assert run.verdict == {inf: "infeasible", -inf: "unbounded"}.get(optimum, "optimal"), seed
        if math.isfinite(optimum):
            assert float(run.cost) == pytest.approx(optimum, rel=1e-5, abs=1e-5), seed
            assert run.bound <= optimum + 1e-6
        assert (run.cost < inf) == (optimum < inf)


@pytest.mark.parametrize("shape", ["linear", "switched", "convex", "bilinear"])
def test_neighbourhoods_reach_scips_optimum_from_an_infeasible_start(shape):
    for seed in SEEDS[::5]:
        case = mixed_case(seed, shape)
        if (optimum := case.by_scip()) < inf:
            run = StandIn(case, Neighbourhoods, seconds=3, target=optimum + 1e-5)
            assert float(run.cost) == pytest.approx(optimum, rel=1e-5, abs=1e-5), seed


FREE, PLUS, BIT = (-inf, inf, "real"), (0, inf, "real"), (0, 1, "integer")


def test_a_dive_gives_the_first_answer_where_reals_abound(monkeypatch):
    """Three depots share twelve towns, and the cheapest two are just enough."""
    monkeypatch.setattr(neighbourhoods, "MANY_REALS", 0)
    monkeypatch.setattr(Neighbourhoods, "_follow", lambda _: pytest.fail("the dive found nothing"))
    sent = np.arange(3, 39).reshape(3, 12).tolist()
    rows = [Row([(1, i) for i in town], 1, 1) for town in zip(*sent, strict=True)]
    rows += [Row([(-7, depot), *((1, i) for i in sent[depot])], upper=0) for depot in range(3)]
    case = Case([BIT] * 3 + [PLUS] * 36, [(10, 0), (11, 1), (30, 2)], rows)
    assert StandIn(case, Neighbourhoods, target=22).cost == 21


GAP_SQUARED = [(1, 0, 0), (-2, 0, 1), (1, 1, 1)]
OPEN_QUADRATICS = {
    "concave": (
        Case([PLUS, PLUS], [(-1, 0, 1), (5, 0), (5, 1)], [Row([(1, 0), (-2, 1)], 0)]),
        True,
    ),
    "flat valley": (Case([FREE, FREE], [*GAP_SQUARED, (-1, 0)]), True),
    "switched on": (Case([PLUS, BIT], [(-1, 0, 1), (3, 1)], [Row([(1, 1)], 1)]), True),
    "under a parabola": (Case([FREE, FREE], [(-1, 1)], [Row([(1, 0, 0), (-1, 1)], upper=0)]), True),
    "level valley": (Case([FREE, FREE], [*GAP_SQUARED, (-1, 0), (1, 1)]), False),
    "shallow bowl": (Case([FREE], [(1e-9, 0, 0), (-1, 0)]), False),
    "hyperbola": (Case([PLUS, PLUS], [(1, 0), (1, 1)], [Row([(1, 0, 1)], 4)]), False),
    "switched off": (
        Case([PLUS, BIT], [(-1, 0)], [Row([(1, 0, 1)], upper=7), Row([(1, 1)], 1)]),
        False,
    ),
}


@pytest.mark.parametrize("name", OPEN_QUADRATICS)
def test_a_quadratic_model_is_unbounded_only_where_a_ray_shows_it(name):
    case, is_unbounded = OPEN_QUADRATICS[name]
    verdicts = {StandIn(case, Tree).verdict, StandIn(case, Neighbourhoods, seconds=0.05).verdict}
    assert ("unbounded" in verdicts) == is_unbounded
    assert "infeasible" not in verdicts
    assert not (is_unbounded and "optimal" in verdicts)
