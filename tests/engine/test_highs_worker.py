"""HiGHS's child inside real runs: what it settles, and that it never gets in the way."""

import json
import random
import signal
import sys

import dimod
import numpy as np
import psutil
import pytest
from scipy.optimize import linear_sum_assignment

import qals
from helpers import run, solve, start, wait_until

CLASSICAL = ("--method", "classical")
# These runs end by a proof, so the limit only has to outlast the busiest machine.
PATIENT = (*CLASSICAL, "--time-limit", 60)


def saved(folder, objective, rows, tail, sense="Minimize"):
    named = [f" {name}: {row}" for name, row in rows.items()]
    lines = [sense, f" obj: {objective}", "Subject To", *named, tail, "End\n"]
    (path := folder / "model.lp").write_text("\n".join(lines))
    return path


def weighted(weights, names):
    return " ".join(f"{weight:+} {name}" for weight, name in zip(weights, names, strict=True))


def knapsacks(folder, items=120, sacks=15):
    """Far too hard to prove, so the child stays at work."""
    rng = random.Random(1)
    names = [f"x{k}" for k in range(items)]
    loads = [[rng.randint(1, 1000) for _ in names] for _ in range(sacks)]
    profits = [sum(column) // sacks + rng.randint(1, 200) for column in zip(*loads, strict=True)]
    rows = {f"r{k}": f"{weighted(load, names)} <= {sum(load) // 4}" for k, load in enumerate(loads)}
    return saved(folder, weighted(profits, names), rows, "Binary\n" + " ".join(names), "Maximize")


def highs_children(process):
    found = []
    for child in psutil.Process(process.pid).children(recursive=True):
        try:
            if child.cmdline()[-1:] == ["highs"]:
                found.append(child)
        except psutil.NoSuchProcess:
            continue
    return found


@pytest.mark.threaded
@pytest.mark.sanitized
def test_an_assignment_is_proven(tmp_path):
    costs = np.random.default_rng(1).integers(1, 100, (20, 20))
    cells = np.array([[f"x{i}_{j}" for j in range(20)] for i in range(20)])
    rows = {f"r{k}": " + ".join(line) + " = 1" for k, line in enumerate([*cells, *cells.T])}
    path = saved(
        tmp_path, weighted(costs.flat, cells.flat), rows, "Binary\n" + " ".join(cells.flat)
    )
    result = solve(path, *PATIENT)
    optimum = costs[linear_sum_assignment(costs)].sum()
    assert (result["objective"], result["bound"]) == (optimum, optimum)
    assert (result["stop_reason"], result["proof"]) == ("optimal", "numerical")


@pytest.mark.sanitized
def test_an_infeasible_model_names_the_rows_at_odds(tmp_path):
    names = [f"x{k}" for k in range(60)]
    everything = " + ".join(names)
    rows = {"pair": "x0 + x1 <= 1", "many": f"{everything} >= 31", "few": f"{everything} <= 30"}
    result = solve(saved(tmp_path, "x0", rows, "Binary\n" + " ".join(names)), *PATIENT, status=4)
    assert (result["stop_reason"], result["conflict"]) == ("infeasible", ["many", "few"])


def test_a_conflict_includes_the_row_that_a_bound_came_from(tmp_path):
    rows = {"cap": "n <= 3", "idle": "x <= 9", "need": "n - x >= 5"}
    result = solve(saved(tmp_path, "n + x", rows, "General\n n"), *PATIENT, status=4)
    assert result["conflict"] == ["cap", "need"]


def test_a_ray_of_several_variables_makes_a_model_unbounded(tmp_path):
    rows = {"tie": "2 n - 3 x = 1", "least": "x >= 2"}
    result = solve(saved(tmp_path, "n + x", rows, "General\n n", "Maximize"), *PATIENT, status=5)
    assert (result["stop_reason"], result["feasible"]) == ("unbounded", True)


def test_products_of_many_bits_are_proven_by_the_prover(tmp_path):
    """A chain, whose optimum follows by dynamic programming."""
    rng = random.Random(2)
    names = [f"x{k}" for k in range(38)]
    fields, bonds = ([rng.randint(-9, 9) or 1 for _ in names] for _ in range(2))
    products = weighted([2 * bond for bond in bonds[1:]], [f"x{k} * x{k + 1}" for k in range(37)])
    objective = f"{weighted(fields, names)} + [ {products} ] / 2"
    path = saved(tmp_path, objective, {"first": "x0 + x1 <= 1"}, "Binary\n" + " ".join(names))
    off, on = min(0, fields[0]), fields[1]
    for field, bond in zip(fields[2:], bonds[2:], strict=True):
        off, on = min(off, on), field + min(off, on + bond)
    result = solve(path, *PATIENT, "--gap", 0)
    assert (result["objective"], result["stop_reason"]) == (min(off, on), "optimal")


def test_python_gets_reals_that_pass_dimods_check_behind_a_big_m():
    x, y = dimod.Reals("xy")
    on = dimod.Binary("on")
    model = dimod.ConstrainedQuadraticModel()
    model.set_objective(40 * on - 30 * x + y)
    model.add_constraint(x - 1e7 * on <= 0)
    model.add_constraint(3 * x + 7 * y == 5)
    result = qals.solve(model, method="classical", time_limit=100)
    assert result.proven_optimal and result.objective == pytest.approx(-10)
    assert model.check_feasible(dict(zip(result.labels, result.solution, strict=True)))


def test_a_seed_replays_with_the_child_at_work_and_a_checkpoint_resumes(tmp_path):
    path, checkpoint = knapsacks(tmp_path), tmp_path / "run.checkpoint"
    job = (path, *CLASSICAL, "--iterations", 70)
    first, second = solve(*job), solve(*job, "--checkpoint", checkpoint)
    assert first["proof"] == "numerical"
    for field in ("solution", "bound", "updates"):
        assert first[field] == second[field]
    done = run(path, "--resume", checkpoint, "--iterations", 75, "--json")
    assert "resuming after iteration 70" in done.stderr
    assert json.loads(done.stdout)["objective"] >= first["objective"]


@pytest.mark.parametrize(
    ("script", "words"),
    [
        (None, "cannot run"),
        ("echo nonsense; exec sleep 100", "wrote something other than a frame"),
        (f'exec {sys.executable} -S "$@"', "lacks a package"),
    ],
)
def test_a_child_that_cannot_work_is_one_note(tmp_path, script, words):
    python = tmp_path / "python"
    if script:
        python.write_text(f"#!/bin/sh\n{script}\n")
        python.chmod(0o755)
    # With a real there are two children, and in counted runs both are waited for.
    path = saved(tmp_path, "n + x", {"least": "2 n + 3 x >= 7.5"}, "General\n n")
    done = run(path, *CLASSICAL, "--iterations", 50, "--json", env={"QALS_PYTHON": str(python)})
    (note,) = [line for line in done.stderr.splitlines() if "without HiGHS" in line]
    assert words in note
    assert json.loads(done.stdout)["feasible"]


def test_a_killed_child_is_one_note_and_the_run_goes_on(tmp_path):
    with start(knapsacks(tmp_path), *PATIENT, "--json") as process:
        wait_until(lambda: highs_children(process))
        highs_children(process)[0].kill()
        assert any("HiGHS, whose child was killed by signal 9" in line for line in process.stderr)
        assert process.poll() is None
        process.send_signal(signal.SIGINT)
        assert json.loads(process.communicate()[0])["stop_reason"] == "interrupted"


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_a_child_is_stopped_between_its_turns_and_never_outlives_the_run(tmp_path, ending):
    with start(knapsacks(tmp_path), *PATIENT, "--threads", 1) as process:
        wait_until(lambda: highs_children(process))
        (child,) = highs_children(process)
        wait_until(lambda: child.status() == psutil.STATUS_STOPPED)
        process.send_signal(ending)
        process.communicate()
    wait_until(lambda: not child.is_running() or child.status() == psutil.STATUS_ZOMBIE)


def test_a_small_model_is_settled_without_a_child(tmp_path):
    path = saved(tmp_path, "x + 2 y", {"least": "3 x + 2 y >= 2"}, "Binary\n x y")
    done = run(path, *CLASSICAL, "--iterations", 1000, "--json", env={"QALS_PYTHON": "/no/python"})
    assert "HiGHS" not in done.stderr
    assert json.loads(done.stdout)["proof"] == "exact"


def test_an_exact_run_ends_once_highs_has_given_up(tmp_path):
    done = run(knapsacks(tmp_path, 40, 2), "--method", "exact", env={"QALS_PYTHON": "/no/python"})
    assert "without HiGHS" in done.stderr and "no proof" in done.stderr


def test_no_answer_beats_the_optimum_by_using_up_a_tolerance(tmp_path):
    rows = {"c": "2 x + y <= 7.5", "d": "y >= -2"}
    path = saved(tmp_path, "3 x + y", rows, "Bounds\n -inf <= y <= 4\nGeneral\n x", "Maximize")
    result = solve(path, "--method", "exact")
    assert (result["objective"], result["solution"]) == (11.5, [4, -0.5])


def test_a_ray_is_found_after_the_walks_have_gone_far_out(tmp_path):
    path = saved(tmp_path, "- x - y + [ 2 x ^ 2 + 2 y ^ 2 - 4 x * y ] / 2", {}, "")
    assert solve(path, *CLASSICAL, "--iterations", 1000, status=5)["stop_reason"] == "unbounded"
