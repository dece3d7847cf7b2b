"""Spins, roads and doubts: a file means what it says, and the advice about it works."""

import io
import json
import math
import struct
from fractions import Fraction

import dimod
import numpy as np
import pytest

import qals
from format_samples import BQPJSON, MAXCUT, NPP, SAMPLES, TSP
from helpers import run, solve
from reading import converted, evaluate, refused, saved

pytestmark = pytest.mark.sanitized

SPIN = ("--spin",)
SHORT_KEYS = "{('a',): 1, ('b',): -2, ('a','b'): 3, (): 5}"
QUBIST = "2048 3\n0 0 0.5\n0 4 1\n4 4 -1\n"
MINUS_ONES = "0,1,-1,1\n1,0,1,-1\n-1,1,0,1\n1,-1,1,0\n"
NO_SENSE = "3 3\n1 1 5\n1 2 -6\n2 3 1\n"
CLAUSES = "1 1 2 0\n1 -1 2 0\n1 1 -2 0\n1 -1 -2 0\n"
MARKED = "name,x,y\nDepot,0,0\n!Xai,100,100\n%Arabica,50,50\n#hub,70,3\nShop,0,3\nMill,4,0\n"
TAGS = ["#python", "#rust", "alice"]
TRIANGLE = "from,to,distance\nA,B,1\nB,C,1\nA,C,1\n"
SMALL = "0 0 -1\n0 1 3\n1 1 2\n"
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
        (BOTH_WAYS, MAXCUT, 2),
        ("source,target,weight\na,b,1\nb,a,1\nb,c,1\nc,b,1\n", MAXCUT, 2),
        ("# directed\n" + BOTH_WAYS, MAXCUT, 4),
        (",spins,yoga\nspins,-1,3\nyoga,0,2\n", (), -1),
        ("ising,directed\n-1,3\n0,2\n", (), -1),
        ("# not an Ising model\n" + SMALL, (), -1),
        ("# non-directed roads\n" + TRIANGLE, TSP, 3),
        ("# no one-way streets\n" + TRIANGLE, TSP, 3),
        ("# directed by the council\n" + TRIANGLE, TSP, 3),
        ("# qals sense maximize\n" + SMALL, (), 4),
        (SMALL + "%qals sense: MAX\n", (), 4),
        ("# sense: max\n" + SMALL, (), 4),
        ("# spin: false\n" + SMALL, (), -1),
        ("# directed: no\n" + TRIANGLE, TSP, 3),
        ("directed,film\nfilm,x\nx,film\nfilm,directed\n", MAXCUT, 2),
        (SMALL + "\n# offset 10\n", (), 9),
        ("# scale factor: 10\n" + SMALL, (), -10),
        ('[{"x": 1, "y": 2}, {"x,y": 4}]', (), -5),
        ('{"x": 0, "y": 0}\n{"x": 3, "y": 0}\n{"x": 3, "y": 4}\n', (), 12),
        ("id,x,y\n1,0,0\n2,3,0\n3,3,4\n", (), 12),
        ("# maximise\n" + SMALL, (), 4),
        ("# QUBO for max cut, to be minimized\n" + SMALL, (), -1),
        ("# maximize profit\n# qals sense min\n" + SMALL, (), -1),
        ("#source target\na b\nb c\n", MAXCUT, 2),
        ("source,target,link_id\n1,2,11\n2,3,12\n", MAXCUT, 2),
        ("#n = 3\na b 1\nb c 2\n", MAXCUT, 3),
        ("#offset = 10\na a -1\nb b -2\na b 3\n", (), 8),
        ("#qals offset 10\na a -1\nb b -2\na b 3\n", (), 8),
        ('"#seed" 42\na 10\nb 20\nc 30\n', NPP, 2),
        ("#made on May 3, 2024\na,b,1\nb,c,2\n", MAXCUT, 3),
        ("cost,node1,node2\n5,1,2\n7,2,3\n4,1,3\n9,3,4\n", MAXCUT, 21),
        ("load source target\n5 1 2\n7 2 3\n4 1 3\n9 3 4\n", MAXCUT, 21),
        ("id,source,target,cost\n1,1,2,5\n2,2,3,7\n", MAXCUT, 12),
        ("source,target,id\n1,2,11\n2,3,12\n", MAXCUT, 2),
        (",source,target\n0,5,6\n1,6,7\n2,7,8\n", MAXCUT, 3),
        ("id,source,target\n1,10,20\n2,20,30\n3,30,40\n4,40,10\n", MAXCUT, 4),
        ("edge,node1,node2\n1,10,20\n2,20,30\n3,30,40\n4,40,10\n", MAXCUT, 4),
        ("toll,from,to\n5,1,2\n7,2,3\n4,1,3\n", TSP, 16),
        ("item,w\na,10\nb,20\nc,35\n,7\n", NPP, 2),
        ("# offset 10\n" + SMALL, (), 9),
        ("# Ising, offset: -2\n" + SMALL, (), -8),
        ("# scale 10\n" + SMALL, (), -10),
        ("# offset = 2\n{(0, 1, 2): -1}", (), 1),
        ("# the index offset 1 is gone\n# qals offset 0\n" + SMALL, (), -1),
        ("0 0 0.1\n0 0 0.2\n0 0 -0.3\n0 0 0.5\n0 1 -1\n", (), -0.5),
        ("item,2024\nA,12\nB,13\nC,5\nD,8\n", (), 2),
        ("3\n4\n5\n9\n", NPP, 3),
        ("1.500\n0.250\n2\n", (), 0.25),
        ("p qubo 0 2 2 0\n0 0 -1.125\n1 1 100\n", (), -1.125),
        ('[{"x": 0, "y": 0}, {"y": 0, "x": 3}, {"x": 3, "y": 4}]', (), 12),
        ('{"a": {"x": 0, "y": 0}, "b": {"x": 3, "y": 0}, "c": {"x": 3, "y": 4}}', (), 12),
        ("item,weight\na,12 kg\nb,7 kg\nc,5 kg\n", NPP, 0),
        ("Teil;Preis\na;1,5 €\nb;2,25 €\nc;4 €\n", NPP, 0.25),
    ],
)
def test_a_clear_file_gives_its_optimum_and_no_warning(tmp_path, text, flags, best):
    assert optimum(saved(tmp_path, text), *flags) == (best, [])


@pytest.mark.parametrize(
    ("text", "flags", "answers"),
    [
        (MINUS_ONES, TSP, {"--no-road -1": 4, "--no-road inf": 0}),
        (MINUS_ONES.replace("-1", "0"), TSP, {"--no-road 0": 4, "--no-road inf": 2}),
        (MINUS_ONES.replace("-1", "inf"), (), {"--problem tsp": 4}),
        ("0,5,2,9\n5,0,3,4\n2,3,0,6\n9,4,6,0\n", (), {"--problem tsp": 17, "--problem qubo": 0}),
        ("source,target,weight\na,b,2\nb,c,3\n", (), {"--problem maxcut": 5}),
        ("0 1 2\n1 2 -3\n", (), {"--spin": -5, "--problem qubo": -3}),
        ("# QUBO or Ising\n0 0 -1\n0 1 3\n", (), {"--spin": -4, "--problem qubo": -1}),
        ("# Ising formulation of my puzzle\n0 0 -1\n0 1 3\n", (), {"--problem qubo": -1}),
        ("# Ising, H = -sum J s s\n0 1 1\n1 2 1\n0 2 1\n2 3 1\n0 3 0\n", (), {"--maximize": 4}),
        ("2 2\n1 1 1\n1 2 3\n", SPIN, {"--format qubist": -4, "--format biqmac": -7}),
        ("1 2 5\n2 3 5\n3 4 5\n4 1 5\n", TSP, {"--format roads": 20, "--format cities": 6}),
        ("4 4\n2 4\n1 3\n2 4\n1 3\n", (), {"--format metis": 4, "--format edges": 4}),
        ("0 0.5\n1 -1\n0 1 1\n", (), {"--spin": -2.5, "--problem qubo": -1}),
        ("1,1,2\n1,2,-4\n2,2,1\n", (), {"--format coo": -1, "--format matrix": 0}),
        (QUBIST, (), {"--spin": -2.5}),
        ("# Maximize x^T Q x\n1 -3\n0 2\n", (), {"--maximize": 2, "--minimize": 0}),
        ("# max x^T Q x\n" + SMALL, (), {"--maximize": 4}),
        ("# This QUBO is to be maximized\n" + SMALL, (), {"--maximize": 4, "--minimize": -1}),
        ("# minimise the cut's weight\n3 2\n1 2 1\n2 3 -2\n", (), {"--minimize": -2}),
        ("# Ising\n0 1 1\n1 2 1\n0 -2\n", (), {"--format terms": -4}),
        ("3 2\n0 1 2\n1 2 3\n", (), {"--problem maxcut": 5}),
        ("p edge 3 2\nn 1 5\ne 1 2\ne 2 3\n", (), {"--problem maxcut": 2}),
        (NO_SENSE, (), {"--minimize": -7, "--maximize": 5}),
        ("# my data\n" + NO_SENSE, (), {"--maximize": 5}),
        ("a,b,1\nb,a,1\nb,c,1\n", MAXCUT, {"--undirected": 2, "--directed": 3}),
        ("3 3\n1 2 1\n2 1 1\n2 3 1\n", (), {"--undirected": 2, "--directed": 3}),
        ("a,b,1\nb,a,1\nb,c,1\na,c,1\n", TSP, {"--undirected": 3}),
        ("3\n4\n5\n9\n", (), {"--format numbers": 3, "--format counted-numbers": 0}),
        ("Gewicht\n1.500\n800\n1.200\n500\n", (), {"--decimal comma": 0, "--decimal point": 297.3}),
        ("a;1.234\nb;734\nc;500\n", (), {"--decimal comma": 0}),
        ("Lager,2024\nA,12\nB,13\n", (), {"--format numbers": 1999}),
        ("A,0,0\nB,3,0\nC,3,4\n", (), {"--problem tsp": 12}),
        ("A,50.5,8.5\nB,53.5,8.5\nC,53.5,12.5\n", TSP, {"--format cities": 12}),
        ("50.5,8.5\n53.5,8.5\n53.5,12.5\n", TSP, {"--format cities": 12}),
        (CLAUSES, (), {"--format matrix": -4, "--format wcnf": 1}),
    ],
)
def test_a_file_in_doubt_is_refused_with_the_flags_that_settle_it(tmp_path, text, flags, answers):
    path = saved(tmp_path, text)
    question = refused(path, *flags)
    for advice, best in answers.items():
        assert advice in question
        assert optimum(path, *flags, *advice.split()) == (best, [])


@pytest.mark.parametrize(
    ("name", "best"), [("q.sparse", -7), ("q.mqlib", 5), ("mqlib/q.txt", 5), ("q.biqmac", -7)]
)
def test_a_name_settles_the_sense(tmp_path, name, best):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    assert optimum(saved(tmp_path, NO_SENSE, name)) == (best, [])


def test_clauses_are_never_a_matrix(tmp_path):
    for name, text in [("a.wcnf", CLAUSES), ("a", "p wcnf 2 4\n" + CLAUSES)]:
        assert optimum(saved(tmp_path, text, name)) == (1, [])


@pytest.mark.parametrize(
    ("text", "flags", "labels"),
    [
        (MARKED, (), ["Depot", "!Xai", "%Arabica", "#hub", "Shop", "Mill"]),
        ("# made today, 2024\n#a,0,0\n//b,1,0\n# a remark\n%c,0,1\n", TSP, ["#a", "//b", "%c"]),
        ("source,target,weight\n#python,#rust,5\nalice,#python,2\n", MAXCUT, TAGS),
        ("#New York 7 3\nShop 0 3\n", TSP, ["#New York", "Shop"]),
        ("#python #rust 5\nalice #python 2\n", MAXCUT, TAGS),
        ("#python alice\nalice bob\n", MAXCUT, ["#python", "alice", "bob"]),
        ("#1 Depot 0 0\n#A 7 3\nShop 0 3\nB 1 9\n", TSP, ["#1 Depot", "#A", "Shop", "B"]),
        ("#python,#rust\nalice,#python\n", MAXCUT, TAGS),
        ("#python #rust {'weight': 5}\nalice #python {}\n", (), TAGS),
        (",#a,!b\n#a,-1,3\n!b,0,2\n", (), ["#a", "!b"]),
        ("0 0 -1\n#0 5 1\n0 1 3\n", (), [0, 1]),
        ("Zu\u0308rich,Bern,1\nBasel,Z\u00fcrich,2\n", MAXCUT, ["Z\u00fcrich", "Bern", "Basel"]),
        ('{"e\\u0301,a": -1, "\\u00e9,\\u00e9": 2}', (), ["\u00e9", "a"]),
    ],
)
def test_a_line_that_fits_the_table_is_data(tmp_path, text, flags, labels):
    assert solve(saved(tmp_path, text), "--method", "exact", *flags)["labels"] == labels


def test_a_cut_has_no_use_for_vertex_weights(tmp_path):
    path = saved(tmp_path, "p edge 2 1\nn 1 5\ne 1 2\n")
    assert ":2: this is a vertex's weight, and a cut has no use" in refused(path)
    assert "vertex weights play no part" in evaluate(path, "01", *MAXCUT)["says"]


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
        (triangle, "--format", "biqmac"),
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
    assert "--directed if those are one-way" in refused(saved(tmp_path, text), *TSP)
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
    if Fraction(float(total)) == total:
        assert converted(tmp_path, path, "--format", "coo").linear[0] == total
    else:
        assert "would be rounded" in refused(path, "--format", "coo")


def test_mirror_entries_that_would_be_rounded_stay_apart(tmp_path):
    assert evaluate(saved(tmp_path, "-1e15 1e15\n0.3 0\n"), "11")["objective"] == 0.3


def test_points_in_json_are_a_tour_of_the_globe(tmp_path):
    places = {"Gulf": (0, 0), "Sea": (0, 90), "Pole": (90, 5)}
    records = [{"name": n, "Longitude": lon, "latitude": lat} for n, (lat, lon) in places.items()]
    features = [
        {
            "type": "Feature",
            "properties": {"name": n},
            "geometry": {"type": "Point", "coordinates": p[::-1]},
        }
        for n, p in places.items()
    ]
    for content in (
        records,
        [{"name": n, "at": {"lat": lat, "lng": lon}} for n, (lat, lon) in places.items()],
        {"stops": records},
        {"type": "FeatureCollection", "features": features},
    ):
        result = evaluate(saved(tmp_path, json.dumps(content)), "1 2 3")
        assert result["labels"] == list(places)
        assert result["objective"] == pytest.approx(3 * 6371.0088 * math.pi / 2)


def test_a_triangle_of_distances_is_mirrored(tmp_path):
    upper = np.triu([[0.0, 5, 2, 9], [5, 0, 3, 4], [2, 3, 0, 6], [9, 4, 6, 0]])
    np.save(tmp_path / "upper.npy", upper)
    assert optimum(tmp_path / "upper.npy", *TSP) == (17, [])
    assert qals.solve_tsp(upper, method="exact").objective == 17


def test_a_saved_list_that_starts_like_a_count_reads_back(tmp_path):
    path = tmp_path / "numbers.txt"
    run("--problem", "npp", "--n", 2, "--range", 1, "--save-instance", path, "--method", "exact")
    assert optimum(path) == (0, [])


@pytest.mark.parametrize("method", ["guided", "classical", "exact", "ckk"])
def test_a_partition_of_rounded_numbers_is_not_called_optimal(tmp_path, method):
    path = saved(tmp_path, "1000.000000000000000001\n600.5\n399.5\n")
    result = solve(path, "--problem", "npp", "--method", method)
    assert (result["proven_optimal"], result["stop_reason"]) == (False, "converged")
