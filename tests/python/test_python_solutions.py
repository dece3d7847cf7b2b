"""Many answers from one search, in the caller's terms, against brute force and dimod."""

import itertools
import json
import pickle
import random

import dimod
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import qals

EXACT = {"method": "exact", "seed": 1}
QUICK = {"method": "classical", "seed": 1, "iterations": 20, "threads": 1}
CASES = {(0, 0): -3, (1, 1): -2, (2, 2): -1, (0, 1): 4, (1, 2): 1}


def distinct_rows(samples):
    return len(np.unique(samples.record.sample, axis=0))


def test_solutions_carry_the_callers_labels():
    names = ["a", ("b", 1), 7]
    terms = {(names[i], names[j]): weight for (i, j), weight in CASES.items()}
    result = qals.solve(terms, solutions=3, **EXACT)
    assert [one.objective for one in result.solutions] == [-4, -3, -2]
    assert result.solutions[0].sample == result.sample and result.solutions_proven
    bqm = dimod.BQM.from_qubo(terms)
    assert all(bqm.energy(one.sample) == one.objective for one in result.solutions)
    assert pickle.loads(pickle.dumps(result)).solutions[2].sample == result.solutions[2].sample
    again = qals.solve(terms, initial=result.solutions[2], target=0, **QUICK)
    assert [one.sample for one in again.solutions] == [result.solutions[2].sample]


def test_a_cut_and_a_partition_count_once_with_their_mirror_images():
    graph = nx.relabel_nodes(nx.cycle_graph(5), dict(enumerate("edcba")))
    cuts = qals.solve(graph, solutions=100, **EXACT).solutions
    assert len(cuts) == 2**4
    for one in cuts:
        assert one.objective == nx.cut_size(graph, [v for v, side in one.sample.items() if side])
    numbers = {"a": 8, "b": 5, "c": 4, "d": 2}
    splits = qals.solve_npp(numbers, solutions=3, **EXACT).solutions
    signed = [sum(numbers[k] * (2 * x - 1) for k, x in one.sample.items()) for one in splits]
    assert [*map(abs, signed)] == [one.objective for one in splits] == [1, 3, 5]


@pytest.mark.parametrize(
    "ends",
    [{}, {"start": "c"}, {"open": True}, {"start": "c", "end": "a"}, {"start": "e", "open": True}],
    ids=str,
)
def test_the_best_tours_and_paths_by_name(ends):
    rng = random.Random(1)
    roads = {pair: rng.randint(1, 99) for pair in itertools.permutations("abcde", 2)}
    closed = "open" not in ends and "end" not in ends

    def length(order):
        return sum(roads[leg] for leg in itertools.pairwise([*order, *order[:closed]]))

    first = ends.get("start", "a" if closed else None)
    orders = [
        order
        for order in itertools.permutations("abcde")
        if first in (None, order[0]) and ends.get("end") in (None, order[-1])
    ]
    result = qals.solve_tsp(roads, solutions=5, **ends, **EXACT)
    assert [length(one.tour) for one in result.solutions] == sorted(map(length, orders))[:5]
    assert all(tuple(one.tour) in orders for one in result.solutions)
    last = result.solutions[-1]
    assert qals.solve_tsp(roads, initial=last, target=1e9, **ends, **QUICK).tour == last.tour


def test_the_best_assignments_when_maximised():
    flow = pd.DataFrame([[0, 1, 0], [1, 0, 2], [0, 2, 0]], list("abc"), list("abc"))
    distance = pd.DataFrame([[0, 3, 1], [3, 0, 5], [1, 5, 0]], list("xyz"), list("xyz"))

    def cost(place):
        return sum(flow.at[i, j] * distance.at[place[i], place[j]] for i in place for j in place)

    every = [cost(dict(zip("abc", p, strict=True))) for p in itertools.permutations("xyz")]
    found = qals.solve_qap(flow, distance, maximize=True, solutions=9, **EXACT).solutions
    assert [cost(one.assignment) for one in found] == sorted(every, reverse=True)


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
@pytest.mark.parametrize("options", [EXACT, QUICK | {"num_reads": 3}], ids=["exact", "three reads"])
def test_a_sample_set_has_the_lowest_of_dimods_energies(vartype, options):
    bqm = dimod.generators.gnp_random_bqm([*"hgfedc", 3, ("x", 1)], 0.6, vartype, random_state=2)
    samples = qals.QALSSampler().sample(bqm, solutions=20, **options)
    dimod.testing.assert_sampleset_energies(samples, bqm)
    lowest = np.sort(dimod.ExactSolver().sample(bqm).record.energy)[:20]
    assert samples.record.energy == pytest.approx(lowest) and distinct_rows(samples) == 20
    assert set(samples.record.num_occurrences) == {options.get("num_reads", 1)}
    assert "solutions" not in samples.info["runs"][0]
    json.dumps(samples.to_serializable())


def test_all_ground_states_come_first_from_one_default_search():
    bqm = dimod.generators.combinations(10, 3)
    samples = qals.QALSSampler(solutions=200, seed=1, iterations=20).sample(bqm)
    assert samples.record.energy.tolist() == [0] * 120 + [1] * 80
    assert distinct_rows(samples) == 200 and len(samples.info["runs"]) == 1


def test_spins_without_fields_give_both_of_a_mirror_pair_as_dimod_does():
    couplings = dict.fromkeys(itertools.combinations("abc", 2), 1)
    samples = qals.QALSSampler().sample_ising({}, couplings, solutions=100, **QUICK)
    assert samples.record.energy.tolist() == [-1] * 6 + [3] * 2 and distinct_rows(samples) == 8


def test_separate_reads_differ_where_the_optimum_is_not_unique():
    terms = {(0, 0): -1, (1, 1): -1, (0, 1): 2}
    samples = qals.QALSSampler().sample_qubo(terms, num_reads=19, **QUICK)
    assert {*map(tuple, samples.record.sample.tolist())} == {(0, 1), (1, 0)} and len(samples) == 19


def test_a_polynomial_and_a_discrete_model():
    poly = dimod.BinaryPolynomial({"abc": -4, "a": 1, "bd": 2, "cd": -1.5}, "SPIN")
    samples = qals.QALSSampler().sample_poly(poly, solutions=6, **EXACT)
    every = dimod.ExactPolySolver().sample_poly(poly).record.energy
    assert samples.record.energy.tolist() == sorted(every)[:6] and distinct_rows(samples) == 6

    dqm = dimod.DQM()
    for variable, costs in {"v": [2, 0, 1], "u": [1, 0, 3, 7]}.items():
        dqm.set_linear(dqm.add_variable(len(costs), variable), costs)
    dqm.set_quadratic("u", "v", {(case, case): 5 for case in range(3)})
    samples = qals.QALSSampler().sample_dqm(dqm, solutions=50, **EXACT)
    every = dimod.ExactDQMSolver().sample_dqm(dqm).record.energy
    assert samples.record.energy.tolist() == sorted(every) and distinct_rows(samples) == 12

    named = dimod.CaseLabelDQM()
    named.add_variable(["red", "blue"], "door", shared_labels=True)
    named.set_linear_case("door", "red", 1)
    found = qals.solve(named, solutions=2, **EXACT).solutions
    assert [one.sample for one in found] == [{"door": "blue"}, {"door": "red"}]
    assert qals.solve(named, initial=found[1], target=9, **QUICK).sample == {"door": "red"}


def test_a_model_with_constraints_gives_feasible_rows_or_else_the_least_violating():
    x, y, n = dimod.Binary("x"), dimod.Binary("y"), dimod.Integer("n", upper_bound=5)
    cqm = dimod.CQM()
    cqm.set_objective(x * y - 2 * n - x)
    cqm.add_constraint(n + x + y <= 5, "room")
    cqm.add_constraint(n - y <= 3, ("soft", 1), weight=1.5)
    cqm.add_constraint(x + y == 1, "one", weight=0.25)
    samples = qals.QALSSampler().sample_cqm(cqm, solutions=10, **EXACT)
    every = dimod.ExactCQMSolver().sample_cqm(cqm).record
    assert samples.record.energy.tolist() == sorted(every.energy[every.is_feasible])[:10]
    scored = dimod.SampleSet.from_samples_cqm((samples.record.sample, samples.variables), cqm)
    for name in ("energy", "is_satisfied", "is_feasible"):
        assert np.array_equal(samples.record[name], scored.record[name])

    cqm.add_constraint(n >= 7, "too many")
    samples = qals.QALSSampler().sample_cqm(cqm, solutions=10, **EXACT)
    assert samples.record.is_feasible.tolist() == [False]
    assert qals.solve(cqm, solutions=10, **EXACT).solutions == []


@pytest.mark.parametrize("count", [0, 2.5, True, 10**9])
def test_a_bad_count_is_refused(count):
    with pytest.raises(qals.InputError, match="--solutions"):
        qals.QALSSampler().sample_qubo(CASES, solutions=count, **QUICK)


def test_a_result_prints_briefly_and_keeps_labels_as_text():
    markup = "<img src=x>\n&"
    terms = {(markup + "a" * 999,): -1} | {(f"x{k}",): 1 for k in range(20_000)}
    result = qals.solve(terms, solutions=3, **QUICK)
    text, page = repr(result), result._repr_html_()
    assert "-1 (optimal)" in text and "<img src=x>" in text and "3 from -1 to 0" in text
    assert len(text.splitlines()) <= 8 and max(map(len, text.splitlines())) < 100
    assert "<img" not in page and "&lt;img" in page and len(page) < 2000
    assert len(repr(result.solutions[1])) < 150
    for other, part in [
        (qals.solve_npp([3, 1, 2], **EXACT), "solution"),
        (qals.solve_tsp(points={"a": (0, 0), "b": (0, 1), "c": (1, 0)}, **EXACT), "tour"),
        (qals.solve_qap([[0, 1], [2, 0]], [[0, 3], [4, 0]], **EXACT), "assignment"),
    ]:
        assert repr(getattr(other, part)) in repr(other) and part in repr(other.solutions[0])
