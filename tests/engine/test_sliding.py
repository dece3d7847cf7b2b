"""Our own search of reals and wide integers, without HiGHS. Work bounds the runs."""

import dimod
import numpy as np
import pytest
from scipy import optimize

import portfolios
from helpers import read_trace, solve

ALONE = {"QALS_WITHOUT": "HiGHS,HiGHS's neighbourhoods"}
CLASSICAL = ("--method", "classical", "--threads", 1)
SAMPLER_ONLY = ("--polish", "off", "--sampler", "random")


def answer(tmp_path, text, *flags):
    (tmp_path / "model.lp").write_text(text)
    result = solve(tmp_path / "model.lp", *flags, env=ALONE)
    assert result["feasible"]
    return result


def searched(tmp_path, text, iterations=30):
    return answer(tmp_path, text, *CLASSICAL, "--iterations", iterations)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("form", "counts"), [("exactly", [3]), ("at most", [2, 3]), (10**6, [3])], ids=str
)
def test_a_portfolio_has_the_least_risk(tmp_path, seed, form, counts):
    result = searched(tmp_path, portfolios.portfolio(seed, 8, 3, form))
    least = portfolios.least_risk(seed, 8, counts)
    assert result["objective"] == pytest.approx(least, rel=1e-4 if form == 10**6 else 1e-9)


def test_semi_continuous_weights_are_switched_on_and_off(tmp_path):
    result = searched(tmp_path, portfolios.portfolio(1, 5, 5, "semi-continuous"))
    assert result["objective"] == pytest.approx(portfolios.least_risk(1, 5, range(2, 6)), 1e-9)


def test_a_curved_row_is_followed(tmp_path):
    text = "Maximize\nobj: 3 x + 4 y\nSubject To\nc: [ x^2 + y^2 ] <= 25\nEnd\n"
    assert searched(tmp_path, text)["objective"] == pytest.approx(25, rel=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_a_box_problem_needs_no_sampler(tmp_path, seed):
    matrix, costs, text = portfolios.box_problem(seed, 6)
    least = min(
        x @ matrix @ x + costs @ x for x in portfolios.stationary_points(matrix, costs, 0, 1)
    )
    polish = ("on", "off")[seed % 2]
    result = answer(tmp_path, text, "--polish", polish, "--iterations", 20)
    assert result["objective"] == pytest.approx(least, rel=1e-9)
    assert result["sampler"] is None


def linear_model(seed):
    """Rows that hold at a hidden point, over every kind of domain, and the optimum if any."""
    rng = np.random.default_rng(seed)
    size, count = 6, 4
    whole = rng.random(size) < 0.4
    scales = np.where(whole, 1, 10.0 ** rng.integers(-2, 5))
    point = np.where(whole, rng.integers(-3, 4, size), rng.uniform(-3, 3, size).round(2)) * scales
    lower = np.where(rng.random(size) < 0.3, -np.inf, point - rng.integers(0, 4, size) * scales)
    upper = np.where(rng.random(size) < 0.3, np.inf, point + rng.integers(0, 4, size) * scales)
    rows = rng.integers(-5, 6, (count, size)) * (rng.random((count, size)) < 0.6) / scales
    is_equality = rng.random(count) < 0.3
    most = rows @ point + np.where(is_equality, 0, rng.uniform(0, 3, count).round(1))
    costs = rng.integers(-9, 10, size) / scales
    limits = optimize.LinearConstraint(rows, np.where(is_equality, most, -np.inf), most)
    solved = optimize.milp(
        costs,
        constraints=limits,
        integrality=whole,
        bounds=(lower, upper),
        options={"mip_rel_gap": 0},
    )
    lines = ["Minimize", f"obj: {portfolios.linear(costs, 'x')}", "Subject To"]
    for k, row in enumerate(rows):
        sign = "=" if is_equality[k] else "<="
        lines.append(f"c{k}: {portfolios.linear(row, 'x')} {sign} {most[k]:.17g}")
    lines += ["Bounds", *(f"{lower[i]:.17g} <= x{i} <= {upper[i]:+.17g}" for i in range(size))]
    lines += ["General", *(f"x{i}" for i in np.flatnonzero(whole)), "End", ""]
    return "\n".join(lines), solved.fun if solved.success else None


@pytest.mark.parametrize("seed", range(6))
def test_presolve_and_the_walks_agree_with_a_mip_solver(tmp_path, seed):
    for text, least in map(linear_model, range(10 * seed, 10 * seed + 10)):
        if least is not None:
            assert searched(tmp_path, text, 20)["objective"] == pytest.approx(least, abs=1e-5), text


def test_no_tolerance_is_spent_on_the_objective(tmp_path):
    text = "Minimize\nobj: x + y\nSubject To\na: x + 2 y >= 3\nb: 2 x + y >= 3\nEnd\n"
    assert searched(tmp_path, text)["solution"] == pytest.approx([1, 1], abs=1e-12)


def test_soft_rows_count_while_hard_ones_are_broken(tmp_path):
    x, y, z = (dimod.Real(name, upper_bound=10) for name in "xyz")
    model = dimod.ConstrainedQuadraticModel()
    model.set_objective(0.001 * z)
    model.add_constraint(0.7 * x + 0.3 * y <= 2.1, label="a")
    model.add_constraint(0.7 * x + 0.3 * y >= 5.3, label="b")
    model.add_constraint(x - y == 0.7, label="c", weight=2)
    model.add_constraint(x + z >= 9, label="d", weight=3)
    model.add_constraint(y <= 3, label="e", weight=1)
    (tmp_path / "model.cqm").write_bytes(model.to_file().read())
    result = solve(tmp_path / "model.cqm", *CLASSICAL, "--iterations", 40, status=None, env=ALONE)
    assert not result["feasible"]
    assert result["objective"] == pytest.approx(0.001 * (9 - 3.7))


def test_the_sampler_gets_the_bits_and_the_reals_follow(tmp_path):
    flags = (*SAMPLER_ONLY, "--iterations", 60, "--trace", tmp_path / "trace.jsonl")
    result = answer(tmp_path, portfolios.portfolio(1, 8, 3, "exactly"), *flags)
    assert result["objective"] == pytest.approx(portfolios.least_risk(1, 8, [3]), rel=1e-6)
    sent = {i for line in read_trace(tmp_path / "trace.jsonl") for i in line.get("variables", [])}
    assert {result["labels"][i][0] for i in sent} == {"z"}


@pytest.mark.sanitized
@pytest.mark.parametrize("method", [CLASSICAL, SAMPLER_ONLY], ids=["classical", "guided"])
def test_a_resumed_run_ends_where_an_unbroken_one_does(tmp_path, method):
    text, saved = portfolios.portfolio(1, 30, 6, "exactly"), tmp_path / "run.ckpt"
    unbroken = answer(tmp_path, text, *method, "--iterations", 24)
    answer(tmp_path, text, *method, "--iterations", 16, "--checkpoint", saved)
    resumed = answer(tmp_path, text, *method, "--iterations", 24, "--resume", saved)
    assert (resumed["solution"], resumed["updates"]) == (unbroken["solution"], unbroken["updates"])


@pytest.mark.parametrize(
    ("name", "best"), [("port4_k10.lp", 2.390413858), ("spar125-075-1.lp", 12330)]
)
def test_the_best_known_value_is_reached(data, name, best):
    result = solve(data / "mixed" / "quadratic" / name, *CLASSICAL, "--iterations", 50, env=ALONE)
    assert result["objective"] == pytest.approx(best, rel=1e-6)
