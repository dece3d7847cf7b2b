"""The guided search as a whole: its answers, its accounts, and its work beside the engine."""

import itertools
import json

import pytest

from guided_helpers import CASES, child_args, qubo_case, random_weights, record, tsp_case
from helpers import outlasting, read_trace, solve

OFF = ("--polish", "off")


def outcome(result):
    return {key: result[key] for key in ("objective", "solution", "gains", "iterations")}


def test_an_exact_sampler_alone_finds_the_optimum_of_a_problem_larger_than_its_chip(tmp_path):
    case = qubo_case(tmp_path / "q.qubo", random_weights(13, 50))
    best = min(map(case.score, itertools.product((0, 1), repeat=13)))
    sampler = ("--sampler", "exhaustive", "--topology", "complete:5")
    result = solve(*case.args, *sampler, *OFF, "--seed", 1, "--iterations", 200)
    assert result["objective"] == best
    assert not result["proven_optimal"]


@pytest.mark.parametrize("kind", ["sparse", "tsp", "qap"])
def test_gains_go_to_whoever_made_them(tmp_path, kind):
    case = CASES[kind](tmp_path)
    args = (*case.args, "--iterations", 5)
    start = record(tmp_path, "stay", *args, *OFF).result["objective"]

    idle = record(tmp_path, "stay", *args).result
    assert idle["gains"] == {"sampler": 0, "perturbation": 0, "polish": start - idle["objective"]}

    alone = record(tmp_path, "descend", *args, *OFF).result
    assert alone["gains"] == {"sampler": start - alone["objective"], "perturbation": 0, "polish": 0}

    both = record(tmp_path, "descend", *args).result
    assert sum(both["gains"].values()) == start - case.score(both["solution"])
    # The engine answers first, so the easy descent is not the sampler's.
    assert both["gains"]["sampler"] == both["credit"]["sampler"] < alone["gains"]["sampler"]


@pytest.mark.threaded
@pytest.mark.parametrize("kind", ["sparse", "qap"])
def test_a_seeded_run_replays_however_slow_the_sampler(tmp_path, kind):
    args = (*CASES[kind](tmp_path).args, "--iterations", 8, "--threads", 2)
    quick = record(tmp_path, "coins", *args)
    slow = record(tmp_path, "coins", *args, seconds=0.03)
    assert outcome(quick.result) == outcome(slow.result)
    assert quick.calls == slow.calls


@pytest.mark.parametrize("polish", ["on", "off"])
@pytest.mark.parametrize("kind", ["sparse", "npp", "tsp", "qap"])
def test_a_resumed_run_sends_what_an_undisturbed_one_does(tmp_path, kind, polish):
    args = (*CASES[kind](tmp_path).args, "--polish", polish, "--threads", 1)
    half = 40 if polish == "off" else 6
    whole = record(tmp_path, "coins", *args, "--iterations", 2 * half)
    saved = tmp_path / "saved"
    first = record(tmp_path, "coins", *args, "--iterations", half, "--checkpoint", saved)
    rest = record(tmp_path, "coins", *args, "--iterations", 2 * half, "--resume", saved)
    assert outcome(rest.result) == outcome(whole.result)
    assert first.calls + rest.calls == whole.calls


@pytest.mark.threaded
def test_the_engine_works_while_the_sampler_is_busy(tmp_path):
    case = tsp_case(tmp_path, 8, symmetric=True)
    best = min(case.score((1, *rest)) for rest in itertools.permutations(range(2, 9)))

    def once_the_engine_is_done(seconds):
        child = child_args(tmp_path, "stay", seconds=600)
        result = solve(*case.args, *child, "--time-limit", seconds)
        return result["objective"] == best and result

    assert outlasting(1.5, once_the_engine_is_done)["gains"]["sampler"] == 0


def test_an_optimum_from_the_engine_does_not_hide_a_failed_sampler():
    args = ("--problem", "npp", "--n", 50, "--range", 10, "--seed", 1)
    assert solve(*args, "--child", "sleep 0.3", status=3)["stop_reason"] == "sampler_error"


def test_the_search_starts_from_a_given_solution(tmp_path):
    case = CASES["sparse"](tmp_path)
    good = record(tmp_path, "descend", *case.args, "--iterations", 3).result
    (tmp_path / "good.json").write_text(json.dumps(good))
    args = (*case.args, *OFF, "--iterations", 1, "--initial", tmp_path / "good.json")
    result, _, calls = record(tmp_path, "stay", *args)
    assert result["solution"] == good["solution"]
    assert min(calls[0]["linear"]) >= 0  # the first piece is written from that local minimum


def test_neal_alone_balances_a_partition():
    args = ("--problem", "npp", "--n", 500, "--range", 1000)
    result = solve(*args, *OFF, "--seed", 1, "--iterations", 200)
    assert result["objective"] <= 1
    assert result["gains"]["polish"] == 0


@pytest.mark.parametrize(
    ("name", "flags", "best", "gap"),
    [
        ("qubo/qbsolv/bqp500_1.qubo", ["--maximize"], 116586, 0.0005),
        ("gset/G11.txt", [], 564, 0.004),
    ],
)
def test_neal_does_far_better_than_coin_flips(data, name, flags, best, gap):
    args = (data / name, *flags, *OFF, "--seed", 1, "--iterations", 200, "--target", best)
    neal = best - solve(*args)["objective"]
    coins = best - solve(*args, "--sampler", "random")["objective"]
    assert neal <= gap * best
    assert 3 * neal <= coins


@pytest.mark.parametrize(
    ("name", "best", "gap"), [("qaplib/nug30.dat", 6124, 0.03), ("tsplib/berlin52.tsp", 7542, 0.08)]
)
def test_neal_alone_comes_near_published_optima(data, name, best, gap):
    target = int(best * (1 + gap))
    result = solve(data / name, *OFF, "--seed", 1, "--iterations", 200, "--target", target)
    assert best <= result["objective"] <= target


@pytest.mark.parametrize(
    ("name", "flags", "shape"),
    [("gset/G70.txt", [], "chain-free"), ("qubo/qbsolv/bqp1000_1.qubo", ["--maximize"], "clique")],
)
def test_the_search_learns_which_shape_pays(tmp_path, data, name, flags, shape):
    trace = tmp_path / "trace.jsonl"
    args = ("--seed", 1, "--iterations", 10, "--reads", 1, "--trace", trace)
    solve(data / name, *flags, *OFF, *args)
    assert [line["piece"] for line in read_trace(trace)].count(shape) >= 6
