"""Polynomials of higher order, in every way that they are written."""

import itertools
import json

import dimod
import pytest

from reading import evaluate, refused, saved

TERMS = {(1, 2, 5): -4, (0,): 1.5, (2,): 3, (0, 5): 7, (0, 1, 2, 5): 11, (): 2}
LINES = "".join(" ".join(map(str, (*key, w))) + "\n" for key, w in TERMS.items())
OBJECTS = [{"c": w, "ids": key} for key, w in TERMS.items()]
OPEN = [
    str(TERMS),
    json.dumps({",".join(map(str, key)): w for key, w in reversed(TERMS.items())}),
    json.dumps({"terms": {str(key): w for key, w in TERMS.items()}}),
    str(list(TERMS.items())),
    json.dumps(list(TERMS.items()), indent=2),
    json.dumps({"terms": list(TERMS.items())[:-1], "offset": 2}),
    json.dumps([{"variables": key, "bias": w} for key, w in TERMS.items()]),
    LINES,
    "My terms, March 2024\n" + LINES.replace(" ", ","),
]


def stated(vartype):
    kind = "ising" if vartype == "SPIN" else "pubo"
    return [
        repr(dimod.BinaryPolynomial(TERMS, vartype)),
        json.dumps({"vartype": vartype, "terms": list(TERMS.items())}),
        json.dumps({"cost_function": {"type": kind, "version": "1.0", "terms": OBJECTS}}),
        f"# vartype={vartype}\n{LINES}",
    ]


@pytest.mark.parametrize("vartype", ["BINARY", "SPIN"])
def test_every_spelling_has_dimods_energies(tmp_path, vartype):
    polynomial = dimod.BinaryPolynomial(TERMS, vartype)
    low, flags = (-1, ("--spin",)) if vartype == "SPIN" else (0, ())
    cases = [*((text, flags) for text in OPEN), *((text, ()) for text in stated(vartype))]
    for (text, given), values in itertools.product(cases, [(1, 1, 1, 1), (low, 1, 1, 1)]):
        result = evaluate(saved(tmp_path, text), values, *given)
        assert (result["problem"], result["labels"]) == ("constrained", [0, 1, 2, 5]), text
        assert result["objective"] == polynomial.energy(
            dict(zip([0, 1, 2, 5], values, strict=True))
        )


def test_the_diagonal_is_linear_and_powers_reduce(tmp_path):
    path = saved(tmp_path, "{('a','b','c'): -4, ('a','a'): 1, ('b','b'): 1, ('c','c'): 1}")
    assert evaluate(path, "111")["objective"] == -1
    assert evaluate(path, "-1 -1 1", "--spin")["objective"] == -5
    path = saved(tmp_path, "{(0, 0, 1): 3}")
    assert evaluate(path, "01")["objective"] == 0
    result = evaluate(path, "-1 1", "--spin")
    assert (result["problem"], result["objective"]) == ("qubo", 3)


def test_doubtful_lines_need_the_flag(tmp_path):
    for text in ("0 0 1\n0 1 2 -4\n1 1 1\n2 2 1\n1 2 1\n", "3 3\n1 2 5 -1\n2 3 7 -1\n1 3 9 -1\n"):
        path = saved(tmp_path, text)
        assert "--format terms" in refused(path)
    path = saved(tmp_path, "a b c -4\nb 1\n")
    assert evaluate(path, "111", "--format", "terms")["objective"] == -3
    assert "dense matrix" in evaluate(saved(tmp_path, "1\n2 3\n4 5 -6\n7 8 9 -1\n"), "1111")["says"]


def test_what_is_no_polynomial_is_refused(tmp_path):
    for text, cause, *flags in [
        ("0 1 2 3\n0 1.5 2\n", ":2: '1.5' is neither an index nor a name", "--format", "terms"),
        ("[[[0, 1, 2], 1], [0, 1]]", "expected [[i, j, k], weight]"),
        ('{"terms": [[[0, 1, 2], 1]], "constraints": []}', "'constraints' is no part"),
        ("{(0, 1, 2): 1e300, (0,): 1e300}", "limit of 1e300"),
        ("{(0, 1, 2): 1}", "expected '(i, j): weight'", "--problem", "maxcut"),
        (stated("BINARY")[0], "Leave out --spin", "--spin"),
    ]:
        assert cause in refused(saved(tmp_path, text), *flags)


@pytest.mark.parametrize("label", [int, "x{}".format, "{}, y".format])
def test_a_long_dict_means_what_a_short_one_does(tmp_path, label):
    terms = {(label(i), label(j)): i - 2 * j for i in range(200) for j in range(i, 200)}
    result = evaluate(saved(tmp_path, str(terms)), "1" * 200)
    assert result["objective"] == sum(terms.values())
    assert result["labels"] == [*map(label, range(200))]
