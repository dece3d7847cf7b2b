"""What cannot be read gets one line with the place, the cause and the way out."""

import resource

import pytest

from format_samples import BANNER, MATRIX, MAXCUT, NPP, ORLIB, SAMPLES, TSP
from helpers import refusal
from reading import refused, saved

CITIES = SAMPLES["tsplib"].text
QPLIB = SAMPLES["qplib"].text

BAD = [
    ("", "the file is empty"),
    ("2 1\n1 2 nan\n", ":2: 'nan' is not a finite number"),
    ("p qubo 0 2 1 0\n0 0 -inf\n", ":2: '-inf' is not a finite number"),
    ("2 1\n1 2 1e999\n", ":2: '1e999' is beyond the range"),
    ("2 1\n1 2 9007199254740993\n", ":2: the integer '9007199254740993' is beyond 2^53"),
    ("3 2\n1 2 1\n0 2 1\n", ":3: index 0, but this format counts from 1"),
    ("3 2\n1 2 1\n1 4 1\n", ":3: the index '4' is outside 1 to 3"),
    ("3 3\n1 2 1\n2 3 1\n", ":3: the file ends here, but its header promises 3 entries"),
    ("3 1\n1 2 1\n2 3 1\n", ":3: the file goes on"),
    ("p qubo 0 2 2 1\n0 0 1\n1 1 1\n", ":3: the file ends here"),
    (ORLIB[:-6], "the file ends here"),
    (ORLIB, "there is no --instance 3", "--instance", "3"),
    (MATRIX, "Leave out --instance", "--instance", "2"),
    (MATRIX, "--format takes qbsolv,", "--format", "qsolv"),
    (MATRIX, "must be symmetric or triangular", *MAXCUT),
    (MATRIX.replace("4.25", ""), ":2: a cell is empty"),
    (MATRIX.replace(",4.25", ""), ":2: this row has 3 cells"),
    (MATRIX.replace("0,0,2,-7\n", ""), "not square"),
    (",a,b\nb,1,2\nc,3,4\n", "different orders, and no row has the label 'a'"),
    ("0,1,2,3\n1,0,2\n2,2,0,1\n3,1,1,0\n", ":2: this row has 3 cells", *TSP),
    ("0 -inf\n1 0\n", ":1: '-inf' is not a finite number", *TSP),
    ("x,y\n0,0\n1e300,0\n0,1\n", "limit of 1e300"),
    ("x,y\n-1e308,0\n1e308,0\n0,1\n", "limit of 1e300"),
    ("from,to,km\na,b,1\nb,c\n", ":3: expected two cities and a length", *TSP),
    ("4 4\n1 2 5\n2 3 5\n3 1 5\n", ":1: these are not the counts of the 3 cities", *TSP),
    ("3 2\n2\n1 3\n1\n", "listed by only one of its ends", "--format", "metis"),
    ("3 2\n2\n1 3\n", "its header promises 2 edges", "--format", "metis"),
    ("# ObjectiveOffset ten\n1 1\n1 1 1\n", ":1: 'ten' is not a number"),
    ("n = 4\nQ = {(0, 1): 1}", "'n' is no part of a dict", "--format", "dict"),
    ("item,weight\na,12 kg\nb,700 g\n", ":3: the units are mixed: 'g' here, but 'kg' on line 2"),
    ("id,weight\n1,12 kg\n2,7 kg\n3,5\n", ":4: the units are mixed: none here", *NPP),
    ("{'a': 1, ('a', 'b'): 2}", ":1: expected '(i, j): weight'"),
    ("3\n0 0 1\n0 1 -1\n1 2 1\n2 2 5\n", ":1: one count stands above", "--spin"),
    ("# Ising\n3\n1 2 1\n2 3 1\n", ":2: one count stands above"),
    ("3 2\n1 0.5\n2 -1\n3 0\n1 2 1\n2 3 1\n", ":1: this may be a header", "--spin"),
    ("task,time\na,1:30\nb,0:45\nc,0:45\n", ":2: '1:30' is not a number", *NPP),
    ("from,to,km\na,b,1\nb,c,1\nc,a,1\n", "format is roads", *TSP, "--column", "km"),
    ("*Vertices 2\n*Edges\n1 2 1\n", ":1: this is Pajek's"),
    ("graph G {\n0 -- 1;\n}\n", ":1: this is Graphviz's"),
    ("<?xml version='1.0'?>\n<gexf/>\n", ":1: this is XML"),
    ("p sp 2 1\na 1 2 1\n", ":1: this is DIMACS's format for shortest paths", *TSP),
    ('{"nodes": [], "links": []}', "a graph of nodes and links"),
    ('{"h": [1, 0], "J": [[0, 1], [0, 0]]}', "J is no dict of pairs"),
    ("item,weight\na,some\nb,7 kg\nc,5 kg\n", ":2: 'some' is not a number", *NPP),
    ("a 12 kg\nb 700 g\nc 1 kg\n", ":2: the units are mixed", *NPP),
    (SAMPLES["bqpjson"].text.replace(": 3", ": NaN"), "'NaN' is not a finite number"),
    (SAMPLES["bqpjson"].text.replace(": 3", ": 1" + "0" * 29 + "1"), "would be rounded"),
    ("1,1,2\n1,2,-4\n2,2,3\n", "--format matrix or --format coo"),
    ("1 5\n7 2\n3 9\n", "--problem npp, --problem tsp or --problem maxcut"),
    ("3 5 4\n4 5\n3\n", ":1: this triangle has '3' where its diagonal", *TSP),
    ("{(0, 0): 1,\n (0, 1, 2): 3}", ":2: expected '(i, j): weight'", *MAXCUT),
    ("{(0, 0): 1, (0, 1): 3", "one whole dict"),
    (CITIES.replace("EUC_2D", "GEOM"), ":4: EDGE_WEIGHT_TYPE 'GEOM' is not supported"),
    (CITIES.replace("EUC_2D", "XRAY1"), "The supported types are EUC_2D, EUC_3D"),
    (CITIES.replace("TSP (", "CVRP ("), ":2: TYPE 'CVRP' is not supported"),
    (CITIES + "FIXED_EDGES_SECTION\n1 2\n-1\n", ":10: fixed edges are not supported"),
    (CITIES.replace(": 4", ": 5"), "ends short of the 5 cities"),
    (CITIES.replace("4 0 4", "2 0 4"), ":8: city 2 is listed twice"),
    (CITIES, "can only be minimised", "--maximize"),
    (CITIES, "holds a tsp problem, not maxcut", *MAXCUT),
    (QPLIB.replace("QBB", "QBL"), ":8: expected two indices"),
    (f"{BANNER} coordinate complex general\n1 1 0\n", "'complex' holds no QUBO"),
    (f"{BANNER} coordinate real general\n2 3 0\n", "not square"),
    (SAMPLES["qaplib"].text[:-3], "promises two matrices of 3 x 3"),
    ("5\n-7\n3\n", ":2: '-7' is negative"),
    ("$5\n7\n3\n", ":1: '$5' is not a number"),
    ("1,5\n2,25\n3\n", "--decimal comma", *NPP),
    ("a,b\n9,1\n8,5\n9,7\n", "--column NAME", *NPP),
    ("item,kg\nbolt,1\nnut,2\nTotal,3\n", ":4: this looks like a row of totals"),
    ("item,weight\nTotal,38\nA,12\nB,26\n", ":2: this looks like a row of totals"),
    ("item,kg\nA,12\nTOTAL WEIGHT,38\nB,26\n", ":3: this looks like a row of totals"),
    ("offset,10\ni,j,w\n0,0,-1\n0,1,3\n", ":1: this may give the objective an offset"),
    ("# qals offset 1\nx,y\n0,0\n3,0\n3,4\n", "do not apply to this file"),
    ("a,1.2k\nb,700\nc,500\n", "'1.2k' may be a column's name or a number", *NPP),
    ("name,x,y\na,0,0\n# b,1,1\nc,0,1\n", ":3: this may be a comment or a row"),
    ("#generated May 2024\na b 1\nb c 2\n", ":1: this may be a comment or a row", *MAXCUT),
    ("a b\nb c\n#second part\nc d\n", ":3: this may be a comment or a row", *MAXCUT),
    ("a b 1\nb c 2\n#c a 3\n", ":3: this may be a comment or a row", *MAXCUT),
    ("#seed 42\na 10\nb 20\nc 30\n", ":1: this may be a comment or a row", *NPP),
    ("#May 3, 2024\na,10\nb,20\n", ":1: this may be a comment or a row", *NPP),
    ("id,source,target,year\n1,1,2,1999\n2,2,3,2001\n", "'year' may hold the weights", *MAXCUT),
    ("from,to,id\n1,2,7\n2,3,8\n3,1,9\n", "no column holds the roads' lengths", *TSP),
    ("item,w\na,10\nb,20\nc,35\n,65\n", ":5: this looks like a row of totals"),
    ("item,w\na,10\nb,20\nc,35\n,21.67\n", ":5: this looks like a row of totals"),
    ("item,w\na,10\nb,20\nc,31\nAverage,20.33\n", ":5: this looks like a row of totals"),
    ("item w\na 10\nb 20\nc 35\n65\n", ":5: this row has 1 cell", *NPP),
    ("{(0,0): -1, (0,0): -1, (1,1): -1}", ":1: the key '(0, 0)' is repeated"),
    ('{"0,1": -1, "0,1": 2}', "the key '0,1' is repeated"),
    ("# qals sens max\n0 0 -1\n0 1 3\n", ":1: after 'qals' a comment takes"),
    ("0 0 -1\n0 1 3\n# qals sense most\n", ":3: after 'qals' a comment takes"),
    ("# n=2 offset=5 seed=1\n0 0 -1\n0 1 3\n", ":1: this may give the objective an offset"),
    ("# scale 2\n# offset 5\n0 0 -1\n0 1 3\n", ":1: it is unclear what this scale"),
    ("Q = {(0, 1): open('x')}", ":1: 'open' is a call"),
    ('{"type": "Feature", "geometry": {"type": "Polygon"}}', "a tour needs points"),
    ('{"type": "SampleSet"}', "qals reads a BinaryQuadraticModel"),
    ('{"variable_labels": [1,\n', "the JSON ends early"),
    (b"PK\3\4\0\0", "the zip data is damaged"),
    (b"BZh91AY", "the bzip2 data is damaged"),
    (b"1 2\n\0\0\1", ":2: a NUL byte"),
]

OVER_A_LIMIT = [
    ("5 1000000000000\n1 2 1\n", "over the limit"),
    ("1000000000000 1\n1 2 1\n", "over the limit"),
    ("1999999999 1999999999\n1 2 1\n", "the file ends here"),
    ("p qubo 0 5 1000000000000 0\n", "over the limit"),
    ("p qubo 0 5 1999999999 1999999999\n", "the file ends here"),
    (f"{BANNER} array real general\n1000000 1000000\n1\n", "the file ends here"),
    (QPLIB.replace("3 # n", "1999999999"), "over the limit"),
    (CITIES.replace(": 4", ": 1000000000000"), "limit of 20000"),
    (SAMPLES["tsplib explicit"].text.replace(": 4", ": 20000"), "ends short"),
    ("20000\n1 2 3 4\n", "the file ends here"),
    ("4611686018427387904\n1\n", "over the limit"),
    ("2 2\n1 1 1e300\n1 2 1e300\n", "limit of 1e300"),
    ('{"a": ' + "[" * 100_000, "limit of 100 levels"),
    ("[" * 10**6 + "1" + "]" * 10**6, "limit of 100 levels"),
    ("{(0, " + "(" * 100 + "1" + ")" * 100 + "): 1}", "limit of 100 levels"),
    ("0 1 {'a': " + "[" * 100 + "]" * 100 + "}", "limit of 100 levels"),
]


@pytest.mark.parametrize("case", BAD, ids=lambda case: case[1])
@pytest.mark.sanitized
def test_a_refusal_names_the_cause(tmp_path, case):
    content, cause, *flags = case
    path = saved(tmp_path, content)
    message = refused(path, *flags)
    assert message.startswith(f"qals: {path}:")
    assert cause in message


@pytest.mark.parametrize(("content", "cause"), OVER_A_LIMIT, ids=range(len(OVER_A_LIMIT)))
def test_a_huge_claim_allocates_nothing(tmp_path, content, cause):
    def limit_memory():
        resource.setrlimit(resource.RLIMIT_AS, (100 << 20, 100 << 20))

    assert cause in refusal("convert", saved(tmp_path, content), preexec_fn=limit_memory)


@pytest.mark.sanitized
def test_a_path_that_is_no_file(tmp_path):
    assert "No such file" in refused(tmp_path / "absent.qubo")
    assert "Is a directory" in refused(tmp_path)
