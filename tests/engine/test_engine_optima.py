"""The classical engine against enumeration and published optima. Runs are bounded by work."""

import csv
import itertools
import random

import pytest

import engine_problems as problems
from helpers import solve

CLASSICAL = ("--method", "classical", "--seed", 1, "--threads", 1)


def lines(table):
    return "".join(" ".join(map(str, row)) + "\n" for row in table)


@pytest.mark.parametrize("n", [2, 3, 4, 5, 8])
@pytest.mark.parametrize("symmetric", [True, False])
def test_small_tours_and_assignments(n, symmetric):
    rng = random.Random(n)
    flow, distance = (problems.random_table(rng, n, symmetric) for _ in range(2))
    tsplib = (
        f"TYPE: {'TSP' if symmetric else 'ATSP'}\nDIMENSION: {n}\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
        f"EDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n{lines(distance)}EOF\n"
    )
    qaplib = f"{n}\n\n{lines(flow)}\n{lines(distance)}"
    for kind, text, weights in [("tsp", tsplib, problems.round_trip(n)), ("qap", qaplib, flow)]:
        result = solve("-", "--problem", kind, *CLASSICAL, "--iterations", 20, input=text)
        places = [place - 1 for place in result["solution"]]
        assert sorted(places) == list(range(n))
        assert problems.assignment_cost(weights, distance, places) == result["objective"]
        assert result["objective"] == problems.cheapest_assignment(weights, distance)


@pytest.mark.parametrize("n", [1, 2, 7, 14])
def test_small_partitions_of_large_numbers(n):
    numbers = random.Random(n).sample(range(1, 10**12), n)
    signs = itertools.product([-1, 1], repeat=n)
    least = min(abs(sum(map(int.__mul__, numbers, choice))) for choice in signs)
    result = solve("-", "--problem", "npp", *CLASSICAL, input=lines(zip(numbers)))
    assert (result["objective"], result["proven_optimal"]) == (least, True)


PUBLISHED = (
    "gset/G1.txt gset/G11.txt gset/G32.txt gset/G43.txt gset/G48.txt orlib/biqmac/ orlib/bqp500 "
    "qubo/qbsolv/ qubo/qplib/ tsplib/berlin52 tsplib/kroA100 tsplib/ft qaplib/bur26a qaplib/nug30"
)


@pytest.mark.parametrize("prefix", PUBLISHED.split())
def test_published_values_are_reached(data, prefix):
    with open(data / "best_known.csv") as table:
        rows = [row for row in csv.DictReader(table) if row["file"].startswith(prefix)]
    assert rows
    for row in rows:
        flags = [f"--target={row['best_known']}", "--iterations", 500]
        flags += ["--instance", row["instance"]] if row["instance"] else []
        flags += ["--maximize"] if row["sense"] == "max" else []
        result = solve(data / row["file"], *CLASSICAL, *flags)
        assert result["stop_reason"] in ("target", "optimal"), row
        assert result["objective"] == int(row["best_known"]), row
