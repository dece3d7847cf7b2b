"""QALSSampler, with dimod's own suite, a dwave-hybrid workflow and lent samplers."""

import json
import threading
import time
import unittest

import dimod
import dimod.testing
import hybrid
import networkx as nx
import pytest
from dwave.samplers import SimulatedAnnealingSampler
from dwave.system import EmbeddingComposite

import qals
from qals import QALSSampler

QUICK = {"method": "classical", "iterations": 3, "seed": 1}
SMALL = dimod.generators.ran_r(9, nx.complete_graph("abcdefghij"), seed=1)
LEAST = dimod.ExactSolver().sample(SMALL).first.energy
LARGE = dimod.generators.ran_r(1, nx.random_regular_graph(3, 200, seed=1), seed=1)


def rows(samples):
    return [dict(row) for row in samples.samples(sorted_by=None)]


def classical():
    return QALSSampler(**QUICK)


def lent():
    return QALSSampler(child=SimulatedAnnealingSampler(), topology="chimera:2", iterations=1)


@dimod.testing.load_sampler_bqm_tests(classical)
@dimod.testing.load_sampler_bqm_tests(lent)
@dimod.testing.load_sampler_bqm_tests(QALSSampler)
class TestDimodSuite(unittest.TestCase):
    pass


class Recorder(SimulatedAnnealingSampler):
    """Runs `before_call` with the number of each call, from 1."""

    def __init__(self, before_call=lambda number: None):
        super().__init__()
        self.calls = []
        self.before_call = before_call

    def sample(self, bqm, **parameters):
        self.calls.append(parameters)
        self.before_call(len(self.calls))
        return super().sample(bqm, **{"num_sweeps": 20, **parameters})


def test_the_interface():
    sampler = QALSSampler()
    dimod.testing.assert_sampler_api(sampler)
    assert {"num_reads", "seed", "time_limit", "initial_states", "method"} < set(sampler.parameters)
    with pytest.warns(dimod.exceptions.SamplerUnknownArgWarning, match="num_sweeps"):
        assert sampler.sample(SMALL, num_sweeps=10, **QUICK).first.energy == LEAST


def test_reads_are_separate_searches_that_a_seed_replays():
    first, again, other = (classical().sample(LARGE, num_reads=3, seed=s) for s in (1, 1, 2))
    dimod.testing.assert_sampleset_energies(first, LARGE)
    assert len(first) == 3
    assert rows(first) == rows(again)
    assert len({run["seed"] for run in first.info["runs"] + other.info["runs"]}) == 6


def test_info_is_plain_data_with_timings_and_gains():
    samples = classical().sample(LARGE, num_reads=2)
    info = json.loads(json.dumps(samples.to_serializable()))["info"]
    assert info["timing"]["sampling_ns"] > 0
    assert info["gains"]["polish"] == sum(run["gains"]["polish"] for run in info["runs"]) > 0
    assert [run["objective"] for run in info["runs"]] == list(samples.record.energy)


def test_the_reads_share_the_time_limit(monkeypatch):
    limits = []

    def spy(model, options, progress):
        limits.append(options["time_limit"])
        return qals.solve(SMALL, **QUICK)

    monkeypatch.setattr("qals._api.reads.run", spy)
    QALSSampler().sample(SMALL, num_reads=4, time_limit=1200)
    assert limits == pytest.approx([300, 400, 600, 1200], rel=0.1)


def test_no_read_starts_after_the_time_limit(monkeypatch):
    def slow(model, options, progress):
        time.sleep(0.02)
        return qals.solve(SMALL, **QUICK)

    monkeypatch.setattr("qals._api.reads.run", slow)
    assert len(QALSSampler().sample(SMALL, num_reads=1000, time_limit=0.01)) == 1


def test_a_num_reads_meant_for_neal_draws_a_warning():
    with pytest.warns(UserWarning, match="20 whole searches"):
        assert len(QALSSampler().sample(SMALL, num_reads=20, method="exact")) == 20


def test_ctrl_c_in_a_later_read_keeps_the_best_of_all():
    seen = []

    def stop_in_the_second(progress):
        seen.append(progress.best)
        if len(seen) == 2:
            raise KeyboardInterrupt

    with pytest.raises(qals.Interrupted) as caught:
        classical().sample(LARGE, num_reads=5, progress=stop_in_the_second)
    assert LARGE.energy(caught.value.result.sample) <= min(seen)


def test_the_default_child_gives_what_its_own_process_would():
    options = {"polish": False, "iterations": 4, "seed": 1}
    assert rows(QALSSampler().sample(LARGE, **options)) == [qals.solve(LARGE, **options).sample]


def test_an_exact_solver_gets_pieces_that_it_can_list():
    samples = QALSSampler(dimod.ExactSolver()).sample(LARGE, polish=False, iterations=3)
    assert samples.info["runs"][0]["sampler"]["topology"] == "complete:12"


def test_an_embedder_inside_a_composite_gets_pieces_that_fit_its_chip():
    graph = nx.complete_bipartite_graph(18, 18)
    chip = dimod.StructureComposite(Recorder(), list(graph), list(graph.edges))
    child = dimod.TrackingComposite(EmbeddingComposite(chip))
    samples = QALSSampler(child).sample(LARGE, polish=False, iterations=2)
    assert samples.info["runs"][0]["sampler"]["topology"] == "complete:6"
    assert max(len(call["bqm"]) for call in child.inputs) <= 6


def test_each_read_starts_from_its_own_state():
    states = dimod.RandomSampler().sample(LARGE.binary, num_reads=3, seed=1)
    samples = QALSSampler().sample(LARGE, initial_states=states, method="classical", target=1e6)
    assert rows(samples) == rows(states.change_vartype("SPIN", inplace=False))
    assert len(classical().sample(LARGE, initial_states=states.first.sample, num_reads=2)) == 2


@pytest.mark.parametrize(
    "parameters",
    [
        {"num_reads": 0},
        {"num_reads": 1.5},
        {"num_reads": 2, "time_limit": -1},
        {"num_reads": 2, "time_limit": "soon"},
        {"num_reads": 2, "trace": "file"},
        {"initial_states": {"a": 1}},
        {"initial_states": dict.fromkeys(SMALL.variables, 10)},
        {"method": "best"},
    ],
)
def test_bad_parameters(parameters):
    with pytest.raises(ValueError):
        classical().sample(SMALL, **parameters)


def test_it_is_a_branch_of_a_hybrid_workflow():
    whole = hybrid.HybridProblemRunnable(QALSSampler(), **QUICK)
    part = hybrid.HybridSubproblemRunnable(QALSSampler(), iterations=1)
    pieces = hybrid.EnergyImpactDecomposer(size=6) | part | hybrid.SplatComposer()
    workflow = hybrid.Parallel(whole, pieces) | hybrid.ArgMin()
    assert workflow.run(hybrid.State.from_problem(SMALL)).result().samples.first.energy == LEAST


def test_a_lent_sampler_is_the_callers_own_object():
    child = Recorder()
    options = {"polish": False, "iterations": 5, "reads": 3, "seed": 1, "topology": "pegasus:4"}
    sampler = QALSSampler(child, sampler_param={"num_sweeps": 30}, **options)
    samples = sampler.sample(LARGE)
    assert samples.info["runs"][0]["sampler"]["calls"] == len(child.calls) == 7
    assert {(call["num_reads"], call["num_sweeps"]) for call in child.calls} == {(3, 30)}
    assert samples.info["gains"]["sampler"] > 0
    assert rows(sampler.sample(LARGE)) == rows(samples)


@pytest.mark.parametrize("method", ["guided", "paper"])
@pytest.mark.parametrize("wrap", [lambda child: child, dimod.TrackingComposite])
def test_a_structured_child_gets_only_what_fits_it(wrap, method):
    grid = nx.grid_2d_graph(5, 5)
    recorder = Recorder()
    child = wrap(dimod.StructureComposite(recorder, list(grid), list(grid.edges)))
    samples = QALSSampler(child).sample(SMALL, method=method, iterations=5)
    dimod.testing.assert_sampleset_energies(samples, SMALL)
    assert recorder.calls


def test_a_child_that_raises_leaves_the_best_so_far():
    child = Recorder(lambda number: 1 / (4 - number))
    with pytest.raises(qals.SamplerError, match="ZeroDivisionError") as caught:
        QALSSampler(child).sample(LARGE, polish=False, iterations=9, topology="pegasus:4")
    best = caught.value.result
    assert (best.stop_reason, best.objective) == ("sampler_error", LARGE.energy(best.sample))


def test_a_run_ends_while_the_child_is_busy_and_the_next_waits_for_it():
    entered, release = threading.Event(), threading.Event()
    child = Recorder(lambda number: number == 3 and (entered.set(), release.wait(120)))

    def stop_once_stuck(progress):
        if entered.is_set():
            raise StopIteration

    sampler = QALSSampler(child, polish=False, topology="pegasus:4")
    try:
        assert len(sampler.sample(LARGE, time_limit=600, progress=stop_once_stuck)) == 1
        with pytest.raises(qals.SamplerError, match="no greeting"):
            sampler.sample(LARGE, sampler_timeout=0.2)
        assert len(child.calls) == 3
    finally:
        release.set()
    assert len(sampler.sample(LARGE, iterations=1)) == 1


def test_a_child_that_is_no_sampler():
    with pytest.raises(qals.InputError, match="not a dimod sampler"):
        QALSSampler(child=object()).sample(SMALL)
