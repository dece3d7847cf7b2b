"""--sampler qpu, from the real binary through Ocean's own client to the stand-in."""

import json
import socket
import subprocess
import sys
from types import SimpleNamespace

import pytest

import helpers
from solver_bridge.backend import BudgetError, Parent, Settings, UsageError
from solver_bridge.cloud.qpu_budget import Budget
from solver_bridge.cloud.qpu_parameters import checked_parameters
from stand_in import TOKEN, HybridSolver, StandIn, StructuredSolver
from stand_in.problems import Glass

ALONE = ("--sampler", "qpu", "--polish", "off", "--seed", 1)
JOB_US = 16400  # ten reads on the stand-in's lattices


def assert_accounts_agree(result, service):
    (solver,) = (solver for solver in service.solvers if solver.problems)
    sampler = result["sampler"]
    assert set(service.statuses()) == {"COMPLETED"}
    assert sampler["calls"] == service.submissions
    assert sampler["reads"] == sum(parameters["num_reads"] for _, parameters in solver.problems)
    assert sampler["qpu_access_us"] == service.billed_us
    assert sampler["name"] == f"qpu:{solver.identity['name']}"
    assert sampler["graph_id"] == solver.identity["version"]["graph_id"]
    assert sampler["ranges"]["h_range"] == solver.properties["h_range"]


@pytest.mark.parametrize(("family", "scale"), [("pegasus", 10**9), ("zephyr", 2**-30)])
def test_the_sampler_alone_finds_the_optimum_whatever_the_scale(tmp_path, family, scale):
    glass = Glass(tmp_path, 14, scale=scale)
    solvers = [StructuredSolver.lattice("pegasus", 4), StructuredSolver.lattice("zephyr", 3)]
    with StandIn(tmp_path, solvers) as service:
        result = service.solve(
            *(glass.path, *ALONE, "--iterations", 2, "--solver", f"stand_in_{family}"),
            *("--reads", 200, "--annealing-time", 50),
            *("--sampler-param", "readout_thermalization=5"),
        )
    assert glass.score(result) == pytest.approx(glass.optimum(), rel=1e-12, abs=0)
    assert_accounts_agree(result, service)
    assert result["sampler"]["topology"].startswith(family)
    assert result["sampler"]["chains"]
    assert 0 <= result["sampler"]["chain_break_rate"] < 0.2
    assert len(list((service.home / ".cache" / "qals").glob(f"clique-{family}-*"))) == 1

    (solver,) = (solver for solver in solvers if solver.problems)
    for model, parameters in solver.problems:
        assert parameters == {
            "num_reads": 200,
            "annealing_time": 50,
            "readout_thermalization": 5,
            "auto_scale": False,  # so the stand-in has checked every range
        }
        assert max(map(abs, [*model.linear.values(), *model.quadratic.values()])) > 0.9
    assert min(solver.distinct_reads) < 200, "no reads were merged"


@pytest.mark.parametrize(
    ("name", "method"),
    [
        ("advantage_system4_1", "guided"),
        ("advantage2_system1", "guided"),
        ("advantage2_system4_3", "paper"),
    ],
)
def test_the_graphs_of_real_chips(tmp_path, data, name, method):
    glass = Glass(tmp_path, 60)
    solver = StructuredSolver.saved(data / "qpu" / f"{name}.json.gz")
    options = ALONE if method == "guided" else ("--sampler", "qpu", "--method", method)
    with StandIn(tmp_path, [solver]) as service:
        result = service.solve(glass.path, *options, "--iterations", 1, "--reads", 10)
    glass.score(result)
    assert_accounts_agree(result, service)
    assert method == "paper" or result["sampler"]["clique_calls"] > 0


@pytest.mark.parametrize(
    ("weights", "flags", "objective"),
    [({(0, 0): 1, (1, 1): -2}, ["--maximize"], 1), ({(0, 1): -1, (2, 2): -1}, [], -2)],
)
def test_a_tiny_problem_reaches_the_solver_of_dwave_conf(tmp_path, weights, flags, objective):
    path = helpers.write_qubo(tmp_path / "tiny.qubo", weights)
    solvers = [StructuredSolver.lattice("pegasus", 4), StructuredSolver.lattice("zephyr", 1)]
    with StandIn(tmp_path, solvers) as service:
        service.config.write_text(f"[mine]\ntoken = {TOKEN}\nsolver = stand_in_zephyr\n")
        profile = {"DWAVE_API_TOKEN": None, "DWAVE_PROFILE": "mine"}
        # The default limit might pass while Ocean's client is still loading.
        result = service.solve(path, "--sampler", "qpu", "--time-limit", 150, *flags, env=profile)
    assert (result["objective"], result["sampler"]["name"]) == (objective, "qpu:stand_in_zephyr")
    assert_accounts_agree(result, service)
    assert result["sampler"]["calls"] <= 3


def test_the_budget_is_hard_and_spans_a_resume(tmp_path):
    glass = Glass(tmp_path, 12)
    files = {name: tmp_path / name for name in ("checkpoint", "trace", "output")}
    saving = [word for name, path in files.items() for word in (f"--{name}", path)]
    run = (glass.path, *ALONE, "--reads", 10, "--iterations", 1000, "--json", *saving)
    with StandIn(tmp_path) as service:
        for budget_us, resume in [(80000, ()), (150000, ("--resume", files["checkpoint"]))]:
            verbose = {"DWAVE_LOG_LEVEL": "trace"}
            service.run(*run, "--qpu-seconds", budget_us / 1e6, *resume, env=verbose)
            result = json.loads(files["output"].read_text())
            assert result["stop_reason"] == "budget"
            assert budget_us - 1.1 * JOB_US < service.billed_us <= budget_us
            assert_accounts_agree(result, service)
        refusal = service.run(glass.path, "--resume", files["checkpoint"], status=2).stderr
    assert "--sampler" in refusal
    assert service.submissions == result["sampler"]["calls"]
    written = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert set(files.values()) <= set(written)
    assert not [path for path in written if TOKEN.encode() in path.read_bytes()]


def test_the_default_budget_holds_when_bills_exceed_their_estimates():
    # Two bills of 0.78 s leave room for the estimate of a third, but not for its bill.
    budget, parent = Budget(Settings()), Parent()
    for _ in range(2):
        budget.settle(budget.hold(325000, 10, parent), 780000, parent)
    with pytest.raises(BudgetError):
        budget.hold(325000, 10, parent)
    assert (parent.usage.jobs, parent.usage.qpu_access_us) == (2, 1560000)


def test_a_job_too_long_for_the_solver_is_never_sent(tmp_path):
    with StandIn(tmp_path) as service:
        slow = ("--reads", 1000, "--annealing-time", 2000)
        done = service.run(Glass(tmp_path, 6).path, *ALONE, *slow, status=2)
    assert "--reads 464 would fit" in done.stderr.splitlines()[-1]
    assert (done.stdout, service.submissions) == ("", 0)


@pytest.mark.parametrize(
    ("microseconds", "parameters", "advice"),
    [
        (5000, {}, "annealing_time from 0.5 to 2000"),
        (20, {"annealing_time": 20}, "not both"),
        (20, {"anneal_schedule": [[0, 0], [20, 1]]}, "only one of the two"),
        (None, {"readout_thermalization": "long"}, "from 0 to 10000, not long"),
        (None, {"anneal_schedule": [[0, 1], [5, 0.5], [10, 1]]}, "reverse anneal"),
        (None, {"num_reads": 5}, "use --reads"),
        (None, {"num_sweeps": 9}, "no parameter 'num_sweeps'"),
    ],
)
def test_parameters_are_checked_before_any_job(microseconds, parameters, advice):
    properties = StructuredSolver.lattice().properties
    solver = SimpleNamespace(name="stand_in", properties=properties)
    sampler = SimpleNamespace(
        solver=solver, properties=properties, parameters=properties["parameters"]
    )
    with pytest.raises(UsageError, match=advice):
        checked_parameters(sampler, Settings(annealing_time_us=microseconds, parameters=parameters))


def test_chains_are_free_to_try_and_nothing_reaches_the_cloud_unasked(tmp_path):
    glass = Glass(tmp_path, 14)
    run = (glass.path, "--polish", "off", "--seed", 1, "--iterations", 8, "--topology", "zephyr:3")
    with StandIn(tmp_path) as service:
        chained, direct = service.solve(*run, "--chains"), service.solve(*run)
        assert "sampled without chains" in service.run(*run).stdout
    assert glass.score(chained) == glass.optimum()
    assert chained["sampler"]["chains"] and chained["sampler"]["chain_break_rate"] < 0.2
    assert not direct["sampler"]["chains"] and direct["sampler"]["chain_break_rate"] is None
    assert service.guard_log.read_text().split() == ["loaded"] * 3


def test_the_guard_blocks_and_reports_any_other_port(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as other:
        other.setblocking(False)
        program = f"import socket; socket.socket().connect({other.getsockname()})"
        with pytest.raises(AssertionError), StandIn(tmp_path, [HybridSolver()]) as service:
            command = [sys.executable, "-c", program]
            done = subprocess.run(command, env=service.environment(), capture_output=True)
        assert b"the test guard blocked" in done.stderr
        assert service.peers() == {f"127.0.0.1:{other.getsockname()[1]}"}
        with pytest.raises(BlockingIOError):
            other.accept()
