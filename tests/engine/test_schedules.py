"""Schedules in a model's rows: their recognition, their search, their bound and their tasks."""

import csv
import itertools
from collections import defaultdict

import pytest

from helpers import solve
from shops import Shop

WORKER = "tabu search on the critical path"
ALONE = {"QALS_ONLY": WORKER}


def search(tmp_path, text, *flags, iterations=30):
    (tmp_path / "shop.lp").write_text(text)
    flags = ("--method", "classical", "--threads", 1, "--bound", "off", *flags)
    result = solve(tmp_path / "shop.lp", *flags, "--iterations", iterations, env=ALONE)
    assert result["feasible"]
    return result


def check(result, optimum):
    assert result["engine"] == WORKER
    assert abs(result["objective"]) == pytest.approx(optimum, abs=1e-9)
    assert abs(result["bound"]) <= optimum + 1e-9


WRITINGS = [
    *itertools.product(("big M", "two bits", "indicator"), ("start", "end", "both", "loose")),
    ("product", "start"),
    ("product", "end"),
]


@pytest.mark.parametrize(("choice", "times"), WRITINGS)
def test_every_way_to_write_a_job_shop_gives_its_optimum_and_its_tasks(tmp_path, choice, times):
    shop = Shop(3, 3, WRITINGS.index((choice, times)), has_releases=True)
    optimum = shop.optimum()
    for real, scale, unit in ((False, 1, 1), (False, -0.1, 1), (True, -3, 1), (True, 0.5, 0.1)):
        result = search(tmp_path, shop.as_lp(choice, times, real, scale, unit))
        check(result, optimum * unit)
        machines = defaultdict(list)
        for task in result["tasks"]:
            job, machine = map(int, task["name"][1:].split("_"))
            assert task["duration"] == pytest.approx(shop.duration[job, machine] * unit)
            machines[machine, task["machine"]].append((task["start"], task["duration"]))
        assert sorted(map(len, machines.values())) == [3, 3, 3]
        for bars in machines.values():
            for (start, duration), (following, _) in itertools.pairwise(sorted(bars)):
                assert 0 <= start + duration <= following + 1e-6


@pytest.mark.parametrize("aim", ["makespan", "completion", "tardiness"])
@pytest.mark.parametrize(
    ("kind", "jobs", "machines"),
    [("job", 4, 2), ("open", 3, 2), ("permutation", 5, 3), ("flow", 6, 1)],
)
@pytest.mark.sanitized
def test_every_kind_of_shop_gives_its_optimum(tmp_path, kind, jobs, machines, aim):
    for seed, has_setups in enumerate((False, True)):
        shop = Shop(jobs, machines, seed, kind, aim, has_releases=True, has_setups=has_setups)
        check(search(tmp_path, shop.as_lp(real=has_setups)), shop.optimum())


@pytest.mark.parametrize("seed", range(4))
def test_deadlines_are_kept(tmp_path, seed):
    shop = Shop(4, 2, seed, "flow")
    free = shop.optimum()
    hurried = max(range(4), key=lambda j: shop.duration[j, 0] - shop.duration[j, 1])
    shop.deadlines = {(hurried, 1): shop.duration[hurried, 0] + shop.duration[hurried, 1]}
    assert shop.optimum() > free
    check(search(tmp_path, shop.as_lp()), shop.optimum())


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.sanitized
def test_other_rows_are_kept(tmp_path, seed):
    def allows(start):
        orders = (start[0, 0] < start[1, 0]) + (start[1, 1] < start[2, 1])
        return orders == 2 and start[2, 0] + 2 * start[3, 0] <= 150

    shop = Shop(4, 2, seed, "flow")
    rows = ["y0_0_1_0 + y1_1_2_1 >= 2", "s2_0 + 2 s3_0 <= 150"]
    check(search(tmp_path, shop.as_lp(more=rows)), shop.optimum(allows))


def test_the_load_of_a_machine_proves_a_makespan(tmp_path):
    shop = Shop(40, 1, 0)
    result = search(tmp_path, shop.as_lp())
    assert (result["stop_reason"], result["proof"]) == ("optimal", "exact")
    assert result["objective"] == sum(shop.duration.values())


def test_bits_that_may_both_be_off_keep_nothing_apart(tmp_path):
    rows = "b - a - 99 x >= -94\n a - b - 99 y >= -94\n x + y <= 1\n span - a >= 5\n span - b >= 5"
    text = f"Minimize\n span\nSubject To\n {rows}\nBinary\n x y\nEnd\n"
    result = search(tmp_path, text)
    assert "tasks" not in result
    assert WORKER not in result["engine"]
    assert result["bound"] <= 5


@pytest.mark.parametrize("lengths", [(3, 5, 7, 2), (4, 4, 4, 4)])
def test_jobs_that_never_wait_have_no_tasks(tmp_path, lengths):
    a1, a2, b1, b2 = lengths
    rows = [f"a2 - a1 = {a1}", f"b2 - b1 = {b1}", f"span - a2 >= {a2}", f"span - b2 >= {b2}"]
    for k, a, b in ((1, a1, b1), (2, a2, b2)):
        rows += [f"b{k} - a{k} - 99 x{k} >= {a - 99}", f"a{k} - b{k} + 99 x{k} >= {b}"]
    text = "Minimize\n span\nSubject To\n " + "\n ".join(rows) + "\nBinary\n x1 x2\nEnd\n"
    result = search(tmp_path, text)
    assert WORKER in result["engine"] and "tasks" not in result


def test_a_resumed_search_goes_on_as_if_it_had_not_stopped(tmp_path):
    def outcome(iterations, *flags):
        result = search(tmp_path, text, *flags, iterations=iterations)
        return result["solution"], result["updates"]

    shop = Shop(10, 8, 1)
    earliest = shop.earliest([])
    text = shop.as_lp(more=[f"s1_1 + s2_2 <= {earliest[1, 1] + earliest[2, 2] + 40}"])
    outcome(25, "--checkpoint", tmp_path / "saved")
    assert outcome(60, "--resume", tmp_path / "saved") == outcome(60)


@pytest.mark.parametrize(
    "name", ["ft10.lp", "ta01.lp", "flow20x5.lp.gz", "jobs10x10_quadratic.lp.gz", "jobs20x15.lp.gz"]
)
def test_public_shops_end_near_their_best_known(data, name):
    with open(data / "mixed" / "best_known.csv") as table:
        known = {row["file"]: row["best_known"] for row in csv.DictReader(table)}
    file = f"mixed/schedule/{name}"
    best = float(known[file])
    flags = ("--method", "classical", "--threads", 1, "--bound", "off", "--iterations", 70)
    result = solve(data / file, *flags, env=ALONE)
    assert result["feasible"]
    assert result["bound"] <= best <= result["objective"] <= 1.05 * best
