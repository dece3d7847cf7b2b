"""A live DWaveSampler lent as the child keeps the money guards, against the stand-in server."""

import json
import signal
import subprocess
import sys

import pytest

from helpers import wait_until
from stand_in import TOKEN, StandIn

# The cloud client is built only in a process that the stand-in's environment confines to it.
PROLOGUE = """
import json, dimod, qals
from dwave.system import DWaveCliqueSampler, DWaveSampler, EmbeddingComposite
qpu = DWaveSampler()
bqm = dimod.generators.ran_r(1, 40, seed=1)
def show(**values): print(json.dumps(values), flush=True)
"""


def start(service, program):
    command = [sys.executable, "-c", PROLOGUE + program]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(command, env=service.environment(), cwd=service.home, **pipes)


def shown(service, process):
    return json.loads(service.finish(process).stdout)


@pytest.mark.parametrize("child", ["EmbeddingComposite(qpu)", "DWaveCliqueSampler()"])
def test_one_budget_covers_all_the_reads(tmp_path, child):
    program = f"""
sampler = qals.QALSSampler({child}, polish=False, seed=1, time_limit=600)
try:
    sampler.sample(bqm, qpu_seconds=0.001)
except qals.SamplerError:
    pass
samples = sampler.sample(bqm, num_reads=3, qpu_seconds=0.2)
dimod.testing.assert_sampleset_energies(samples, bqm)
show(**samples.info)
"""
    with StandIn(tmp_path) as service:
        info = shown(service, start(service, "import dimod.testing" + program))
    assert [run["stop_reason"] for run in info["runs"]] == ["budget"] * 3
    assert 0.15e6 < service.billed_us <= 0.2e6
    assert info["timing"]["qpu_access_time"] == pytest.approx(service.billed_us)
    assert sum(run["sampler"]["calls"] for run in info["runs"]) == len(service.jobs)


def test_the_default_budget_covers_all_the_reads(tmp_path):
    program = """
sampler = qals.QALSSampler(qpu, polish=False, seed=1, annealing_time=2000, reads=100)
show(**sampler.sample(bqm, num_reads=9, iterations=1).info)
"""
    with StandIn(tmp_path) as service:
        info = shown(service, start(service, program))
    assert 1 < len(info["runs"]) < 9
    assert 1e6 < service.billed_us <= 2e6


def test_a_qpu_deep_inside_composites_is_still_billed(tmp_path):
    program = """
child = dimod.TruncateComposite(DWaveCliqueSampler(), 1)
show(**qals.solve(bqm, child=child, polish=False, seed=1, qpu_seconds=0.05, iterations=99).raw)
"""
    with StandIn(tmp_path) as service:
        result = shown(service, start(service, program))
    assert result["stop_reason"] == "budget"
    assert result["sampler"]["qpu_access_us"] == pytest.approx(service.billed_us)
    assert 0 < service.billed_us <= 0.05e6


def test_a_job_of_unknown_fate_is_not_sent_again_and_the_sampler_stays_usable(tmp_path):
    program = """
try:
    qals.QALSSampler(qpu).sample(bqm, polish=False, seed=1, iterations=9, in_flight=1)
except qals.SamplerError as error:
    qpu.sample_ising({qpu.nodelist[0]: 1}, {}).resolve()
    best = error.result
    show(message=str(error), objective=best.objective, energy=bqm.energy(best.sample))
"""
    with StandIn(tmp_path, faults={3: 502}) as service:
        report = shown(service, start(service, program))
    assert "502" in report["message"]
    assert TOKEN not in report["message"]
    assert report["objective"] == report["energy"]
    assert service.submissions == 4


def test_ctrl_c_cancels_the_pending_job(tmp_path):
    program = """
try:
    qals.solve(bqm, child=qpu, polish=False, seed=1, time_limit=600, in_flight=1)
except KeyboardInterrupt as stop:
    show(**stop.result.raw)
"""
    with StandIn(tmp_path, faults={3: "pending"}) as service:
        process = start(service, program)
        wait_until(lambda: len(service.jobs) == 3 or process.poll() is not None)
        process.send_signal(signal.SIGINT)
        result = shown(service, process)
    assert [job.status for job in service.jobs.values()] == ["COMPLETED", "COMPLETED", "CANCELLED"]
    assert result["stop_reason"] == "interrupted"
