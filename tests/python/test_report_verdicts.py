"""What a report says of bounds, of a model's constraints, and of a schedule."""

import json

import pytest

from helpers import FIXTURES, ROOT, run
from qals.report import drawing
from qals.report.inputs import Trace, read_trace
from qals.report.page import html
from qals.report.run_report import run_page

OLD = json.loads((FIXTURES / "runs" / "result-1.json").read_text())
MARKUP = "<b>$\\x{$"


def page_of(trace=None, **fields):
    unproven = {"proven_optimal": False, "bound": None, "gap": None, "proof": None}
    return run_page(OLD | unproven | {"stop_reason": "time"} | fields, trace, "result.json")


def section(page, heading):
    (found,) = (one for one in page.sections if one.heading == heading)
    return found


def solved(tmp_path, model, *flags, status=0):
    path, result = tmp_path / "model.lp", tmp_path / "result.json"
    path.write_text(model)
    run(path, "--method", "exact", "--json", "--output", result, *flags, status=status)
    return json.loads(result.read_text())


def test_a_bound_is_stated_with_its_grounds_and_never_rounded_past_the_truth():
    page = page_of(sense="max", objective=80, bound=100.00000000004, gap=0.25, proof="numerical")
    assert (page.facts["bound"], page.facts["gap"]) == ("100.0000001 (numerical)", "25%")
    text = section(page, "How good the answer is").text
    assert "above 100.0000001" in text and "at most 20, or 25%" in text and "tolerances" in text
    page = page_of(sense="min", objective=2, bound=1.99999999999, gap=5e-12, proof="exact")
    assert page.facts["bound"] == "1.999999999 (exact)" and page.facts["gap"] != "0%"


def test_an_earlier_releases_proof_is_exact():
    page = run_page(OLD | {"proven_optimal": True}, None, "result.json")
    assert "exact" in section(page, "The answer is optimal").text and page.facts["gap"] == "0%"
    assert "bound" not in run_page(OLD | {"proven_optimal": False}, None, "result.json").facts


def test_the_bound_is_drawn_without_one_that_was_withdrawn(tmp_path):
    step = {"seconds": 0.5, "objective": 12, "source": "polish"}
    lines = [
        {"seconds": second, "bound": bound, "improvements": [step] if second == 1 else []}
        for second, bound in enumerate([None, 5, 5, 11, 8], 1)
    ]
    (tmp_path / "trace").write_text("".join(json.dumps(line) + "\n" for line in lines))
    trace = read_trace(tmp_path / "trace", OLD)
    page = page_of(trace, sense="min", objective=12, bound=9, gap=0.25, proof="exact", seconds=6)
    axes = section(page, "Best value against time").pictures[0].figure.axes[0]
    (line,) = (line for line in axes.lines if line.get_label() == "bound")
    assert line.get_xydata().tolist() == [[2, 5], [5, 8], [6, 9], [6, 9]]


def test_each_constraint_is_tight_slack_or_broken(tmp_path):
    result = solved(tmp_path, (ROOT / "examples/bakery.lp").read_text())
    x, page = dict(zip(result["labels"], result["solution"], strict=True)), page_of(**result)
    sides = {
        "oven": (2 * x["bread"] + x["buns"] + 3 * x["cakes"], "≤", 20),
        "needs_mixer": (x["cakes"] - 5 * x["mixer"], "≤", 0),
        "standing_order": (x["bread"], "≥", 2),
    }
    tight, slack = (section(page, f"{kind} constraints").table for kind in ("Tight", "Slack"))
    for name, (value, relation, limit) in sides.items():
        room, must = abs(value - limit), f"{relation} {limit}"
        assert [name, str(room), str(value), must] in slack if room else [must, name] in tight
    assert len(tight) + len(slack) - 2 == len(sides)


def test_an_infeasible_model_shows_its_conflict_and_what_the_answer_breaks(tmp_path):
    rows = "few: x + y <= 0\nidle: x + z <= 5\nmany: x + y >= 2"
    result = solved(tmp_path, f"min\nx\nst\n{rows}\nbinary\nx y z\nend\n", status=4)
    page = page_of(**result)
    assert sorted(section(page, "No answer is feasible").table[1:]) == [["few"], ["many"]]
    total = result["solution"][0] + result["solution"][1]
    for name, kind, by, value, limit in section(page, "What the answer breaks").table[1:]:
        expected = {"few": (total, "≤ 0"), "many": (2 - total, "≥ 2")}[name]
        assert (kind, int(value), int(by), limit) == ("hard", total, *expected)


def test_an_unbounded_model_is_called_so():
    page = page_of(problem="constrained", objective=-3, stop_reason="unbounded")
    assert page.facts["objective"] == "-3 (unbounded)"
    assert page.sections[0].heading == "The objective is unbounded"


def test_reals_are_shown_and_agree_within_a_tolerance():
    rows = [[1, 0.1 + 0.2, 0, 2.5], [0, 0.3, 0, 1234567890.25]]
    found = [{"objective": rank, "solution": row} for rank, row in enumerate(rows)]
    page = page_of(problem="constrained", labels=list("abcd"), solutions=found, **found[0])
    assert section(page, "Values").table[1:] == [["a", "1"], ["b", "0.3"], ["d", "2.5"]]
    assert section(page, "What they agree on").table[1:] == [["0.3", "b"], ["0", "c"]]


@pytest.mark.parametrize("start", [3, 4])
def test_a_schedule_is_a_gantt_chart_that_marks_overlaps(start):
    times = [(MARKUP, 0, 0, 4), ("b", 0, start, 2), ("c", 0, 7, 1), ("d", 1, 0.5, 6)]
    tasks = [dict(zip(("name", "machine", "start", "duration"), t, strict=True)) for t in times]
    with drawing.styled():
        page = page_of(problem="constrained", tasks=tasks, feasible=start == 4)
        text = html(page)
    (picture,) = section(page, "The answer").pictures
    (bars,) = picture.figure.axes[0].collections
    spans = sorted(tuple(path.get_extents().intervalx) for path in bars.get_paths())
    assert spans == sorted((begin, begin + length) for _, _, begin, length in times)
    assert ("do overlap" in picture.caption) == (start == 3)
    assert "<b>" not in text and text.count("&lt;b&gt;$\\x{$") == 2


def test_what_gained_nothing_has_no_row_and_no_chip():
    sampler = {"name": "neal", "calls": 3, "reads": 30}
    nothing = {"sampler": 0, "perturbation": 0, "polish": 0}
    for gains, rows, chip in [
        ({}, [], False),
        ({"polish": 2}, ["polish"], False),
        ({"sampler": 2}, ["sampler"], True),
    ]:
        page = page_of(
            Trace(), sampler=sampler, gains=nothing | gains, found_by="polish", credit=None
        )
        assert [line[0] for line in section(page, "Who found what").table[1:]] == rows
        assert ("On the chip" in [one.heading for one in page.sections]) == chip
