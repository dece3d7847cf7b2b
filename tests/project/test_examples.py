"""The Python programs in examples/ and in the API reference."""

import itertools
import re
import runpy

import dimod
import numpy as np
import pytest

from helpers import ROOT, solve


def run_example(name):
    return runpy.run_path(str(ROOT / "examples" / f"{name}.py"))


def test_the_portfolio_keeps_its_constraint_and_no_exchange_improves_it(capsys):
    example = run_example("portfolio")
    costs, held = example["costs"], set(example["held"])
    assert len(held) == example["HOLDINGS"]

    def cost(assets):
        return costs[np.ix_(list(assets), list(assets))].sum()

    assert example["result"].objective == pytest.approx(cost(held))
    others = set(range(len(costs))) - held
    assert all(cost(held - {old} | {new}) > cost(held) for old in held for new in others)
    assert "expected return" in capsys.readouterr().out


def least_risk(covariance, returns, target, size):
    """Over all sets of so many assets, by Lagrange's closed form, if no weight is then negative."""
    sets = np.array(list(itertools.combinations(range(len(returns)), size)))
    rows = np.stack([np.ones(sets.shape), returns[sets]], axis=2)
    directions = np.linalg.solve(covariance[sets[:, :, None], sets[:, None, :]], rows)
    sides = np.array([[1], [target]])
    prices = np.linalg.solve(rows.transpose(0, 2, 1) @ directions, sides[None])
    return (prices * sides).sum(axis=(1, 2))[(directions @ prices >= 0).all(axis=(1, 2))].min()


def test_the_weighted_portfolio_has_the_least_risk_of_any_choice_of_assets(monkeypatch):
    monkeypatch.setattr(dimod, "REAL_INTERACTIONS", False)  # so that it is put back
    example = run_example("weighted_portfolio")
    covariance, shares, most = example["covariance"], example["shares"], example["MOST_HOLDINGS"]
    assert example["model"].check_feasible(example["result"].sample)
    assert np.count_nonzero(shares) <= most
    least = least_risk(covariance, example["returns"], example["LEAST_RETURN"], most)
    assert shares @ covariance @ shares == pytest.approx(least, rel=1e-4)


def test_the_move_from_neal_loses_nothing():
    example = run_example("from_neal")
    assert example["after"].first.energy <= example["before"].first.energy


def test_the_custom_child_does_the_work():
    example = run_example("custom_child")
    samples = example["samples"]
    assert example["annealer"].jobs >= 50
    assert samples.info["runs"][0]["sampler"]["name"] == "GridAnnealer"
    assert samples.info["gains"]["sampler"] > 0
    assert samples.info["gains"]["polish"] == 0
    # 300 couplings of weight 1: a random state is near 0, and a quench near -200.
    assert samples.first.energy < -200


def best_bakery(overtime):
    return max(
        12 * bread
        + 10 * buns
        + 30 * cakes
        - 25 * mixer
        - bread * buns
        - 2 * cakes**2
        - overtime * max(bread + buns + cakes - 10, 0)
        for bread, buns, cakes, mixer in itertools.product(range(2, 11), range(9), range(6), (0, 1))
        if 2 * bread + buns + 3 * cakes <= 20 and cakes <= 5 * mixer
    )


def test_the_bakery_is_the_same_model_in_each_form():
    assert -run_example("bakery")["best"].energy == best_bakery(overtime=3)
    path, page = ROOT / "examples/bakery.lp", (ROOT / "docs/constraints.md").read_text()
    assert solve(path, "--method=classical", "--iterations=5")["objective"] == best_bakery(0)
    assert path.read_text() in page
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), names)
    assert names["result"].objective == best_bakery(overtime=3)


def test_the_code_of_the_readme_runs():
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)
    names = {}
    exec("\n".join(blocks), names)
    assert names["problem"].objective.value() == 11.5


def test_the_code_of_the_api_reference_runs():
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    names = {}
    exec("\n".join(blocks), names)
    assert len(blocks) > 1
    assert len(names["samples"]) == 3
