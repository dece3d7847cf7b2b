"""Tours at the edges: old checkpoints, extreme coordinates, and sizes that no chip holds."""

import json
import math
import random
import shutil

import pytest

from helpers import FIXTURES, refusal, solve

STORED = FIXTURES / "tours" / "every-distance.ckpt"
CITIES = [(k * 37 % 101, k * k % 997) for k in range(1001)]
CLASSICAL = ["--method", "classical", "--seed", 1, "--threads", 1]


def table(points, heading="x,y"):
    return "\n".join([heading, *(",".join(map(repr, point)) for point in points)]) + "\n"


def length(points, tour):
    visited = [points[city - 1] for city in tour]
    return math.fsum(map(math.dist, visited, visited[1:] + visited[:1]))


def summary(checkpoint):
    return json.loads(checkpoint.read_bytes().splitlines()[1])


def test_a_checkpoint_that_knows_its_cities_by_every_distance_opens(tmp_path):
    saved, cities, moved = tmp_path / "run.ckpt", tmp_path / "cities.csv", tmp_path / "moved.csv"
    cities.write_text(table(CITIES))
    moved.write_text(table([(0.5, 0), *CITIES[1:]]))
    before = length(CITIES, [city + 1 for city in summary(STORED)["best"]["order"]])

    shutil.copy(STORED, saved)
    solve(cities, *CLASSICAL, "--iterations", 2, "--checkpoint", saved)
    assert summary(saved)["fingerprint"] != summary(STORED)["fingerprint"]
    for checkpoint in (STORED, saved):
        resumed = solve(cities, *CLASSICAL, "--iterations", 3, "--resume", checkpoint)
        assert checkpoint is saved or resumed["objective"] <= before
        assert "another problem" in refusal(moved, "--resume", checkpoint)


@pytest.mark.parametrize("unit", [1e-200, 1e200])
@pytest.mark.parametrize(("count", "heading"), [(6, "x,y"), (600, "x,y,z")])
def test_coordinates_whose_squares_vanish_or_overflow(unit, count, heading):
    step = (3, 4, 12)[: heading.count(",") + 1]
    places = random.Random(1).sample(range(count), count)
    points = [[k * gap * unit for gap in step] for k in places]
    result = solve("-", *CLASSICAL, "--iterations", 5, input=table(points, heading))
    assert result["objective"] / unit == pytest.approx(2 * (count - 1) * math.hypot(*step))


def test_many_cities_do_not_start_shuffled():
    flags = ["--polish", "off", "--sampler", "random", "--iterations", 1, "--seed", 1]
    result = solve("-", *flags, input=table(CITIES))
    shuffled = random.Random(1).sample(range(1, 1002), 1001)
    assert result["objective"] < length(CITIES, shuffled) / 10


def test_a_qubo_of_many_cities_is_refused_only_by_what_cannot_hold_it(tmp_path):
    cities = tmp_path / "cities.csv"
    cities.write_text(table((k, k % 7) for k in range(10_001)))
    assert "couplings, and the limit is" in refusal("convert", cities)


@pytest.mark.parametrize("ends", [[], ["--open"], ["--start", 1, "--end", 2]])
@pytest.mark.parametrize("side", [4, 12])
def test_tight_clusters_are_in_order_from_the_start(side, ends):
    """The clusters lie on a grid, so that the best tour takes one step to each."""
    rng = random.Random(side)
    points = [
        (x + rng.gauss(0, 1e-5), y + rng.gauss(0, 1e-5))
        for _ in range(30)
        for x in range(side)
        for y in range(side)
    ]
    result = solve("-", *CLASSICAL, "--iterations", 1, *ends, input=table(points))
    assert result["feasible"] and sorted(result["solution"]) == list(range(1, len(points) + 1))
    assert result["objective"] < 1.02 * (side * side - (1 if ends else 0))
