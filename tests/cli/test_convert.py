"""qals convert keeps energies, as dimod and qals itself see them."""

import itertools
import random
from fractions import Fraction

import dimod
import pytest

from format_samples import SAMPLES
from helpers import refusal, run
from reading import converted, evaluate, saved

pytestmark = pytest.mark.sanitized


@pytest.mark.parametrize(
    "name", ["qbsolv", "gset", "orlib", "matrix with labels", "dimod json", "bqpjson", "qplib"]
)
def test_energies_labels_and_sense_survive(tmp_path, name):
    sample = SAMPLES[name]
    path = saved(tmp_path, sample.text)
    original = evaluate(path, sample.solution)
    model = converted(tmp_path, path)
    values = dict(zip(model.variables, original["solution"], strict=True))
    assert model.energy(values) == sample.objective

    run("convert", path, "--output", tmp_path / "converted.qubo")
    bits = [max(value, 0) for value in original["solution"]]
    for copy in ("converted.qubo", "converted.json"):
        again = evaluate(tmp_path / copy, bits)
        for field in ("objective", "labels", "sense"):
            assert again[field] == original[field]


def test_a_qubo_file_is_laid_out_as_qbsolv_demands(tmp_path):
    path = saved(tmp_path, "2 0 1\n0 2 2\n1 1 5\n1 0 -1\n0 0 0.25\n")
    assert run("convert", path).stdout.splitlines() == [
        "p qubo 0 3 3 2",
        *["0 0 0.25", "1 1 5", "2 2 0"],
        *["0 1 -1", "0 2 3"],
    ]


@pytest.mark.parametrize(("name", "n"), [("tsplib", 4), ("qaplib", 3)])
def test_a_permutation_has_its_cost_as_its_energy(tmp_path, name, n):
    path = saved(tmp_path, SAMPLES[name].text)
    model = converted(tmp_path, path)
    costs = []
    for rest in itertools.permutations(range(n), 2):
        order = [*rest, *(k for k in range(n) if k not in rest)]
        costs.append(evaluate(path, [k + 1 for k in order])["objective"])
        bits = {n * r + c: int(order[r] == c) for r in range(n) for c in range(n)}
        assert model.energy(bits) == costs[-1]
    assert dimod.ExactSolver().sample(model).first.energy == min(costs)


def test_a_partition_has_its_squared_difference_in_its_energy(tmp_path):
    numbers = [8, 3, 21, 5]
    model = converted(tmp_path, saved(tmp_path, "".join(f"{number}\n" for number in numbers)))
    for bits in itertools.product((0, 1), repeat=4):
        difference = sum(number * (2 * bit - 1) for number, bit in zip(numbers, bits, strict=True))
        assert difference**2 == sum(numbers) ** 2 + 4 * model.energy(dict(enumerate(bits)))


def test_convert_loses_no_file(tmp_path):
    without_rows = SAMPLES["qbsolv unconstrained"].text
    path = saved(tmp_path, without_rows, "problem.qubo")
    assert "would overwrite" in refusal("convert", path, "--output", path)
    assert ".qubo or .json" in refusal("convert", path, "--output", tmp_path / "problem.lp")
    assert [file.read_text() for file in tmp_path.iterdir()] == [without_rows]


@pytest.mark.parametrize("unit", [Fraction(1, 10), 0.1, 1 / 3, 1e-9, 1e7 / 3], ids=str)
@pytest.mark.parametrize("kind", [("--problem", "maxcut"), ("--spin",)], ids=["cut", "spins"])
def test_signed_decimals_that_cancel_are_written(tmp_path, unit, kind):
    rng = random.Random(1)
    edges = [(1, 2, 1), (1, 3, 2), (1, 4, -3), (1, 5, 5)]
    edges += [(*pair, rng.randint(-9, 9)) for pair in itertools.combinations(range(2, 41), 2)]
    path, out = tmp_path / "graph.txt", tmp_path / "graph.qubo"
    path.write_text("".join(f"{i} {j} {float(w * unit)!r}\n" for i, j, w in edges))
    run("convert", path, "--format", "coo", *kind, "--output", out)
    x = dict(enumerate(rng.choices((0, 1), k=40), 1))
    differing = sum(w for i, j, w in edges if x[i] != x[j])
    units = sum(w for *_, w in edges) - 2 * differing if "--spin" in kind else differing
    scored = run("evaluate", out, "--solution", "".join(map(str, x.values()))).stdout
    assert float(scored) == pytest.approx(float(units * unit), rel=1e-9, abs=0)
