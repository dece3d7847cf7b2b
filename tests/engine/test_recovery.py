"""Constraints inside a plain QUBO, made by hand, by dimod and by PyQUBO."""

import itertools
import random

import dimod
import pyqubo
import pytest

from helpers import read_trace, refusal, run, solve, write_qubo
from penalised import Penalised, disguised, random_model

pytestmark = pytest.mark.sanitized

CLASSICAL = ("--method", "classical", "--threads", 1, "--seed", 1)


def reach(path, target, *flags):
    near = target + 1e-7 * abs(target)
    result = solve(path, *CLASSICAL, "--target", near, "--iterations", 150, *flags)
    assert result["objective"] == pytest.approx(target, rel=1e-7)
    return result


def counts(result):
    return tuple(result["recovered"][name] for name in ("rows", "slack_bits", "product_bits"))


def recover(tmp_path, weights):
    path = write_qubo(tmp_path / "model.qubo", disguised(weights, random.Random(1), 0.37))
    return solve(path, *CLASSICAL, "--iterations", 2)


@pytest.mark.parametrize("strengths", [(200, 300, 1000), (1, 2)], ids=["strong", "weak"])
def test_a_disguised_model_gives_the_minimum_of_its_qubo(tmp_path, strengths):
    rng, broken = random.Random(7), 0
    for _ in range(20):
        model, scale = random_model(rng, strengths), rng.choice((1, 0.37, 1e-6, 1e9))
        weights, offset = model.qubo()
        lowest, lowest_feasible = model.minimum()
        path = write_qubo(tmp_path / "model.qubo", disguised(weights, rng, scale))
        result = reach(path, float(lowest - offset) * scale)
        if min(strengths) > 100:
            assert counts(result) == (len(model.rows), model.slack_bits(), 0)
            assert result["recovered"]["breaks"] == 0
        elif lowest < lowest_feasible and result["recovered"]:
            broken += result["recovered"]["breaks"] > 0
    assert min(strengths) > 100 or broken >= 5


def test_a_weak_penalty_is_reported(tmp_path):
    model = Penalised(14, {(i, i): -100 - 17 * i for i in range(14)})
    model.add_row({i: 20 + 3 * i for i in range(14)}, 0, 186, 1)
    weights, offset = model.qubo()
    lowest, lowest_feasible = model.minimum()
    assert lowest < lowest_feasible
    path = write_qubo(tmp_path / "weak.qubo", weights)
    assert reach(path, lowest - offset)["recovered"]["breaks"] == 1
    assert "breaks 1 row" in run(path, *CLASSICAL, "--target", lowest - offset).stdout


def test_a_broken_product_bit_is_reported(tmp_path):
    weights = {(18, 18): -50}
    for a, b, product in (range(k, k + 3) for k in range(0, 18, 3)):
        weights |= {(a, b): 10, (a, product): -20, (b, product): -20, (product, product): 30}
        weights |= {(a, a): -25, (b, b): -25, (product, 18): 15 if a == 0 else -1}
        weights |= {(a, 19): 1, (b, 20): 2}
    path = write_qubo(tmp_path / "weak.qubo", weights)
    result = solve(path, *CLASSICAL, "--iterations", 2)
    assert (result["solution"][:3], result["recovered"]["breaks"]) == ([1, 1, 0], 1)
    assert "breaks 1 product bit" in run(path, *CLASSICAL, "--iterations", 2).stdout


def knapsacks(rng, size=30):
    cqm, bits = dimod.ConstrainedQuadraticModel(), list(dimod.Binaries(range(size)))
    cqm.set_objective(-sum(rng.randint(1, 50) * bit for bit in bits))
    for _ in range(3):
        cqm.add_constraint(sum(rng.randint(1, 40) * bit for bit in bits) <= 200)
    return cqm


def test_dimods_slack_is_found_over_spins_and_in_either_sense(tmp_path):
    cqm = knapsacks(random.Random(2))
    bqm = dimod.cqm_to_bqm(cqm)[0].relabel_variables_as_integers()[0].change_vartype("SPIN")
    bqm.scale(-1)
    with bqm.to_file() as file:
        (tmp_path / "model.bqm").write_bytes(file.read())
    result = solve(tmp_path / "model.bqm", "--maximize", *CLASSICAL, "--iterations", 30)
    assert counts(result) == (3, len(bqm) - 30, 0)
    assert result["recovered"]["breaks"] == 0


def test_pyqubos_integers_and_nested_products_are_found(tmp_path):
    rng, x = random.Random(3), pyqubo.Array.create("x", 12, "BINARY")
    quartics = [rng.sample(list(x), 4) for _ in range(15)]
    model = sum(rng.randint(-5, 5) * a * b * c * d for a, b, c, d in quartics).compile(strength=99)
    weights, _ = model.to_qubo()
    assert counts(recover(tmp_path, weights)) == (0, 0, len(model.variables) - 12)

    amounts = [pyqubo.LogEncInteger(f"a{k}", (0, 15)) for k in range(6)]
    cost = sum((a - 3 * k) ** 2 for k, a in enumerate(amounts)) + amounts[0] * amounts[5]
    slack = pyqubo.UnaryEncInteger("slack", (0, 4))
    row = sum((k + 1) * a for k, a in enumerate(amounts)) + slack - 90
    result = recover(tmp_path, (cost + 500 * row**2).compile().to_qubo()[0])
    assert counts(result) == (1, 4, 0)
    assert result["recovered"]["integers"] == 6


@pytest.mark.parametrize(
    "rows",
    [
        [(dict.fromkeys(range(36), 1), 7)],
        [({i: 3 + i * i % 17 for i in range(36)}, 100)],
        [(dict.fromkeys(range(k, 36, 6), 1), 2) for k in range(6)]
        + [(dict.fromkeys(range(6 * k, 6 * k + 6), 1), 2) for k in range(6)],
    ],
    ids=["exactly k", "weighted", "overlapping"],
)
def test_equalities_are_found_beneath_a_dense_objective(tmp_path, rows):
    rng, pairs = random.Random(4), itertools.combinations_with_replacement(range(36), 2)
    model = Penalised(36, {pair: rng.uniform(-9, 9) for pair in pairs})
    for weights, total in rows:
        model.add_row(weights, total, total, 1000)
    path = write_qubo(tmp_path / "model.qubo", model.qubo()[0])
    result = solve(path, *CLASSICAL, "--iterations", 40)
    assert (counts(result), result["recovered"]["breaks"]) == ((len(rows), 0, 0), 0)
    for weights, total in rows:
        assert sum(weight * result["solution"][i] for i, weight in weights.items()) == total


def test_equalities_over_integers_are_found(tmp_path):
    rng, cqm = random.Random(8), dimod.ConstrainedQuadraticModel()
    loads = [[dimod.Integer(f"{i}-{j}", upper_bound=20) for j in range(4)] for i in range(4)]
    cqm.set_objective(sum(rng.randint(1, 9) * load for row in loads for load in row))
    for line in (*loads, *zip(*loads, strict=True)):
        cqm.add_constraint(sum(line) == 25)
    result = recover(tmp_path, dimod.cqm_to_bqm(cqm)[0].to_qubo()[0])
    assert (counts(result), result["recovered"]["integers"]) == ((8, 0, 0), 16)


def test_conflicts_are_found_and_a_random_qubo_has_none(tmp_path):
    rng = random.Random(5)
    edges = rng.sample(list(itertools.combinations(range(60), 2)), 300)
    packing = {**{(i, i): -1 for i in range(60)}, **dict.fromkeys(edges, 2)}
    assert counts(recover(tmp_path, packing)) == (300, 0, 0)
    assert recover(tmp_path, {pair: rng.gauss() for pair in packing})["recovered"] is None


@pytest.fixture
def strong(tmp_path):
    model = random_model(random.Random(6), (1000,))
    weights, offset = model.qubo()
    return model, write_qubo(tmp_path / "model.qubo", weights), model.minimum()[0] - offset


def test_recovery_can_be_turned_off(strong):
    result = solve(strong[1], *CLASSICAL, "--iterations", 2, "--recover", "off")
    assert result["recovered"] is None
    assert "recovered" not in result["engine"]


def test_the_lp_file_has_the_qubos_minimum(strong, tmp_path):
    model, path, lowest = strong
    run("convert", path, "--output", tmp_path / "model.lp")
    cqm = dimod.lp.load(str(tmp_path / "model.lp"))
    cqm.fix_variable("Constant", 1)
    assert len(cqm.variables) == model.size
    samples = dimod.ExactCQMSolver().sample_cqm(cqm)
    assert samples.filter(lambda row: row.is_feasible).first.energy == lowest
    plain = write_qubo(tmp_path / "plain.qubo", {(0, 0): 1, (0, 1): -3})
    assert "no constraints" in refusal("convert", plain, "--output", tmp_path / "plain.lp")


def test_guided_pieces_hold_no_slack(strong, tmp_path):
    model, path, lowest = strong
    flags = ("--polish", "off", "--seed", 1, "--iterations", 60, "--target", lowest)
    assert solve(path, *flags, "--trace", tmp_path / "trace")["objective"] == lowest
    placed = [line["variables"] for line in read_trace(tmp_path / "trace") if "variables" in line]
    assert placed
    assert max(map(max, placed)) < model.size
