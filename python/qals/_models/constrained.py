"""A model with rows, integers or terms of higher order, as arrays."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qals._models.arrays import Kind, Model, Reals, first_not_finite, header
from qals._results.errors import InputError
from qals._results.result import ConstrainedResult, Result

Integers = NDArray[np.integer[Any]]

INTEGER, SPIN, REAL = range(3)  # the types of variables in the arrays format


class Domains(NamedTuple):
    """Each variable takes the values of its type from `lower` to `upper`."""

    lower: ArrayLike
    upper: ArrayLike
    types: ArrayLike  # INTEGER, SPIN or REAL


class Row(NamedTuple):
    label: Hashable
    lower: float
    upper: float
    weight: float = np.inf  # what a unit of violation costs, if the row is soft
    squared: bool = False


class OrderedSet(NamedTuple):
    """An SOS1 or an SOS2."""

    level: int
    name: str
    members: Sequence[int]  # the places of its variables, in the order of their weights


class Terms(NamedTuple):
    """Monomials in the order of their owners: 0 is the objective, and the rows count from 1."""

    owners: Integers
    degrees: Integers
    weights: Reals
    factors: Integers  # those of each monomial in turn


@dataclass(frozen=True)
class ConstrainedModel(Model):
    # The caller's label of each row, by the name under which the binary knows it.
    rows: Mapping[str, Hashable] = field(default_factory=dict)

    def result(self, raw: dict[str, Any], notes: list[str]) -> Result:
        return ConstrainedResult(**vars(super().result(raw, notes)), row_labels=self.rows)


def constrained_model(
    labels: Sequence[Hashable],
    domains: Domains,
    terms: Terms,
    rows: Sequence[Row],
    *,
    semi: Sequence[int] = (),
    sos: Sequence[OrderedSet] = (),
) -> ConstrainedModel:
    """The variables at the places `semi` may also be 0, whatever their bounds."""
    _check_weights(labels, terms, rows)
    lower, upper, weight, squared = np.array([row[1:] for row in rows], "<f8").reshape(-1, 4).T
    if not (possible := (lower < np.inf) & (upper > -np.inf)).all():
        label = rows[int(possible.argmin())].label
        raise InputError(f"the right side of the constraint {label!r} must be a finite number")
    sizes = np.bincount(terms.owners, minlength=len(rows) + 1)
    columns = [
        *zip((np.broadcast_to(part, len(labels)) for part in domains), "ddB", strict=True),
        *zip((lower, upper, weight, squared), "dddB", strict=True),
        *zip((sizes, terms.degrees, terms.weights, terms.factors), "QIdI", strict=True),
    ]
    arrays = [np.ascontiguousarray(column, f"<{code}") for column, code in columns]
    row_names = _distinct([_text(row.label) for row in rows])
    return ConstrainedModel(
        [header(Kind.CONSTRAINED, len(labels), len(rows)), *arrays],
        labels,
        {"labels": _distinct([*map(_name, labels)]), "rows": row_names, "semi": semi, "sos": sos},
        rows={name: row.label for name, row in zip(row_names, rows, strict=True)},
    )


def quadratic_terms(
    constants: Reals,
    linear: tuple[Integers, Integers, Reals],
    quadratic: tuple[Integers, Integers, Integers, Reals],
    turns: Integers | None = None,
) -> Terms:
    """There is a constant for each owner. The others are owners, variables and weights.

    `turns` has a number for each term of all three, which orders an owner's terms.
    """
    owners = np.concatenate([np.arange(len(constants)), linear[0], quadratic[0]])
    weights = np.concatenate([constants, linear[2], quadratic[3]])
    counts = len(constants), len(linear[0]), len(quadratic[0])
    degrees = np.repeat(np.arange(3, dtype=np.uint8), counts)
    ends = np.zeros((len(owners), 2), np.uint32)
    ends[degrees == 1, 0] = linear[1]
    ends[degrees == 2] = np.column_stack(quadratic[1:3])
    order = np.argsort(owners, kind="stable") if turns is None else np.lexsort((turns, owners))
    order = order[weights[order] != 0]
    factors = ends[order][degrees[order, None] > np.arange(2)]
    return Terms(owners[order], degrees[order], weights[order], factors)


def _check_weights(labels: Sequence[Hashable], terms: Terms, rows: Sequence[Row]) -> None:
    if terms.weights.ndim != 1:
        raise InputError("each weight must be one number")
    if bad := first_not_finite(terms.weights):
        (k,) = bad
        factors = terms.factors[int(terms.degrees[:k].sum()) :][: terms.degrees[k]]
        what = f"weight of {tuple(labels[i] for i in factors)!r}" if len(factors) else "constant"
        where = f" in the constraint {rows[terms.owners[k] - 1].label!r}" if terms.owners[k] else ""
        raise InputError(f"the {what}{where} is {terms.weights[k]}, but must be finite")


def _text(label: Hashable) -> str:
    return label if isinstance(label, str) and label.isprintable() and label else repr(label)


def _name(label: Hashable) -> int | str:
    """What the binary calls a variable in its messages and its JSON."""
    if not isinstance(label, str) and isinstance(label, Integral) and abs(int(label)) < 2**53:
        return int(label)
    return _text(label)


def _distinct(names: list[Any]) -> list[Any]:
    """Different labels may print alike."""
    if len(set(names)) == len(names):
        return names
    return [f"{name} #{place}" for place, name in enumerate(names, 1)]
