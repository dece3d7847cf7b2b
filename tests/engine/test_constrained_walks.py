"""Each walk of the constrained engine, on models too large for its proof. Work bounds the runs."""

import csv
import random

import pytest

from helpers import solve

CLASSICAL = ("--method", "classical", "--seed", 1)

FILES = {
    "knapsack/qkp_200_100_1.lp": "anneal",
    "qplib/QPLIB_3587.opb": "anneal",
    "qplib/QPLIB_2357.opb": "anneal",
    "qoblib/portfolio_a010_t10_orig_l0.00001.lp.xz": "anneal",
    "cover/scp41.lp": "row weighting",
    "knapsack/mkp_5.100-00.lp": "branch and bound",
    "miplib/gt2.mps.gz": "branch and bound",
    "qoblib/labs030.lp.xz": "tabu search",
    "qoblib/ms_04_050_001.lp.xz": "meeting in the middle",
}


@pytest.mark.parametrize("name", FILES)
def test_the_best_known_value_is_reached(data, name):
    with (data / "best_known.csv").open() as table:
        rows = csv.DictReader(table)
        best = next(int(row["best_known"]) for row in rows if row["file"].endswith(name))
    flags = ("--threads", 1, "--target", best, "--iterations", 400)
    result = solve(data / "constrained" / name, *CLASSICAL, *flags)
    assert (result["objective"], result["feasible"]) == (best, True)
    assert FILES[name] in result["engine"]


def opb(rng, degree, rows):
    def product(count):
        return " ".join(f"x{i}" for i in rng.sample(range(1, 61), count))

    costs = [f"+{rng.randint(1, 30)} x{i}" for i in range(1, 61)]
    costs += [f"{rng.randint(-30, 30):+} {product(degree)}" for _ in range(100 * (degree > 1))]
    lines = [
        " ".join(f"+{rng.randint(1, top)} {x}" for x in product(length).split()) + f" {bound} ;"
        for count, length, top, bound in rows
        for _ in range(count)
    ]
    return "\n".join([f"min: {' '.join(costs)} ;", *lines, ""])


SHAPES = {
    "clauses": (1, [(60, 2, 1, ">= 1"), (60, 5, 1, ">= 1")]),
    "knapsacks": (1, [(8, 40, 90, ">= 700")]),
    "many rows": (1, [(1600, 12, 9, ">= 8")]),
    "equalities": (1, [(2, 60, 90, "= 1200")]),
    "quadratic": (2, [(6, 6, 1, "= 1"), (3, 30, 20, ">= 90")]),
    "cubic": (3, []),
}


# The others are slow under sanitizers, which meet their walks in test_recovered_walks.py.
MARKS = {"clauses": [pytest.mark.threaded, pytest.mark.sanitized]}


@pytest.mark.parametrize("shape", [pytest.param(one, marks=MARKS.get(one, ())) for one in SHAPES])
def test_a_resumed_run_ends_where_an_unbroken_one_does(tmp_path, shape):
    path, saved = tmp_path / "model.opb", tmp_path / "run.ckpt"
    path.write_text(opb(random.Random(1), *SHAPES[shape]))
    flags = (path, *CLASSICAL, "--threads", 2)
    unbroken = solve(*flags, "--iterations", 45)
    solve(*flags, "--iterations", 37, "--checkpoint", saved)
    resumed = solve(*flags, "--iterations", 45, "--resume", saved)
    assert unbroken["feasible"]
    assert (resumed["solution"], resumed["updates"]) == (unbroken["solution"], unbroken["updates"])
