"""One small file in each format and layout, with what it means. The fuzzer starts from them too."""

import json
from typing import NamedTuple


class Sample(NamedTuple):
    text: str
    says: str  # a part of the line that tells how it was read
    solution: str
    objective: float  # worked out from the format's definition
    flags: tuple = ()


MAXCUT = ("--problem", "maxcut")
TSP = ("--problem", "tsp")
NPP = ("--problem", "npp")

ENTRIES = "1 1 5\n1 2 -3\n2 3 1200\n3 3 -2.5\n"
EDGES = "1 2 1\n2 3 -2\n3 4 1200\n1 4 1.5\n"
ORLIB = f"2\n3 4\n{ENTRIES}2 2\n1 1 4\n1 2 7\n"
ROWS = ["-1.5,2,0,1200", "0,-3,4.25,1", "0,0,2,-7", "1,0,0,-15"]
MATRIX = "".join(f"{row}\n" for row in ROWS)
COO = "0 0 -1.5\n0 1 2\n1 7 1200\n7 7 3\n"
BANNER = "%%MatrixMarket matrix"
QAP = "0 1 2\n4 7 1200\n2 3 0\n\n1 5 2\n6 0 1\n2 9 0\n"
DIMOD = {
    "type": "BinaryQuadraticModel",
    "variable_labels": ["a", [0, 1], 7],
    "variable_type": "SPIN",
    "offset": 10,
    "linear_biases": [1, -2, 0.5],
    "quadratic_biases": [3, 4],
    "quadratic_head": [0, 1],
    "quadratic_tail": [1, 2],
}
BQPJSON = {
    "variable_ids": [2, 9],
    "variable_domain": "boolean",
    "scale": 2,
    "offset": 1,
    "linear_terms": [{"id": 9, "coeff": 3}],
    "quadratic_terms": [{"id_head": 2, "id_tail": 9, "coeff": -0.5}],
}


def labelled(header, names):
    return header + "".join(f"{name},{row}\n" for name, row in zip(names, ROWS, strict=True))


def matrix(text, *flags):
    return Sample(text, "dense matrix, 4 variables", "1101", 1184.5, flags)


def coo(text, says="COO list, 3 variables"):
    return Sample(text, says, "111", 1203.5)


def rectangle(text, *flags):
    """The corners of a rectangle of 3 by 4, toured along both diagonals."""
    return Sample(text, "4 cities", "1 3 2 4", 18, flags)


def ring(text, *flags):
    """Four cities in a ring of roads."""
    return Sample(text, "4 cities", "1 2 3 4", 1213.5, (*TSP, *flags))


def spins(text, *flags):
    return Sample(text, "2 spin variables", "-1 1", -1202.5, flags)


def path(text, *flags):
    """The edges 1-2 and 2-4, and a vertex 3 with none."""
    return Sample(text, "METIS graph, 4 vertices, 2 edges", "0100", 1201, flags)


def numbers(text, *flags):
    return Sample(text, "list of numbers, 4 numbers", "0100", 1147.5, flags)


SAMPLES = {
    "qbsolv": Sample(
        f"c a remark\np qubo 0 9 2 2\nc 1 2 3\n{ENTRIES}",
        "qbsolv QUBO, 3 variables, 2 couplings, minimise, off-diagonal entries counted once",
        "111",
        1199.5,
    ),
    "qbsolv unconstrained": Sample(
        "p qubo unconstrained 2 2 1\n0 0 1\n1 1 2\n0 1 4\n", "qbsolv QUBO", "11", 7
    ),
    "gset": Sample(
        f"4 4\n{EDGES}", "4 edges, maximise the cut, each edge counted once", "0010", 1198
    ),
    "gset under a title": Sample(f"Run 7 2024\n4 4\n{EDGES}", "G-set", "0010", 1198),
    "gset without weights": Sample("4 3\n1 2\n2 3\n3 4\n", "G-set", "0010", 2),
    "gset as a qubo": Sample(
        f"4 4\n{EDGES}", "twice", "0011", 2400, ("--problem", "qubo", "--minimize")
    ),
    "gset in both directions": Sample("2 2\n1 2 3\n2 1 3\n", "from both ends", "01", 3),
    "biqmac": Sample(
        f"3 4\n{ENTRIES}",
        "minimise, off-diagonal entries counted twice",
        "111",
        2396.5,
        ("--minimize",),
    ),
    "both triangles": Sample("# Biq Mac\n2 3\n1 1 1\n1 2 3\n2 1 4\n", "both triangles", "11", 8),
    "mqlib": Sample(
        f"# MQLib\n3 4\n# [ 5 -3\n{ENTRIES}",
        "maximise, off-diagonal entries counted twice",
        "110",
        -1,
    ),
    "qs": Sample(
        f"# maximize x\n# ObjectiveOffset -10\n# Vars Non-zeros\n3 4\n{ENTRIES}",
        "Zimpl QUBO, 3 variables, 2 couplings, offset -10, minimise",
        "111",
        2386.5,
    ),
    "qubist": spins("2048 3\n0 0 1.5\n0 4 1200\n4 4 -1\n", "--spin"),
    "qubist with qubit 0 idle": spins("2048 3\n3 3 1.5\n3 4 1200\n4 4 -1\n", "--spin"),
    "ising list": spins("# A spin glass\n2 3\n1 1 1.5\n1 2 1200\n2 2 -1\n"),
    "ising matrix": spins("# Ising model\n1.5,1200\n0,-1\n"),
    "ising list of rows": spins("# vartype=SPIN\n[[1.5, 1200], [0, -1]]"),
    "ising columns": spins("spin1,spin2,J_ij\n0,0,1.5\n0,4,1200\n4,4,-1\n"),
    "ising columns in any order": spins("J,j,i\n1.5,0,0\n1200,4,0\n-1,4,4\n"),
    "ising columns in capitals": spins("I,J,j\n0,0,1.5\n0,4,1200\n4,4,-1\n"),
    "ising columns among others": spins("i,j,J,note\n0,0,1.5,a\n0,4,1200,b\n4,4,-1,c\n"),
    "to_ising": spins("({'a': 1.5, 'b': -1}, {('a', 'b'): 1202}, np.float64(2.0))"),
    "fields as a list": spins("h = [1.5, -1]\nJ = {(0, 1): 1200}\n"),
    "fields in json": spins('{"J": {"0,1": 1202}, "h": {"0": 1.5, "1": -1}, "offset": 2}'),
    "printed bqm": spins("BinaryQuadraticModel({0: 1.5, 1: -1}, {(1, 0): 1200}, 0.0, 'SPIN')"),
    "metis": path("% c\n4 2 001\n2 1\n1 1 4 1200\n\n% c\n2 1200\n"),
    "metis with vertex weights": path("4 2 11 2\n7 7 2 1\n7 7 1 1 4 1200\n7 7\n7 7 2 1200\n"),
    "metis without weights": Sample("4 4\n2 3 4\n1 3\n1 2\n1\n", "METIS", "1000", 3),
    "gset from 0": Sample("3 2\n0 1 1\n1 2 4\n", "3 vertices", "001", 4, MAXCUT),
    "snap": Sample("# Undirected graph\n0\t1\n1\t0\n1\t2\n2\t1\n", "2 edges", "010", 2, MAXCUT),
    "orlib": Sample(ORLIB, "OR-Library problem 1 of 2, 3 variables", "111", 2396.5),
    "orlib instance": Sample(ORLIB, "problem 2 of 2", "11", 18, ("--instance", "2")),
    "dimacs": Sample("c g\np edge 3 2\ne 1 2\ne 2 3\n", "DIMACS graph", "010", 2),
    "matrix": matrix(MATRIX),
    "matrix with blanks": matrix(MATRIX.replace(",", "  ")),
    "matrix under its size": matrix("4\n" + MATRIX.replace(",", " ")),
    "matrix with column names": matrix("a,b,c,d\n" + MATRIX),
    "matrix with labels": matrix(labelled("name,Zoë,b,c,d\n", ["Zoë", "b", "c", "d"])),
    "matrix from pandas": matrix(labelled(",0,1,2,3\n", range(4))),
    "matrix from pandas with no index": matrix("0,1,2,3\n" + MATRIX),
    "matrix as a list": matrix("[" + ", ".join(f"[{row}]" for row in ROWS) + "]"),
    "matrix from repr": matrix("array([[" + "],\n  [".join(ROWS) + "]], dtype=float32)"),
    "matrix from matlab": matrix("Q = [" + "; ".join(ROWS) + "];\n"),
    "matrix of three": Sample("1,2,3\n5,4,6\n7,8,9\n", "dense matrix", "101", 20),
    "matrix triangle": Sample("1,2,3\n,4,5\n,,6\n", "dense matrix", "101", 10),
    "adjacency matrix": Sample("0 1 2\n1 0 4\n2 4 0\n", "adjacency", "001", 6, MAXCUT),
    "coo": coo(COO, "no vartype is stated"),
    "coo of spins": Sample(f"# vartype=SPIN\n{COO}", "3 spin variables", "-1 1 -1", -1203.5),
    "coo of two lines": Sample("1 2 6\n2 2 -3\n", "COO list", "11", 3),
    "coo that starts 0 1 2": Sample(
        "0 1 2\n1 2 3\n2 3 1\n0 3 1\n", "COO list", "1111", 7, ("--problem", "qubo")
    ),
    "coo with a header": coo("i,j,weight\n" + COO.replace(" ", ",")),
    "coo from pandas": coo(",i,j,w\n0,0,0,-1.5\n1,0,1,2\n2,1,7,1200\n3,7,7,3\n"),
    "coo with more columns": coo("row,col,value,note\n0,0,3.5,a\n0,1,0,\n1,7,1200,c\n"),
    "coo with names": coo("x x -1.5\nx y 2\ny z 1200\nz z 3\n"),
    "dict": coo("Q = {(0, 0): 3.5, (7, 1): np.float64(1200.0),\n (0, 1): 0}\n", "dict of pairs"),
    "dict with names": coo("{('a', 'a'): 3.5, ('b, c', 'd'): 1200}", "dict of pairs, 3 variables"),
    "dict with short keys": coo("{(0,): 1.5, (1, 7): 1200, (): 2}", "offset 2"),
    "pyqubo": coo("({(0, 0): -0.5, (1, 7): 1200}, 4)", "offset 4"),
    "pyqubo by print": coo("{(0, 0): -0.5, (1, 7): 1200} 4.0\n", "offset 4"),
    "defaultdict": coo("defaultdict(<class 'int'>, {(0, 0): 3.5, (1, 7): 1200})", "dict of pairs"),
    "dict as json": coo('{"0,0": 3.5, "(1, 7)": 1200}', "dict of pairs"),
    "bare edges": Sample("0 1\n1 2\n2 0\n", "3 vertices, 3 edges", "010", 2, MAXCUT),
    "named edges": Sample("to,from\nNew York,Rio\nRio,Oslo\n", "3 vertices", "010", 2, MAXCUT),
    "networkx": Sample("0 1 {'c': 2, 'weight': 3}\n1 2 {}\n", "vertex pairs", "010", 4),
    "dimod json": Sample(json.dumps(DIMOD), "3 spin variables", "1 -1 1", 6.5),
    "bqpjson": Sample(json.dumps(BQPJSON), "bqpjson, 2 variables", "11", 7),
    "qplib": Sample(
        "tiny\nQBB\nmaximize\n3 # n\n2\n2 1 4\n3 2 -7\n1\n1\n3 1200\n7\n1.0E+30\n0\n0\n0\n0\n0\n",
        "QPLIB, 3 variables, 2 couplings, offset 7, maximise",
        "111",
        1207.5,
    ),
    "terms": Sample(
        "0 1 2 -4\n0 1.5\n1 2 1200\n2 1\n", "list of terms, 3 variables", "111", 1198.5
    ),
    "listed terms": Sample('{"terms": [[[0, 1, 2], -4], [[1], 1]]}', "degree 3", "111", -3),
    "dict of terms": Sample("{(0, 1, 2): -4, (0, 0): 1}", "dict of terms", "111", -3),
    "mtx symmetric": Sample(
        f"{BANNER} coordinate real symmetric\n% c\n3 3 2\n1 1 5\n3 2 -3\n", "twice", "111", -1
    ),
    "mtx general": Sample(f"{BANNER} coordinate real general\n3 3 4\n{ENTRIES}", "once", "110", 2),
    "mtx pattern": Sample(
        f"{BANNER} coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n", "graph", "010", 2
    ),
    "mtx array": Sample(f"{BANNER} array real symmetric\n2 2\n1\n2\n4\n", "twice", "11", 9),
    "tsplib": rectangle(
        "NAME : r\nTYPE: TSP (made up)\nDIMENSION : 4\nEDGE_WEIGHT_TYPE: EUC_2D\n"
        "NODE_COORD_SECTION\n1 0 0\n2 3.1 0\n4 0 4\n3 3 4\n"
    ),
    "tsplib explicit": rectangle(
        "TYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\n"
        "EDGE_WEIGHT_SECTION\n3 5\n4 4 5 3\nDISPLAY_DATA_SECTION\n1 0 0\n2 9 9\n3 7 1\n4 2 2\nEOF\n"
    ),
    "cities": rectangle("name,x,y\nZürich,0,0.5\nNew York,3,0.5\nRio,3,4.5\nOslo,0,4.5\n"),
    "cities with no header": rectangle("A,0,0\nB,3,0\nC,3,4\nD,0,4\n", *TSP),
    "cities by number": rectangle("1 0.5 0\n2 3.5 0\n3 3.5 4\n4 0.5 4\n"),
    "cities under their count": rectangle("4\n0 0\n3 0\n3 4\n0 4\n"),
    "bare coordinates": rectangle("0,1\n3,1\n3,5\n0,5\n", *TSP),
    "distance triangle": rectangle("0\n3 0\n5 4 0\n4 5 3 0\n", *TSP),
    "roads": ring("from,to,distance\n1,2,3\n2,3,1200\n4,3,4.5\n4,1,6\n"),
    "roads by name": ring("Ulm,Bad Ems,3\nBad Ems,Köln,1200\nKöln,Hof,4.5\nHof,Ulm,6\nUlm,Köln,\n"),
    "roads among columns": ring("km,id,to,from\n3,a,2,1\n1200,b,3,2\n4.5,c,4,3\n6,d,1,4\n"),
    "roads under counts": ring("4 5\n0 1 3\n0 2 inf\n1 2 1200\n2 3 4.5\n3 0 6\n"),
    "roads with no header": ring("1 2 3\n1 4 6\n2 3 1200\n3 4 4.5\n"),
    "roads in a dict": ring("{(0, 1): 3, (1, 2): 1200, (2, 3): 4.5, (3, 0): 6, (0, 2): inf}"),
    "distances with inf": ring("0 3 inf 6\n3 0 1200 Inf\ninf 1200 0 4.5\n6 inf 4.5 0\n"),
    "distances with gaps": ring(",3,,6\n3,,1200,\n,1200,,4.5\n6,,4.5,\n"),
    "distances with dashes": ring("- 3 - 6\n3 - 1200 -\n- 1200 - 4.5\n6 - 4.5 -\n"),
    "distances with null": ring("[[0,3,null,6], [3,0,1200,1], [null,1200,0,4.5], [6,1,4.5,0]]"),
    "one-way distances": ring(",A,B,C,D\nA,,3,,\nB,,,1200,\nC,,,,4.5\nD,6,,,\n"),
    "triangle with gaps": ring("0,3,,6\n,0,1200,\n,,0,4.5\n,,,0\n"),
    "distances by label": ring(",D,A,B,C\nA,6,0,3,\nB,,3,0,1200\nC,4.5,,1200,0\nD,0,6,,4.5\n"),
    "distances by number": ring(",4,1,2,3\n1,6,0,3,9\n2,9,3,0,1200\n3,4.5,9,1200,0\n4,0,6,9,4.5\n"),
    "qaplib": Sample(f"3\n\n{QAP}", "QAPLIB, 3 facilities", "2 3 1", 2465),
    "qaplib with its optimum": Sample(
        f"3 99\n{QAP}", "QAPLIB", "2 3 1", 2465, ("--problem", "qap")
    ),
    "numbers": numbers("12\n1200\n7.5\n33\n"),
    "numbers that start like a count": Sample(
        "2\n8\n21\n", "3 numbers", "001", 11, ("--format", "numbers")
    ),
    "numbers in a row": numbers("12, 1200, 7.5, 33"),
    "numbers in rows": numbers("12 1200 7.5\n33\n", *NPP),
    "numbers under their count": numbers("4\n12 1200 7.5 33\n"),
    "numbers in a table": numbers("item,weight\nbolt,12\ncafé,1200\nnut,7.5\nrod,33\n"),
    "numbers with a unit": numbers("id,weight\n1,12 kg\n2,1200 kg\n3,7.5kg\n4,33 kg\n"),
    "numbers with a currency": numbers("$12\n$1200\n$7.5\n$33\n"),
    "numbers beside ordinals": numbers("1st,12\n2nd,1200\n3rd,7.5\n4th,33\n"),
    "numbers by column": numbers("a,b\n9,12\n8,1200\n9,7.5\n1,33\n", "--column", "b"),
    "numbers with decimal commas": numbers("12\n1.200\n7,5\n33\n", "--decimal", "comma"),
}
