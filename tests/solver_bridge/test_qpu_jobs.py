"""The budget, cancelling and anneals of jobs, whatever wraps the sampler that sends them."""

import signal
import threading
import time
from concurrent.futures import Future

import dimod
import numpy as np
import pytest

from children.by_hand import ByHand
from helpers import ROOT, wait_until
from stand_in import DOCUMENTED_NOISE, StandIn, StructuredSolver
from stand_in.annealing import anneal, as_programmed
from stand_in.console import Console

JOB_US = 16400  # ten reads on the stand-in's lattices
QUBITS = StructuredSolver.lattice().properties["num_qubits"]
PROLOGUE = f"""
import sys, threading, dimod, qals
from dwave.preprocessing import SpinReversalTransformComposite as Gauged
from dwave.system import *
sys.path.append({str(ROOT / "tests" / "support" / "children")!r})
from by_hand import ByHand
from cloud_samplers import *
qpu = DWaveSampler()
bqm = dimod.generators.gnp_random_bqm(12, 1, "SPIN", random_state=1)
def run(child, model=bqm, **options):
    usual = dict(polish=False, reads=10, iterations=99, seed=1, in_flight=1)
    if options.get("method") in ("hybrid", "embedding"):
        usual = dict(seed=1)
    try:
        return qals.solve(model, child=child, **usual | options).raw
    except (qals.QalsError, KeyboardInterrupt) as stop:
        result = getattr(stop, "result", None)
        return dict(result.raw if result else (), error=str(stop))
None
"""


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    with StandIn(tmp_path_factory.mktemp("cloud")) as service, Console(service) as console:
        console(PROLOGUE)
        yield service, console


@pytest.fixture
def service(session):
    """With its accounts as new."""
    service = session[0]
    service.faults = {}
    service.submissions = service.most_pending = service.billed_us = service.quiet_until = 0
    service.latency = 0
    service.requests.clear()
    service.jobs.clear()
    for solver in service.solvers:
        solver.problems.clear()
    return service


@pytest.fixture
def python(session):
    return session[1]


def assert_billed_truly(result, service):
    assert result["sampler"]["qpu_access_us"] == pytest.approx(service.billed_us)
    assert result["sampler"]["calls"] == len(service.jobs) > 0


def interrupted(python, code, ready):
    python.start(code)
    wait_until(ready)
    python.process.send_signal(signal.SIGINT)
    return python.value()


@pytest.mark.parametrize(
    "arguments",
    [
        "Gauged(qpu), sampler_param={'num_spin_reversal_transforms': 2}",
        "LinearAncillaComposite(qpu), max_clique=4, sampler_param={'h_tolerance': 1e9}",
        "in_a_closure(qpu), in_flight=4",
        "on_its_own_thread(qpu), in_flight=4",
        "in_a_workflow(qpu), topology='complete:6'",
        "swallowing_errors(qpu)",
        "ConnectsWhenCalled(), topology='complete:8'",
        "qpu, in_flight=8",
        "ThroughProblems(qpu), in_flight=4",
        "ThroughProblems(qpu, copies=2)",
        "ThroughProblems(qpu, by_requests)",
        "on_its_own_thread(ThroughProblems(qpu)), in_flight=4",
    ],
)
def test_the_budget_holds_behind_any_composite(service, python, arguments):
    result = python(f"run({arguments}, qpu_seconds=0.09)")
    assert result["stop_reason"] == "budget"
    assert 90000 - 2.3 * JOB_US < service.billed_us <= 90000
    assert_billed_truly(result, service)

    sent = service.submissions
    assert python(f"run({arguments}, qpu_seconds=0.01)")["stop_reason"] == "budget"
    assert service.submissions == sent


def test_a_wrapped_hybrid_solver_costs_its_charge_time(service, python):
    python("hybrid = dimod.TruncateComposite(LeapHybridSampler(), 1)\nNone")
    result = python("run(hybrid, method='hybrid', iterations=9, qpu_seconds=0.4)")
    assert (result["stop_reason"], service.billed_us) == ("budget", 2 * (3e6 - 4000) / 20)
    assert_billed_truly(result, service)


def test_a_job_without_a_price_is_refused(service, python):
    result = python("""
class Unlimited(dimod.RandomSampler):
    leap = LeapHybridSampler()
    def sample(self, bqm, **_): return self.leap.solver.sample_bqm(bqm).sampleset
run(Unlimited(), method='hybrid')""")
    assert "cannot be held to the budget" in result["error"]
    assert service.submissions == 0


def test_a_bill_that_only_an_answer_shows_counts_and_ends_the_spending(service, python):
    result = python("run(ThroughUrllib(qpu), in_flight=4, qpu_seconds=0.05)")
    assert (result["stop_reason"], service.billed_us) == ("budget", 3 * JOB_US)
    assert_billed_truly(result, service)


@pytest.mark.parametrize(
    "child",
    [
        "slowed(DWaveSampler, 'sample')()",
        "slowed(DWaveSampler, 'sample_ising')()",
        "slowed(DWaveSampler, 'sample_qubo')()",
        "EmbeddingComposite(slowed(DWaveSampler, 'sample')())",
        "slowed(EmbeddingComposite, 'sample')(qpu)",
        "slowed(DWaveCliqueSampler, 'sample')()",
        "patched(DWaveSampler())",
    ],
)
def test_a_subclass_or_patch_decides_how_its_jobs_are_sampled(service, python, child):
    result = python(f"run({child}, iterations=1)")
    assert {parameters["annealing_time"] for _, parameters in service.solvers[0].problems} == {77}
    assert_billed_truly(result, service)


def test_a_subclass_of_the_hybrid_sampler_is_called(service, python):
    result = python("run(overriding(LeapHybridSampler, 'sample', time_limit=7)(), method='hybrid')")
    assert [parameters for _, parameters in service.solvers[1].problems] == [{"time_limit": 7}]
    assert_billed_truly(result, service)


@pytest.mark.parametrize(
    ("settings", "advice"),
    [
        ("flux_biases=[0]", "a list of"),
        ("h_gain_schedule=[[0, 1], [5, 1]]", "the last at its end"),
        ("auto_scale=False", "outside the ranges"),
    ],
)
def test_settings_that_a_sampler_adds_by_itself_are_checked_too(service, python, settings, advice):
    child = f"overriding(EmbeddingComposite, 'sample', {settings})(qpu)"
    assert advice in python(f"run({child}, bqm * 1000, method='hybrid', iterations=1)")["error"]
    assert service.submissions == 0


@pytest.mark.parametrize("limit", ["time_limit=8", "sampler_timeout=8"])
def test_a_hybrid_job_is_sent_only_with_time_for_a_late_answer(service, python, limit):
    child = "dimod.TruncateComposite(LeapHybridSampler(), 1), method='hybrid'"
    result = python(f"run({child}, sampler_param=dict(time_limit=5), {limit})")
    assert "may take 9 s to answer" in result["error"]
    assert service.submissions == 0


def test_no_job_leaves_when_the_run_would_end_before_its_answer(service, python):
    service.latency = 0.6
    python("parent = ByHand(qpu, time_limit_seconds=1.1)\nparent.submit(1)")
    assert python("parent.collect(1)") == [[1, 0]]
    python("parent.submit(1)")
    time.sleep(0.2)  # in which a second job would arrive, if it were wrongly sent
    assert python("parent.stop(1)")["jobs"] == service.submissions == 1


@pytest.mark.parametrize("fault", ["poll-500", "unheld"])
def test_the_polls_of_a_users_own_sampler_are_paused(service, python, fault):
    service.faults = {1: fault}
    python.start("run(Gauged(qpu), iterations=1)")
    wait_until(lambda: service.jobs)
    time.sleep(0.5)
    polls = service.requests.count(("GET", "/sapi/problems/"))
    service.jobs["job-1"].fault = None
    service.run_pending()
    result = python.value()
    assert polls < 10 and "error" not in result
    assert_billed_truly(result, service)


@pytest.mark.parametrize(
    ("child", "faults"),
    [
        ("qpu", {1: "retry-after"}),
        ("Gauged(qpu)", {1: "item-429", 2: "item-429"}),
        ("ThroughProblems(qpu, copies=2)", {2: "item-429"}),
    ],
)
def test_a_limit_on_the_rate_is_waited_for(service, python, child, faults):
    service.faults = faults
    result = python(f"run({child}, iterations=1)")
    assert "error" not in result
    assert service.submissions == len(service.jobs) + len(faults), "a job came back too soon"
    assert_billed_truly(result, service)


def test_a_wait_beyond_the_timeout_is_named_at_once(service, python):
    service.faults = {1: "come back"}
    result = python("run(qpu)")
    assert "Try again in 3600 s" in result["error"]
    assert (service.submissions, result["sampler"]["qpu_access_us"]) == (1, 0)


def test_the_users_own_jobs_are_left_alone(service, python):
    service.faults = {1: "pending"}
    python("""
results = []
search = threading.Thread(target=lambda: results.append(run(Gauged(qpu), qpu_seconds=0.02)))
search.start()""")
    wait_until(lambda: service.jobs)
    assert python("len(qpu.sample_ising({qpu.nodelist[0]: 1}, {}, num_reads=900).record)") > 0
    service.cancel("job-1")
    result = python("search.join()\nresults[0]")
    assert service.statuses() == ["CANCELLED", "COMPLETED"]
    assert "cancelled at D-Wave's end" in result["error"]


@pytest.mark.parametrize(
    ("child", "fault", "status", "billed"),
    [
        ("dimod.TruncateComposite(qpu, 5)", "pending", "CANCELLED", 1),
        ("on_its_own_thread(qpu)", "pending", "CANCELLED", 1),
        ("ThroughProblems(qpu)", "pending", "CANCELLED", 1),
        ("qpu", "very late", "CANCELLED", 1),
        ("qpu", "stops", "CANCELLED", 1),
        ("qpu", "finishes", "COMPLETED", 2),
    ],
)
def test_an_interrupt_cancels_and_bills_truly(service, python, child, fault, status, billed):
    service.faults = {2: fault}
    result = interrupted(python, f"run({child})", lambda: len(service.jobs) == 2)
    assert (service.statuses(), service.billed_us) == (["COMPLETED", status], billed * JOB_US)
    assert_billed_truly(result, service)


@pytest.mark.parametrize("child", ["qpu", "Gauged(qpu)", "on_its_own_thread(qpu)"])
def test_a_stop_cancels_every_pending_job(service, python, child):
    service.faults = dict.fromkeys(range(2, 9), "pending")
    python(f"parent = ByHand({child}, in_flight=8)\nparent.submit(1)\nparent.collect(1)")
    python("parent.submit(7)")
    wait_until(lambda: len(service.jobs) == 8)
    totals = python("parent.stop(7)")
    assert service.statuses() == ["COMPLETED"] + ["CANCELLED"] * 7
    assert totals == {"outcomes": ["cancelled"] * 7, "jobs": 8, "qpu_access_us": JOB_US}


def test_pending_jobs_count_against_the_budget(service, python):
    service.faults = dict.fromkeys((1, 2, 3), "pending")
    python("parent = ByHand(qpu, in_flight=8, qpu_budget_us=70000)\nparent.submit(8)")
    wait_until(lambda: len(service.jobs) >= 3)
    time.sleep(0.3)  # in which a fourth job would arrive, if it were wrongly sent
    service.run_pending()
    assert python("parent.collect(8)").count("budget") == 4
    assert python("parent.stop()")["qpu_access_us"] == service.billed_us == 4 * JOB_US
    assert service.most_pending == 3, "the fourth fits only once a bill has come"


def test_a_job_that_a_poll_left_out_is_still_collected(service, python):
    service.faults = {1: "left out"}
    result = python("run(qpu, iterations=1, sampler_timeout=30)")
    assert "error" not in result
    assert_billed_truly(result, service)


def test_a_changed_working_graph_is_named(service, python):
    version = service.solvers[0].identity["version"]
    before, service.faults = version["graph_id"], {2: "new graph"}
    result = python("run(qpu)")
    version["graph_id"] = before
    assert f"has changed from {before} to {before}-repaired" in result["error"]
    assert_billed_truly(result, service)


@pytest.mark.parametrize("child", ["qpu", "dimod.TrackingComposite(qpu)"])
@pytest.mark.parametrize(
    ("parameters", "advice"),
    [
        ({"fast_anneal": True}, "fields are all zero"),
        ({"fast_anneal": True, "h_gain_schedule": [[0, 1], [9, 1]]}, "no h_gain_schedule"),
        ({"fast_anneal": True, "anneal_schedule": [[0, 0], [1, 0.5], [2, 1]]}, "two points"),
        ({"initial_state": [1]}, "Use --reverse"),
        ({"h_gain_schedule": [[0, 1], [20, 4]]}, "gains from -3 to 3"),
        ({"h_gain_schedule": [[0, 1], [30, 1]]}, "within the anneal of 20 us"),
        ({"h_gain_schedule": [[0, 1], [10, 1]]}, "the last at its end"),
        ({"h_gain_schedule": [[1, 1], [20, 1]]}, "start at 0"),
        ({"anneal_schedule": [[5, 0], [20, 1]]}, "start at 0"),
        ({"anneal_schedule": [[0, 0.2], [20, 1]]}, "from s = 0 or 1"),
        ({"anneal_schedule": [[0, 0], [20, 0.9]]}, "to s = 1"),
        ({"anneal_schedule": [[0, 0], [5, 0.6], [9, 0.4], [20, 1]]}, "never turns back"),
        ({"anneal_schedule": [[0, 0], [0.1, 0.9], [20, 1]]}, "slopes of at most 2"),
        ({"anneal_schedule": [[0, 0], [3000, 1]]}, "0.5 to 2000 us"),
        ({"anneal_schedule": [[t, t / 20] for t in range(21)]}, "at most 12 points"),
        ({"fast_anneal": True, "anneal_schedule": [[0, 0], [0.001, 1]]}, "fast anneal of 0.005"),
        ({"annealing_time": 0.1}, "from 0.5 to 2000"),
        ({"anneal_offsets": [0.9] * QUBITS}, "an offset from -0.5 to 0.5"),
        ({"anneal_offsets": [0.1] * 5}, f"a list of {QUBITS} numbers"),
        ({"flux_biases": [0] * (QUBITS + 1)}, f"a list of {QUBITS} numbers"),
        ({"flux_biases": ["0"] * QUBITS}, f"a list of {QUBITS} numbers"),
        ({"answer_mode": "best"}, "raw or histogram"),
        ({"auto_scale": "no"}, "true or false"),
        ({"h_gain_schedule": 2}, "expected points"),
        ({"num_spin_reversal_transforms": 2}, "num_spin_reversal_transforms"),
    ],
)
def test_an_anneal_that_the_service_would_refuse_is_not_sent(
    service, python, child, parameters, advice
):
    assert advice in python(f"run({child}, sampler_param={parameters})")["error"]
    assert service.submissions == 0


def test_fast_and_gain_scheduled_anneals_that_keep_the_rules_are_sent(service, python):
    python("cut = dimod.generators.ran_r(3, 5, seed=1)\ncut.scale(0.1)")
    per_qubit = {"anneal_offsets": [-0.5] * QUBITS, "flux_biases": [1e-6] * QUBITS}
    ramps = {"anneal_schedule": [[0, 0], [0.25, 0.5], [9, 1]], "h_gain_schedule": [[0, 0], [9, 1]]}
    gains = {"h_gain_schedule": [[0, -3], [20, 3]]}
    for parameters in ({"fast_anneal": True}, gains, per_qubit, ramps):
        python(f"run(qpu, cut, method='embedding', sampler_param={parameters})")
    # This sends a QUBO, whose linear weights are not zero though its Ising fields are.
    python("fast = overriding(EmbeddingComposite, 'sample', fast_anneal=True)(qpu)\nNone")
    python("run(fast, dimod.generators.ran_r(3, 2, seed=1), method='hybrid')")
    assert service.statuses() == ["COMPLETED"] * 5


@pytest.mark.parametrize(
    ("child", "microseconds", "schedule"),
    [
        ("qpu", None, [[0, 1], [5, 0.75], [15, 0.75], [20, 1]]),
        ("qpu", 0.5, [[0, 1], [0.13, 0.75], [0.37, 0.75], [0.5, 1]]),
        ("dimod.TrackingComposite(qpu)", 100, [[0, 1], [25, 0.75], [75, 0.75], [100, 1]]),
    ],
)
def test_reverse_anneals_are_sent_and_priced_rightly(
    service, python, child, microseconds, schedule
):
    service.faults = {2: "drop"}  # so that its estimate stands in for its bill
    python(f"parent = ByHand({child}, reverse=0.75, annealing_time_us={microseconds})\nNone")
    for outcome in ([1, 0], "failure"):
        assert python("parent.submit(1, from_zeros=True)\nparent.collect(1)") == [outcome]
    assert service.statuses() == ["COMPLETED"] * 2
    assert python("parent.stop()")["qpu_access_us"] == service.billed_us
    model, parameters = service.solvers[0].problems[-1]
    low = min(model.vartype.value)
    assert [value for value in parameters["initial_state"] if value != 3] == [low, low]
    assert (parameters["anneal_schedule"], parameters["reinitialize_state"]) == (schedule, True)
    assert "--reverse" in python("run(Gauged(qpu), reverse=0.75)")["error"]


def test_the_timing_model_is_that_of_the_anneal_in_use(python):
    timings = python("""
from solver_bridge.backend import Settings
from solver_bridge.choose import backend_for
choices = [Settings(), Settings(annealing_time_us=2000), Settings(reverse=0.5)]
backends = [backend_for(qpu, settings) for settings in choices]
timings = [backend.chip.timing for backend in backends]
for backend in backends: backend.close()
[(round(t.job_us), round(t.read_us), t.max_reads) for t in timings]""")
    assert timings == [[15000, 140, 7035], [15000, 2120, 464], [15000, 240, 4104]]


def test_noise_reaches_only_a_solver_that_imitates_it(service, python):
    python("run(qpu, noise=0.02, iterations=1)")
    assert {parameters["x_noise"] for _, parameters in service.solvers[0].problems} == {0.02}
    sent = service.submissions
    python("real = DWaveSampler()\ndel real.parameters['x_noise']\nNone")
    for child in ("real", "Gauged(real)"):
        assert "has its own" in python(f"run({child}, noise=0.02)")["error"]
    assert service.submissions == sent


def test_the_stand_ins_reverse_anneal_remembers_its_start_unless_it_turns_low():
    trap = dimod.BQM({0: 0.1, 1: 0.1}, {(0, 1): -1}, 0, "SPIN")
    kept = {}
    for turn in (0.9, 0.1):
        schedule = [[0, 1], [10, turn], [20, 1]]
        parameters = {"num_reads": 50, "anneal_schedule": schedule, "initial_state": [1, 1]}
        kept[turn] = (anneal(trap, parameters, 1) == 1).mean()
    assert kept[0.9] == 1 and kept[0.1] < 0.7


def test_the_stand_ins_errors_have_the_documented_sizes():
    chain = [(k, k + 1) for k in range(3999)]
    noisy = as_programmed(
        dimod.BQM(4000, "SPIN"), chain, DOCUMENTED_NOISE, np.random.default_rng(1)
    )
    assert 0.01 < np.std(list(noisy.linear.values())) < 0.025
    assert 0.009 < np.std(list(noisy.quadratic.values())) < 0.016


def test_a_region_is_used_or_refused_but_never_swapped(tmp_path):
    attempt = """
from solver_bridge.backend import SamplerError, Settings
from solver_bridge.cloud.connection import connect
try: outcome = connect(Settings()).solver.name
except SamplerError as error: outcome = str(error)
outcome"""
    with (
        StandIn(tmp_path, faults={"regions": 404}) as service,
        Console(service, DWAVE_API_REGION="eu-central-1") as python,
    ):
        assert "region eu-central-1 could not be looked up" in python(attempt)
        assert {path for _, path in service.requests} == {"/metadata/regions/"}
        service.faults = {}
        assert python(attempt) == "stand_in_pegasus"
        python("import os\nos.environ.update(DWAVE_API_REGION='mars-1')")
        assert "Choose one of: eu-central-1" in python(attempt)


class Queued(dimod.ExactSolver):
    """Answers when the test says so, and notices two threads at once."""

    def __init__(self):
        super().__init__()
        self.calls, self._busy = [], threading.Lock()

    def sample(self, bqm):
        assert self._busy.acquire(blocking=False), "two threads are in the sampler"
        time.sleep(0.02)
        self.calls.append((Future(), super().sample(bqm).truncate(1)))
        self._busy.release()
        return dimod.SampleSet.from_future(self.calls[-1][0])


def test_any_sampler_that_answers_later_holds_several_calls_and_a_stop_withdraws_them():
    sampler = Queued()
    parent = ByHand(sampler, in_flight=4, topology="complete:2")
    parent.submit(4)
    wait_until(lambda: len(sampler.calls) == 4)
    Future.set_result(*sampler.calls[3])
    assert parent.collect(1) == [[1, 0]]
    sampler.calls[1][0].set_exception(RuntimeError("the queue is closed"))
    assert parent.collect(1) == ["failure"]
    assert parent.stop(2)["outcomes"] == ["cancelled"] * 2
    assert [future.cancelled() for future, _ in sampler.calls] == [True, False, True, False]


def test_a_failure_cancels_the_searchs_other_jobs(service, python):
    service.faults = dict.fromkeys(range(3, 99), "pending")
    python.start("run(Gauged(qpu), dimod.generators.ran_r(1, 60, seed=1), in_flight=3)")
    wait_until(lambda: len(service.jobs) == 5)
    service.cancel("job-3")
    result = python.value()
    assert "cancelled at D-Wave's end" in result["error"]
    assert service.statuses() == ["COMPLETED"] * 2 + ["CANCELLED"] * 3
    assert_billed_truly(result, service)
