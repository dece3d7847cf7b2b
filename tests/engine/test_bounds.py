"""The bounds of tours and assignments on public instances. tests/cpp/valid_bounds.cpp has the
properties against brute force."""

import csv

import pytest

from helpers import solve

SEARCH = ("--method", "classical", "--threads", 1)


def test_no_bound_passes_a_best_known_value(data):
    with open(data / "best_known.csv") as table:
        rows = [
            row for row in csv.DictReader(table) if row["file"].startswith(("tsplib", "qaplib"))
        ]
    assert len(rows) > 30
    for row in rows:
        if "fixed edge" in row["source"]:
            continue
        file = data / row["file"]
        iterations = 70 if file.stat().st_size > 30_000 else 50  # so that a prover gets its turn
        result = solve(file, *SEARCH, "--iterations", iterations)
        assert result["bound"] <= float(row["best_known"]), row["file"]
        assert result["proof"] == "exact"


@pytest.mark.parametrize(("name", "optimum"), [("pr1002.tsp", 259045), ("ftv33.atsp", 1286)])
def test_one_trees_close_a_gap_to_two_percent(data, name, optimum):
    result = solve(data / "tsplib" / name, *SEARCH, "--gap", 0.02, "--iterations", 2000)
    assert result["stop_reason"] in ("gap", "optimal")
    assert 0.98 * optimum <= result["bound"] <= optimum


@pytest.mark.parametrize(("name", "published"), [("nug12", 493), ("had12", 1536), ("nug30", 4539)])
def test_an_assignment_has_gilmore_and_lawlers_bound(data, name, published):
    result = solve(data / "qaplib" / f"{name}.dat", *SEARCH, "--iterations", 40)
    assert result["bound"] == published
