"""All that this package knows of each kind of problem, by the name that a result gives it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Traits:
    objective: str  # its name for people
    picture: str  # a key of the table in report/solution_pictures.py
    function: str = "solve"  # the one that takes it as Python objects
    is_permutation: bool = False
    has_rows: bool = False
    has_mirror: bool = False  # a solution means the same with every bit flipped
    # A partition's best difference is 0 or 1, of which a percentage says nothing.
    has_relative_gap: bool = True


_KINDS = {
    "qubo": Traits("QUBO value", "bits"),
    "maxcut": Traits("cut", "bits", has_mirror=True),
    "npp": Traits("set difference", "sets", "solve_npp", has_mirror=True, has_relative_gap=False),
    "tsp": Traits("tour length", "tour", "solve_tsp", is_permutation=True),
    "qap": Traits("assignment cost", "assignment", "solve_qap", is_permutation=True),
    "constrained": Traits("objective", "values", has_rows=True),
}


def traits_of(kind: object) -> Traits:
    return _KINDS.get(str(kind), Traits("objective", "bits"))


def is_round_trip(raw: Mapping[str, Any]) -> bool:
    """Older releases knew no paths, and do not say."""
    return bool(raw.get("round_trip", True))


def objective_name(raw: Mapping[str, Any]) -> str:
    return traits_of(raw["problem"]).objective if is_round_trip(raw) else "path length"
