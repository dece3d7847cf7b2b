"""Scripts for Leap's hybrid samplers, with QALSSampler in their place."""

import itertools
import json
import warnings

import dimod
import networkx as nx
import pytest

import dimod_models as models
import qals
from helpers import solve

QUICK = {"method": "classical", "iterations": 3}
# Transistors, each with its drain, gate and source. As graphs, the gates map to themselves in 2
# and 4 ways, and only some of those keep each transistor's type.
NAND = {"p1": "out a vdd", "p2": "out b vdd", "n1": "out a mid", "n2": "mid b gnd"}
BUFFER = {"p1": "x a vdd", "n1": "x a gnd", "p2": "y x vdd", "n2": "y x gnd"}


def graph_of(circuit):
    return nx.Graph([(part, net) for part, nets in circuit.items() for net in nets.split()])


def clashes(graph):
    """Two nodes' images clash if they coincide, or are not joined just as the nodes are."""
    for (u, v), (i, j) in itertools.product(
        itertools.combinations(graph, 2), itertools.product(graph, repeat=2)
    ):
        if i == j or graph.has_edge(u, v) != graph.has_edge(i, j):
            yield u, i, v, j


def symmetries(graph):
    return {frozenset(one.items()) for one in nx.vf2pp_all_isomorphisms(graph, graph)}


@pytest.mark.parametrize("circuit", [NAND, BUFFER])
def test_a_scan_of_the_feasible_samples_finds_every_equivalence(circuit):
    """With no objective, the first feasible answer is optimal and ends the run."""
    graph, cqm = graph_of(circuit), dimod.CQM()
    for node in graph:
        cqm.add_discrete([(node, image) for image in graph])
    for image in graph:
        cqm.add_constraint([((node, image), 1) for node in graph], "==", 1)
    for (u, v), i in itertools.product(graph.edges, graph):
        cqm.add_constraint([((u, i), 1), *(((v, j), -1) for j in graph[i])], "<=", 0)
    for seed in range(5):
        sampler = qals.QALSSampler(method="classical", iterations=1000, threads=1, seed=seed)
        samples = sampler.sample_cqm(cqm).filter(lambda row: row.is_feasible)
        found = [frozenset(pair for pair, bit in row.items() if bit) for row in samples.samples()]
        assert set(found) == symmetries(graph) and len(found) == len(set(found))


def test_a_dqm_returns_the_ties_that_its_search_met_and_searches_no_differently():
    graph, dqm = graph_of(NAND), dimod.DQM()
    nodes = list(graph)
    for node in nodes:
        dqm.add_variable(len(nodes), node)
    for u, i, v, j in clashes(graph):
        dqm.set_quadratic_case(u, nodes.index(i), v, nodes.index(j), 2)
    sampler = qals.QALSSampler(method="classical", iterations=60, threads=1, seed=1)
    many, one = sampler.sample_dqm(dqm), sampler.sample_dqm(dqm, num_reads=1)
    best = [row.sample for row in many.data() if row.energy == 0]
    assert {frozenset((v, nodes[k]) for v, k in row.items()) for row in best} == symmetries(graph)
    assert list(many.record.energy) == sorted(dqm.energies(many))
    assert len(one) == 1 and (one.record.sample[0] == many.record.sample[0]).all()
    for field in ("iterations", "updates", "stop_reason"):
        assert many.info["runs"][0][field] == one.info["runs"][0][field]
    assert len(sampler.sample_dqm(dqm, initial_states=many, iterations=1).info["runs"]) == 1


def test_the_many_rows_are_distinct_and_scored_as_dimod_would():
    lengths = []
    for cqm in map(models.random_cqm, range(100, 106)):
        ours = qals.QALSSampler(**QUICK).sample_cqm(cqm)
        theirs = dimod.SampleSet.from_samples_cqm(ours, cqm)
        for field in ("energy", "is_satisfied", "is_feasible"):
            assert ours.record[field] == pytest.approx(theirs.record[field])
        assert len(ours.aggregate()) == len(ours)
        assert len(ours) == 1 or ours.record.is_feasible.all()
        lengths.append(len(ours))
    assert max(lengths) > 1


def test_seen_solutions_stay_out_of_a_checkpoint(tmp_path):
    path = tmp_path / "run.checkpoint"
    flags = ("--problem=qubo", "--n=60", "--method=classical", "--iterations=4")
    result = solve(*flags, "--seen=2", "--checkpoint", path)
    assert len(result["solutions"]) == 2 and not result["solutions_proven"]
    assert result["solutions"][0]["solution"] == result["solution"]
    assert "solutions" not in solve(*flags[:2], "--resume", path, "--iterations=5")


@pytest.mark.parametrize(
    "solver", ["hybrid_binary_quadratic_model_version2p", {"category": "hybrid"}, None]
)
def test_a_script_for_leaps_bqm_sampler(solver):
    bqm = dimod.BQM({"a": 1, "b": -1}, {("a", "b"): 2}, 0, "BINARY")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        sampler = qals.QALSSampler(solver=solver, token="dummy", profile="mine", **QUICK)
        first, second = sampler.sample(bqm, 5, label="mine"), sampler.sample(bqm)
    assert len(first) == 1 and first.first.sample == {"a": 0, "b": 1}
    assert first.wait_id() == first.info["problem_id"] != second.info["problem_id"]
    assert "dummy" not in json.dumps(first.to_serializable())
    assert "bqm" in sampler.solver.supported_problem_types
    assert "time_limit" in sampler.solver.properties["parameters"]
    sampler.client.close()
    with pytest.raises(qals.InputError, match="--time-limit"):
        sampler.sample(bqm, -5)


@pytest.mark.parametrize("solver", ["Advantage_system4.1", {"topology__type": "zephyr"}])
def test_qals_never_stands_in_for_a_named_qpu(solver):
    with pytest.raises(qals.InputError, match="--sampler qpu"):
        qals.QALSSampler(solver=solver).sample_qubo({(0, 1): 1})
