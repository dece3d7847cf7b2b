"""Cities with coordinates, which need no table, and the engine for symmetric tours."""

import json
import math
import random

import numpy as np
import pytest

import qals
from helpers import FIXTURES, refusal, run, solve

METRICS = {
    "EUC_2D": lambda gaps: int(math.sqrt(sum(gap * gap for gap in gaps)) + 0.5),
    "EUC_3D": lambda gaps: int(math.sqrt(sum(gap * gap for gap in gaps)) + 0.5),
    "CEIL_2D": lambda gaps: math.ceil(math.sqrt(sum(gap * gap for gap in gaps))),
    "ATT": lambda gaps: math.ceil(math.sqrt(sum(gap * gap for gap in gaps) / 10)),
    "MAN_3D": sum,
    "MAX_2D": max,
}


def tsplib(points, metric="EUC_2D"):
    rows = "".join(f"{k} {' '.join(map(str, point))}\n" for k, point in enumerate(points, 1))
    head = f"TYPE: TSP\nDIMENSION: {len(points)}\nEDGE_WEIGHT_TYPE: {metric}\n"
    return f"{head}NODE_COORD_SECTION\n{rows}EOF\n"


def classical(text, steps, *args, threads=2):
    flags = ["--method", "classical", "--seed", 1, "--threads", threads, "--iterations", steps]
    return solve("-", *flags, *args, input=text)


def scattered(n, axes=2):
    rng = random.Random(n)
    return [[rng.randrange(10_000) for _ in range(axes)] for _ in range(n)]


def shuffled(points):
    return random.Random(1).sample(points, len(points))


def fingerprint(checkpoint):
    return json.loads(checkpoint.read_bytes().splitlines()[1])["fingerprint"]


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.sanitized
def test_lengths_are_those_of_the_specification(metric):
    points = np.array(scattered(600, 3 if "3D" in metric else 2))
    result = classical(tsplib(points, metric), 1)
    visited = points[np.array(result["solution"]) - 1]
    assert sorted(result["solution"]) == list(range(1, 601))
    legs = np.abs(visited - np.roll(visited, 1, axis=0)).tolist()
    assert result["objective"] == sum(map(METRICS[metric], legs))


def test_points_are_the_same_problem_as_their_table(tmp_path):
    points = np.random.default_rng(1).random((510, 2))
    table = np.hypot(*(np.subtract.outer(axis, axis) for axis in points.T))
    qals.solve_tsp(points=points, method="classical", iterations=1, checkpoint=tmp_path / "a")
    qals.solve_tsp(table, method="classical", iterations=1, checkpoint=tmp_path / "b")
    assert fingerprint(tmp_path / "a") == fingerprint(tmp_path / "b")


def test_stored_arrays_of_points_open():
    result = solve(FIXTURES / "arrays" / "version-3-points.arrays", "--method", "exact")
    assert (result["objective"], result["labels"]) == (14, list("abcd"))


def test_twins_and_lines_are_no_obstacle():
    grid = [(10 * x, 10 * y) for x in range(8) for y in range(8)]
    assert classical(tsplib(shuffled(grid * 50)), 20)["objective"] == 640
    assert classical(tsplib([(7, 7)] * 3000), 2)["objective"] == 0
    line = shuffled([(3 * k, 4 * k) for k in range(3000)])
    assert classical(tsplib(line), 2)["objective"] == 2 * 5 * 2999


def test_cities_round_the_equator():
    rows = "".join(f"0,{k / 2}\n" for k in shuffled(range(-360, 360)))
    result = classical("lat,lon\n" + rows, 2)
    assert result["objective"] == pytest.approx(2 * math.pi * 6371.0088)


@pytest.mark.parametrize(
    ("start", "end", "length"),
    [(None, None, 59), (5, None, 5 + 59), (None, 50, 59 + 9), (5, 50, 5 + 59 + 9)],
)
@pytest.mark.parametrize("as_table", [False, True])
@pytest.mark.sanitized
def test_paths_along_a_line(start, end, length, as_table):
    places = shuffled([*range(60)] * 2)
    text = tsplib([(x, 0) for x in places])
    if as_table:
        text = json.dumps([[abs(a - b) for b in places] for a in places])
    cities = {"start": start, "end": end}
    cities = {flag: places.index(x) + 1 for flag, x in cities.items() if x is not None}
    flags = [f"--{flag}={city}" for flag, city in cities.items()]
    if as_table:
        flags.append("--no-road=inf")  # every city has a twin, so the zeros look like marks
    result = classical(text, 25, "--open", *flags)
    ends = {"start": result["solution"][0], "end": result["solution"][-1]}
    assert result["objective"] == length and cities.items() <= ends.items()


@pytest.mark.parametrize("pause", [1, 22, 40])
def test_a_resumed_run_replays(tmp_path, pause):
    text, saved = tsplib(scattered(300)), tmp_path / "run.ckpt"
    whole = classical(text, 45, "--open", threads=3)
    classical(text, pause, "--open", "--checkpoint", saved, threads=3)
    resumed = classical(text, 45, "--resume", saved, threads=3)
    assert (resumed["solution"], resumed["updates"]) == (whole["solution"], whole["updates"])


def test_more_cities_than_a_table_holds(tmp_path):
    cities, answer = tmp_path / "many.tsp", tmp_path / "answer.json"
    cities.write_text(tsplib(scattered(25_000)))
    ends = ["--start", 7, "--end", 9]
    run(cities, *ends, "--iterations", 1, "--seed", 1, "--checkpoint", tmp_path / "c", "-o", answer)
    result = json.loads(answer.read_text())
    assert (result["solution"][0], result["solution"][-1]) == (7, 9)
    # Beardwood, Halton and Hammersley's constant, and what a greedy tour adds to it.
    assert result["objective"] < 1.2 * 0.7124 * math.sqrt(25_000) * 10_000
    assert int(run("evaluate", cities, *ends, "--solution", answer).stdout) == result["objective"]
    assert "up to 20000 cities" in refusal("convert", cities)
    assert "up to 22 cities" in refusal(cities, "--method", "exact")
    assert "needs a table" in refusal(cities, "--no-road", 0)


def test_python_takes_many_points_and_ends_by_label():
    points = np.random.default_rng(2).random((30_000, 2))
    path = qals.solve_tsp(points=points, start=0, end=7, method="classical", iterations=1)
    assert (path.tour[0], path.tour[-1], len(set(path.tour))) == (0, 7, 30_000)
    assert path.objective == pytest.approx(np.hypot(*np.diff(points[path.tour], axis=0).T).sum())

    line = {2: (0, 0), 1: (5, 0), ("x", 0): (2, 0)}
    assert qals.solve_tsp(points=line, end=2, method="exact").tour == [1, ("x", 0), 2]
    with pytest.raises(qals.InputError, match="start=3 is not one of the cities"):
        qals.solve_tsp(points=line, start=3)
