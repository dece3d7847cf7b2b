"""`bound`, `gap` and `proof` agree with their definitions, wherever they appear."""

import csv
import itertools
import json
import os
import random
from fractions import Fraction

import dimod
import pytest

import qals
from helpers import FIXTURES, read_trace, refusal, run, solve
from qals._results.verdicts import joint_verdict

STORED = FIXTURES / "runs"
CLASSICAL = ("--method", "classical", "--threads", 1)
# Its bound is the gain of all items, which takes no search, and its enumeration takes a while.
KNAPSACK = (STORED / "model.lp", *CLASSICAL, "--bound", "off")
# The bound of a partition is 0 or 1, and no search comes near it.
NUMBERS = ("--problem", "npp", "--n", 80, "--range", 10**16, "--instance-seed", 1, *CLASSICAL)
FIELDS = ("bound", "gap", "proof")


def verdict(record):
    return tuple(record[name] for name in FIELDS)


def test_every_output_has_the_same_bound(tmp_path):
    trace, progress = tmp_path / "trace", tmp_path / "progress"
    with progress.open("w") as file:
        flags = ("--iterations", 1, "--trace", trace, "--progress-fd", file.fileno())
        result = solve(*KNAPSACK, *flags, pass_fds=[file.fileno()])
    best = solve(KNAPSACK[0], "--method", "exact")
    assert result["objective"] <= best["objective"] < result["bound"]
    assert result["gap"] == pytest.approx(result["bound"] / result["objective"] - 1)
    assert (result["proof"], result["conflict"]) == ("exact", None)
    assert verdict(read_trace(trace)[-1]) == verdict(read_trace(progress)[-1]) == verdict(result)
    assert verdict(best) == (best["objective"], 0, "exact")


def test_a_printed_bound_is_rounded_away_from_the_answer(tmp_path):
    gains = [0.123456749 * k for k in range(1, 41)]
    names = [f"x{k}" for k in range(40)]
    total = " + ".join(f"{gain!r} {name}" for gain, name in zip(gains, names, strict=True))
    rows = f"Subject To\n few: {' + '.join(names)} <= 5\nBinary\n {' '.join(names)}\nEnd\n"
    for sense, sign in (("Maximize", 1), ("Minimize", -1)):
        path = tmp_path / "model.lp"
        objective = total if sign > 0 else "- " + total.replace("+", "-")
        path.write_text(f"{sense}\n gain: {objective}\n{rows}")
        flags = (path, *CLASSICAL, "--bound", "off", "--iterations", 0)
        printed = run(*flags).stdout.splitlines()[1].split()
        exact = sum(map(Fraction, gains))
        assert printed[0] == "bound" and len(printed[1]) < 10
        assert exact <= sign * Fraction(solve(*flags)["bound"]) <= sign * Fraction(printed[1])
        assert sign * float(printed[1]) < exact * (1 + 1e-6)


def test_a_gap_stops_the_run_and_a_stall_does_not():
    result = solve(*NUMBERS, "--gap", 1)
    assert (result["stop_reason"], result["proven_optimal"]) == ("gap", False)
    assert "at the gap" in run(*NUMBERS, "--gap", 1).stdout
    graph = ("--problem", "maxcut", "--n", 30, *CLASSICAL)
    assert solve(*graph, "--gap", 0)["stop_reason"] in ("optimal", "time")


def test_a_gap_does_not_cut_a_list_short(tmp_path):
    numbers = [3, 5, 8, 13, 21, 34, 56]
    (path := tmp_path / "numbers.txt").write_text("\n".join(map(str, numbers)))
    signs = itertools.product((1, -1), repeat=len(numbers) - 1)
    every = sorted(abs(3 + sum(map(int.__mul__, numbers[1:], own))) for own in signs)
    result = solve(path, "--problem", "npp", *CLASSICAL, "--gap", 1, "--solutions", 6)
    assert [one["objective"] for one in result["solutions"]] == every[:6]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--gap", -1), "a fraction from 0 to 1"),
        (("--gap", 5), "such as 0.05"),
        (("--gap", 0, "--method", "paper"), "no effect with --method paper"),
        (("--gap", 0, "--bound", "off"), "needs a bound"),
        (("--gap", 0, "--polish", "off"), "needs a bound"),
        (("--bound", "off", "--method", "exact"), "no effect with --method exact"),
    ],
)
def test_a_gap_that_nothing_could_close_is_refused(flags, cause):
    assert cause in refusal("--problem", "npp", "--n", 5, *flags)


def test_rounded_numbers_get_no_bound(tmp_path):
    (path := tmp_path / "numbers.txt").write_text("1e15\n1e15\n0.00000000001\n")
    result = solve(path, "--problem", "npp", *CLASSICAL)
    assert verdict(result) == (None, None, None) and not result["proven_optimal"]


def test_a_resumed_run_keeps_its_bound_and_what_it_rests_on():
    """The fixture holds a numerical bound, which this run could not find for itself."""
    saved = STORED / "bound-4.ckpt"
    stored = json.loads(saved.read_bytes().split(b"\n")[1])
    flags = ("--resume", saved, "--method", "paper", "--iterations", stored["iterations"])
    result = solve(STORED / "model.lp", *flags, "--sampler", "random")
    assert (result["bound"], result["proof"]) == (stored["bound"], "numerical")


def test_a_proof_in_an_earlier_checkpoint_is_exact(tmp_path):
    saved = STORED / "proven-3-state-3-exact.ckpt"
    for path in (saved, tmp_path / "new.ckpt"):
        flags = ("--resume", path, "--checkpoint", tmp_path / "new.ckpt", "--iterations", 0)
        result = solve(STORED / "model.lp", *flags)
        assert verdict(result) == (result["objective"], 0, "exact")


def test_python_has_the_bound_in_results_progress_and_sample_sets():
    reports = []
    options = {"method": "classical", "bound": False, "iterations": 1, "threads": 1}
    result = qals.solve(KNAPSACK[0], progress=reports.append, **options)
    assert (result.bound, result.gap, result.proof) == verdict(result.raw)
    assert reports[-1].bound == result.bound and f"bound      {result.bound} (exact" in repr(result)
    bqm = dimod.generators.ran_r(3, 8, seed=1)
    info = qals.QALSSampler(method="exact", gap=0).sample(bqm, num_reads=2).info
    assert verdict(info) == (dimod.ExactSolver().sample(bqm).first.energy, 0, "exact")
    assert info["conflict"] is None


def test_one_run_refutes_the_bound_of_another():
    def result(objective, bound, proof):
        claim = {"bound": bound, "gap": None, "proof": proof}
        return {"sense": "max", "feasible": objective is not None, "objective": objective} | claim

    runs = [result(8, 9, "numerical"), result(7, 15, "exact"), result(None, None, "numerical")]
    assert verdict(joint_verdict(runs)) == (9, 0.125, "numerical")
    assert verdict(joint_verdict([*runs, result(10, None, None)])) == (15, 0.5, "exact")
    assert verdict(joint_verdict(runs[2:])) == (None, None, "numerical")


def test_a_study_takes_a_gap_and_tabulates_the_bound(tmp_path):
    plan = tmp_path / "plan.toml"
    plan.write_text(
        '[[instances]]\nproblem = "npp"\nn = 80\nrange = 10000000000000000\n'
        f"[[instances]]\nfile = {json.dumps(os.fspath(KNAPSACK[0]))}\n"
        '[[methods]]\nname = "loose"\nmethod = "classical"\ngap = 1\n'
        '[[methods]]\nname = "none"\nmethod = "classical"\nbound = false\niterations = 1\n'
    )
    table = run("study", plan, "--jobs", 1).stdout
    with (tmp_path / "plan.study/runs.csv").open() as file:
        loose, *_, none = csv.DictReader(file)
    assert loose["stop_reason"] == "gap" and float(loose["gap"]) <= 1
    assert none["proof"] == "exact" and float(none["bound"]) > float(none["objective"])
    assert "| behind best known | bound" in table and "| gap" not in table
    assert f"| {none['bound']} " in table.splitlines()[-1]


@pytest.mark.parametrize("seed", range(6))
def test_a_conflict_cannot_hold_and_needs_each_of_its_rows(seed):
    generator = random.Random(seed)
    bits = list(dimod.Binaries(range(6)))
    points = [dict(enumerate(point)) for point in itertools.product((0, 1), repeat=6)]
    model, allowed = dimod.ConstrainedQuadraticModel(), {}
    model.set_objective(sum(bits))
    while not allowed or set.intersection(*allowed.values()):
        a, b, c, d = generator.sample(bits, 4)
        side, label = a + b - c * d, ("row", len(allowed))
        wanted = generator.choice((0, 1))
        model.add_constraint(side == wanted, label=label)
        allowed[label] = {k for k, point in enumerate(points) if side.energy(point) == wanted}

    result = qals.solve(model, method="exact")
    assert (result.stop_reason, result.bound, result.gap) == ("infeasible", None, None)
    assert result.proof and not set.intersection(*map(allowed.get, result.conflict))
    for fewer in itertools.combinations(result.conflict, len(result.conflict) - 1):
        assert set.intersection(*map(allowed.get, fewer))


def test_a_conflict_names_the_row_that_gave_a_variable_its_bound(tmp_path):
    (path := tmp_path / "model.lp").write_text(
        "Minimize\n x + y + z\nSubject To\n idle: z <= 4\n most: x + y <= 3\n least: x + y >= 5\n"
        "General\n x y z\nEnd\n"
    )
    saved = tmp_path / "run.ckpt"
    text = run(path, *CLASSICAL, "--checkpoint", saved, status=4).stdout
    assert "conflict    these cannot all hold: most, least\n" in text
    assert solve(path, "--resume", saved, status=4)["conflict"] == ["most", "least"]


def test_an_unbounded_model_has_a_feasible_answer_and_a_status_of_its_own(tmp_path):
    (path := tmp_path / "model.lp").write_text(
        "Maximize\n x + y\nSubject To\n ahead: x - y >= 3\nBounds\n y <= 5\nGeneral\n x y\nEnd\n"
    )
    done = run(path, *CLASSICAL, status=5)
    assert "(unbounded" in done.stdout and "the objective is unbounded" in done.stderr
    result = qals.solve(path, method="classical")
    assert (result.stop_reason, result.feasible, result.bound) == ("unbounded", True, None)
    assert result.sample["x"] - result.sample["y"] >= 3
