"""Corners of LP, MPS, OPB and QPLIB, with what each means. The fuzzer starts from them too."""

from math import inf
from typing import NamedTuple

BIT = (0, 1)
SUM = [(1, "x"), (1, "y")]
COVER = [(1, inf, SUM)]
BITS = {"x": BIT, "y": BIT}


class Model(NamedTuple):
    rows: list = COVER  # lower, upper and terms
    objective: list = SUM  # a term is a weight and then its variables
    box: dict = BITS
    sense: str = "min"


def lp(rows="x + y >= 1", objective="x + y", tail="", head="Minimize"):
    return f"{head}\n {objective}\nSubject To\n {rows}\n{tail}Binary\n x y\nEnd\n"


def mps(tail="", rows="", columns="", head="", sides=""):
    return (
        f"NAME t\n{head}ROWS\n N obj\n G r\n{rows}COLUMNS\n    M 'MARKER' 'INTORG'\n"
        f"    x obj 1 r 1\n    y obj 1 r 1\n{columns}    M 'MARKER' 'INTEND'\n"
        f"RHS\n    rhs r 1\n{sides}{tail}ENDATA\n"
    )


def mps_bounds(*lines):
    return mps("BOUNDS\n" + "".join(f" {line}\n" for line in lines))


def with_y(lower, upper):
    return Model(box={"x": BIT, "y": (lower, upper)})


HEADS = ["min", "MINIMUM", "minimise", "min:", "\\ [c], 1,5\nMin", "\\* PuLP *\\\nMinimize"]
ROW_HEADS = ["st", "S.T.", "such that", "subject to:", "st\nLazy Constraints 1"]
SAME_ROW = [
    *("x+y=>1", "x + y > 1", "1 <= x + y", "c: x + 2 + y >= 3", "x >= 1 - y", "1e0x+1.y>=+1"),
    *("1 x\n + 1\n y\n >=\n 1", "st: x + y >= 1", "end: x + y >= 1", "1-a : x + y >= 1"),
    *("1 <= x + y <= +inf", "1e30 >= x + y >= 1", "x + y >= 1\nUser Cuts\n x <= 0"),
]
RANGES = [("G", -2, 1, 3), ("L", 0.5, 0.5, 1), ("E", 2, 1, 3), ("E", -2, -1, 1)]
SAME_PRODUCTS = [
    "QUADOBJ\n    x x 4\n    x y 3\n",
    "QMATRIX\n    x x 4\n    x y 3\n    y x 3\n",
    "QSECTION obj\n    x x 4\n    x y 3\n",
]
FIXED_MPS = """NAME          A B
ROWS
 N  COST
 G  ROW 1
COLUMNS
    X 1       COST               1.0   ROW 1              2.0
RHS
              ROW 1              1.0
BOUNDS
 BV BND 1     X 1
ENDATA
"""
X = "x(1,2)"
QPLIB = (
    "n\nQGQ\nmaximize\n2\n1\n2\n1 1 4\n2 1 6\n1 # d\n1\n2 -5\n7.5\n1\n1 2 1 2\n1\n1 1 3\n"
    "1.79769313486232E+308\n-1.79769313486232E+308\n0\n9\n0\n0\n1\n1 -2\n1\n1\n1 4\n1\n1\n2 2\n"
    f"0\n0\n0\n0\n0\n0\n1\n1 {X}\n1\n1 cap\n"
)

CORNERS = [
    *((lp(head=head), Model()) for head in HEADS),
    *((lp().replace("Subject To", head), Model()) for head in ROW_HEADS),
    *((lp(row), Model()) for row in SAME_ROW),
    *((lp(objective=text), Model(objective=[])) for text in ("", "obj:", "0", "obj: 0 x")),
    ("min x + y st x + y >= 1 bin x y end", Model()),
    (lp("x + y >= 1\n - x >= 0"), Model([(1, inf, SUM), (0, inf, [(-1, "x")])])),
    (lp("r: 2 <= x + y + 1 <= 2.5"), Model([(1, 1.5, SUM)])),
    (
        lp("r: x + 3 y - Rgr = 1", tail="Bounds\n 0 <= Rgr <= 2\n"),
        Model([(1, 3, [*SUM, (2, "y")])]),
    ),
    (
        lp("[ x * y ] + x <= 1", "3 - [ 4 x*y - 2 x ^ 2 ]/2 + 2"),
        Model([(-inf, 1, [(1, "x", "y"), (1, "x")])], [(5,), (-2, "x", "y"), (1, "x")]),
    ),
    (
        lp("x + y >= 1\n _dummy: __dummy = 0\n empty: __dummy <= 1"),
        Model(box={**BITS, "__dummy": (0, 0)}),
    ),
    (lp("c: x = 1 -> y >= 1"), Model([(0, inf, [(1, "x", "y"), (-1, "x")])])),
    (lp("c: x = 0 -> y <= 0"), Model([(-inf, 0, [(1, "y"), (-1, "x", "y")])])),
    (
        "Maximize\n [ 2 x[0,-1] ^ 2]/2\nBounds\n -2.5 <= x[0,-1] <= 3.5\nGenerals\n x[0,-1]\nEnd",
        Model([], [(1, "x[0,-1]", "x[0,-1]")], {"x[0,-1]": (-2, 3)}, "max"),
    ),
    (
        "Minimize\nOBJ: 3 0,1 + 2nd - a<b\nSubject To\nload_<=_4: 0,1 + 2 2nd <= 2\n"
        "a:b: a<b >= 1\nBounds\n 0 <= 2nd <= 3\nGenerals\n2nd\nBinaries\n0,1\na<b\nEnd\n",
        Model(
            [(-inf, 2, [(1, "0,1"), (2, "2nd")]), (1, inf, [(1, "a<b")])],
            [(3, "0,1"), (1, "2nd"), (-1, "a<b")],
            {"0,1": BIT, "2nd": (0, 3), "a<b": BIT},
        ),
    ),
    (
        "Maximize\n ship_A-B + [ 2 ship_A-B * arc(1->2) + 2 t:1 ^2 ] / 2\nSubject To\n"
        " t:1 - arc(1->2) >= 0\n r-1: ship_A-B + t:1 + Rgr-1 = 2\nBounds\n Rgr-1 <= 1\n"
        "Binaries\n ship_A-B arc(1->2) t:1\nEnd\n",
        Model(
            [(0, inf, [(1, "t:1"), (-1, "arc(1->2)")]), (1, 2, [(1, "ship_A-B"), (1, "t:1")])],
            [(1, "ship_A-B"), (1, "ship_A-B", "arc(1->2)"), (1, "t:1")],
            dict.fromkeys(["ship_A-B", "arc(1->2)", "t:1"], BIT),
            "max",
        ),
    ),
    (
        "Minimize\nOBJ: bin + 2 end\nSubject To\nc: end <= 4\nGenerals\nend\nBinaries\nbin\nEnd\n",
        Model([], [(1, "bin"), (2, "end")], {"bin": BIT, "end": (0, 4)}),
    ),
    (mps(), Model()),
    (mps(head="OBJSENSE\n    MAX\n"), Model(sense="max")),
    ("*SENSE:Maximize\n" + mps(), Model(sense="max")),
    (mps(sides="    rhs obj 4\n"), Model(objective=[*SUM, (-4,)])),
    (mps(rows=" N other\n", columns="    y other 3\n"), Model()),
    *(
        (mps(f"RANGES\n    g r {span}\n").replace(" G r", f" {kind} r"), Model([(low, high, SUM)]))
        for kind, span, low, high in RANGES
    ),
    (mps_bounds("UP b y 7"), with_y(0, 7)),
    (mps_bounds("UP y 7"), with_y(0, 7)),
    (mps_bounds("MI b y", "UP b y 7"), with_y(0, 7)),  # the row gives the lower bound
    (mps_bounds("FX b y 3"), with_y(3, 3)),
    (mps_bounds("BV b y"), Model()),
    (mps_bounds("LI b y -1", "UI b y 5"), with_y(-1, 5)),
    (mps_bounds("UP b y 3", "UP b y 3"), with_y(0, 3)),
    (mps_bounds("UP b y -1", "LO b y -4"), with_y(-4, -1)),
    (
        mps_bounds("UP b y -1").replace("rhs r 1", "rhs r -2"),
        Model([(-2, inf, SUM)], box={"x": BIT, "y": (-3, -1)}),
    ),
    (mps().replace(" G r", "LAZYCONS 2\n G r"), Model()),
    *((mps(text), Model(objective=[*SUM, (2, "x"), (3, "x", "y")])) for text in SAME_PRODUCTS),
    (mps("QCMATRIX r\n    x y -3\n    y x -3\n"), Model([(1, inf, [*SUM, (-6, "x", "y")])])),
    (FIXED_MPS, Model([(1, inf, [(2, "X 1")])], [(1, "X 1")], {"X 1": BIT})),
    ("min: +1 x +1 y;\n* a; b; c: d\n+1 x +1 y >= 1;\n", Model()),
    (
        "* c\nmax: 2 ~x y ;\n1*x +1 ~y<=+1 ;",
        Model([(-inf, 0, [(1, "x"), (-1, "y")])], [(2, "y"), (-2, "x", "y")], sense="max"),
    ),
    (
        "soft: ;\n[2] +1 x +1 y >= 1 ;\n",
        Model(objective=[(2,), (-2, "x"), (-2, "y"), (2, "x", "y")]),
    ),
    (
        "* #variable= 2 #constraint= 1\n+1 x2 >= 1;\n",
        Model([(1, inf, [(1, "x2")])], [], {"x1": BIT, "x2": BIT}),
    ),
    (
        "* Obj. scale : -0.1\n* Obj. offset : -3\nmin: -15 x +20 y;\n",
        Model([], [(0.3,), (1.5, "x"), (-2, "y")], sense="max"),
    ),
    (
        QPLIB,
        Model(
            [(-inf, 9, [(1, X, 2), (3, X)])],
            [(2, X, X), (3, X, 2), (1, X), (-5, 2), (7.5,)],
            {X: (-2, 4), 2: BIT},
            "max",
        ),
    ),
]

REFUSED = [
    (lp(objective="1e299 z", tail="Bounds\n z <= 99\nGeneral\n z\n"), "limit of 1e300"),
    (lp("1,5 x >= 1"), ":4: expected a number such as 1234.5"),
    (lp("9007199254740993 x >= 1"), "2^53"),
    (lp("x + 9007199254740992 >= -1"), "2^53"),
    (lp("x y >= 1"), ":4: expected a sign"),
    (lp("x <= 1 000\n y >= 1"), "found '000'"),
    (lp("x >= inf"), "no value"),
    (lp(tail="Bounds\n 0.2 <= x <= 0.8\n"), "no whole value"),
    (lp("x + z >= 1", tail="Bounds\n z <= -1\n"), ":4: the variable 'z' has no value from 0"),
    (lp(objective="u * v * w"), "more than two real factors"),
    (lp("z = 1 -> x >= 1", tail="Bounds\n z <= 1\n"), "the indicator 'z' is not binary"),
    (lp("x = 1 <-> z >= 1"), ":4: the real variable 'z' stands after <- or <->"),
    (lp("x + 2 ship_A-B >= 1", head="\\* PuLP *\\\nMinimize"), "'ship_A' may be part of a longer"),
    (lp(tail="SOS\n s: S2:: x:1 y:1\n"), "the set 's' has equal weights"),
    (lp(tail="SOS\n s: S1:: x:1 x:2\n"), "the set 's' lists a variable twice"),
    (lp(tail="SOS\n x:1\n"), ":6: expected S1:: or S2::"),
    (mps("SOS\n S1 s\n q 1\n"), ":14: 'q' is not under COLUMNS"),
    (mps("INDICATORS\n IF r x 2\n"), ":13: expected IF"),
    (lp(tail="General Constraints\n g: x = MAX ( y )\n"), "general constraints"),
    (lp(head="Minimize multi-objectives"), "several objectives"),
    (lp().removesuffix("End\n"), "the file ends here"),
    ("/* a model */\nmax: 3x + 2y;\nx + y <= 4;\n", "lp_solve"),
    ("max: 3x + 2y;\nc1: x + y <= 4;\n", "lp_solve"),
    ("max: 3x + 2y;\nx + y <= 4;\n\nint x, y;\n", "lp_solve"),
    (mps(columns="    y q 2\n"), "'q' is not under ROWS"),
    (mps(columns="    z r nan\n"), "not a finite number"),
    (lp(tail="Bounds\n y <= -7\n"), "0 unless stated"),
    (lp() + "c2: x + y <= 1\n", ":8: the file goes on after End"),
    (mps() + "BOUNDS\n UP b y 7\n", ":13: the file goes on after ENDATA"),
    (mps_bounds("UP b y 3", "LO c y 1"), ":14: the set 'c' follows 'b'"),
    (mps(sides="    other obj 1\n"), ":12: the set 'other' follows 'rhs'"),
    (mps_bounds("UP b y 3", "UP b y 4"), ":14: this changes an earlier value"),
    (mps(sides="    rhs r 2\n"), ":12: this changes an earlier value"),
    (mps(columns="    y r 2\n"), ":9: this entry is repeated"),
    (lp("x = 1 <-> 0.30000000000000004 y >= 0.1"), "qals does not read <- or <->"),
    ("soft: 6 ;\n[2] +1 x +1 y >= 2 ;\n", "soft row"),
    ("* #variable= 2 #constraint= 2\n+1 x1 >= 1;\n", "the file ends here"),
    ("min: -1 x1 -1 x2;\n+1 x1 +1 x2 != 2;\n", ":2: qals does not read rows with !="),
    ("+1 x1 +1 x2!=2;\n", ":1: qals does not read rows with !="),
    *((f"min: +1 x1;\n+1 x1 {sign} x2 >= 1;\n", ":2: expected") for sign in "!^|&,/¬"),
    ("+1 x > 0;", "expected >=, <= or ="),
    (QPLIB.replace("maximize\n2", "maximize\n1999999999"), "so short a file"),
]
