"""The paper's two rivals that take a problem whole: --method embedding and --method hybrid."""

import json
import signal

import psutil
import pytest

from helpers import refusal, solve, wait_until
from stand_in import StandIn, StructuredSolver
from stand_in.problems import Glass

DISTANCES = [[0, 2, 9, 4], [2, 0, 3, 8], [9, 3, 0, 5], [4, 8, 5, 0]]
SHORTEST_TOUR = 14  # 1 2 3 4; the other two tours are 24 long


@pytest.fixture
def cities(tmp_path):
    header = "TYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX"
    rows = [" ".join(map(str, row)) for row in DISTANCES]
    path = tmp_path / "four.tsp"
    path.write_text("\n".join([header, "EDGE_WEIGHT_SECTION", *rows, "EOF\n"]))
    return path


def test_embedding_sends_one_job(tmp_path):
    glass = Glass(tmp_path, 16, density=0.15)
    with StandIn(tmp_path) as service:
        result = service.solve(
            glass.path, "--method", "embedding", "--sampler", "qpu", "--reads", 100, "--seed", 1
        )
    assert glass.score(result) == glass.optimum()
    assert (service.submissions, result["sampler"]["calls"]) == (1, 1)
    assert result["sampler"]["qpu_access_us"] == service.billed_us
    assert result["sampler"]["chain_break_rate"] < 0.2


@pytest.mark.parametrize(("sampler", "raw_feasible"), [("neal", True), ("random", False)])
def test_embedding_runs_locally_and_refines_a_tour(cities, sampler, raw_feasible):
    reads = 300 if raw_feasible else 1
    result = solve(
        *(cities, "--method", "embedding", "--sampler", sampler, "--topology", "zephyr:2"),
        *("--reads", reads, "--seed", 1),
    )
    tour = [city - 1 for city in result["solution"]]
    assert sorted(tour) == [0, 1, 2, 3]
    assert result["objective"] == sum(DISTANCES[tour[k - 1]][tour[k]] for k in range(4))
    assert (result["raw_feasible"], result["refined"]) == (raw_feasible, not raw_feasible)
    assert not raw_feasible or result["objective"] == SHORTEST_TOUR


def test_embedding_says_when_the_problem_does_not_fit(tmp_path):
    line = refusal(Glass(tmp_path, 30).path, "--method", "embedding", "--topology", "zephyr:1")
    assert "does not fit the chip whole" in line and "--method guided" in line


def test_a_search_for_an_embedding_that_is_cut_short_counts_no_call(tmp_path):
    # Too tangled for the chip, though no quick bound shows it: the search takes its full minute.
    glass = Glass(tmp_path, 300, density=0.06)
    with StandIn(tmp_path, [StructuredSolver.lattice("pegasus", 8)]) as service:
        checkpoint = tmp_path / "checkpoint"
        process = service.start(
            glass.path, "--method", "embedding", "--sampler", "qpu", "--checkpoint", checkpoint
        )
        wait_until(lambda: list(service.home.glob(".cache/qals/*.json")))
        child = psutil.Process(process.pid).children(recursive=True)[-1]
        searching = child.cpu_times().user + 0.5
        wait_until(lambda: child.cpu_times().user > searching)
        process.send_signal(signal.SIGTERM)
        service.finish(process, 143)
    saved = json.loads(checkpoint.read_bytes().split(b"\n")[1])
    assert (saved["sampler"]["calls"], service.submissions) == (0, 0)


def test_hybrid_on_leap_is_billed_at_its_conversion_rate(tmp_path):
    glass = Glass(tmp_path, 12)
    with StandIn(tmp_path) as service:
        result = service.solve(
            *(glass.path, "--method", "hybrid", "--sampler", "qpu", "--maximize"),
            *("--sampler-param", "time_limit=5"),
        )
    ((model, parameters),) = service.solvers[1].problems
    assert (model.num_variables, parameters) == (12, {"time_limit": 5})
    glass.model *= -1
    assert result["objective"] == -glass.optimum()
    assert result["sampler"]["name"] == "leap-hybrid:stand_in_hybrid"
    assert result["sampler"]["qpu_access_us"] == service.billed_us == pytest.approx(5e6 / 20, 0.01)


@pytest.mark.parametrize(
    ("seconds", "flag", "value"), [(3, "--qpu-seconds", 0.1), (147, "--time-limit", 150)]
)
def test_hybrid_uploads_nothing_that_it_cannot_afford_or_await(tmp_path, seconds, flag, value):
    budget = () if flag == "--qpu-seconds" else ("--qpu-seconds", 60)
    with StandIn(tmp_path) as service:
        done = service.run(
            *(Glass(tmp_path, 6).path, "--method", "hybrid", "--sampler", "qpu", *budget),
            *("--sampler-param", f"time_limit={seconds}", flag, value),
            status=2,
        )
    assert done.stderr.endswith(f"Raise {flag}.\n")
    assert (service.uploads, service.submissions) == ({}, 0)


def test_hybrid_without_qpu_stays_on_this_machine_and_says_so(tmp_path):
    glass = Glass(tmp_path, 12)
    with StandIn(tmp_path) as service:
        result = service.solve(glass.path, "--method", "hybrid", "--sampler-param", "max_iter=1")
    assert glass.score(result) == glass.optimum()
    assert result["sampler"]["name"] == "dwave-hybrid (local Kerberos)"
    assert service.guard_log.read_text().split() == ["loaded"]
