"""--output X.sol and X.csv open in other programs, and in qals again."""

import csv
import json

import highspy
import pyscipopt
import pytest

from helpers import refusal, run, solve

QUICK = ("--method", "classical", "--threads", 1, "--iterations", 2)
# SCIP takes a line that starts with "name" or "endata" for a heading.
MODEL = """Maximize
 gain: 2 name1 + 3 y + Endata_z - w + idle
Subject To
 room: name1 + y + Endata_z + 4 idle <= 6
Bounds
 name1 <= 3
 y <= 2
 Endata_z <= 1
 -4 <= w <= 4
General
 name1 y Endata_z w
Binary
 idle
End
"""
BEST = {"name1": 3, "y": 2, "Endata_z": 1, "w": -4, "idle": 0}
HOSTILE = ["=Inn", "+x", "-x", "@x", 'the "Bell", Soho', "#1 a;b", "x'", "x", "  =pad"]


def saved(path, text):
    path.write_text(text)
    return path


def table_in(path):
    with path.open(newline="") as file:
        return list(csv.reader(file))


def read_by_highs(model, answer):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(model))
    assert highs.readSolution(str(answer), 0) == highspy.HighsStatus.kOk
    return dict(zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True))


def test_highs_and_scip_read_a_sol_file(tmp_path):
    model, answer = saved(tmp_path / "m.lp", MODEL), tmp_path / "answer.SOL"
    run(model, "--method", "exact", "--output", answer)

    assert "#" not in answer.read_text()
    assert read_by_highs(model, answer) == BEST

    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(model))
    found = scip.readSolFile(str(answer))
    assert {one.name: scip.getSolVal(found, one) for one in scip.getVars()} == BEST
    assert scip.checkSol(found, original=True)


@pytest.mark.parametrize("ending", ["sol", "csv"])
@pytest.mark.parametrize("kind", ["qubo", "maxcut", "npp", "tsp", "qap", "model", "spins", "names"])
def test_every_kind_reads_its_own_file(tmp_path, kind, ending):
    terms = [[name, name, (-1) ** k] for k, name in enumerate(HOSTILE[:-1])]
    with (tmp_path / "terms.csv").open("w", newline="") as file:
        csv.writer(file, quoting=csv.QUOTE_NONNUMERIC).writerows([["i", "j", "weight"], *terms])
    problem = {
        "model": (saved(tmp_path / "m.lp", MODEL),),
        "spins": (saved(tmp_path / "s.coo", "# vartype=SPIN\n0 0 1\n3 3 -1\n0 3 1\n"),),
        "names": (tmp_path / "terms.csv", "--problem", "qubo"),
    }.get(kind, ("--problem", kind, "--n", 9))
    answer = tmp_path / f"answer.{ending}"
    result = solve(*problem, *QUICK, "--output", answer)
    assert len(answer.read_text().splitlines()) == 1 + len(result["solution"])
    assert solve("evaluate", *problem, "--solution", answer)["solution"] == result["solution"]
    again = solve(*problem, *QUICK, "--initial", answer)
    assert (again["objective"], again["found_by"]) == (result["objective"], "start")


def test_a_table_of_tours_keeps_names_as_text(tmp_path):
    cities = [{"name": name, "x": k * k % 11, "y": k} for k, name in enumerate(HOSTILE)]
    problem = (saved(tmp_path / "cities.json", json.dumps(cities)), "--problem", "tsp")
    answer = tmp_path / "tours.csv"
    result = solve(*problem, "--method", "exact", "--solutions", 3, "--output", answer)
    heading, *rows = table_in(answer)
    assert not any(cell.lstrip().startswith(tuple("=+-@")) for row in rows for cell in row)
    for column, listed in enumerate(result["solutions"], 1):
        assert heading[column] == f"no. {column} ({listed['objective']})"
        visits = sorted(rows, key=lambda row, column=column: int(row[column]))
        names = [result["labels"][city - 1] for city in listed["solution"]]
        assert [row[0].removeprefix("'") for row in visits] == names
    assert [int(row[1]) for row in rows] == list(range(1, 10))

    # As a spreadsheet might save it again, after sorting.
    with answer.open("w", newline="", encoding="utf-8-sig") as file:
        csv.writer(file, delimiter=";", quoting=csv.QUOTE_ALL).writerows([heading, *sorted(rows)])
    assert solve("evaluate", *problem, "--solution", answer)["solution"] == result["solution"]


def test_cities_of_one_name_go_by_number(tmp_path):
    cities = saved(tmp_path / "cities.csv", "name,x,y\nA B,0,0\nA_B,5,5\nC,0,5\nD,5,0\n")
    problem, answer = (cities, "--problem", "tsp"), tmp_path / "tour.sol"
    run(*problem, "--method", "exact", "--output", answer)
    assert sorted(line.split()[0] for line in answer.read_text().splitlines()[1:]) == list("1234")
    assert run("evaluate", *problem, "--solution", answer).stdout == "20\n"


def test_an_infeasible_answer_is_written_and_called_so(tmp_path):
    model = saved(tmp_path / "m.lp", MODEL.replace("<= 6", ">= 60"))
    done = run(model, "--method", "exact", "--output", tmp_path / "a.sol", status=4)
    assert "infeasible" in done.stderr and done.stdout == ""
    heading, *lines = (tmp_path / "a.sol").read_text().splitlines()
    assert heading.endswith(" # infeasible")
    values = {name: float(value) for name, value in map(str.split, lines)}
    assert read_by_highs(model, tmp_path / "a.sol") == values
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(model))
    found = scip.readSolFile(str(tmp_path / "a.sol"))
    assert {one.name: scip.getSolVal(found, one) for one in scip.getVars()} == values
    run(
        "evaluate",
        model,
        "--solution",
        tmp_path / "a.sol",
        "--output",
        tmp_path / "a.csv",
        status=4,
    )
    assert table_in(tmp_path / "a.csv")[:2] == [["name", "value"], ["name1", "3"]]


def test_a_sol_file_cannot_hold_a_list(tmp_path):
    flags = ("--problem", "npp", "--n", 5, "--solutions", 2, "--output", tmp_path / "a.sol")
    assert "a .sol file holds one" in refusal(*flags)


@pytest.mark.parametrize("ending", ["sol", "csv"])
def test_reals_keep_every_digit(tmp_path, ending):
    text = "Maximize\n x + y\nSubject To\n c: 3 x + y <= 1\nBounds\n y <= 1\nEnd\n"
    model, answer = saved(tmp_path / "m.lp", text), tmp_path / f"a.{ending}"
    values = {"x": 1 / 3 - 1e-9, "y": 3e-9 / 7}
    run("evaluate", model, "--solution", "-", "--output", answer, input=json.dumps(values))
    assert solve("evaluate", model, "--solution", answer)["solution"] == list(values.values())
