"""Every public file, against published values and against models built here for dimod."""

import csv
import json
import lzma
import random
import re

import dimod
import numpy as np
import pytest
from dimod.serialization import coo

from helpers import solve
from reading import evaluate, refused

REFUSED = {
    "gset/odd/G63_truncated.txt": "the file ends here, but its header promises 41459",
    "tsplib/linhp318.tsp": "fixed edges",
    "tsplib/*.tour": "this is a tour",
    "qaplib/*.sln": "this is a QAPLIB solution",
    "qpu/*": "--topology",
}


@pytest.fixture(scope="module")
def best_known(data):
    with (data / "best_known.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["instance"] in ("", "1")]
    return {data / row["file"]: int(row["best_known"]) for row in rows}


def files(data, *patterns):
    found = [path for pattern in patterns for path in sorted(data.glob(pattern))]
    assert found, patterns
    return found


def rows_of(path):
    content = path.read_bytes()
    text = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "ascii")
    rows = [line.split("#")[0].split() for line in text.splitlines()]
    return [row for row in rows if row and row[0][0] not in "c%!"]


def from_entries(variables, rows, off_diagonal=1.0, diagonal=1.0):
    model = dimod.BQM(dict.fromkeys(variables, 0), {}, 0, "BINARY")
    for i, j, weight in rows:
        if i == j:
            model.add_linear(int(i), diagonal * float(weight))
        else:
            model.add_quadratic(int(i), int(j), off_diagonal * float(weight))
    return model


def graph(path):
    header, *edges = rows_of(path)
    model = from_entries(range(1, int(header[0]) + 1), [])
    model.change_vartype("SPIN")
    weights = [(int(i), int(j), float(rest[0]) if rest else 1) for i, j, *rest in edges]
    model.add_quadratic_from((i, j, -weight / 2) for i, j, weight in weights)
    model.offset = sum(weight for *_, weight in weights) / 2
    return model.change_vartype("BINARY")


def triangle(path):
    rows = rows_of(path)
    (n, m), *entries = rows[1:] if len(rows[0]) == 1 else rows
    return from_entries(range(1, int(n) + 1), entries[: int(m)], off_diagonal=2)


def zimpl(path):
    text = lzma.decompress(path.read_bytes()).decode()
    (n, _), *entries = (line.split() for line in text.splitlines() if line[0] != "#")
    model = from_entries(range(1, int(n) + 1), entries, off_diagonal=2)
    model.offset = float(re.search(r"ObjectiveOffset (\S+)", text)[1])
    return model


def qbsolv(path):
    return from_entries([], rows_of(path)[1:])


def qplib(path):
    rows = rows_of(path)
    n, m = int(rows[3][0]), int(rows[4][0])
    model = from_entries(range(1, n + 1), rows[5 : 5 + m], 0.5, 0.5)
    (default,), (count,), *rest = rows[5 + m :]
    listed = {int(i): float(weight) for i, weight in rest[: int(count)]}
    model.add_linear_from({i: listed.get(i, float(default)) for i in range(1, n + 1)})
    model.offset = float(rest[int(count)][0])
    return model


def bqpjson(path):
    content = json.loads(path.read_text())
    model = dimod.BQM("SPIN" if content["variable_domain"] == "spin" else "BINARY")
    model.add_linear_from(dict.fromkeys(content["variable_ids"], 0))
    model.add_linear_from((term["id"], term["coeff"]) for term in content["linear_terms"])
    for term in content["quadratic_terms"]:
        model.add_quadratic(term["id_head"], term["id_tail"], term["coeff"])
    model.offset = content["offset"]
    model.scale(content["scale"])
    return model


def table(path):
    rows = list(csv.reader(path.read_text().splitlines()))
    if not rows[0][0][0].isalpha():
        return dimod.BQM(np.array(rows, dtype=float), "BINARY")
    model = dimod.BQM(np.array([row[1:] for row in rows[1:]], dtype=float), "BINARY")
    return model.relabel_variables(dict(enumerate(rows[0][1:])))


def saved_by_dimod(path):
    if path.suffix == ".bqm":
        return dimod.BQM.from_file(path.read_bytes())
    if path.suffix == ".coo":
        return coo.loads(path.read_text(), vartype="BINARY")
    return dimod.BQM.from_serializable(json.loads(path.read_text()))


@pytest.mark.parametrize(
    ("oracle", "sense", "patterns"),
    [
        (graph, "max", ["gset/*.txt", "gset/odd/G1[_4]*", "qubo/mtx/*"]),
        (graph, "max", ["qubo/mqlib/*.mc", "qubo/mqlib/*MaxCut*"]),
        (triangle, "max", ["orlib/*.txt", "qubo/mqlib/*QUBO*"]),
        (triangle, "min", ["orlib/biqmac/*"]),
        (zimpl, "min", ["qubo/qoblib/labs020*", "qubo/qoblib/C500*"]),
        (qbsolv, "min", ["qubo/qbsolv/*"]),
        (qplib, "max", ["qubo/qplib/*"]),
        (bqpjson, "min", ["qubo/bqpjson/*"]),
        (table, "min", ["qubo/csv/*"]),
        (saved_by_dimod, "min", ["qubo/dimod/*"]),
    ],
)
def test_energies_agree_with_dimod(data, oracle, sense, patterns):
    rng = random.Random(1)
    for path in files(data, *patterns):
        model = oracle(path)
        for _ in range(2):
            sample = {label: rng.choice(sorted(model.vartype.value)) for label in model.variables}
            stated = json.dumps({"solution": list(sample.values()), "labels": list(sample)})
            result = evaluate(path, stated)
            assert result["objective"] == pytest.approx(model.energy(sample), rel=1e-12), path
            assert result["sense"] == sense, path


def test_published_solutions_score_their_published_values(data, best_known):
    for solution in files(data, "tsplib/*.opt.tour", "qaplib/*.sln"):
        problem = solution.with_name(solution.name.replace("opt.tour", "tsp").replace("sln", "dat"))
        assert evaluate(problem, solution.read_bytes())["objective"] == best_known[problem], problem


def test_every_tsp_and_every_list_has_its_size(data):
    for path in files(data, "tsplib/*tsp"):
        if path.stem != "linhp318":
            n = int(re.search(r"DIMENSION\s*:\s*(\d+)", path.read_text())[1])
            assert evaluate(path, range(1, n + 1))["problem"] == "tsp"
    for path in files(data, "npp/derived/*"):
        numbers = [int(word) for word in path.read_text().split()]
        assert evaluate(path, [1] * len(numbers))["objective"] == sum(numbers)


@pytest.mark.parametrize(
    "name",
    [
        "tsplib/burma14.tsp",
        "tsplib/gr17.tsp",
        "tsplib/br17.atsp",
        "tsplib/dantzig42.tsp",
        "orlib/bqp50.txt",
        "orlib/biqmac/gka1a.sparse",
        "qubo/qplib/QPLIB_3506.qplib",
    ],
)
def test_a_file_with_no_published_solution_has_its_known_optimum(data, best_known, name):
    known = best_known[data / name]
    flags = ["--method", "classical", "--seed", 1, "--threads", 1, "--time-limit", 100]
    assert solve(data / name, *flags, "--target", known)["objective"] == known


@pytest.mark.parametrize("pattern", REFUSED)
def test_the_rest_is_refused_for_the_right_reason(data, pattern):
    for path in files(data, pattern):
        assert REFUSED[pattern] in refused(path)
