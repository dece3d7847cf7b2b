"""When the service fails or the run is stopped: one line, the best answer, and a true bill."""

import json
import os
import signal

import psutil
import pytest

from helpers import outlasting, wait_until
from stand_in import TOKEN, HybridSolver, StandIn, StructuredSolver
from stand_in.problems import Glass

RUN = ("--sampler", "qpu", "--polish", "off", "--seed", 1, "--reads", 10, "--iterations", 5)
RUN += ("--in-flight", 1, "--quiet", "--json")
JOB_US = 16400


@pytest.fixture
def glass(tmp_path):
    return Glass(tmp_path, 12)


def failed_run(service, glass, *flags, env=None):
    """The one line of complaint, and the sampler's part of the result."""
    done = service.run(glass.path, *RUN, *flags, status=3, env=env)
    result = json.loads(done.stdout)
    glass.score(result)
    assert result["stop_reason"] == "sampler_error"
    (line,) = done.stderr.splitlines()
    return line, result["sampler"]


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("no token", "there is no D-Wave API token"),
        ("bad token", "refused the API token"),
        ("offline", "solver is offline"),
        ("unavailable", "HTTP 503"),
    ],
)
def test_a_service_that_cannot_be_used(tmp_path, glass, fault, cause):
    solver = StructuredSolver.lattice()
    solver.online = fault != "offline"
    token = {"no token": None, "bad token": TOKEN + "-expired"}.get(fault, TOKEN)
    with StandIn(tmp_path, [solver], {"list": 503} if fault == "unavailable" else {}) as service:
        line, sampler = failed_run(service, glass, env={"DWAVE_API_TOKEN": token})
    assert cause in line
    assert (sampler["calls"], sampler["qpu_access_us"], service.submissions) == (0, 0, 0)


@pytest.mark.parametrize(
    ("fault", "cause", "calls", "charged"),
    [
        ("quota", "quota is used up", 2, 2),
        ("offline", "went offline", 3, 2),
        ("drop", "was not sent again", 3, 3),
        ("lost", "was not sent again", 3, 3),
        (502, "HTTP 502", 3, 3),
    ],
)
def test_a_third_job_that_fails_is_not_sent_again(tmp_path, glass, fault, cause, calls, charged):
    with StandIn(tmp_path, faults={3: fault}) as service:
        line, sampler = failed_run(service, glass, "--sampler-timeout", 3)
    assert cause in line
    assert (service.submissions, sampler["calls"]) == (3, calls)
    assert service.billed_us <= sampler["qpu_access_us"] == charged * JOB_US


def test_lapses_that_cost_nothing_are_retried_until_the_timeout(tmp_path, glass):
    endless = dict.fromkeys(range(5, 99), 429)
    with StandIn(tmp_path, faults={1: 429, 3: "poll-429", 4: "fetch-500"} | endless) as service:
        # Pauses of 0.25, 0.5 and 1 s fit, and the next of 2 s does not.
        line, sampler = failed_run(service, glass, "--sampler-timeout", 3.7)
    assert "HTTP 429" in line
    assert (service.submissions, service.statuses()) == (8, ["COMPLETED"] * 3)
    assert (sampler["calls"], sampler["qpu_access_us"]) == (3, service.billed_us)


@pytest.mark.parametrize("fault", ["running", "poll-500"])
def test_a_job_that_never_ends_and_cannot_be_cancelled_stays_charged(tmp_path, glass, fault):
    with StandIn(tmp_path, faults={1: fault}) as service:
        line, sampler = failed_run(service, glass, "--sampler-timeout", 3)
    assert "no answer in 3 s" in line and "counts as billed" in line
    assert (service.submissions, sampler["calls"], sampler["qpu_access_us"]) == (1, 1, JOB_US)
    assert ("DELETE", "/sapi/problems/") in service.requests
    assert len(service.requests) < 100


def assert_cancelled(service, result):
    """The refund needs the service's word within 0.7 s, which a loaded machine may miss."""
    wait_until(lambda: service.statuses()[-1] == "CANCELLED")
    assert result["sampler"]["calls"] == service.submissions
    assert result["sampler"]["qpu_access_us"] - service.billed_us in (0, JOB_US)


def test_an_interrupt_cancels_a_job_whose_id_is_still_on_its_way(tmp_path, glass):
    with StandIn(tmp_path, faults={2: "late"}) as service:
        process = service.start(glass.path, *RUN)
        wait_until(lambda: len(service.jobs) == 2)
        os.killpg(process.pid, signal.SIGINT)
        result = json.loads(service.finish(process, 130).stdout)
        assert_cancelled(service, result)
    glass.score(result)
    assert result["stop_reason"] == "interrupted"


def test_a_time_limit_cancels_the_pending_job(tmp_path, glass):
    def once_a_job_is_sent(seconds):
        result = service.solve(glass.path, *RUN[:-1], "--time-limit", seconds)
        return service.jobs and result

    with StandIn(tmp_path, faults={1: "pending"}) as service:
        result = outlasting(5, once_a_job_is_sent)
        assert_cancelled(service, result)
    assert result["stop_reason"] == "time"


def test_a_waiting_run_shows_no_token_and_cancels_even_if_killed(tmp_path, glass):
    with StandIn(tmp_path, faults={1: "pending"}) as service:
        process = service.start(glass.path, *RUN)
        wait_until(lambda: service.jobs)
        binary = psutil.Process(process.pid)
        family = [binary, *binary.children(recursive=True)]
        words = [word for member in family for word in member.cmdline()]
        # The kernel's view, which also covers the binary and compiled Python modules.
        sockets = [link for member in family for link in member.net_connections("inet")]
        process.kill()
        service.finish(process, -signal.SIGKILL)
        wait_until(lambda: service.statuses() == ["CANCELLED"])
    assert any(word.endswith("solver.py") for word in words)
    assert TOKEN not in " ".join(words)
    assert {f"{link.raddr.ip}:{link.raddr.port}" for link in sockets} == {service.address}


@pytest.mark.parametrize(
    ("flags", "seconds"),
    [
        (("--method", "embedding"), 4),
        (("--method", "hybrid"), 7),
        (("--polish", "off", "--in-flight", 1), 4),
    ],
)
def test_a_paid_answer_that_never_came_is_a_failure(tmp_path, glass, flags, seconds):
    def once_a_job_is_sent(limit):
        process = service.start(glass.path, "--sampler", "qpu", *flags, "--time-limit", limit)
        process.wait()
        return service.finish(process, 3) if service.jobs else not process.communicate()

    hybrid = HybridSolver()
    hybrid.properties["minimum_time_limit"] = [[1, 0.5], [1024, 0.5]]
    with StandIn(tmp_path, [StructuredSolver.lattice(), hybrid], {1: "running"}) as service:
        done = outlasting(seconds, once_a_job_is_sent)
    assert "the time limit came before the answer" in done.stderr.splitlines()[-1]
    assert "arbitrary" not in done.stderr
