"""What all modelling packages state: variables, an objective, rows and ordered sets.

These are read from each package's objects, since the LP writers of PuLP and docplex round to
twelve digits, and all of them change names.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from qals._models.arrays import Kind, header, reals
from qals._models.constrained import (
    INTEGER,
    REAL,
    SPIN,
    ConstrainedModel,
    Domains,
    OrderedSet,
    Row,
    Terms,
    constrained_model,
)
from qals._models.initial import by_label
from qals._results.errors import InputError
from qals._results.result import Result, Solution

Polynomial = Iterable[tuple[Iterable[Any], Any]]  # products of variables, each with its weight

# A computed bound such as 2.9999999999999996 means the whole number beside it.
_NEGLIGIBLE = 1e-9
# Solvers take this and beyond as no bound at all, and docplex writes it for one.
_INFINITY = 1e20


class Column(NamedTuple):
    """A variable as its user declared it. A bound of None is no bound."""

    label: Hashable
    lower: float | None
    upper: float | None
    type: int
    is_semi: bool = False  # it may also be 0


@dataclass(frozen=True, kw_only=True)
class StatedModel(ConstrainedModel):
    variables: Sequence[Any]  # the package's own objects, in the order of `labels`
    appears: Sequence[bool]  # whether each is in the objective, a row or a set
    domains: Domains
    # By place, the fractions of variables that appear nowhere. The binary has 0 for them.
    idle: Mapping[int, float]

    def start(self, initial: Any) -> Any:
        initial = initial.sample if isinstance(initial, Result | Solution) else initial
        if self.idle and isinstance(initial, Mapping):
            initial = by_label(initial, self.labels or ())
        return _replaced(initial, dict.fromkeys(self.idle, 0))

    def result(self, raw: dict[str, Any], notes: list[str]) -> Result:
        for answer in (raw, *(raw.get("solutions") or ())):
            answer["solution"] = _replaced(answer["solution"], self.idle)
        return super().result(raw, notes)

    def warm_start(self, values: Sequence[float | None]) -> list[float] | None:
        """The nearest point within the bounds, where None or nan stands for 0. None if all do."""
        given = np.array(values, float)
        if np.isnan(given).all():
            return None
        lower, upper, types = map(np.asarray, self.domains)
        given = np.nan_to_num(given)
        point = np.clip(np.where(types == REAL, given, given.round()), lower, upper)
        semi = np.array(self.remarks["semi"], int)
        point[semi[given[semi] == 0]] = 0
        return list(point)


class Statement:
    """Gathers a model in terms of a package's own variables, which `describe` reads."""

    def __init__(self, describe: Callable[[Any], Column], variables: Iterable[Any] = ()) -> None:
        self._describe = describe
        # Packages overload == to make a constraint, so a variable is known by its identity.
        self._variables = list(variables)
        self._places = {id(variable): k for k, variable in enumerate(self._variables)}
        self._sides: list[list[tuple[list[int], Any]]] = []
        self._rows: list[Row] = []
        self._sets: list[OrderedSet] = []

    def add_row(
        self, label: Hashable, side: Polynomial, lower: float | None, upper: float | None
    ) -> None:
        least, most = _bound(lower, -1), _bound(upper, 1)
        placed = self._placed(side)
        # Bounds that cross make a model infeasible, which two rows can say and one cannot.
        for bounds in [(least, most)] if least <= most else [(least, np.inf), (-np.inf, most)]:
            if bounds != (-np.inf, np.inf):
                self._rows.append(Row(label, *bounds))
                self._sides.append(placed)

    def add_set(self, name: object, level: int, weighted: Iterable[tuple[Any, float]]) -> None:
        if level not in (1, 2):
            raise InputError(f"the set {name} is an SOS{level}, but qals takes SOS1 and SOS2")
        members = [self._place(member) for member, _ in sorted(weighted, key=lambda pair: pair[1])]
        self._sets.append(OrderedSet(level, str(name), members))

    def model(self, objective: Polynomial, *, maximize: bool) -> StatedModel:
        sides = [self._placed(objective), *self._sides]
        products = [factors for side in sides for factors, _ in side]
        terms = Terms(
            np.repeat(np.arange(len(sides)), [*map(len, sides)]),
            np.fromiter(map(len, products), int, len(products)),
            reals([weight for side in sides for _, weight in side], "the coefficients"),
            np.fromiter(chain.from_iterable(products), int),
        )
        columns = [*map(self._describe, self._variables)]
        return stated_model(columns, terms, self._rows, self._variables, self._sets, maximize)

    def _place(self, variable: Any) -> int:
        place = self._places.setdefault(id(variable), len(self._variables))
        if place == len(self._variables):
            self._variables.append(variable)
        return place

    def _placed(self, side: Polynomial) -> list[tuple[list[int], Any]]:
        return [([*map(self._place, factors)], weight) for factors, weight in side if weight != 0]


def stated_model(
    columns: Sequence[Column],
    terms: Terms,
    rows: Sequence[Row],
    variables: Sequence[Any] = (),
    sets: Sequence[OrderedSet] = (),
    maximize: bool = False,
) -> StatedModel:
    labels = _told_apart([column.label for column in columns])
    appears = np.zeros(len(columns), bool)
    appears[terms.factors] = True
    appears[[place for one in sets for place in one.members]] = True
    lower, upper, types = _domains(columns, appears)
    # One real would make a model of integers a mixed one, which is harder to prove.
    places = np.flatnonzero(~appears & (types == REAL) & (lower == upper))
    idle = dict(zip(places.tolist(), lower[places].tolist(), strict=True))
    lower[places], upper[places], types[places] = 0, 0, INTEGER
    is_semi = np.array([column.is_semi for column in columns], bool)

    # To the packages, bounds that leave no value are an infeasible model and no mistake.
    empty = np.flatnonzero((lower > upper) & ~is_semi)
    capping = [Row(f"the bounds of {labels[k]}", -np.inf, upper[k]) for k in empty]
    ones = np.ones(len(empty), int)
    added = (len(rows) + ones.cumsum(), ones, ones, empty)
    terms = Terms._make(map(np.concatenate, zip(terms, added, strict=True)))
    upper[empty] = lower[empty]
    lower[lower > upper] = upper[lower > upper] = 0

    domains = Domains(lower, upper, types)
    semi = np.flatnonzero(is_semi).tolist()
    model = constrained_model(labels, domains, terms, [*rows, *capping], semi=semi, sos=sets)
    opening = header(Kind.CONSTRAINED, len(labels), len(rows) + len(empty), maximize=maximize)
    fields: dict[str, Any] = vars(model) | {"buffers": [opening, *model.buffers[1:]]}
    return StatedModel(
        **fields, variables=variables, appears=appears.tolist(), domains=domains, idle=idle
    )


def _domains(columns: Sequence[Column], appears: Any) -> tuple[Any, Any, Any]:
    lower = np.array([_bound(column.lower, -1) for column in columns])
    upper = np.array([_bound(column.upper, 1) for column in columns])
    types = np.array([column.type for column in columns], int)
    lower = np.where(types == INTEGER, np.ceil(lower - _NEGLIGIBLE), lower) + 0.0
    upper = np.where(types == INTEGER, np.floor(upper + _NEGLIGIBLE), upper)
    lower[types == SPIN], upper[types == SPIN] = -1, 1
    # Any value will do for a variable that appears nowhere, and a real fixed at a whole is whole.
    free = ~appears & (lower <= upper) & ((types == REAL) | np.isinf(upper - lower))
    lower[free] = upper[free] = np.clip(0, lower[free], upper[free])
    types[(lower == upper) & (lower == lower.round())] = INTEGER
    return lower, upper, types


def _replaced(values: Any, by_place: Mapping[int, float]) -> Any:
    return [by_place.get(k, value) for k, value in enumerate(values)] if by_place else values


def _bound(value: float | None, side: int) -> float:
    return side * np.inf if value is None or side * value >= _INFINITY else float(value)


def _told_apart(labels: Sequence[Hashable]) -> list[Hashable]:
    """A later variable of the same name becomes "name #2", so that `sample` loses none."""
    distinct: dict[Hashable, int] = {}
    for label in labels:
        own = label
        while own in distinct:
            distinct[label] += 1
            own = f"{label} #{distinct[label]}"
        distinct[own] = 1
    return list(distinct)
