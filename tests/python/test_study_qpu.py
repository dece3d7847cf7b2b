"""One QPU budget for a whole study, against the stand-in server."""

import json
import shutil

import pytest

from helpers import ROOT, wait_until
from stand_in import TOKEN, StandIn
from study_helpers import read_csv, records, write_plan

PLAN = """
[[instances]]
problem = "npp"
n = 20
range = 1000000000
[[methods]]
method = "paper"
sampler = "qpu"
"""


def charged(done):
    line = done.stderr.splitlines()[-1]
    return float(line.removeprefix("QPU time charged to the study: ").split()[0])


def test_the_budget_covers_every_run_across_failures_and_restarts(tmp_path):
    store = tmp_path / "plan.study"
    plan = write_plan(tmp_path, f"seeds = 2\nqpu-seconds = 0.2\n{PLAN}")
    with StandIn(tmp_path, faults={4: "drop"}) as service:
        service.run("study", plan, "--jobs", 2, status=3)
        assert [run["status"] for run in records(store)] == ["failed", "done"]
        assert 0.15e6 < service.billed_us <= 0.2e6

        jobs = len(service.jobs)
        done = service.run("study", plan)
        assert [run["status"] for run in records(store)] == ["unfunded", "done"]
        assert len(service.jobs) == jobs

        done = service.run("study", plan, "--qpu-seconds", 0.3)
        assert [run["status"] for run in records(store)] == ["done", "done"]
        assert "2 stopped by the QPU budget" in done.stdout
        assert service.billed_us <= 0.3e6
        assert charged(done) == pytest.approx(service.billed_us / 1e6, abs=0.003)
    assert not any(TOKEN in path.read_text() for path in store.rglob("*.*") if path.is_file())


def test_runs_go_one_at_a_time_and_a_killed_study_is_still_charged(tmp_path):
    store = tmp_path / "plan.study"
    plan = write_plan(tmp_path, f"seeds = 2\nqpu-seconds = 1\n{PLAN}iterations = 2\n")
    with StandIn(tmp_path, faults={3: "pending"}) as service:
        study = service.start("study", plan, "--jobs", 2)
        wait_until(lambda: len(service.jobs) == 3)
        assert len(list(store.glob("qpu/*.allowance.json"))) == 1
        study.kill()
        study.communicate()
        wait_until(lambda: list(store.glob("qpu/*.result.json")))
        wait_until(lambda: service.jobs["job-3"].status == "CANCELLED")

        done = service.run("study", plan)
        finished = sum(float(run["qpu_access_us"]) for run in read_csv(store / "runs.csv"))
        assert finished < service.billed_us <= charged(done) * 1e6 + 1000 < 0.25e6


def test_an_allowance_that_was_never_settled_counts_in_full(tmp_path):
    ledger = tmp_path / "plan.study" / "qpu"
    ledger.mkdir(parents=True)
    entry = {"format_version": 1, "run": "lost", "seconds": 2}
    (ledger / "00001.allowance.json").write_text(json.dumps(entry))
    with StandIn(tmp_path) as service:
        done = service.run("study", write_plan(tmp_path, PLAN))
        assert "1 unfunded" in done.stdout and service.requests == []


def test_a_run_without_an_answer_costs_what_it_was_billed(tmp_path):
    with StandIn(tmp_path, faults={1: "lost"}) as service:
        plan = write_plan(tmp_path, f"{PLAN}sampler-timeout = 2\n")
        assert charged(service.run("study", plan, status=3, env={"DWAVE_API_TOKEN": "x"})) == 0
        spent = charged(service.run("study", plan, status=3))
        assert 0 < service.billed_us / 1e6 <= spent < 0.05


def test_a_sampler_of_ones_own_that_wraps_a_qpu_shares_the_budget(tmp_path):
    shutil.copy(ROOT / "tests" / "support" / "children" / "cloud_samplers.py", tmp_path)
    method = PLAN.replace('"qpu"', '"cloud_samplers:ConnectsWhenCalled"\ntopology = "complete:20"')
    with StandIn(tmp_path) as service:
        done = service.run(
            "study", write_plan(tmp_path, f"seeds = 2\nqpu-seconds = 0.11\n{method}")
        )
    assert "2 stopped by the QPU budget" in done.stdout
    assert service.billed_us == 6 * 16400
    assert charged(done) == pytest.approx(service.billed_us / 1e6, abs=0.001)
