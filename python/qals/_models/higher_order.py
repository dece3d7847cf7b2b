"""From a mapping of products of any length, and from qubovert's constraints, to arrays."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, product
from typing import Any

import numpy as np

from qals._models.arrays import reals
from qals._models.constrained import ConstrainedModel, Domains, Row, Terms, constrained_model
from qals._models.polynomials import in_order, look_up
from qals._results.errors import InputError

Polynomial = Sequence[tuple[Any, Any]]  # products, each with its weight
Constraint = tuple[Row, Polynomial]

# qubovert compares a polynomial with 0. For "ne", these are the bounds of its square.
_BOUNDS = {
    "eq": (0, 0),
    "le": (-np.inf, 0),
    "ge": (0, np.inf),
    "lt": (-np.inf, -1),
    "gt": (1, np.inf),
    "ne": (1, np.inf),
}


def polynomial_model(
    objective: Polynomial, spin: bool, constraints: Sequence[Constraint] = ()
) -> ConstrainedModel:
    parts = [objective, *(side for _, side in constraints)]
    keys = [key for part in parts for key, _ in part]
    labels = in_order(dict.fromkeys(chain.from_iterable(keys)))
    factors = look_up({label: k for k, label in enumerate(labels)}, chain.from_iterable(keys))
    degrees = np.fromiter(map(len, keys), int, len(keys))
    # A set's order changes from one Python process to the next, and a seed must replay.
    factors = factors[np.lexsort((factors, np.repeat(np.arange(len(keys)), degrees)))]
    given = [weight for part in parts for _, weight in part]
    weights = reals(given, "the weights", lambda k: f"the weight of {keys[k]!r}")
    owners = np.repeat(np.arange(len(parts)), [*map(len, parts)])
    domains = Domains(-1 if spin else 0, 1, spin)
    rows = [row for row, _ in constraints]
    return constrained_model(labels, domains, Terms(owners, degrees, weights, factors), rows)


def qubovert_constraints(constraints: Mapping[str, Iterable[Any]]) -> list[Constraint]:
    """Each as a hard row, labelled by its place in the model's `constraints`."""
    rows: list[Constraint] = []
    for relation, polynomials in constraints.items():
        for place, polynomial in enumerate(polynomials):
            label, side = (relation, place), list(polynomial.items())
            if relation in ("lt", "gt", "ne"):
                side = _in_whole_numbers(side, label)
            if relation == "ne":
                side = [(u + v, a * b) for (u, a), (v, b) in product(side, repeat=2)]
            rows.append((Row(label, *_BOUNDS[relation]), side))
    return rows


def _in_whole_numbers(side: Polynomial, label: tuple[str, int]) -> list[tuple[Any, int]]:
    """A strict relation is a bound only where the values step by 1."""
    weights = reals([weight for _, weight in side], f"the constraint {label!r}").tolist()
    if not all(weight.is_integer() for weight in weights):
        raise InputError(
            f"the strict constraint {label!r} needs whole coefficients. Scale it, or pass "
            "dict(model) to solve the model by its penalties alone."
        )
    return [(key, int(weight)) for (key, _), weight in zip(side, weights, strict=True)]
