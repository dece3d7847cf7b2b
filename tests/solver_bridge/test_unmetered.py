"""Samplers that spend QPU time where the meter in Ocean's client cannot see it."""

import shutil
from typing import ClassVar

import dimod
import numpy as np
import pytest
from dwave.samplers import SimulatedAnnealingSampler

from helpers import ROOT, write_qubo
from solver_bridge.backend import BudgetError, Parent, Request, Settings, UsageError
from solver_bridge.local.dimod_backend import DimodBackend
from stand_in import StandIn
from stand_in.console import Console
from stand_in.problems import Glass

NONE = np.zeros(0, np.uint32)
REQUEST = Request("clique", NONE, np.ones(2), NONE, NONE, np.zeros(0), 1, 1)
SETTINGS = Settings(topology="complete:2", qpu_budget_us=1000)


class Reporting(dimod.Sampler):
    parameters: ClassVar = {}
    properties: ClassVar = {}

    def __init__(self, info, **attributes):
        vars(self).update(attributes, info=info, jobs=0)

    def sample(self, bqm):
        self.jobs += 1
        zeros = dict.fromkeys(bqm.variables, 0)
        return dimod.SampleSet.from_samples_bqm(zeros, bqm, info=self.info)


def spend(sampler, calls=10):
    backend, parent = DimodBackend(sampler, SETTINGS, "mine"), Parent()
    try:
        for _ in range(calls):
            backend.sample(REQUEST, parent)
    except BudgetError:
        pass
    finally:
        backend.close()
    return parent.usage


@pytest.mark.parametrize("attributes", [{}, {"client": 1, "solver": 1}])
@pytest.mark.parametrize(
    "info", [{"timing": {"qpu_access_time": 300}}, {"charge_time": 300, "qpu_access_time": 1}]
)
def test_reported_time_is_billed_and_held_to_the_budget(info, attributes):
    sampler = Reporting(info, **attributes)
    usage = spend(sampler)
    assert (sampler.jobs, usage.qpu_access_us, usage.remote) == (3, 900, True)


@pytest.mark.parametrize("info", [{"timing": 0.5}, {"qpu_access_time": 0}, {"charge_time": "no"}])
def test_other_timings_are_no_bill(info):
    sampler = Reporting(info)
    usage = spend(sampler)
    assert (sampler.jobs, usage.qpu_access_us, usage.remote) == (10, 0, None)


@pytest.mark.parametrize(("attributes", "jobs"), [({}, 0), ({"client": 1, "solver": 1}, 1)])
def test_a_qpu_that_cannot_be_metered_is_refused_as_soon_as_that_is_known(attributes, jobs):
    sampler = Reporting({}, properties={"category": "qpu"}, **attributes)
    with pytest.raises(UsageError, match="calls itself a QPU"):
        spend(dimod.TruncateComposite(sampler, 1))
    assert sampler.jobs == jobs


def test_imitations_of_a_qpu_are_neither_refused_nor_billed():
    from dwave.system.testing import MockDWaveSampler

    timing = {"timing": {"qpu_access_time": 300}}
    for info, inner in [(timing, MockDWaveSampler()), ({}, SimulatedAnnealingSampler())]:
        sampler = Reporting(info, properties={"category": "qpu"}, inner=inner)
        assert (spend(sampler).qpu_access_us, sampler.jobs) == (0, 10)


LATE_AND_CHANGED = """
import dimod, qals
from dwave.cloud.client import Client
from dwave.cloud.computation import Future
from dwave.system import DWaveSampler, EmbeddingComposite
class Late(dimod.Sampler):
    parameters = properties = {}
    client = solver = None
    def sample(self, bqm):
        return EmbeddingComposite(DWaveSampler()).sample(bqm)
def run(child):
    try:
        options = dict(polish=False, seed=1, iterations=1, topology="complete:3")
        return qals.solve(path, child=child, **options).raw["sampler"]["qpu_access_us"]
    except qals.QalsError as error:
        return str(error)
def without(owner, name, make):
    child, member = make(), vars(owner)[name]
    delattr(owner, name)
    try:
        return run(child)
    finally:
        setattr(owner, name, member)
None
"""


def test_a_cloud_client_is_metered_once_or_sends_nothing(tmp_path):
    path = write_qubo(tmp_path / "small.qubo", {(0, 1): 1, (1, 2): -2, (0, 2): 1, (0, 0): -1})
    with StandIn(tmp_path) as service, Console(service) as python:
        python(f"path = {str(path)!r}{LATE_AND_CHANGED}")
        for missing in ("Client, '_submit'", "Future, '_set_message'"):
            for make in ("DWaveSampler", "Late"):
                refusal = python(f"without({missing}, {make})")
                assert "cannot meter the jobs of this release" in refusal, (missing, make)
        asked = len(service.requests)
        python("without(Client, '_submit', Late)")
        assert len(service.requests) == asked, "a client that bypasses the meter was left open"
        assert service.submissions == 0
        assert python("run(Late())") == pytest.approx(service.billed_us)
        assert service.billed_us > 0


def test_the_child_meters_a_sampler_that_posts_by_itself(tmp_path):
    run = (Glass(tmp_path, 8).path, "--sampler", "cloud_samplers:through_problems")
    run += ("--polish", "off", "--reads", 10, "--iterations", 99, "--qpu-seconds", 0.05)
    with StandIn(tmp_path) as service:
        shutil.copy(ROOT / "tests" / "support" / "children" / "cloud_samplers.py", service.home)
        result = service.solve(*run)
    assert result["stop_reason"] == "budget"
    assert 0 < result["sampler"]["qpu_access_us"] == service.billed_us <= 50000
