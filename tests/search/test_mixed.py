"""Models with reals, free variables, special sets and indicators, solved beside SCIP and dimod."""

import itertools
import json

import dimod
import numpy as np
import pytest
from scipy.optimize import linprog

import qals
from helpers import run, solve
from mixed_models import FEATURES, random_mixed, total
from peer_readers import scip_of
from reading import saved

COUNTED = ["--method", "classical", "--threads", 1, "--iterations"]
QUICK = {"method": "classical", "threads": 1, "iterations": 30, "seed": 1}


def point_of(result, entry=None):
    return dict(zip(result["labels"], (entry or result)["solution"], strict=True))


def check_against_scip(folder, seed, *features):
    model = random_mixed(seed, *features)
    path = saved(folder, model.lp(), "model.lp")
    solver = scip_of(path)
    solver.optimize()
    assert solver.getStatus() == "optimal"
    optimum, sign = solver.getObjVal(), 1 if model.sense == "min" else -1
    result = solve(path, *COUNTED, 100)
    assert model.broken(point_of(result)) == set()
    assert result["objective"] == total(model.objective, point_of(result))
    assert result["objective"] == pytest.approx(optimum, abs=1e-3)
    assert result["bound"] is None or sign * (result["bound"] - optimum) < 1e-3


@pytest.mark.parametrize("features", [*((one,) for one in FEATURES), FEATURES], ids="+".join)
def test_the_optimum_is_scips(tmp_path, features):
    check_against_scip(tmp_path, len(features[-1]), *features)


def test_integers_need_no_bounds(tmp_path):
    text = "Minimize\n 2 a + 3 b\nSubject To\n a + b >= 7\n a - b <= 2\nGeneral\n a b\nEnd\n"
    result = solve(saved(tmp_path, text), *COUNTED, 30)
    assert (result["objective"], result["solution"]) == (17, [4, 3])


def test_a_variable_that_improves_without_end_is_seen_without_highs(tmp_path):
    text = "Maximize\n x + y\nSubject To\n x + y >= 2\n y <= 1\nEnd\n"
    result = solve(saved(tmp_path, text), *COUNTED, 30, "--bound", "off", status=5)
    assert result["stop_reason"] == "unbounded" and result["feasible"]


def test_sets_of_integers_are_enumerated_with_no_hidden_bit_in_sight(tmp_path):
    text = (
        "Maximize\n a + 2 b + 3 c\nSubject To\n a + b + c <= 4\nBounds\n 2 <= a <= 3\n"
        "General\n a b c\nSemis\n a\nSOS\n s: S2:: a:1 b:2 c:3\nEnd\n"
    )
    result = solve(saved(tmp_path, text), "--method", "exact", "--solutions", 100)
    allowed = [
        [a, b, c]
        for a, b, c in itertools.product((0, 2, 3), range(5), range(5))
        if a + b + c <= 4 and a * c == 0
    ]
    assert sorted(one["solution"] for one in result["solutions"]) == allowed
    assert result["solutions_proven"]


def depots():
    """Which of four depots to open, and how much each sends to each of three shops."""
    rng = np.random.default_rng(1)
    costs, rents = rng.uniform(1, 9, (4, 3)).round(2), rng.uniform(5, 15, 4).round(2)
    opens = [dimod.Binary(("open", d)) for d in range(4)]
    flows = [[dimod.Real(("flow", d, s)) for s in range(3)] for d in range(4)]
    cqm = dimod.ConstrainedQuadraticModel()
    cqm.set_objective(
        sum(
            rents[d] * opens[d] + sum(costs[d, s] * flows[d][s] for s in range(3)) for d in range(4)
        )
    )
    for d in range(4):
        cqm.add_constraint(sum(flows[d]) - 4.5 * opens[d] <= 0)
    for s in range(3):
        cqm.add_constraint(sum(row[s] for row in flows) == 2.5)

    best = []
    for chosen in itertools.product((0, 1), repeat=4):
        sent, received = np.kron(np.eye(4), np.ones(3)), np.tile(np.eye(3), 4)
        plan = linprog(costs.ravel(), sent, 4.5 * np.array(chosen), received, [2.5] * 3)
        best += [plan.fun + rents @ chosen] if plan.success else []
    return cqm, sorted(best)


def test_solutions_differ_in_their_integers_and_have_the_best_reals():
    cqm, best = depots()
    result = qals.solve(cqm, solutions=6, **QUICK | {"iterations": 100})
    assert [one.objective for one in result.solutions] == pytest.approx(best[:6], abs=1e-5)
    assert all(cqm.check_feasible(one.sample) for one in result.solutions)


def test_a_sample_set_holds_reals():
    cqm, _ = depots()
    first = qals.QALSSampler().sample_cqm(cqm, **QUICK).first
    assert first.is_feasible and cqm.check_feasible(first.sample)
    assert first.energy == pytest.approx(cqm.objective.energy(first.sample))
    assert any(value % 1 for value in first.sample.values())


def test_reals_pass_through_results_starts_and_checkpoints(tmp_path):
    path = saved(tmp_path, random_mixed(1, "semi", "sos2").lp(), "model.lp")
    state = tmp_path / "state.ckpt"
    first = solve(path, *COUNTED, 20, "--checkpoint", state, "--solutions", 3)
    assert any(value % 1 for value in first["solution"])
    answer = saved(tmp_path, json.dumps(first), "answer.json")
    scored = json.loads(run("evaluate", path, "--solution", answer, "--json").stdout)
    assert (scored["objective"], scored["solution"]) == (first["objective"], first["solution"])
    sign = 1 if first["sense"] == "min" else -1
    started = solve(path, *COUNTED, 1, "--initial", answer)
    resumed = solve(path, "--resume", state, "--iterations", 21)
    assert all(sign * one["objective"] <= sign * first["objective"] for one in (started, resumed))
    integers = {
        tuple(v for k, v in point_of(resumed, one).items() if k[0] != "x")
        for one in resumed["solutions"]
    }
    assert len(integers) == len(resumed["solutions"]) == 3
