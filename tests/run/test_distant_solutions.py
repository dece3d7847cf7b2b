"""The K best where no small move joins them, and ties in problems too large to walk through."""

import itertools

import numpy as np

from helpers import solve

CLASSICAL = ("--method", "classical", "--threads", 1)


def listed(path, text, wanted):
    path.write_text(text)
    # The proof ends the run. On a slow machine the default limit might come first.
    result = solve(path, *CLASSICAL, "--seed", 2, "--solutions", wanted, "--time-limit", 100)
    return [one["objective"] for one in result["solutions"]], result["solutions_proven"]


def test_an_equality_among_wide_integers(tmp_path):
    text = (
        "Minimize\n x + 2 y + 3 z\nSubject To\n 7 x + 11 y + 13 z = 3001\n"
        "Bounds\n x <= 1000\n y <= 1000\n z <= 1000\nGeneral\n x y z\nEnd\n"
    )
    points = ((3001 - 11 * y - 13 * z, y, z) for y in range(273) for z in range(231))
    costs = sorted(rest // 7 + 2 * y + 3 * z for rest, y, z in points if rest >= 0 == rest % 7)
    assert listed(tmp_path / "wide.lp", text, 50) == (costs[:50], True)


def test_fewer_than_asked_among_many_variables(tmp_path):
    weights = [k * k % 97 for k in range(1, 41)]
    names = [f"x{k}" for k in range(40)]
    cost = " + ".join(f"{weight} {name}" for weight, name in zip(weights, names, strict=True))
    row, declared = " + ".join(names), " ".join(names)
    text = f"Minimize\n {cost}\nSubject To\n {row} = 3\nBinary\n {declared}\nEnd\n"
    costs = sorted(map(sum, itertools.combinations(weights, 3)))
    assert listed(tmp_path / "three.lp", text, 10_000) == (costs, True)


def test_seeds_differ_on_a_large_problem_that_presolve_settles(tmp_path):
    pairs = range(0, 110_000, 2)
    path = tmp_path / "pairs.coo"
    path.write_text("".join(f"{i} {i} -1\n{i + 1} {i + 1} -1\n{i} {i + 1} 2\n" for i in pairs))
    results = [solve(path, "--format", "coo", *CLASSICAL, "--seed", seed) for seed in (1, 2)]
    assert [result["objective"] for result in results] == [-len(pairs)] * 2
    assert results[0]["solution"] != results[1]["solution"]


def test_the_one_free_variable_of_a_dense_problem_takes_both_values(tmp_path):
    weights = np.full((600, 600), -1)
    weights[5] = weights[:, 5] = 0
    np.save(tmp_path / "dense.npy", weights)
    results = [solve(tmp_path / "dense.npy", *CLASSICAL, "--seed", seed) for seed in range(6)]
    assert {result["objective"] for result in results} == {-(599**2)}
    assert {result["solution"][5] for result in results} == {0, 1}
