"""Models with rows, read and scored without qals."""

import gzip
import lzma
import math
import re
import tempfile
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray

Numbers = NDArray[np.float64]
Key = tuple[str, ...]  # the name of one variable, or of two
Terms = Mapping[Key, float]
Row = tuple[float, Terms, float]


@dataclass(frozen=True)
class Model:
    """Its columns are the variables, and after them the products of two that occur anywhere."""

    names: list[str]
    bounds: Numbers  # a pair for each variable
    products: NDArray[np.int64]  # a pair of variables for each further column
    costs: Numbers
    offset: float
    matrix: scipy.sparse.csr_array
    sides: Numbers  # a pair for each row
    sign: int  # -1 where the objective is maximised
    reals: NDArray[np.bool_]  # whether each variable is continuous

    @property
    def binary(self) -> bool:
        return not self.reals.any() and bool(np.isin(self.bounds, (0, 1)).all())

    @property
    def linear_rows(self) -> bool:
        return bool((self.matrix.indices < len(self.names)).all())

    def rows(self) -> Iterator[tuple[float, list[int], list[float], float]]:
        starts, columns, weights = self.matrix.indptr, self.matrix.indices, self.matrix.data
        for (low, high), at, end in zip(self.sides.tolist(), starts[:-1], starts[1:], strict=True):
            yield low, columns[at:end].tolist(), weights[at:end].tolist(), high

    def score(self, answer: ArrayLike) -> float | None:
        """The objective, or None if the answer, with its integers rounded, breaks anything."""
        values = np.where(self.reals, answer, np.rint(np.asarray(answer, dtype=float)))
        columns = np.r_[values, values[self.products].prod(axis=1)]
        for found, limits in ((values, self.bounds), (self.matrix @ columns, self.sides)):
            # With reals, SCIP's tolerance is relative to a large side.
            slack = 1e-6 * (np.maximum(1, abs(found)) if self.reals.any() else 1)
            if not ((limits[:, 0] - slack <= found) & (found <= limits[:, 1] + slack)).all():
                return None
        return math.fsum([self.offset, *(self.costs * columns)])


def build(
    objective: Terms,
    rows: Sequence[Row],
    bounds: Mapping[str, tuple[float, float]] | None = None,
    *,
    offset: float = 0,
    sign: int = 1,
    reals: Container[str] = (),
) -> Model:
    """Without `bounds`, every variable that occurs is binary."""
    keys = [key for terms in (objective, *(row[1] for row in rows)) for key in terms]
    bounds = bounds or {name: (0, 1) for key in keys for name in key}
    place = {name: at for at, name in enumerate(bounds)}
    columns: dict[tuple[int, ...], int] = {(at,): at for at in place.values()}

    def column(key: Key) -> int:
        factors = sorted(place[name] for name in key)
        if factors[0] == factors[-1] and bounds[key[0]] == (0, 1) and key[0] not in reals:
            return factors[0]
        return columns.setdefault(tuple(factors), len(columns))

    indices = np.array([column(key) for key in keys], dtype=np.int64)
    starts = np.cumsum([0, len(objective), *(len(row[1]) for row in rows)])
    weights = np.array([*objective.values(), *(w for row in rows for w in row[1].values())], float)
    table = scipy.sparse.csr_array((weights, indices, starts), (len(rows) + 1, len(columns)))
    table.sum_duplicates()
    table.eliminate_zeros()
    return Model(
        list(bounds),
        np.array(list(bounds.values()), dtype=float),
        np.array(list(columns)[len(place) :], dtype=np.int64).reshape(-1, 2),
        table[[0]].toarray()[0],
        offset,
        table[1:],
        np.array([(row[0], row[2]) for row in rows], dtype=float).reshape(-1, 2),
        sign,
        np.array([name in reals for name in bounds], dtype=bool),
    )


def name_of(path: Path) -> str:
    return re.sub(r"\.(lp|mps|opb|qs|bqm)(\.gz|\.xz)?$", "", path.name)


def unpacked(path: Path) -> bytes:
    if path.suffix == ".xz":
        return lzma.decompress(path.read_bytes())
    return gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()


def read(path: Path) -> Model:
    if path.suffix == ".opb":
        return _read_opb(path.read_text())
    return _from_scip(in_scip(path))


def in_scip(path: Path) -> Any:
    import pyscipopt

    scip = pyscipopt.Model()
    scip.hideOutput()
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder, path.name.removesuffix(".gz").removesuffix(".xz"))
        plain.write_bytes(unpacked(path))
        scip.readProblem(str(plain))
    return scip


def _summed(terms: Iterable[tuple[Key, float]]) -> dict[Key, float]:
    sums: dict[Key, float] = defaultdict(float)
    for key, weight in terms:
        sums[key] += weight
    return sums


def _read_opb(text: str) -> Model:
    """As much of OPB as QPLIB's files use: no negated literals, and products of two."""

    def terms(side: str) -> Terms:
        found = re.findall(r"([+-]?\d+)((?:\s+x\d+)+)", side)
        return _summed((tuple(names.split()), float(weight)) for weight, names in found)

    objective, *statements, _ = re.sub(r"(?m)^\*.*", "", text).split(";")
    rows = []
    for statement in statements:
        left, relation, right = re.split("(>=|<=|=)", statement)
        low = -math.inf if relation == "<=" else float(right)
        rows.append((low, terms(left), math.inf if relation == ">=" else float(right)))
    return build(terms(objective), rows)


def _from_scip(scip: Any) -> Model:
    def limits(*pair: float) -> tuple[float, float]:
        low, high = (x * math.inf if scip.isInfinity(abs(x)) else x for x in pair)
        return low, high

    variables = [v for v in scip.getVars() if v.name != "quadobjvar"]
    objective: list[tuple[Key, float]] = [((v.name,), v.getObj()) for v in variables]
    rows = []
    for row in scip.getConss():
        terms = _scip_terms(scip, row)
        if row.name == "quadobj":  # SCIP moves the objective's products to a row
            objective += [term for term in terms.items() if term[0] != ("quadobjvar",)]
        else:
            low, high = limits(scip.getLhs(row), scip.getRhs(row))
            rows.append((low, terms, high))
    return build(
        _summed(objective),
        rows,
        {v.name: limits(v.getLbOriginal(), v.getUbOriginal()) for v in variables},
        offset=scip.getObjoffset(),
        sign=1 if scip.getObjectiveSense() == "minimize" else -1,
        reals={v.name for v in variables if v.vtype() == "CONTINUOUS"},
    )


def _scip_terms(scip: Any, row: Any) -> Terms:
    if row.isLinear():
        pairs = zip(scip.getConsVars(row), scip.getConsVals(row), strict=True)
        return _summed(((v.name,), weight) for v, weight in pairs)
    products, squares, singles = scip.getTermsQuadratic(row)
    return _summed(
        [((u.name, v.name), weight) for u, v, weight in products]
        + [((v.name, v.name), weight) for v, weight, _ in squares if weight]
        + [((v.name,), weight) for v, *_, weight in (*squares, *singles)]
    )
