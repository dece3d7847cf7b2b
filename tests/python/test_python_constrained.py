"""Models with constraints, integers and longer terms, as objects and as dimod's files."""

import gzip
import json
import pickle

import dimod
import numpy as np
import pytest
import qubovert

import dimod_models as models
import helpers
import qals
from qals._models.objects import model_of

QUICK = {"method": "classical", "iterations": 10, "threads": 1, "seed": 1}
CUBIC = {(0, 1, 2): -4, (0, 0): 1, (1, 1): 1, (2, 2): 1}


def knapsack():
    """Its best is -10, with a = 1, ("b", 0) = 0 and n = 2."""
    a, b, n = dimod.Binary("a"), dimod.Binary(("b", 0)), dimod.Integer("n")
    cqm = dimod.ConstrainedQuadraticModel()
    cqm.set_objective(-5 * a - 4 * b - 3 * n)
    cqm.add_constraint(3 * a + 4 * b + 2 * n <= 7, label=("weight", 1))
    cqm.add_constraint(n <= 1, label="few", weight=1)
    return cqm


def two_cases(kind=dimod.DiscreteQuadraticModel):
    """Its best is 1, with u = 1 and v = 0, or u = 2 and v = 1."""
    dqm = kind()
    for label, costs in (("u", [2, 0, 1]), ("v", [1, 0, 3])):
        dqm.add_variable(3, label)
        dqm.set_linear(label, costs)
    for case in range(3):
        dqm.set_quadratic_case("u", case, "v", case, 5)
    return dqm


def test_cqms_agree_with_dimod():
    results = [models.check_cqm(models.random_cqm(s), s % 3 == 0, **QUICK) for s in range(40)]
    assert {(one.feasible, bool(one.violations)) for one in results} == {
        (True, False),
        (True, True),
        (False, True),
    }


def test_polynomials_and_dqms_agree_with_dimod():
    for seed in range(8):
        models.check_polynomial(*models.random_polynomial(seed), seed % 3 == 0, **QUICK)
        models.check_dqm(models.random_dqm(seed), seed % 3 == 0, **QUICK)


@pytest.mark.parametrize(
    ("model", "options", "objective"),
    [
        (CUBIC, {}, -1),
        (CUBIC, {"spin": True}, -5),
        ((CUBIC, 3), {}, 2),
        (({0: 1}, {(0, 1, 2): 2}, 0.5), {}, -2.5),
        (qubovert.PUSO({(0, 1, 2): 1}), {}, -1),
        (two_cases(), {}, 1),
        ((dimod.Integer("i", lower_bound=-9, upper_bound=9) + 2.75) ** 2, {}, 0.0625),
        (dimod.Integer("i", lower_bound=-2.5, upper_bound=3), {}, -2),
        (dimod.Real("r", lower_bound=4, upper_bound=4), {}, 4),
        (dimod.ConstrainedQuadraticModel(), {}, 0),
        (dimod.DiscreteQuadraticModel(), {}, 0),
    ],
)
def test_small_cases(model, options, objective):
    assert qals.solve(model, **options, **QUICK).objective == objective


def test_labels_come_back_and_a_start_goes_by_label():
    result = pickle.loads(pickle.dumps(qals.solve(knapsack(), **QUICK)))
    assert (result.objective, result.sample) == (-10, {"a": 1, ("b", 0): 0, "n": 2})
    assert result.violations == [{"constraint": "few", "amount": 1, "soft": True}]
    for start in (result, dict(reversed(result.sample.items())), result.solution):
        again = qals.solve(knapsack(), initial=start, **QUICK)
        assert (again.objective, again.found_by) == (-10, "start")


def test_the_tolerance_is_within_dimods_and_does_not_grow_with_the_right_side():
    def holds(miss, constant):
        cqm = dimod.ConstrainedQuadraticModel()
        cqm.add_constraint((1 + miss) * dimod.Spin("s") + (constant - 1), "==", constant)
        return qals.solve(cqm, **QUICK).feasible

    assert holds(5e-7, 1000) and not holds(5e-7, 0) and not holds(2e-6, 1000)


@pytest.mark.parametrize("relation", ["eq", "ne", "lt", "le", "gt", "ge"])
@pytest.mark.parametrize("kind", [qubovert.PCBO, qubovert.PCSO])
def test_quboverts_constraints_hold_however_weak_their_penalty(kind, relation):
    model = kind({("a",): -3, ("b",): 2, ("c",): -1, ("a", "b", "c"): 1})
    side = {("a",): 1, ("b",): -1, ("c",): 1, (): -1}
    getattr(model, f"add_constraint_{relation}_zero")(side, lam=0.125)
    result = qals.solve(model, **QUICK)
    assert result.feasible and model.is_solution_valid(result.sample)
    assert result.objective == model.value(model.solve_bruteforce())


def test_case_labels():
    dqm = dimod.CaseLabelDQM()
    for label, costs in (("u", (2, 0)), ("v", (0, 1))):
        dqm.add_variable(["red", "blue"], label, shared_labels=True)
        for colour, cost in zip(("red", "blue"), costs, strict=True):
            dqm.set_linear_case(label, colour, cost)
    best = {"u": "blue", "v": "red"}
    samples = qals.QALSSampler(**QUICK).sample_dqm(dqm, 5, compress=True)
    assert dqm.map_sample(samples.first.sample) == best
    for start in (best, samples, [1, 0], qals.solve(dqm, **QUICK)):
        result = qals.solve(dqm, initial=start, **QUICK)
        assert (result.sample, result.solution, result.found_by) == (best, [1, 0], "start")
    with pytest.raises(qals.InputError, match="'u' has no case 'green'"):
        qals.solve(dqm, initial=best | {"u": "green"})


def test_bits_that_choose_no_case_are_mended_and_scored_again():
    dqm = two_cases()
    raw = qals.solve(dqm, **QUICK).raw | {"solution": [0, 0, 0, 1, 0, 1], "feasible": False}
    result = model_of(dqm).result(raw, [])
    assert result.feasible and result.objective == dqm.energy(result.sample) == 8


def constrained(comparison):
    cqm = dimod.ConstrainedQuadraticModel()
    cqm.add_constraint(comparison, label="row")
    return cqm


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (constrained(np.inf * dimod.Binary("x") <= 1), "in the constraint 'row' is (inf|nan)"),
        (constrained(dimod.Binary("x") <= np.nan), "'row' must be a finite number"),
        (constrained(1e301 * dimod.Binary("x") <= 1), "1e300"),
        ({(0, 1, 2): 1, "x": 1}, "pairs"),
    ],
)
def test_refusals(model, words):
    with pytest.raises(qals.InputError, match=words):
        qals.solve(model, **QUICK)


def test_a_script_for_leaps_cqm_sampler():
    cqm = knapsack()
    with qals.QALSSampler(**QUICK) as sampler:
        assert len(cqm.variables) < sampler.properties["maximum_number_of_variables"]
        assert sampler.solver.name
        samples = sampler.sample_cqm(cqm, time_limit=sampler.min_time_limit(cqm) + 9, label="mine")
    best = samples.filter(lambda row: row.is_feasible).first
    assert (best.energy, best.sample["n"]) == (-10, 2)
    satisfied = dict(zip(samples.info["constraint_labels"], best.is_satisfied, strict=True))
    assert satisfied == {("weight", 1): True, "few": False}
    assert json.loads(json.dumps(samples.to_serializable()))["info"]["problem_label"] == "mine"
    again = sampler.sample_cqm(cqm, initial_states=samples, num_reads=2)
    assert [run["found_by"] == "start" for run in again.info["runs"]] == [True, False]


def test_a_sample_set_holds_what_dimod_would_put_there():
    for cqm in map(models.random_cqm, range(100, 110)):
        ours = qals.QALSSampler(**QUICK).sample_cqm(cqm, num_reads=2)
        theirs = dimod.SampleSet.from_samples_cqm(ours, cqm)
        assert ours.info["constraint_labels"] == theirs.info["constraint_labels"]
        assert ours.vartype is theirs.vartype
        for field in ("energy", "is_satisfied", "is_feasible"):
            assert ours.record[field] == pytest.approx(theirs.record[field])


def test_the_sampler_takes_polynomials():
    sampler = qals.QALSSampler(**QUICK)
    assert isinstance(sampler, dimod.PolySampler)
    assert sampler.sample_hubo(CUBIC).first[:2] == ({0: 1, 1: 1, 2: 1}, -1)
    spins = sampler.sample_hising({"a": 1, "b": 1}, {("a", "b", "c"): 2})
    assert spins.vartype is dimod.SPIN and spins.first[:2] == (dict.fromkeys("abc", -1), -4)
    with pytest.raises(qals.InputError, match="sample_cqm needs a ConstrainedQuadraticModel"):
        sampler.sample_cqm(two_cases())


def test_dimods_files(tmp_path):
    def saved(model, pack=bytes):
        with model.to_file() as file:
            (tmp_path / "model").write_bytes(pack(file.read()))
        return tmp_path / "model"

    result = qals.solve(saved(knapsack(), gzip.compress), **QUICK)
    assert (result.objective, result.sample) == (-10, {"a": 1, ("b", 0): 0, "n": 2})
    assert result.violations[0]["constraint"] == "few"
    dqm = two_cases()
    dqm.add_variable(1, "a label too long for dimod's own loader" * 2000)
    chosen = qals.solve(saved(dqm), **QUICK)
    cases = dict(label for label, bit in chosen.sample.items() if bit)
    assert chosen.objective == dqm.energy(cases) == 1
    assert qals.solve(saved(-dimod.Integer("i", upper_bound=6)), **QUICK).sample == {"i": 6}
    assert "cut short" in helpers.refusal(saved(knapsack(), lambda whole: whole[:200]))


def test_stored_arrays_open_and_damaged_ones_are_refused(tmp_path):
    stored = helpers.FIXTURES / "arrays" / "version-2-constrained.arrays"
    result = qals.solve(stored, **QUICK)
    assert (result.objective, result.sample["n"]) == (-10, 2)
    assert result.violations[0]["constraint"] == "few"
    whole = stored.read_bytes()
    end = whole.rindex(b'{"labels"')
    for damaged in (
        whole[: end - 1],
        whole[: end - 4] + b"\x09\0\0\0",  # a factor
        whole[:24] + b"\xff" * 8 + whole[32:],  # the number of rows
        whole[:40] + np.float64(0.5).tobytes() + whole[48:],  # a bound
        whole.replace(b', "few"', b""),
    ):
        (tmp_path / "damaged").write_bytes(damaged)
        assert "damaged" in helpers.refusal(tmp_path / "damaged")
