"""qals evaluate and --initial, which read the same files."""

import json

import pytest

from format_samples import SAMPLES
from helpers import refusal, run, solve
from reading import evaluate, saved

pytestmark = pytest.mark.sanitized

QUBO = SAMPLES["qbsolv"].text  # its variables are 1, 2 and 3, out of 9


@pytest.mark.parametrize(
    "solution",
    [
        "011\n",
        "0 1 1",
        "0,1,1\r\n".encode("utf-16"),
        "x\n0\n1\n1\n",
        "[0, 1, 1]",
        "001100000",
        "3,1\n1,0\n2,1\n",
        '{"3": 1, "1": 0, "2": 1}',
        '{"solution": [1, 1, 0], "labels": [3, 2, 1]}',
        "3 bits,  find Min, SubMatrix= 47, -a o, timeout=9.0 sec\n011\n1197.5 Energy of solution\n",
    ],
)
def test_ways_to_write_bits(tmp_path, solution):
    assert evaluate(saved(tmp_path, QUBO), solution)["objective"] == 1197.5


def test_bits_in_place_of_a_file(tmp_path):
    assert run("evaluate", saved(tmp_path, QUBO), "--solution", "011").stdout == "1197.5\n"


@pytest.mark.parametrize(
    "tour",
    ["1 3 2 4 1", "0 2 1 3", "4\n0 2 1 3\n", "TYPE : TOUR\nTOUR_SECTION\n1 3\n2\n4\n-1\nEOF\n"],
)
def test_ways_to_write_a_tour(tmp_path, tour):
    assert evaluate(saved(tmp_path, SAMPLES["tsplib"].text), tour)["solution"] == [1, 3, 2, 4]


def test_a_stated_cost_tells_an_inverse_permutation(tmp_path):
    path = saved(tmp_path, SAMPLES["qaplib"].text)
    cost = SAMPLES["qaplib"].objective
    assert evaluate(path, f"3 {cost}\n2 3 1\n")["solution"] == [2, 3, 1]
    inverse = evaluate(path, f"3 {cost}\n3 1 2\n")
    assert inverse["solution"] == [2, 3, 1]
    assert "inverse permutation" in inverse["says"]
    assert "states a cost of 1," in evaluate(path, "3 1\n2 3 1\n")["says"]


@pytest.mark.parametrize("name", ["qbsolv", "gset", "dimod json", "cities", "qaplib", "numbers"])
def test_our_results_score_as_they_say(tmp_path, name):
    path = saved(tmp_path, SAMPLES[name].text)
    best = solve(path, "--method", "exact")
    run(path, "--method", "exact", "--output", tmp_path / "result.txt")
    for result in (json.dumps(best), (tmp_path / "result.txt").read_text()):
        assert evaluate(path, result)["objective"] == best["objective"]


def test_evaluate_writes_json_to_a_json_file(tmp_path):
    output = tmp_path / "score.json"
    run("evaluate", saved(tmp_path, QUBO), "--solution", "011", "--output", output)
    assert json.loads(output.read_text())["objective"] == 1197.5


@pytest.mark.parametrize("name", ["qbsolv", "coo of spins", "tsplib", "qaplib", "numbers"])
def test_a_search_starts_from_the_initial_solution(tmp_path, name):
    sample = SAMPLES[name]
    start = saved(tmp_path, sample.solution, "start")
    flags = ["--method", "classical", "--iterations", 0, "--initial", start]
    assert solve(saved(tmp_path, sample.text), *flags)["objective"] == sample.objective


@pytest.mark.parametrize(
    ("name", "solution", "cause"),
    [
        ("qbsolv", "0\n10\n1\n", ":2: value 2 of the solution is 10"),
        ("qbsolv", "0101", "has length 4, but the problem needs 3"),
        ("qbsolv", "1 -1 1", "Each must be 0 or 1"),
        ("qbsolv", '{"1": 0, "2": 1, "4": 1}', "no value for the variable '3'"),
        ("qbsolv", "solution    800 values; get them with --json\n", "leaves the solution out"),
        ("coo of spins", "0 -1 1", "all -1 or 1"),
        ("tsplib", "1 2 2 4", "2 appears twice"),
        ("tsplib", "1 2 3 5", "5 is out of range"),
    ],
)
def test_a_bad_solution_is_refused(tmp_path, name, solution, cause):
    path, start = saved(tmp_path, SAMPLES[name].text), saved(tmp_path, solution, "start")
    assert cause in refusal("evaluate", path, "--solution", start)
    assert cause in refusal(path, "--method", "classical", "--initial", start)
