"""--start, --end and --open, against brute force."""

import itertools
import json
import math
import random

import numpy as np
import pytest

from helpers import refusal, run, solve

ENDS = [(None, None, True), (3, None, True), (None, 2, False), (3, 1, False), (2, None, False)]
TOWNS = "name,x,y\nAda,0,0\nBo,4,0\nCy,4,3\nDee,0,3\nEd,2,9\n"


def flags(start, end, is_open):
    named = [f"--{flag}={city}" for flag, city in (("start", start), ("end", end)) if city]
    return named + ["--open"] * is_open


def rank(table, tour, is_path):
    """The number of missing roads, and the length of the rest. Cities count from 1."""
    legs = [table[a - 1][b - 1] for a, b in itertools.pairwise(tour + tour[: not is_path])]
    return legs.count(math.inf), sum(leg for leg in legs if leg < math.inf)


def all_tours(n, start, end, is_open):
    first = start or (None if is_open or end else 1)
    tours = map(list, itertools.permutations(range(1, n + 1)))
    return [tour for tour in tours if first in (None, tour[0]) and end in (None, tour[-1])]


def random_table(rng, n, symmetric, missing=0.0):
    table = [[0] * n for _ in range(n)]
    for i, j in itertools.permutations(range(n), 2):
        length = math.inf if rng.random() < missing else rng.randint(1, 99)
        table[i][j] = table[j][i] if symmetric and j < i else length
    return table


def as_text(table):
    head = f"TYPE: ATSP\nDIMENSION: {len(table)}\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
    rows = "\n".join(" ".join(map(str, row)) for row in table)
    return f"{head}EDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n{rows}\nEOF\n"


@pytest.mark.parametrize("ends", ENDS)
def test_the_best_path_is_found(ends):
    rng = random.Random(str(ends))
    is_path = bool(ends[1] or ends[2])
    for n, symmetric, missing in itertools.product((3, 4, 7), (True, False), (0, 0.4)):
        table = random_table(rng, n, symmetric, missing)
        tours = all_tours(n, *ends)
        best = min(rank(table, tour, is_path) for tour in tours)
        for method in (["exact"], ["classical", "--iterations", 20, "--threads", 1, "--seed", 1]):
            options = {"input": as_text(table), "status": 4 if best[0] else 0}
            result = solve("-", *flags(*ends), "--method", *method, **options)
            assert result["solution"] in tours
            assert rank(table, result["solution"], is_path) == best
            assert (result["objective"], result["round_trip"]) == (best[1], not is_path)


@pytest.mark.parametrize("ends", ENDS)
def test_the_qubo_of_a_path_has_its_optimum(tmp_path, ends):
    table = random_table(random.Random(str(ends)), 4, symmetric=False, missing=0.2)
    is_path = bool(ends[1] or ends[2])
    run("convert", "-", *flags(*ends), "-o", tmp_path / "q.json", input=as_text(table))
    lowest = solve(tmp_path / "q.json", "--method", "exact")
    tour = (np.reshape(lowest["solution"], (4, 4)).nonzero()[1] + 1).tolist()
    tours = all_tours(4, *ends)
    assert tour in tours or (not is_path and sorted(tour) == [1, 2, 3, 4])
    assert rank(table, tour, is_path) == min(rank(table, one, is_path) for one in tours)
    missing, length = rank(table, tour, is_path)
    assert lowest["objective"] > length if missing else lowest["objective"] == length


@pytest.mark.parametrize(
    ("method", "ends"),
    [
        (["guided", "--polish", "off", "--iterations", 40], ENDS[0]),
        (["guided", "--polish", "off", "--iterations", 40], ENDS[3]),
        (["paper", "--iterations", 3], ENDS[2]),
        (["embedding", "--topology", "complete:16"], ENDS[3]),
    ],
)
def test_samplers_keep_the_ends(method, ends):
    table = random_table(random.Random(5), 6 if method[0] == "guided" else 4, symmetric=True)
    result = solve("-", *flags(*ends), "--seed", 1, "--method", *method, input=as_text(table))
    tours = all_tours(len(table), *ends)
    assert result["solution"] in tours
    assert rank(table, result["solution"], True) == (0, result["objective"])
    if method[0] == "guided":
        assert result["objective"] == min(rank(table, tour, True)[1] for tour in tours)


def test_cities_go_by_name_or_number():
    def tour(*args, text=TOWNS):
        return solve("-", "--method", "exact", "--seed", 1, *args, input=text)["solution"]

    # Two paths tie, and the seed chooses between them.
    assert tour("--start", "Ada", "--end", "ed") == tour("--start", 1, "--end", 5)
    assert tour("--start", "Ada", "--end", "Ed") in ([1, 2, 3, 4, 5], [1, 4, 2, 3, 5])
    assert tour("--start", "Cy", "--end", 3) in ([3, 2, 1, 4, 5], [3, 5, 4, 1, 2])
    assert tour("--end", "Ada", text="name,x,y\nAda,0,0\n") == [1]
    assert tour("--start", 2, "--end", 1, text="x,y\n0,0\n1,1\n") == [2, 1]
    assert tour("--start", 0, "--open", text="from,to,km\n0,1,5\n1,2,5\n2,0,1\n") == [1, 3, 2]
    for args, text, words in [
        (["--start", "Flo"], TOWNS, "no such city. Give a number from 1 to 5, or a name"),
        (["--end", 6], TOWNS, "no such city"),
        (["--end", "Bo"], TOWNS + "Bo,1,1\n", "cities 2 and 6 both have that name"),
        (["--start", 1, "--end", "Ada", "--open"], TOWNS, "one city"),
        (["--open", "--problem", "npp"], "1\n2\n", "--open is for a tsp problem"),
    ]:
        assert words in refusal("-", *args, input=text)


def test_ends_hold_in_evaluate_initial_and_resume(tmp_path):
    towns, route, saved = tmp_path / "towns.csv", tmp_path / "route", tmp_path / "run.ckpt"
    towns.write_text(TOWNS)
    route.write_text("Ada\nBo\nCy\nDee\nEd\n")
    length = float(run("evaluate", towns, "--solution", route, "--end", "Ed").stdout)
    assert length == pytest.approx(11 + math.hypot(2, 6))
    wrong = run("evaluate", towns, "--solution", route, "--start", "Bo", "--open", status=4)
    assert "the path must start at Bo" in wrong.stderr

    search = [towns, "--method", "classical", "--seed", 1, "--iterations"]
    first = solve(*search, 9, "--start", "Ed", "--open", "--initial", route, "--checkpoint", saved)
    assert (first["solution"][0], first["feasible"]) == (5, True)
    assert solve(*search, 12, "--resume", saved)["solution"] == first["solution"]
    assert "another problem" in refusal(*search, 12, "--resume", saved, "--end", "Bo")


def test_a_round_trip_is_listed_from_its_first_city():
    text = json.dumps([[0, 6, 5, 3], [0, 0, 1, 1], [0, 1, 0, 9], [0, 1, 9, 0]])
    for seed in range(4):
        args = ["--problem", "tsp", "--method", "classical", "--iterations", 9, "--seed", seed]
        assert solve("-", *args, input=text)["solution"] == [1, 4, 2, 3]


@pytest.mark.parametrize("ends", ENDS)
def test_a_search_lists_the_best_distinct_tours(ends):
    rng = random.Random(str(ends))
    is_path = bool(ends[1] or ends[2])
    for symmetric in (True, False):
        table = random_table(rng, 7, symmetric, missing=0.1)
        ranks = sorted(rank(table, tour, is_path) for tour in all_tours(7, *ends))
        reversible = symmetric and not (is_path and (ends[0] or ends[1]))
        lengths = [length for missing, length in ranks[:: 1 + reversible] if not missing]
        search = ["--method", "classical", "--iterations", 30, "--seed", 1, "--solutions", 12]
        listed = solve("-", *flags(*ends), *search, input=as_text(table))["solutions"]
        assert [one["objective"] for one in listed] == lengths[:12]
        assert all(rank(table, one["solution"], is_path) == (0, one["objective"]) for one in listed)
