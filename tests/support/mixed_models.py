"""Seeded small models with reals, free variables, special sets and indicators, and their scorer."""

import math
import random
from dataclasses import dataclass, field
from fractions import Fraction
from math import inf

FEATURES = ("plain", "free", "semi", "sos1", "sos2", "indicator", "quadratic", "quadratic row")


@dataclass
class Mixed:
    """A sum is a list of terms, and a term is a weight and then its variables."""

    sense: str = "min"
    box: dict = field(default_factory=dict)
    integers: list = field(default_factory=list)
    objective: list = field(default_factory=list)
    rows: dict = field(default_factory=dict)  # a sum, a relation and a number
    indicators: dict = field(default_factory=dict)  # a bit and its value, by the row's name
    semis: list = field(default_factory=list)
    sets: dict = field(default_factory=dict)  # 1 or 2, and the members in order

    def lp(self):
        lines = [f"{self.sense}imize", f" obj: {_sum_text(self.objective, 2)}", "Subject To"]
        for name, (terms, relation, side) in self.rows.items():
            condition = (
                "{} = {} ->".format(*self.indicators[name]) if name in self.indicators else ""
            )
            lines.append(f" {name}: {condition} {_sum_text(terms, 1)} {relation} {side}")
        lines += [
            "Bounds",
            *(f" {low:+} <= {v} <= {high:+}" for v, (low, high) in self.box.items()),
        ]
        bits = [v for v in self.integers if self.box[v] == (0, 1)]
        lines += ["Binary", *(f" {v}" for v in bits)]
        lines += ["General", *(f" {v}" for v in self.integers if v not in bits)]
        lines += ["Semi-Continuous", *(f" {v}" for v in self.semis), "SOS"]
        for name, (level, members) in self.sets.items():
            by_name = sorted(f"{v}:{weight}" for weight, v in enumerate(members, 1))
            lines.append(f" {name}: S{level}:: {' '.join(by_name)}")
        return "\n".join([*lines, "End\n"])

    def broken(self, point):
        """The names of what `point` breaks. Only rows have a tolerance, which is dimod's."""
        names = {v for v in self.integers if point[v] % 1}
        for v, (low, high) in self.box.items():
            if not (low <= point[v] <= high or (v in self.semis and point[v] == 0)):
                names.add(v)
        for name, (terms, relation, side) in self.rows.items():
            if (
                name in self.indicators
                and point[self.indicators[name][0]] != self.indicators[name][1]
            ):
                continue
            over = total(terms, point) - side
            if {"<=": over, ">=": -over, "=": abs(over)}[relation] > 1e-8 + 1e-6 * abs(side):
                names.add(name)
        for name, (level, members) in self.sets.items():
            on = [k for k, v in enumerate(members) if point[v] != 0]
            if on and on[-1] - on[0] >= level:
                names.add(name)
        return names


def total(terms, point):
    return float(sum(Fraction(w) * math.prod(Fraction(point[v]) for v in vs) for w, *vs in terms))


def _sum_text(terms, scale):
    linear = " ".join(f"{term[0]:+} {term[1]}" for term in terms if len(term) == 2)
    products = " ".join(f"{scale * t[0]:+} {t[1]} * {t[2]}" for t in terms if len(t) == 3)
    return f"{linear} + [ {products} ]{' / 2' * (scale == 2)}" if products else linear


def random_mixed(seed, *features):
    """It has a feasible point, and rows that keep every variable from running away."""
    rng = random.Random(seed)
    model = Mixed(rng.choice(["min", "max"]))
    model.box = {f"x{k}": (rng.choice([0, 0, -2.5]), rng.choice([4, 7.5])) for k in range(4)}
    model.box |= {"n0": (0, 6), "n1": (-2, 5), "b0": (0, 1), "b1": (0, 1)}
    model.integers = ["n0", "n1", "b0", "b1"]
    names, numbers = list(model.box), list(model.box)[:6]
    point = {v: rng.randint(0, 1) for v in model.integers}
    point |= {v: rng.randint(0, 12) / 4 for v in numbers[:4]}

    def terms(count, degree=1):
        draws = [rng.choices(names, k=degree) for _ in range(count)]
        distinct = dict.fromkeys(tuple(sorted(draw)) for draw in draws)
        return [(rng.choice([-1, 1]) * rng.randint(1, 40) / 10, *draw) for draw in distinct]

    def add_row(side, relation):
        slack = {"<=": 1, ">=": -1, "=": 0}[relation] * rng.randint(0, 8) / 4
        model.rows[name := f"r{len(model.rows)}"] = (
            side,
            relation,
            round(total(side, point) + slack, 6),
        )
        return name

    for level in (1, 2):
        if f"sos{level}" in features:
            members = rng.sample(numbers, 4)
            model.sets[f"set{level}"] = (level, members)
            point |= dict.fromkeys(members[level:], 0)
    if "semi" in features:
        model.semis = ["x0", "x1", "n0"]
        model.box |= {"x0": (1.5, 4), "x1": (0.25, inf), "n0": (2, 6)}
        point |= {"x0": 2 * bool(point["x0"]), "n0": 3 * point["n0"]}
        add_row([(1, "x1")], "<=")
    if "free" in features:
        # No single row bounds either of the two, so propagation finds nothing.
        model.box |= {"x2": (-inf, inf), "n1": (-inf, inf)}
        for sign in (1, -1):
            for relation in ("<=", ">="):
                add_row([(1, "x2"), (sign * 0.5, "n1")], relation)
    for relation in ("<=", ">=", rng.choice(["<=", "="])):
        add_row(terms(4), relation)
    for bit in ("b0", "b1") * ("indicator" in features):
        name = add_row([term for term in terms(4) if term[1] != bit] or [(1, "x3")], "<=")
        model.indicators[name] = (bit, rng.randint(0, 1))
    if "quadratic row" in features:
        add_row(terms(2) + terms(2, 2), "<=")
    model.objective = [(rng.randint(-30, 30) / 10, v) for v in names]
    model.objective += terms(4, 2) * ("quadratic" in features)
    return model
