"""Every method on models with rows, from files. tests/cpp/small_models.cpp has the bulk."""

import itertools
import json
import random
from fractions import Fraction

import dimod
import pytest

from helpers import FIXTURES, read_trace, refusal, run, solve

SMALL_CHIP = ("--topology", "chimera:4")
SHOP = """Maximize
 obj: 3 tea + 2 milk + 4 n + [ 2 tea * n ] / 2
Subject To
 cap: 2 tea + milk + 3 n <= 10
 need: 0.5 tea + 0.25 milk >= 0.3
Bounds
 -2 <= n <= 5
Binary
 tea milk
General
 n
End
"""


def saved(tmp_path, text, name="model.lp"):
    (tmp_path / name).write_text(text)
    return tmp_path / name


class Knapsack:
    """Items with decimal profits, pair profits and weights, and one of the first three."""

    def __init__(self, seed, size):
        rng = random.Random(seed)
        self.size = size
        pairs = itertools.combinations_with_replacement(range(size), 2)
        self.profits = {pair: rng.randint(-20, 60) / 10 for pair in pairs if rng.random() < 0.6}
        self.weights = [rng.randint(1, 90) / 10 for _ in range(size)]
        self.capacity = 1.5 * size

    def text(self):
        profits = self.profits.items()
        linear = " ".join(f"{self.profits.get((i, i), 0):+} x{i}" for i in range(self.size))
        pairs = " ".join(f"{2 * w:+} x{i} * x{j}" for (i, j), w in profits if i != j)
        load = " ".join(f"{w:+} x{i}" for i, w in enumerate(self.weights))
        names = " ".join(f"x{i}" for i in range(self.size))
        return (
            f"Maximize\n obj: {linear} + [ {pairs} ] / 2\nSubject To\n"
            f" load: {load} <= {self.capacity}\n one: x0 + x1 + x2 = 1\nBinary\n {names}\nEnd\n"
        )

    def holds(self, x):
        load = sum(Fraction(str(w)) for w, bit in zip(self.weights, x, strict=True) if bit)
        return load <= self.capacity and sum(x[:3]) == 1

    def profit(self, x):
        return sum(Fraction(w) for (i, j), w in self.profits.items() if x[i] and x[j])

    def optimum(self):
        return max(
            map(self.profit, filter(self.holds, itertools.product((0, 1), repeat=self.size)))
        )


@pytest.mark.parametrize("method", ["exact", "classical", "guided"])
@pytest.mark.sanitized
def test_a_toy_model_ends_with_a_true_proof(tmp_path, method):
    model = Knapsack(1, 10)
    flags = SMALL_CHIP if method == "guided" else ()
    result = solve(saved(tmp_path, model.text()), "--method", method, "--seed", 1, *flags)
    assert result["stop_reason"] == "optimal" and model.holds(result["solution"])
    assert model.profit(result["solution"]) == model.optimum()


@pytest.mark.parametrize("method", ["exact", "classical"])
def test_an_infeasible_model_is_proven_so_and_its_worst_row_comes_first(tmp_path, method):
    text = (
        "Minimize\n a\nSubject To\n few: a + b >= 3\n many: 2 c + 2 b >= 9\nBinary\n a b c\nEnd\n"
    )
    done = run(saved(tmp_path, text), "--method", method, status=4)
    assert "infeasible, as is every answer" in done.stdout
    assert "many is off by 5; few is off by 1\n" in done.stdout


def test_exact_counts_a_group_as_its_size_and_skips_through_wide_ranges(tmp_path):
    groups = [[f"x{g}_{k}" for k in range(10)] for g in range(6)]
    costs = " ".join(f"+ {1 + (3 * k + 4) % 10} {x}" for one in groups for k, x in enumerate(one))
    rows = "".join(f" {' + '.join(one)} = 1\n" for one in groups)
    names = " ".join(itertools.chain(*groups))
    path = saved(tmp_path, f"Minimize\n {costs}\nSubject To\n{rows}Binary\n {names}\nEnd\n")
    assert solve(path, "--method", "exact")["objective"] == 6

    wide = "Maximize\n n\nSubject To\n 7 n <= 999999999\nBounds\n n <= 4e9\nGeneral\n n\nEnd\n"
    result = solve(saved(tmp_path, wide), "--method", "exact")
    assert (result["objective"], result["iterations"]) == (999999999 // 7, 1)
    large = saved(tmp_path, Knapsack(1, 40).text())
    assert "2^34" in refusal(large, "--method", "exact", "--solutions", 2)


def test_the_sampler_alone_goes_from_an_infeasible_start_to_the_optimum(tmp_path):
    model = Knapsack(2, 11)
    start = saved(tmp_path, json.dumps([1] * model.size), "start.json")
    flags = ("--polish", "off", "--iterations", 60, "--seed", 1, "--initial", start, *SMALL_CHIP)
    result = solve(saved(tmp_path, model.text()), *flags, "--trace", tmp_path / "trace")
    assert model.holds(result["solution"]) and model.profit(result["solution"]) == model.optimum()
    assert result["gains"]["polish"] == 0
    moved = {i for line in read_trace(tmp_path / "trace") for i in line["variables"]}
    assert moved == set(range(model.size))


@pytest.mark.parametrize(
    ("size", "flags"),
    [
        (34, ("--method", "exact")),
        (30, ("--method", "classical", "--threads", 2)),
        (60, ("--polish", "off", *SMALL_CHIP)),
        pytest.param(60, ("--threads", 1, *SMALL_CHIP), marks=pytest.mark.threaded),
    ],
    ids=["exact", "classical", "sampler", "guided"],
)
def test_a_resumed_run_equals_an_unbroken_one(tmp_path, size, flags):
    args = (saved(tmp_path, Knapsack(3, size).text()), "--seed", 1, *flags)
    state, whole, parts = tmp_path / "state", tmp_path / "whole", tmp_path / "parts"
    run(*args, "--iterations", 12, "--trace", whole, status=None)
    run(*args, "--iterations", 5, "--trace", parts, "--checkpoint", state, status=None)
    run(*args, "--iterations", 12, "--trace", parts, "--resume", state)

    def steps(path):
        fields = ("iteration", "best", "variables", "change", "updates")
        return [[line.get(field) for field in fields] for line in read_trace(path)]

    assert len(steps(whole)) == 12 and steps(parts) == steps(whole)


@pytest.mark.parametrize(
    "path", sorted((FIXTURES / "runs").glob("model-*.ckpt")), ids=lambda p: p.name
)
def test_a_stored_checkpoint_of_a_model_still_resumes(path):
    model = path.with_name("model.lp")
    result = solve(model, "--resume", path, "--iterations", 1000)
    assert result["stop_reason"] == "optimal"
    assert result["objective"] == solve(model, "--method", "exact")["objective"]


def test_the_summary_names_values_and_soft_rows(tmp_path):
    summary = run(saved(tmp_path, SHOP), "--method", "exact").stdout
    assert "non-zero    tea = 1, milk = 1, n = 2\n" in summary
    clauses = "soft: ;\n[2] +1 x1 >= 1 ;\n[3] +1 x2 >= 1 ;\n-1 x1 -1 x2 >= -1 ;\n"
    summary = run(saved(tmp_path, clauses, "model.wbo"), "--method", "exact").stdout
    assert "2 (optimal)" in summary and "(soft) is off by 1" in summary


def test_a_converted_qubo_has_the_models_optimum_under_its_names(tmp_path):
    path, out = saved(tmp_path, SHOP), tmp_path / "qubo.json"
    assert "minus the objective" in run("convert", path, "--output", out).stderr
    qubo = dimod.BQM.from_serializable(json.loads(out.read_text()))
    lowest = dimod.ExactSolver().sample(qubo).first
    assert lowest.energy == -15
    names = ["tea", "milk", "n.bit0(+1,from=-2)", "n.bit1(+2)", "n.bit2(+4)"]
    assert [lowest.sample[name] for name in names] == [1, 1, 0, 0, 1]

    assert "The penalty is 7\n" in run("convert", path, "--penalty", 7, "--output", out).stderr
    real = saved(tmp_path, SHOP.replace("2 tea + milk", "2.718281828 tea + milk"))
    assert "rounds the real weights of 1 row, such as cap" in run("convert", real).stderr


def test_convert_keeps_the_rows_in_an_lp_file(tmp_path):
    path, out = saved(tmp_path, "min: -2 x1 x2 -3 x3 ;\n-1 x1 -1 x3 >= -1 ;\n", "a.opb"), "b.lp"
    run("convert", path, "--output", tmp_path / out)
    assert len(dimod.lp.load(str(tmp_path / out)).constraints) == 1
    assert solve(tmp_path / out, "--method", "exact")["objective"] == -3
    cubic = saved(tmp_path, "min: -2 x1 x2 x3 ;\n", "c.opb")
    assert "degree above two" in refusal("convert", cubic, "--output", tmp_path / out)


@pytest.mark.parametrize("method", ["paper", "embedding"])
def test_the_qubo_methods_answer_in_the_models_terms(tmp_path, method):
    text = "Maximize\n 3 a + 2 b + c\nSubject To\n a + b + c <= 1\nBinary\n a b c\nEnd\n"
    flags = ("--iterations", 30 if method == "paper" else 1, *SMALL_CHIP)
    result = solve(saved(tmp_path, text), "--method", method, "--seed", 1, *flags)
    a, b, c = result["solution"]
    assert result["objective"] == 3 * a + 2 * b + c == -result["raw_energy"]
    assert result["penalty"] == 7 and (method == "paper" or a == 1)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.sanitized
def test_a_proof_holds_where_doubles_would_round(tmp_path, seed):
    rng = random.Random(seed)
    model = Knapsack(seed, 7)
    vast = rng.choice([2.0**53, 1e17, 1e30])
    for pair in rng.sample(sorted(model.profits), 4):
        model.profits[pair] = rng.choice([vast, -vast, 1 / vast])
    for method in ("exact", "classical"):
        result = solve(saved(tmp_path, model.text()), "--method", method)
        assert result["stop_reason"] == "optimal" and model.holds(result["solution"])
        assert model.profit(result["solution"]) == model.optimum()
