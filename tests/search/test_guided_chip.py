"""The guided search as a real chip needs it: late answers, packed jobs, a budget and noise."""

import itertools
import json
import random

import pytest

from guided_helpers import CASES, qubo_case, random_weights
from helpers import read_trace, solve

OFF = ("--polish", "off", "--seed", 1)
PACKED = (
    "--topology",
    "pegasus:5",
    "--chains",
    "--noise",
    0.02,
    "--sampler-param",
    "num_sweeps=20",
)


def traced(folder, *args):
    trace = folder / "trace.jsonl"
    trace.unlink(missing_ok=True)
    return solve(*args, "--trace", trace), read_trace(trace)


@pytest.mark.parametrize("kind", ["dense", "npp", "tsp", "atsp", "qap"])
@pytest.mark.sanitized
def test_a_late_answer_is_charged_what_it_costs_now(tmp_path, kind):
    case = CASES[kind](tmp_path)
    flags = ("--in-flight", 3, "--topology", "complete:12", "--iterations", 40, "--reads", 3)
    result, trace = traced(tmp_path, *case.args, *OFF, *flags)
    assert result["objective"] == case.score(result["solution"])
    # At each record the search stands on the best solution, which the run scores from the input.
    power = 2 if kind == "npp" else 1
    changes = itertools.accumulate(line["change"] for line in trace)
    starts = [
        line["best"] ** power - change
        for line, change in zip(trace, changes, strict=True)
        if line["improvements"] and line is not trace[0]  # which has those of the first calls
    ]
    assert len(starts) > 1
    assert len(set(starts)) == 1


@pytest.mark.sanitized
def test_jobs_in_flight_share_few_variables(tmp_path):
    case = qubo_case(tmp_path / "q.qubo", random_weights(300, 3000))
    flags = ("--in-flight", 3, "--topology", "complete:20", "--iterations", 30)
    _, trace = traced(tmp_path, *case.args, *OFF, *flags)
    pieces = [set(line["variables"]) for line in trace]
    assert sum(len(a & b) for a, b in itertools.pairwise(pieces)) < 0.3 * sum(map(len, pieces))


@pytest.mark.parametrize("kind", ["dense", "qap"])
def test_walkers_share_a_roomy_chip_and_each_awaits_one_job(tmp_path, kind):
    case = CASES[kind](tmp_path)
    flags = ("--in-flight", 3, "--iterations", 12, "--sampler", "random")
    result, trace = traced(
        tmp_path, *case.args, *OFF, "--topology", "pegasus:8", "--chains", *flags
    )
    assert result["objective"] == case.score(result["solution"])
    teams = [set(line["walkers"]) for line in trace]
    assert min(map(len, teams)) > 1
    for first in range(len(teams) - 2):
        pending = teams[first : first + 3]
        assert len(set.union(*pending)) == sum(map(len, pending))


def test_a_problem_that_fills_the_chip_has_one_walker(tmp_path):
    case = qubo_case(tmp_path / "q.qubo", random_weights(1500, 3000))
    _, trace = traced(tmp_path, *case.args, *OFF, *PACKED, "--in-flight", 3, "--iterations", 5)
    assert {walker for line in trace for walker in line["walkers"]} == {0}


@pytest.mark.parametrize("kind", ["dense", "qap"])
def test_packed_jobs_in_flight_replay_across_a_checkpoint(tmp_path, kind):
    args = (*CASES[kind](tmp_path).args, *PACKED, "--in-flight", 3, "--seed", 1, "--threads", 1)
    whole, trace = traced(tmp_path, *args, "--iterations", 12)
    solve(*args, "--iterations", 5, "--checkpoint", tmp_path / "saved")
    rest, later = traced(tmp_path, *args, "--iterations", 12, "--resume", tmp_path / "saved")
    assert min(len(line["pieces"]) for line in trace) > 1
    assert max(max(line["walkers"]) for line in trace[:5]) > 0
    assert [(line["variables"], line["change"]) for line in later] == [
        (line["variables"], line["change"]) for line in trace[5:]
    ]
    assert rest["solution"] == whole["solution"]
    assert rest["sampler"]["calls"] == whole["sampler"]["calls"] == 14


def test_late_answers_keep_a_knapsack_feasible_and_fill_it(tmp_path):
    rng = random.Random(1)
    items = [(rng.randint(1, 30), rng.randint(1, 30)) for _ in range(40)]
    profit, weight = (" + ".join(f"{item[k]} x{i}" for i, item in enumerate(items)) for k in (0, 1))
    names = " ".join(f"x{i}" for i in range(len(items)))
    path = tmp_path / "bag.lp"
    path.write_text(
        f"Maximize\n {profit}\nSubject To\n r: {weight} <= 200\nBinaries\n {names}\nEnd\n"
    )
    best = [0] * 201
    for gain, size in items:
        best = [max(old, best[w - size] + gain) if w >= size else old for w, old in enumerate(best)]
    result = solve(path, *OFF, *PACKED, "--in-flight", 4, "--iterations", 60)
    assert result["feasible"]
    assert 0.98 * best[-1] <= result["objective"] <= best[-1]


def test_a_partition_is_balanced_through_chains_and_noise():
    args = ("--problem", "npp", "--n", 500, "--range", 10**6, *OFF, *PACKED)
    assert solve(*args, "--iterations", 30)["objective"] <= 1


@pytest.fixture
def timed_chip(tmp_path):
    """A job costs 10 ms, and 0.1 ms a read."""
    timing = {
        "readout_time_model": "pwl_linear",
        "readout_time_model_parameters": [1, 100, 60, 60],
        "typical_programming_time": 9000,
        "default_programming_thermalization": 1000,
        "default_annealing_time": 20,
        "qpu_delay_time_per_sample": 20,
        "default_readout_thermalization": 0,
    }
    graph = {"qubits": list(range(12)), "couplers": list(itertools.combinations(range(12), 2))}
    path = tmp_path / "chip.json"
    path.write_text(json.dumps({"properties": {**graph, "problem_timing_data": timing}}))
    return path


@pytest.mark.parametrize(
    ("flags", "calls", "reads"),
    [
        (("--iterations", 8), 10, 200),  # few jobs, so the rest buys reads
        (("--iterations", 999), 24, 25),  # the budget ends the run
        (("--iterations", 999, "--reads", 50), 20, 50),
    ],
)
def test_reads_and_cooling_fit_the_budget(tmp_path, timed_chip, flags, calls, reads):
    args = (*CASES["dense"](tmp_path).args, *OFF, "--topology", timed_chip, "--in-flight", 2)
    result, trace = traced(tmp_path, *args, "--qpu-seconds", 0.3, *flags)
    assert (result["sampler"]["calls"], result["sampler"]["reads"]) == (calls, calls * reads)
    temperatures = [line["temperature"] for line in trace]
    assert temperatures == sorted(temperatures, reverse=True)
    assert temperatures[0] > temperatures[-1] == 0
