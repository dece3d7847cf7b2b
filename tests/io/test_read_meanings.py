"""Spins, roads and doubts: a file means what it says, and the advice about it works."""

import io
import json
import math
import struct
from fractions import Fraction

import dimod
import numpy as np
import pytest

from format_samples import BQPJSON, MAXCUT, NPP, SAMPLES, TSP
from helpers import run
from reading import converted, evaluate, refused, saved

SPIN = ("--spin",)
SHORT_KEYS = "{('a',): 1, ('b',): -2, ('a','b'): 3, (): 5}"
QUBIST = "2048 3\n0 0 0.5\n0 4 1\n4 4 -1\n"
MINUS_ONES = "0,1,-1,1\n1,0,1,-1\n-1,1,0,1\n1,-1,1,0\n"
BOTH_WAYS = "0 1\n1 0\n1 2\n2 1\n"


def optimum(path, *flags):
    """The best objective, and the warnings on the way to it."""
    done = run(path, "--method", "exact", "--json", *flags)
    lines = done.stderr.splitlines()
    return json.loads(done.stdout)["objective"], [line for line in lines if "warning: " in line]


@pytest.mark.parametrize(
    ("text", "flags", "best"),
    [
        ("# ObjectiveOffset 10\n# Vars Non-zeros\n2 3\n1 1 -3\n1 2 2\n2 2 -2\n", (), 7),
        ("# Ising model: J_ij s_i s_j\n0 1 1\n1 2 1\n", (), -2),
        ("i,j,J\n0,1,1\n1,2,1\n", (), -2),
        ("# Advertising budget\n0 0 -1\n0 1 3\n", (), -1),
        (QUBIST, SPIN, -2.5),
        ("# Ising\n0 0.5\n1 -1\n0 1 1\n", (), -2.5),
        ("0 1 1\n1 2 1\n0 2\n1 -1\n", SPIN, -5),
        ("a 1\nb 2\na b 4\n", SPIN, -5),
        ("i,j,J\n0,,0.5\n1,,-1\n0,1,1\n", (), -2.5),
        ("spin1,spin2,coupling\n0,1,1\n1,2,1\n", (), -2),
        ("A\nB,1\nC,2,3\n", TSP, 6),
        ("Miles\nA,0\nB,5,0\nC,2,3,0\nD,9,4,6,0\n", TSP, 17),
        (SHORT_KEYS, (), 3),
        (SHORT_KEYS, SPIN, -1),
        ("({(0,0): -1, (0,1): 2, (1,1): -2}, 4)", (), 2),
        ("({'a': 0.5, 'b': -1}, {('a','b'): 1}, 2)", (), -0.5),
        (",b,a\na,3,-1\nb,-2,0\n", (), -2),
        ("from,to,distance\n1,2,10\n2,3,10\n3,4,10\n4,1,10\n", TSP, 40),
        (MINUS_ONES.replace("-1", "inf"), TSP, 4),
        ("# Undirected graph\n" + BOTH_WAYS, MAXCUT, 2),
        ("item,weight\na,12 kg\nb,7 kg\nc,5 kg\n", NPP, 0),
        ("Teil;Preis\na;1,5 €\nb;2,25 €\nc;4 €\n", NPP, 0.25),
    ],
)
def test_a_clear_file_gives_its_optimum_and_no_warning(tmp_path, text, flags, best):
    assert optimum(saved(tmp_path, text), *flags) == (best, [])


@pytest.mark.parametrize(
    ("text", "flags", "first", "advice", "then"),
    [
        (MINUS_ONES, TSP, 0, "--no-road -1", 4),
        (MINUS_ONES.replace("-1", "0"), TSP, 2, "--no-road 0", 4),
        ("0,5,2,9\n5,0,3,4\n2,3,0,6\n9,4,6,0\n", (), 0, "--problem tsp", 17),
        ("source,target,weight\na,b,2\nb,c,3\n", (), 0, "--problem maxcut", 5),
        ("0 1 2\n1 2 -3\n", (), -3, "--spin", -5),
        ("# QUBO or Ising\n0 0 -1\n0 1 3\n", (), -1, "--spin", -4),
        ("# Ising, H = -sum J s s\n0 1 1\n1 2 1\n0 2 1\n2 3 1\n0 3 0\n", (), -2, "--maximize", 4),
        ("2 2\n1 1 1\n1 2 3\n", SPIN, -7, "--format qubist", -4),
        ("1 2 5\n2 3 5\n3 4 5\n4 1 5\n", TSP, 20, "--format cities", 6),
        ("4 4\n2 4\n1 3\n2 4\n1 3\n", (), 4, "--format gset", 4),
        ("0 0.5\n1 -1\n0 1 1\n", (), -1, "--spin", -2.5),
        ("# converted from Ising\n0 0 -1\n0 1 3\n", (), -1, "--spin", -4),
        ("name: ring\n1 2 1\n2 3 1\n1 3 1\n", SPIN, -1, "--format matrix", -7),
        (BOTH_WAYS, MAXCUT, 4, "# undirected", 2),
    ],
)
def test_a_doubt_has_a_line_whose_advice_settles_it(tmp_path, text, flags, first, advice, then):
    best, (warning,) = optimum(saved(tmp_path, text), *flags)
    assert best == first
    assert advice in warning
    if advice.startswith("#"):
        assert optimum(saved(tmp_path, f"{advice}\n{text}"), *flags) == (then, [])
    else:
        assert optimum(saved(tmp_path, text), *flags, *advice.split()) == (then, [])


@pytest.mark.parametrize(
    ("text", "advice", "best"),
    [
        (QUBIST, "--spin", -2.5),
        ("# Ising\n0 1 1\n1 2 1\n0 -2\n", "--format terms", -4),
        ("3 2\n0 1 2\n1 2 3\n", "--problem maxcut", 5),
        (MINUS_ONES.replace("-1", "inf"), "--problem tsp", 4),
        ("p edge 3 2\nn 1 5\ne 1 2\ne 2 3\n", "--problem maxcut", 2),
    ],
)
def test_the_advice_of_a_refusal_works(tmp_path, text, advice, best):
    path = saved(tmp_path, text)
    assert advice in refused(path)
    assert optimum(path, *advice.split())[0] == best


def test_a_cut_has_no_use_for_vertex_weights(tmp_path):
    path = saved(tmp_path, "p edge 2 1\nn 1 5\ne 1 2\n")
    assert ":2: this is a vertex's weight, and a cut has no use" in refused(path)
    assert "a cut has no use" in optimum(path, *MAXCUT)[1][0]


def test_the_spin_flag_makes_the_diagonal_a_field_in_every_layout(tmp_path):
    matrix = io.BytesIO()
    np.save(matrix, [[1, 4], [0, -2]])
    arrays = struct.pack("<8sIBBHQQd2d2Id", b"QALSARRS", 1, 0, 0, 0, 2, 1, 0, 1, -2, 0, 1, 4)
    triangle = "2 3\n1 1 1\n1 2 2\n2 2 -2\n"
    for content, *flags in [
        ("1,4\n0,-2\n",),
        ("0 0 1\n0 1 4\n1 1 -2\n", "--format", "coo"),
        ("p qubo 0 2 2 1\n0 0 1\n1 1 -2\n0 1 4\n",),
        ("{(0, 0): 1, (0, 1): 4, (1, 1): -2}",),
        (triangle,),
        (triangle, "--format", "mqlib"),
        ("1\n" + triangle,),
        ("# ObjectiveOffset 0\n" + triangle,),
        ("%%MatrixMarket matrix coordinate real symmetric\n2 " + triangle,),
        (matrix.getvalue(),),
        (arrays,),
    ]:
        result = evaluate(saved(tmp_path, content), "-1 1", *SPIN, *flags)
        assert result["objective"] == -1 - 2 - 4, content


def test_a_flag_that_contradicts_the_file_is_refused(tmp_path):
    bits = dimod.BQM({0: 1}, {}, 0, "BINARY")
    for content in (
        json.dumps(bits.to_serializable()),
        bits.to_file().read(),
        str(bits),
        json.dumps(BQPJSON),
        "# vartype=BINARY\n0 0 1\n",
        *(SAMPLES[name].text for name in ("qplib", "dimacs", "tsplib")),
    ):
        assert "Leave out --spin" in refused(saved(tmp_path, content), *SPIN)
    qubo = saved(tmp_path, SAMPLES["qbsolv"].text)
    assert "Leave out --no-road" in refused(qubo, "--no-road", 0)


def test_no_road_applies_to_every_source_of_tours(tmp_path):
    matrix = io.BytesIO()
    np.save(matrix, [[0, 3, 5, 4], [3, 0, 4, 5], [5, 4, 0, 3], [4, 5, 3, 0]])
    texts = (SAMPLES[name].text for name in ("tsplib", "tsplib explicit", "cities"))
    for content in (matrix.getvalue(), *texts):
        assert (
            "2 missing roads"
            in evaluate(saved(tmp_path, content), "1 2 3 4", "--no-road", 5)["says"]
        )


@pytest.mark.parametrize(
    ("heading", "back", "says"),
    [
        ("", "", "two-way"),
        ("# directed\n", "", "one-way"),
        ("", "b,a,1\nc,b,1\na,c,1\n", "one-way"),
    ],
)
def test_the_direction_of_roads_is_stated(tmp_path, heading, back, says):
    path = saved(tmp_path, f"{heading}a,b,1\nb,c,2\nc,a,4\n{back}")
    result = evaluate(path, "a\nb\nc\n", *TSP)
    assert result["objective"] == 7
    assert f"roads are {says}" in result["says"]


def test_roads_of_which_only_some_return_are_a_doubt(tmp_path):
    text = "a,b,1\nb,a,9\nb,c,2\nc,a,4\n"
    assert "add a first line '# two-way'" in evaluate(saved(tmp_path, text), "1 2 3", *TSP)["says"]
    path = saved(tmp_path, "# two-way\n" + text)
    there, back = (evaluate(path, tour, *TSP) for tour in ("1 2 3", "3 2 1"))
    assert (there["objective"], back["objective"]) == (7, 15)
    assert "warning" not in there["says"]


@pytest.mark.parametrize(
    "header",
    [
        "Stadt;Breite;Länge",
        "ORT;GEOGR. BREITE;GEOGR. LÄNGE",
        "ciudad;latitud;longitud",
        "città;latitudine;longitudine",
        "miasto;Szerokość geograficzna;Długość geograficzna",
        "Город;Широта;Долгота",
        "stop;stop_lat;stop_lon",
    ],
)
def test_degrees_are_known_by_their_usual_names(tmp_path, header):
    path = saved(tmp_path, f"{header}\nA;52,5;13,4\nB;48,1;13,4\nC;53,6;13,4\n")
    meridian = 2 * math.radians(53.6 - 48.1) * 6371.0088
    assert evaluate(path, "1 2 3", *TSP)["objective"] == pytest.approx(meridian)


@pytest.mark.parametrize(
    "weights", [(1e17, -1), (2.0**70, 1), (1e200, 1e-200, -1e200), (1e15, 0.3, -1e15), (1e17, 16)]
)
def test_repeats_are_kept_exactly_or_refused(tmp_path, weights):
    text = "".join(f"0 0 {weight:.17e}\n" for weight in weights)
    total = sum(map(Fraction, weights))
    path = saved(tmp_path, text)
    if Fraction(sum(weights)) == total:
        assert converted(tmp_path, path, "--format", "coo").linear[0] == total
    else:
        assert "would be rounded" in refused(path, "--format", "coo")


def test_mirror_entries_that_would_be_rounded_stay_apart(tmp_path):
    assert evaluate(saved(tmp_path, "-1e15 1e15\n0.3 0\n"), "11")["objective"] == 0.3


def test_what_is_left_out_is_named(tmp_path):
    for text, flags, best, named in [
        ("# offset: 5\n0 0 -1\n0 1 3\n", (), -1, "the constant '5'"),
        ("a,1.2k\nb,700\nc,500\n", NPP, 200, "'1.2k' was read as a column's name"),
    ]:
        objective, (warning,) = optimum(saved(tmp_path, text), *flags)
        assert objective == best and named in warning
