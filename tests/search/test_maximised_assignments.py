"""The greatest cost of an assignment, by every method."""

import itertools
import json

import dimod
import pytest

import qals
from engine_problems import assignment_cost
from helpers import refusal, run, solve
from paper_runs import qap_file, random_matrix

pytestmark = pytest.mark.sanitized

FLOW = [[0, 1, 0], [1, 0, 2], [0, 2, 0]]
DISTANCE = [[0, 3, 1], [3, 0, 5], [1, 5, 0]]
SAMPLED = "--topology complete:9 --sampler exhaustive"


def all_costs(flow, distance):
    orders = itertools.permutations(range(len(flow)))
    return [assignment_cost(flow, distance, places) for places in orders]


@pytest.mark.parametrize(
    "way",
    [
        "classical",
        "exact",
        f"guided {SAMPLED} --polish off --iterations 10",
        f"paper {SAMPLED} --iterations 20",
        f"embedding {SAMPLED}",
    ],
)
def test_every_method_maximises(tmp_path, way):
    problem = qap_file(tmp_path, FLOW, DISTANCE)
    result = solve(*problem, "--maximize", "--seed", 1, "--method", *way.split())
    assert (result["objective"], result["sense"]) == (26, "max")


@pytest.mark.parametrize("low", [-50, 0])
def test_proofs_targets_and_checkpoints_know_the_sense(tmp_path, low):
    flow, distance = random_matrix(6, 1, low), random_matrix(6, 2, low)
    highest = max(all_costs(flow, distance))
    problem = qap_file(tmp_path, flow, distance)
    exact = solve(*problem, "--maximize", "--method", "exact")
    assert (exact["objective"], exact["proven_optimal"]) == (highest, True)

    search = (*problem, "--method", "classical", "--seed", 1)
    saved = tmp_path / "saved"
    solve(*search, "--maximize", "--iterations", 1, "--checkpoint", saved)
    assert "problem" in refusal(*search, "--resume", saved)
    reached = solve(*search, "--maximize", "--resume", saved, "--target", highest)
    assert (reached["objective"], reached["stop_reason"]) == (highest, "target")


@pytest.mark.parametrize("low", [-50, 0])
def test_the_qubo_is_least_at_the_dearest_assignment(tmp_path, low):
    flow, distance = random_matrix(3, 3, low), random_matrix(3, 4, low)
    run("convert", *qap_file(tmp_path, flow, distance), "--maximize", "-o", tmp_path / "q.json")
    model = dimod.BQM.from_serializable(json.loads((tmp_path / "q.json").read_text()))
    assert dimod.ExactSolver().sample(model).first.energy == -max(all_costs(flow, distance))


def test_a_generated_assignment_is_saved_with_its_sense(tmp_path):
    generated = ("--problem", "qap", "--n", 5, "--maximize", "--save-instance", tmp_path / "p.dat")
    first = solve(*generated, "--method", "exact")
    again = solve(tmp_path / "p.dat", "--method", "exact")
    assert (again["objective"], again["sense"]) == (first["objective"], "max")


def test_python_maximises():
    assert qals.solve_qap(FLOW, DISTANCE, maximize=True, method="exact").objective == 26
