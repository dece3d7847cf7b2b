"""Each format is detected, and means what its definition says."""

import gzip
import itertools
import json
import math
import random
import struct

import dimod
import numpy as np
import pytest
from dimod.serialization import coo

from format_samples import DIMOD, SAMPLES
from helpers import run, solve
from reading import converted, evaluate, refused, saved

pytestmark = pytest.mark.sanitized


@pytest.mark.parametrize("name", SAMPLES)
def test_a_sample_is_detected_and_scored(tmp_path, name):
    sample = SAMPLES[name]
    result = evaluate(saved(tmp_path, sample.text), sample.solution, *sample.flags)
    assert result["objective"] == sample.objective
    assert sample.says in result["says"]
    (line,) = result["says"].splitlines()
    assert len(line) <= 135


@pytest.mark.parametrize(
    ("format_name", "objective", "sense"),
    [("gset", 0, "max"), ("biqmac", 11, "min"), ("mqlib", 11, "max")],
)
def test_format_overrules_detection(tmp_path, format_name, objective, sense):
    result = evaluate(saved(tmp_path, "2 2\n1 1 5\n1 2 3\n"), "11", "--format", format_name)
    assert (result["objective"], result["sense"]) == (objective, sense)


def test_a_packed_problem_comes_through_standard_input():
    text = gzip.compress(SAMPLES["gset"].text.encode())
    assert solve("-", "--method", "exact", input=text)["objective"] == 1201.5


def test_spins_offset_and_labels_come_back(tmp_path):
    result = solve(saved(tmp_path, json.dumps(DIMOD)), "--method", "exact")
    assert result["labels"] == ["a", [0, 1], 7]
    assert (result["solution"], result["objective"]) == ([-1, 1, -1], -0.5)


def test_qbsolv_flags(tmp_path):
    problem, output = saved(tmp_path, SAMPLES["qbsolv"].text), tmp_path / "out.json"
    flags = ["-i", problem, "-o", output, "-m", "-T", 1199.5, "-t", 100, "-r", 7]
    run(*flags, "--method", "classical")
    result = json.loads(output.read_text())
    assert (result["objective"], result["sense"], result["seed"]) == (1199.5, "max", 7)
    assert result["stop_reason"] in ("target", "optimal")


@pytest.mark.parametrize("vartype", ["BINARY", "SPIN"])
def test_what_dimod_writes_is_read(tmp_path, vartype):
    model = dimod.generators.gnp_random_bqm(12, 0.5, vartype, random_state=1)
    named = model.relabel_variables({0: "a", 1: (2, "b")}, inplace=False)
    for content in (
        json.dumps(named.to_serializable()),
        named.to_file(version=1).read(),
        named.to_file(version=2).read(),
    ):
        assert converted(tmp_path, saved(tmp_path, content)) == named
    model.offset = 0
    text = coo.dumps(model, vartype_header=True)
    assert converted(tmp_path, saved(tmp_path, text)).is_almost_equal(model, places=5)


@pytest.mark.parametrize("seed", range(8))
def test_a_matrix_means_its_quadratic_form(tmp_path, seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(4, 12))
    q = rng.integers(-9, 9, (n, n)) * (rng.random((n, n)) < 0.6)
    q = q.astype(["int64", "float64", "float32", "int8"][seed % 4])
    x = rng.integers(0, 2, n)
    np.save(tmp_path / "q.npy", np.asfortranarray(q) if seed % 2 else q)
    np.savetxt(tmp_path / "q.csv", q, delimiter=", \t;"[seed % 4])
    for path in (tmp_path / "q.npy", tmp_path / "q.csv", saved(tmp_path, str(q))):
        assert evaluate(path, x)["objective"] == x @ q @ x


def tsplib(kind, n, body, *, header="", problem="TSP"):
    return f"TYPE: {problem}\nDIMENSION: {n}\nEDGE_WEIGHT_TYPE: {kind}\n{header}{body}\nEOF\n"


@pytest.mark.parametrize(
    ("kind", "far", "distance"),
    [
        ("EUC_2D", "2.5 0", 3),
        ("EUC_3D", "2 3 6.2", 7),
        ("CEIL_2D", "3 4.1", 6),
        ("MAN_2D", "1.3 -1.3", 3),
        ("MAN_3D", "1 -2 4", 7),
        ("MAX_2D", "1 -2.6", 3),
        ("MAX_3D", "1 2 -4", 4),
        ("ATT", "10 0", 4),
        ("GEO", "-0.30 0", 56),
    ],
)
def test_tsplib_weight_types(tmp_path, kind, far, distance):
    origin = " 0" * len(far.split())
    text = tsplib(kind, 2, f"NODE_COORD_SECTION\n1{origin}\n2 {far}")
    assert evaluate(saved(tmp_path, text), [1, 2])["objective"] == 2 * distance


TRIANGLES = {
    "UPPER": lambda i, j: i < j,
    "LOWER": lambda i, j: i > j,
    "UPPER_DIAG": lambda i, j: i <= j,
    "LOWER_DIAG": lambda i, j: i >= j,
}


@pytest.mark.parametrize(("part", "by"), list(itertools.product(TRIANGLES, ["ROW", "COL"])))
def test_tsplib_triangles(tmp_path, part, by):
    def distance(i, j):
        return 0 if i == j else 2 ** (5 * min(i, j) + max(i, j))

    cells = [(a, b) if by == "ROW" else (b, a) for a in range(5) for b in range(5)]
    words = [f"{distance(*cell)}" for cell in cells if TRIANGLES[part](*cell)]
    body = "EDGE_WEIGHT_SECTION\n" + " ".join(words[:7]) + "\n" + " ".join(words[7:])
    path = saved(tmp_path, tsplib("EXPLICIT", 5, body, header=f"EDGE_WEIGHT_FORMAT: {part}_{by}\n"))
    for tour in ([0, 1, 2, 3, 4], [0, 2, 4, 1, 3]):  # together they use every pair
        length = sum(map(distance, tour, tour[1:] + tour[:1]))
        assert evaluate(path, [city + 1 for city in tour])["objective"] == length


def test_explicit_cities_count_from_one(tmp_path):
    body = "EDGE_WEIGHT_FORMAT: LOWER_DIAG_ROW\nEDGE_WEIGHT_SECTION\n0 7 0 8 9 0 1 2 3 0"
    path = saved(tmp_path, tsplib("EXPLICIT", 4, body))
    assert evaluate(path, [1, 2, 3, 4])["objective"] == 7 + 9 + 3 + 1


def test_an_atsp_keeps_its_direction_and_drops_its_filler(tmp_path):
    body = "EDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n9999 1 20 10 9999 2 4 40 9999"
    path = saved(tmp_path, tsplib("EXPLICIT", 3, body, problem="ATSP"))
    assert [evaluate(path, tour)["objective"] for tour in ("1 2 3", "3 2 1")] == [7, 70]


def test_named_cities_on_the_globe(tmp_path):
    path = saved(tmp_path, 'Longitude,City,Latitude\n0,"Gulf, of Guinea",0\n90,Sea,0\n5,Pole,90\n')
    result = evaluate(path, "Sea\nPole\nGulf, of Guinea\n")
    assert result["labels"] == ["Gulf, of Guinea", "Sea", "Pole"]
    assert result["objective"] == pytest.approx(3 * 6371.0088 * math.pi / 2)


def test_numbers_keep_every_digit(tmp_path):
    assert evaluate(saved(tmp_path, "9007199254740993\n9007199254740992\n"), "01")["objective"] == 1
    assert evaluate(saved(tmp_path, "0.1\n0.2\n0.3\n"), "001")["objective"] == 0


def test_a_large_header_costs_only_its_entries(tmp_path):
    path = saved(tmp_path, "900000 3\n1 2 1\n5 900000 1\n7 8 1\n")
    result = solve(path, "--method", "classical", "--iterations", 1)
    assert (result["objective"], result["labels"]) == (3, [1, 2, 5, 7, 8, 900000])


def test_the_arrays_format(tmp_path):
    header = struct.pack("<8sIBBHQQd", b"QALSARRS", 1, 1, 1, 0, 2, 1, 10)
    content = header + struct.pack("<2d2Id", 1, 2, 0, 1, 4)
    result = evaluate(saved(tmp_path, content), [1, -1])
    assert (result["objective"], result["sense"]) == (5, "max")
    assert "ends before its data" in refused(saved(tmp_path, content[:-1]))


def test_plain_and_odd_lines_mix(tmp_path):
    """Plain lines take a faster way than the others, and the two must agree, line numbers too."""
    rng = random.Random(1)
    shapes = ["{} {} {}", "{}\t{}\t{}", "  {}  {}  {} ", "{} {} {} # c", "\n+{} {}.0 {}e0\r"]
    edges = [(*rng.sample(range(1, 30), 2), rng.randint(-99, 99) / 4) for _ in range(300)]
    text = "29 300\n" + "".join(rng.choice(shapes).format(*edge) + "\n" for edge in edges)
    side = [rng.randint(0, 1) for _ in range(29)]
    cut = sum(weight for i, j, weight in edges if side[i - 1] != side[j - 1])
    assert evaluate(saved(tmp_path, text), side)["objective"] == cut
    line = text.count("\n") + 1
    assert f":{line}: the file goes on" in refused(saved(tmp_path, text + "1 2 3\n"))
