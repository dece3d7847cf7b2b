"""Models of each shape as plain QUBOs, whose recovered rows two threads then search."""

import math
import random

import pytest

from helpers import run, solve

pytestmark = [pytest.mark.threaded, pytest.mark.sanitized]

SIZE = 42
CLASSICAL = ("--method", "classical", "--seed", 1, "--threads", 2)


def terms(rng, count, degree, weights):
    """Pairs of a weight and the bits that it multiplies."""
    return [(rng.choice(weights), rng.sample(range(SIZE), degree)) for _ in range(count)]


def over(bits, rng, weights):
    return [(rng.choice(weights), [bit]) for bit in bits]


def value(side, x):
    return sum(weight * math.prod(x[bit] for bit in bits) for weight, bits in side)


def packing(rng):
    rows = [(over(rng.sample(range(SIZE), 2), rng, [-1]), ">=", -1) for _ in range(4 * SIZE)]
    return over(range(SIZE), rng, range(-9, 0)), rows


def knapsacks(rng):
    rows = [(over(range(SIZE), rng, range(-30, 0)), ">=", -200) for _ in range(3)]
    return over(range(SIZE), rng, range(-40, 0)), rows


def split(rng):
    planted = [rng.getrandbits(1) for _ in range(SIZE)]
    sides = [over(range(SIZE), rng, range(1, 40)) for _ in range(2)]
    return over(range(SIZE), rng, [1, 2]), [(side, "=", value(side, planted)) for side in sides]


def choices(rng):
    rows = [(over(range(first, first + 6), rng, [1]), "=", 1) for first in range(0, SIZE, 6)]
    return terms(rng, 200, 2, range(1, 10)), rows


def cubic(rng):
    return terms(rng, 40, 3, [-3, -2, 2, 3]) + terms(rng, 150, 2, [-1, 1]), []


def saved(folder, objective, rows):
    def text(side):
        return " ".join(f"{w:+}" + "".join(f" x{bit + 1}" for bit in bits) for w, bits in side)

    lines = [f"min: {text(objective)}", *(f"{text(side)} {op} {to}" for side, op, to in rows)]
    (folder / "model.opb").write_text("".join(f"{line} ;\n" for line in lines))
    return folder / "model.opb"


def solve_in_two_parts(path):
    state = path.with_name("state")
    run(path, *CLASSICAL, "--iterations", 3, "--checkpoint", state, status=None)
    resumed = solve(path, *CLASSICAL, "--iterations", 8, "--resume", state)
    whole = solve(path, *CLASSICAL, "--iterations", 8)
    assert (resumed["solution"], resumed["updates"]) == (whole["solution"], whole["updates"])
    return whole


def feasible_bits(result, rows):
    named = dict(zip(result["labels"], result["solution"], strict=True))
    x = [named[f"x{bit + 1}"] for bit in range(SIZE)]
    assert all(value(side, x) == to if op == "=" else value(side, x) >= to for side, op, to in rows)
    return x


@pytest.mark.parametrize("make", [packing, knapsacks, split, choices, cubic])
def test_the_search_keeps_the_rows_and_replays_across_a_resume(tmp_path, make):
    objective, rows = make(random.Random(1))
    run("convert", saved(tmp_path, objective, rows), "--output", tmp_path / "qubo.json")
    result = solve_in_two_parts(tmp_path / "qubo.json")
    assert result["recovered"]["breaks"] == 0
    assert result["objective"] == value(objective, feasible_bits(result, rows))
