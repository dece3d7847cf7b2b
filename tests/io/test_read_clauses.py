"""MaxSAT, against PySAT's RC2 and against the clauses themselves."""

import gzip
import json
import lzma
import random

import pytest
from pysat.examples.rc2 import RC2Stratified
from pysat.formula import WCNF

from helpers import refusal, run, solve
from reading import saved

pytestmark = pytest.mark.sanitized


def random_formula(seed, size):
    """Literals are drawn freely, so some clauses repeat one or hold both of a variable's."""
    rng, formula = random.Random(seed), WCNF()

    def clause(lengths):
        return [rng.choice((-1, 1)) * rng.randint(1, size) for _ in range(rng.choice(lengths))]

    for _ in range(size * (seed % 3)):
        formula.append(clause((2, 3, 3, 4)))
    for _ in range(4 * size):
        formula.append(clause((1, 2, 3)), weight=rng.choice((1, rng.randint(1, 1000))))
    return formula


def written(formula, is_old):
    top = sum(formula.wght) + 1
    rows = [(top if is_old else "h", clause) for clause in formula.hard]
    rows += zip(formula.wght, formula.soft, strict=True)
    header = f"p wcnf {formula.nv} {len(rows)} {top}\n" if is_old else 'c{\nc "n": [1]\nc}\n'
    return header + "".join(f"{w} {' '.join(map(str, clause))} 0\n" for w, clause in rows)


@pytest.mark.parametrize("seed", range(12))
def test_the_optimum_is_that_of_rc2(tmp_path, seed):
    size, flags = (12, ["--method=exact"]) if seed < 6 else (30, ["--method=classical"])
    formula = random_formula(seed, size)
    with RC2Stratified(formula.copy()) as oracle:
        assert oracle.compute() is not None
        cost = oracle.cost
    path = saved(tmp_path, written(formula, seed % 2), "formula.wcnf")
    alone = {"QALS_ONLY": "clause anneal"} if seed >= 9 else {}
    result = solve(path, *flags, "--iterations=200", "--threads=1", "--target", cost, env=alone)
    assert seed < 6 or "clause anneal" in result["engine"]
    true = {v if bit else -v for v, bit in zip(result["labels"], result["solution"], strict=True)}
    assert all(true & set(clause) for clause in formula.hard)
    pairs = zip(formula.soft, formula.wght, strict=True)
    assert sum(w for clause, w in pairs if not true & set(clause)) == result["objective"] == cost


ALL_FOUR = "1 2 0\n-1 2 0\n1 -2 0\n-1 -2 0\n"


@pytest.mark.parametrize(
    ("name", "text", "cost", "size"),
    [
        ("a", "c maximise, with offset 3\np cnf 2 4\n" + ALL_FOUR, 1, 2),
        ("a.cnf", ALL_FOUR, 1, 2),
        ("a", "p  cnf 5  4 \r\n 1\r\n2 0 -1 2 0\nc between\n1 -2\n0\t-1 -2 0\n%\n0\n\n", 1, 5),
        ("a", "p cnf 1 2\n1 0\n-1\n", 1, 1),
        ("a", "p cnf 2 3\n1 -1 0\n0\n2 2 2 0\n", 1, 2),
        ("a", "p cnf 2 0\n", 0, 2),
        ("a", "p cnf 0 1\n0\n", 1, 0),
        ("a", "p wcnf 1 2\n5 1 0\n7 -1 0\n", 5, 1),
        ("a.cnf", "p wcnf 1 3 6\n6 1 0\n5 -1 0\n5 -1\n0\n", 10, 1),
        ("a", "c new\nh 1 0\n5 -1 0\n0 -1 0\n", 5, 1),
        ("a.wcnf", "h 1 1 0\n2.5 -1 -1 0\n4 0\n", 6.5, 1),
        ("a", f"h 1 0\n{2**62 + 1} -1 0\n2 -1 0\n", 2**62 + 3, 1),
        ("a", f"p wcnf 1 3 {2**63}\n{2**63} 1 0\n{2**63 - 1} -1 0\n1 1 0\n", 2**63 - 1, 1),
        ("a.wcnf", f"{2**60 + 1} 1 0\n{2**60} -1 0\n", 2**60, 1),
    ],
)
def test_the_ways_to_write_clauses(tmp_path, name, text, cost, size):
    result = solve(saved(tmp_path, text, name), "--method=exact")
    assert (result["objective"], len(result["solution"])) == (cost, size)


@pytest.mark.parametrize("text", ["h 0\n1 1 0\n", "h 1 0\nh -1 0\n", "p wcnf 1 1 2\n3 0\n"])
def test_hard_clauses_that_cannot_hold(tmp_path, text):
    done = run(saved(tmp_path, text, "a.wcnf"), "--method=classical", "--json", status=4)
    assert json.loads(done.stdout)["stop_reason"] == "infeasible"


@pytest.mark.parametrize(("ending", "pack"), [("gz", gzip.compress), ("xz", lzma.compress)])
def test_a_packed_file_is_known_by_its_name(tmp_path, ending, pack):
    path = saved(tmp_path, pack(b"3 1 0\n4 -1 0\n"), f"a.wcnf.{ending}")
    assert solve(path, "--method=exact")["objective"] == 3


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("p cnf 2 3\n1 2 0\n-1 0\n", ":3: the file ends here, but its header promises 3 clauses"),
        ("p cnf 20 2\n1 2 0\n-1 1", ":3: the file ends here, within a clause"),
        ("h 1 2 0\n3 -1 2\n", ":2: the file ends here, within a clause"),
        ("p cnf 2 1\n1 2 0\n-1 0\n", ":3: the file goes on after the 1 clause"),
        ("p cnf 2 1\n1 3 0\n", ":2: '3' is no literal of the variables 1 to 2"),
        ("h 1 2\nh 1 0\n", ":2: 'h' is no literal"),
        ("-3 1 0\n", ":1: a weight is negative"),
        ("p wcnf 2\n", "'p wcnf n m top'"),
        ("1 1999999999 0\n", "in no clause"),
        ("c nothing\n", "no clauses"),
    ],
)
def test_damaged_files_are_refused(tmp_path, text, words):
    assert words in refusal(saved(tmp_path, text, "a.wcnf"))
