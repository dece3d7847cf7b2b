"""Weights of every size, with terms that cancel, against exact rational arithmetic."""

import itertools
import random
import struct
from fractions import Fraction

import pytest

import engine_problems as problems
from helpers import solve, write_qubo

BINARY, SPIN, CUT, TSP, QAP = 0, 1, 2, 4, 5
CLASSICAL = ("--method", "classical", "--threads", 1, "--iterations", 12)
EXACT = ("--method", "exact")
CHIP = ("--topology", "complete:40", "--sampler", "random")
SAMPLING = [
    ("--method", "guided", *CHIP, "--iterations", 3, "--threads", 1),
    ("--method", "paper", *CHIP, "--iterations", 3),
    ("--method", "embedding", *CHIP),
]
SIZES = {
    "whole": lambda rng: float(rng.randint(1, 9) << rng.choice([0, 0, 1, 30, 53, 62, 67])),
    "real": lambda rng: rng.random() * 10.0 ** rng.choice([-250, -200, -17, 0, 0, 17, 200, 250]),
    "tenths": lambda rng: rng.randint(1, 4) / 10,
    "close": lambda rng: float(2**52 + rng.randint(0, 3)),
}


def pack(code, values):
    return struct.pack(f"<{len(values)}{code}", *values)


def arrays(kind, n, m, offset, body):
    return b"QALSARRS" + struct.pack("<IBBHQQd", 1, kind, 0, 0, n, m, offset) + body


def weights_from(rng, size):
    """Draws weights, of which some cancel or repeat an earlier one."""
    drawn = []

    def draw():
        drawn.append(rng.choice(drawn) if drawn and rng.random() < 0.3 else size(rng))
        return rng.choice([-1, 1]) * drawn[-1]

    return draw


def quadratic_case(rng, draw, form, n):
    linear = [draw() if form != CUT and rng.random() < 0.7 else 0 for _ in range(n)]
    terms = [(*rng.sample(range(n), 2), draw()) for _ in range(rng.randint(n, 2 * n))]
    terms += [(j, i, -weight) for i, j, weight in terms[:2]]
    offset = draw()

    def score(values):
        x = [2 * (v > 0) - 1 if form == SPIN else v for v in values]
        pairs = sum(
            Fraction(w) * (x[i] != x[j] if form == CUT else x[i] * x[j]) for i, j, w in terms
        )
        return (
            Fraction(offset) + sum(Fraction(w) * v for w, v in zip(linear, x, strict=True)) + pairs
        )

    heads, tails, weights = zip(*terms, strict=True)
    body = pack("d", linear) + pack("I", heads) + pack("I", tails) + pack("d", weights)
    return arrays(form, n, len(terms), offset, body), score, itertools.product((0, 1), repeat=n)


def table_case(kind, flow, distance):
    n = len(flow)

    def score(places):
        pairs = itertools.product(range(n), repeat=2)
        return sum(
            Fraction(flow[i][j]) * Fraction(distance[places[i] - 1][places[j] - 1])
            for i, j in pairs
            if flow[i][j]
        )

    tables = [distance] if kind == TSP else [flow, distance]
    body = b"".join(pack("d", row) for table in tables for row in table)
    return arrays(kind, n, 0, 0, body), score, itertools.permutations(range(1, n + 1))


def random_case(rng, kind, size):
    draw = weights_from(rng, SIZES[size])
    if kind in (BINARY, SPIN, CUT):
        return quadratic_case(rng, draw, kind, rng.randint(2, 6))
    n = 5 if kind == TSP else 4
    distance = [[draw() for _ in range(n)] for _ in range(n)]
    if kind == TSP:
        return table_case(kind, problems.round_trip(n), distance)
    draw = weights_from(rng, SIZES["tenths" if size == "real" else size])
    return table_case(kind, [[draw() for _ in range(n)] for _ in range(n)], distance)


def check(case, *ways):
    """Checks each way's digits and proof, and says whether all found an optimum."""
    content, score, solutions = case
    lowest = min(map(score, solutions))
    found = []
    for way in ways:
        result = solve("-", "--seed", 1, *way, input=content)
        exact = score(result["solution"])
        if exact.denominator == 1:
            assert result["objective"] == exact, way
        assert float(result["objective"]) == float(exact), way
        assert exact == lowest or not result["proven_optimal"], way
        found.append(exact == lowest)
    return all(found)


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("kind", [BINARY, SPIN, CUT, TSP, QAP])
def test_digits_and_proofs_hold(kind, size):
    rng = random.Random(f"{kind} {size}")
    for _ in range(8):
        optimal = check(random_case(rng, kind, size), CLASSICAL, EXACT)
        assert optimal or size == "real"


@pytest.mark.parametrize(("kind", "size"), [(SPIN, "real"), (TSP, "whole")])
def test_digits_and_proofs_hold_with_a_sampler(kind, size):
    check(random_case(random.Random(1), kind, size), *SAMPLING)


@pytest.mark.parametrize(
    ("weights", "lowest"),
    [
        ({(0, 0): 1e17, (0, 1): -1e17, (1, 0): -1}, -1),
        ({(0, 0): -(2**62), (1, 1): -1}, -(2**62) - 1),
        ({(0, 0): -(2**53), (1, 1): -1, (2, 2): -(2**62)}, -(2**62) - 2**53 - 1),
        ({(0, 0): 1e200, (1, 1): 1e-200, (0, 1): 1e-200}, 0),
        ({(0, 0): -0.1, (0, 1): 0.1, (1, 0): 0.2, (1, 1): -0.3}, -0.3),
    ],
)
def test_small_problems_are_proven_with_every_digit(tmp_path, weights, lowest):
    result = solve(write_qubo(tmp_path / "q.qubo", weights), *CLASSICAL)
    assert (result["objective"], result["proven_optimal"]) == (lowest, True)


def test_a_vast_offset_and_coupling_hide_no_spin():
    body = pack("d", [-1, 0]) + pack("I", [0, 1]) + pack("d", [-1e17])
    assert solve("-", *CLASSICAL, input=arrays(SPIN, 2, 1, 1e17, body))["objective"] == -1


def test_a_long_real_chain_is_proven_only_if_rounding_cannot_matter(tmp_path):
    rng = random.Random(1)
    chain = {(i, j): rng.gauss() for j in range(61) for i in {j, max(j - 1, 0)}}
    clear = solve(write_qubo(tmp_path / "q.qubo", chain), *CLASSICAL)
    assert clear["proven_optimal"]
    assert clear["objective"] == pytest.approx(problems.lowest_energy(chain))
    # 0.1 and 0.2 add up to a little less than the double that their sum rounds to.
    close = {(61, 61): -1, (62, 62): -(0.1 + 0.2), (61, 62): 0.1, (62, 61): 0.2}
    result = solve(write_qubo(tmp_path / "q.qubo", chain | close), *CLASSICAL)
    assert result["solution"][61:] == [1, 1] or not result["proven_optimal"]


@pytest.mark.parametrize("exponents", [(-250, 250), (-323, -305), (280, 295)])
@pytest.mark.parametrize("width", [4, 30], ids=["sparse", "dense"])
@pytest.mark.sanitized
def test_no_range_of_weights_hangs_the_search(tmp_path, exponents, width):
    rng = random.Random(width)
    weights = problems.band(rng, 60, width, lambda: rng.gauss() * 10 ** rng.uniform(*exponents))
    result = solve(write_qubo(tmp_path / "q.qubo", weights), *CLASSICAL[:-1], 30)
    x = result["solution"]
    exact = sum(Fraction(weight) * x[i] * x[j] for (i, j), weight in weights.items())
    assert float(result["objective"]) == float(exact) < 0


@pytest.mark.parametrize("giants", [[-1e30], [-1e200, -3.3e200], [1e25, -1e25, -1e90]], ids=str)
def test_vast_weights_do_not_blunt_the_rest_of_a_qubo(tmp_path, giants):
    rng = random.Random(7)
    weights = problems.band(rng, 100, 6, lambda: rng.randint(-9, 9))
    places = {(20 * k, 20 * k + 1): giant for k, giant in enumerate(giants)}
    modest = weights | {pair: 1000 if giant > 0 else -1000 for pair, giant in places.items()}
    path = write_qubo(tmp_path / "q.qubo", weights | places)
    result = solve(path, "--seed", 1, *CLASSICAL[:-1], 30)
    assert problems.energy(modest, result["solution"]) == problems.lowest_energy(modest)


@pytest.mark.parametrize("giants", [[1e15], [-1e40], [1e200, 3.3e200, 1.7e199]], ids=str)
@pytest.mark.parametrize("kind", [TSP, QAP])
@pytest.mark.sanitized
def test_vast_distances_do_not_blunt_the_rest(kind, giants):
    rng = random.Random(3)
    flow, distance = (problems.random_table(rng, 6, True) for _ in range(2))
    for k, giant in enumerate(giants):
        distance[k][k + 2] = distance[k + 2][k] = giant
    if kind == TSP:
        flow = problems.round_trip(6)
    else:
        flow = [[cell * (cell % 3 == 0) for cell in row] for row in flow]
    assert check(table_case(kind, flow, distance), CLASSICAL, EXACT)


@pytest.mark.parametrize(("n", "limit"), [(100, 10**15), (2000, 10**15), (20000, 10**14)])
def test_partitions_are_never_worse_than_differencing(n, limit):
    problem = ("--problem", "npp", "--n", n, "--range", limit, "--seed", 1)
    differenced = solve(*problem, "--method", "kk")["objective"]
    for way in [CLASSICAL, SAMPLING[0]] if n == 2000 else [CLASSICAL]:
        assert solve(*problem, *way)["objective"] <= differenced
