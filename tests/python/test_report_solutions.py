"""What a report says of many solutions, of paths, and of who deserves the credit."""

import itertools
import json
import re

import numpy as np
import pytest

from helpers import FIXTURES, run
from qals.report import drawing
from qals.report.credit import credit_section
from qals.report.inputs import Trace, find_study
from qals.report.many_solutions import solutions_sections
from qals.report.page import html
from qals.report.run_report import run_page
from qals.report.solution_pictures import solution_picture
from qals.report.study_report import study_page

OLD = json.loads((FIXTURES / "runs" / "result-1.json").read_text())


def result_with(problem, rows, **more):
    found = [{"objective": rank // 2, "solution": row} for rank, row in enumerate(rows)]
    return OLD | {"problem": problem, "labels": None, "solutions": found} | found[0] | more


def tables(result):
    return [section.table[1:] for section in solutions_sections(result)]


def test_the_spread_and_the_variables_that_all_agree_on():
    rows = [[1, 0, 3, 1], [1, 0, 2, 1], [1, 1, 3, 1], [1, 0, 0, 1], [1, 1, 1, 1]]
    result = result_with("constrained", rows, labels=["<b>", "q", "r", "s"])
    spread, agreed, disputed = tables(result)
    assert spread == [["0", "2"], ["1", "2"], ["2", "1"]]
    assert agreed == [["1", "<b>, s"]] and disputed == [["r", "3", "2"], ["q", "0", "3"]]
    with drawing.styled():
        page = html(run_page(result, None, "result.json"))
    assert "<b>" not in page and "All 5 solutions agree on 2 of the 4 variables" in page


def test_a_mirror_image_is_turned_before_it_is_compared():
    rows = [[0, 0, 1, 1, 1], [1, 1, 0, 0, 1]]
    assert tables(result_with("maxcut", rows))[1] == [["0", "1, 2"], ["1", "3, 4"]]
    assert tables(result_with("qubo", rows))[1] == [["1", "5"]]
    assert tables(result_with("qap", [[3, 1, 2], [3, 2, 1]]))[1] == [["1", "3"]]


@pytest.mark.parametrize("closed", [True, False])
def test_the_legs_that_all_share_and_the_line_that_is_drawn(closed):
    rows = [[1, 2, 3, 4, 5, 6], [1, 6, 5, 3, 4, 2], [6, 1, 2, 3, 4, 5]]
    points = [[city, city**2] for city in range(1, 7)]
    result = result_with("tsp", rows, round_trip=closed, points=points)
    legs = [{*map(frozenset, itertools.pairwise(row + row[:closed]))} for row in rows]
    assert {frozenset(map(int, leg)) for leg in tables(result)[1]} == set.intersection(*legs)
    line = solution_picture(result, "solution").figure.axes[0].lines[0]
    xs = line.get_xdata().tolist()
    assert set(map(frozenset, itertools.pairwise(xs))) - {frozenset([6])} == legs[0]


def test_a_large_answer_makes_a_small_page():
    rng, size = np.random.default_rng(1), 100_000
    order = list(range(1, size + 1))
    points = np.column_stack([np.arange(size), rng.random(size) * 1000]).tolist()
    result = result_with("tsp", [order, [2, 1, *order[2:]]], points=points)
    with drawing.styled():
        page = html(run_page(result, None, "result.json"))
    assert len(page) < 300_000 and "one city in 4" in page and f"{size - 2} of the {size}" in page


def test_credit_counts_from_the_engines_first_answer():
    gains = {"sampler": 820, "perturbation": 0, "polish": 180}
    late = {"sampler": 1, "perturbation": 0, "polish": 3, "found_by": "polish"}
    credit = {"after": "engine", "objective": 996, "qpu_seconds": 0.25, "qpu_jobs": 9, **late}
    steps = [(820, "sampler"), (996, "polish"), (997, "sampler"), (1000, "polish")]
    trace = Trace([{"objective": value, "source": source} for value, source in steps])
    result = OLD | {"sense": "max", "gains": gains}
    section = credit_section(result | {"credit": credit}, trace)
    assert section.table[1:] == [["sampler", "1", "25.0%", "1"], ["polish", "3", "75.0%", "1"]]
    assert re.search("by the polish.*was 996.*0.250 s of QPU time, in 9 jobs", section.text)
    older = credit_section(result, None)
    assert older.table[1] == ["sampler", "820", "82.0%"] and "easy descent" in older.text


def test_a_study_takes_the_new_options_and_reports_its_credit(tmp_path):
    (tmp_path / "towns.csv").write_text("name,x,y\na,0,0\nb,1,0\nc,3,0\nd,7,0\n")
    (tmp_path / "plan.toml").write_text(
        'instances = [{file = "towns.csv", problem = "tsp", start = "b", open = true}]\n'
        'methods = [{method = "exact", solutions = 2}, {method = "classical", iterations = 3}]\n'
    )
    run("study", tmp_path / "plan.toml", "--jobs", 1)
    study = find_study(tmp_path / "plan.toml")
    exact, classical = (run.result for run in study.runs)
    assert [one["objective"] for one in exact["solutions"]] == [8, 12]
    (credit,) = [one for one in study_page(study).sections if one.heading == "Who found what"]
    assert [line[1] for line in credit.table[1:]] == ["the start", "the engine's first answer"]
    assert credit.table[2][-1] == f"{classical['found_by']} 1"
