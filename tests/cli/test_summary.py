"""The summary is a few lines in the user's own terms, and --verbose has the rest."""

import pytest

from helpers import ROOT, run, solve, write_qubo

BAKERY = ROOT / "examples" / "bakery.lp"
CLASSICAL = ("--method", "classical", "--threads", 1)
COINS = ("--sampler", "random", "--topology", "chimera:3")


def rows(text):
    return {line[:12].strip(): line[12:] for line in text.splitlines()}


def many_named(tmp_path, count):
    names = [f"shift_of_worker_{k}" for k in range(count)]
    path = tmp_path / "shifts.lp"
    path.write_text(
        f"Maximize\n worked: {' + '.join(names)}\nSubject To\n rest: {names[0]} + {names[1]} <= 1\n"
        f"Binary\n {' '.join(names)}\nEnd\n"
    )
    return path


def test_a_small_model_is_answered_by_name():
    brief = run(BAKERY, *COINS).stdout
    assert list(rows(brief)) == ["objective", "stopped", "method", "sampler", "non-zero"]
    assert rows(brief)["non-zero"] == "bread = 2, buns = 7, cakes = 3, mixer = 1"
    assert {"gains", "found by", "engine"} < rows(run(BAKERY, *COINS, "--verbose").stdout).keys()


def test_a_tour_is_its_cities_in_order(tmp_path):
    path = tmp_path / "walk.csv"
    path.write_text("name,x,y\nstation,0,0\nlake,3,4\nhut,8,0\npeak,8,4\ncave,3,0\n")
    problem = (path, "--problem", "tsp", "--start", "station", "--end", "hut")
    text = run(*problem, *CLASSICAL).stdout
    assert text.endswith("tour        station, cave, lake, peak, hut\n") and "labels" not in text
    assert run("evaluate", *problem, "--solution", "-", input=text).stdout == "16\n"


def test_a_comma_in_a_name_does_not_pass_for_two_cities(tmp_path):
    (path := tmp_path / "towns.csv").write_text('name,x,y\n"Paris, TX",0,0\nB,3,4\nC,8,0\n')
    text = run(path, "--problem", "tsp", *CLASSICAL).stdout
    assert rows(text)["tour"].startswith('"Paris, TX", ')


def test_a_numerical_proof_says_that_it_is_one(tmp_path):
    (path := tmp_path / "blend.lp").write_text(
        "Maximize\n 3 x + 2 y\nSubject To\n a: 2 x + y <= 7\n b: x + 3 y <= 6\nEnd\n"
    )
    objective, remark = rows(run(path, *CLASSICAL, "--gap", 0, "-t", 60).stdout)["objective"].split(
        " ", 1
    )
    assert (float(objective), remark) == (pytest.approx(11), "(optimal, by a numerical proof)")


@pytest.mark.parametrize("count", [10, 500])
def test_a_long_answer_wraps_and_then_ends(tmp_path, count):
    path = many_named(tmp_path, count)
    text = run(path, *CLASSICAL, "--iterations", 2, "--solutions", 2).stdout
    lines = text.splitlines()
    assert len(lines) <= 8 and max(map(len, lines)) <= 120
    again = run("evaluate", path, "--solution", "-", input=text, status=None)
    if count == 10:
        assert text.count(" = 1") == 9 and again.stdout == "9\n"
    else:
        assert f"and {499 - text.count(' = 1')} more; get them with --output" in text
        assert again.returncode == 2 and "leaves the solution out" in again.stderr


def test_numbers_that_do_not_count_from_the_start_are_names(tmp_path):
    plain = write_qubo(tmp_path / "plain.qubo", {(0, 0): -1, (1, 1): 1, (2, 2): -1})
    sparse = write_qubo(tmp_path / "sparse.qubo", {(0, 0): -1, (4, 4): 1, (9, 9): -1})
    assert rows(run(plain, *CLASSICAL).stdout)["solution"] == "1 0 1"
    assert rows(run(sparse, *CLASSICAL).stdout)["non-zero"] == "0 = 1, 9 = 1"


def test_the_result_says_how_each_row_stands():
    result = solve(BAKERY, *CLASSICAL)
    bread, buns, cakes, mixer = result["solution"]
    activities = [row["activity"] for row in result["constraints"]]
    assert {2 * bread + buns + 3 * cakes, cakes - 5 * mixer} < set(activities)
    for row in result["constraints"]:
        assert row["status"] == (
            "tight" if row["activity"] in (row["lower"], row["upper"]) else "slack"
        )
    assert sum(result["constraint_counts"].values()) == 3


def test_a_huge_model_lists_some_rows_of_each_status(tmp_path):
    limits = [f" r{k}: x <= {k}\n" for k in range(2000)]
    (path := tmp_path / "rows.lp").write_text(
        f"Minimize\n x\nSubject To\n{''.join(limits)}Bounds\n x <= 9\nGeneral\n x\nEnd\n"
    )
    result = solve("evaluate", path, "--solution", "-", input="x 3\n", status=4)
    assert result["constraint_counts"] == {"tight": 1, "slack": 1996, "broken": 3}
    assert len(result["constraints"]) == 504
    first = {"constraint": "r0", "status": "broken", "activity": 3, "lower": None, "upper": 0}
    assert result["constraints"][0] == first
