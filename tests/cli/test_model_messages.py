"""What the command says of models with reals or soft rows, and when it stops on them."""

import pytest

from helpers import refusal, run, solve

SEMI = (
    "Minimize\n x + 3 y\nSubject To\n x + y >= 1\nBounds\n 5 <= x <= 10\nSemi-Continuous\n x\nEnd\n"
)


@pytest.fixture
def semi(tmp_path):
    (tmp_path / "semi.lp").write_text(SEMI)
    return tmp_path / "semi.lp"


@pytest.mark.parametrize("method", ["guided", "classical", "exact"])
def test_a_list_of_a_model_without_integers_ends_at_its_proof(semi, method):
    result = solve(semi, "--method", method, "--solutions", 2, "-t", 60)
    assert (result["stop_reason"], result["solutions_proven"]) == ("optimal", True)
    assert [one["objective"] for one in result["solutions"]] == [pytest.approx(3)]


def test_refusals_fit_the_model_and_the_command(semi, tmp_path):
    assert "is of the kind constrained" in refusal(semi, "--method", "greedy")
    line = refusal("convert", semi, "--output", tmp_path / "a.json")
    assert "'x' is real. End --output in .lp" in line
    (tmp_path / "bad.json").write_text('{"x": 20, "y": 0}')
    line = refusal("evaluate", semi, "--solution", tmp_path / "bad.json")
    assert "must be 0, or from 5 to 10" in line


def test_a_summary_of_soft_rows_speaks_of_their_cost(tmp_path):
    (tmp_path / "a.wcnf").write_text("h 1 2 0\n3 -1 0\n4 -2 0\n")
    done = run(tmp_path / "a.wcnf", "--method", "exact")
    assert "minimise the cost of the soft rows" in done.stdout + done.stderr
    assert "c2 (soft) is off by 1 and costs 3" in done.stdout
