"""An answer that breaks a constraint is never shown as a success."""

import itertools
import json
import os

import pytest

from helpers import read_trace, run, solve

INF = float("inf")
CITIES = "abcde"
# Every road to e but one is missing, so a tour lacks at least one.
DEAD_END = {"ab": 1, "bc": 2, "cd": 3, "ad": 4, "ac": 9, "bd": 9, "de": 5}
# The only tour is the ring, and the chords make infeasible ones much shorter.
RING = {"ab": 50, "bc": 50, "cd": 50, "de": 50, "ae": 50, "ac": 1, "ad": 1}
CLASSICAL = ("--method", "classical", "--threads", 1, "--seed", 1)


def length(roads, one, other):
    return 0 if one == other else roads.get(one + other, roads.get(other + one, INF))


def saved(tmp_path, roads):
    rows = [",".join([a, *(str(length(roads, a, b)) for b in CITIES)]) for a in CITIES]
    path = tmp_path / "roads.csv"
    path.write_text("\n".join([",".join(["", *CITIES]), *rows, ""]))
    return (path, "--problem", "tsp")


def legs(tour):
    return list(zip(tour, [*tour[1:], tour[0]], strict=True))


def judged(roads, tour):
    lengths = [length(roads, *leg) for leg in legs(tour)]
    return lengths.count(INF), sum(each for each in lengths if each != INF)


def best_of(roads):
    return min(judged(roads, tour) for tour in itertools.permutations(CITIES))


def start_at(tmp_path, tour):
    path = tmp_path / "tour.txt"
    path.write_text(" ".join(str(CITIES.index(city) + 1) for city in tour))
    return path


def test_every_output_marks_an_infeasible_answer(tmp_path):
    trace, checkpoint = tmp_path / "trace", tmp_path / "checkpoint"
    problem = saved(tmp_path, DEAD_END)
    reader, writer = os.pipe()
    outputs = ("--trace", trace, "--checkpoint", checkpoint, "--progress-fd", writer, "--json")
    flags = (*problem, *CLASSICAL, "--iterations", 3, "--target", 1000, "--quiet", *outputs)
    done = run(*flags, status=4, pass_fds=[writer])
    os.close(writer)
    result = json.loads(done.stdout)
    tour = [CITIES[city - 1] for city in result["solution"]]
    (missing,) = [f"road from {a} to {b}" for a, b in legs(tour) if length(DEAD_END, a, b) == INF]

    assert result["violations"] == [{"constraint": missing, "amount": 1}]
    assert result["objective"] == judged(DEAD_END, tour)[1]
    assert not result["feasible"] and not result["proven_optimal"]
    assert result["stop_reason"] != "target" and not any(result["gains"].values())
    assert done.stderr.startswith("qals: no feasible answer") and missing in done.stderr
    with open(reader) as stream:
        for line in (json.loads(stream.readlines()[-1]), read_trace(trace)[-1]):
            assert (line["feasible"], line["infeasibility"]) == (False, 1)

    summary = run(*problem, "--resume", checkpoint, "--iterations", 3, status=4).stdout
    assert "(infeasible" in summary and f"there is no {missing}" in summary


def test_a_sampler_prefers_a_long_tour_to_a_short_one_with_missing_roads(tmp_path):
    flags = ("--method", "embedding", "--topology", "complete:25", "--reads", 200, "--seed", 1)
    result = solve(*saved(tmp_path, RING), *flags)
    assert (result["feasible"], result["violations"]) == (True, [])
    assert (0, result["objective"]) == best_of(RING)
    assert result["raw_feasible"] and result["raw_energy"] == result["objective"]


@pytest.mark.parametrize("tour", ["abcde", "acebd"])
def test_evaluate_gives_the_same_verdict(tmp_path, tour):
    missing, total = judged(RING, tour)
    flags = ("evaluate", *saved(tmp_path, RING), "--solution", start_at(tmp_path, tour))
    status = 4 if missing else 0
    result = solve(*flags, status=status)
    assert (result["feasible"], len(result["violations"])) == (not missing, missing)
    done = run(*flags, status=status)
    assert done.stdout == f"{total}\n"
    assert ("breaks 3 constraints: there is no road from c to e;" in done.stderr) == bool(missing)


def test_a_finished_proof_says_that_no_feasible_answer_exists(tmp_path):
    done = run(*saved(tmp_path, DEAD_END), "--method", "exact", "--json", status=4)
    result = json.loads(done.stdout)
    assert (result["stop_reason"], result["proven_optimal"]) == ("infeasible", False)
    assert (len(result["violations"]), result["objective"]) == best_of(DEAD_END)
    assert "no feasible answer exists" in done.stderr
