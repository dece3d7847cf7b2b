"""The small parts of the binary's JSON, as typed objects."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Literal, NotRequired, TypedDict

Source = Literal["start", "sampler", "perturbation", "polish"]
Proof = Literal["exact", "numerical"]


@dataclass(frozen=True, kw_only=True)
class Progress:
    """A run so far. `source` is the part that found `best`."""

    iteration: int
    seconds: float
    best: float
    source: str
    bound: float | None = None
    gap: float | None = None
    proof: Proof | None = None


@dataclass(frozen=True, kw_only=True)
class Gains:
    """How much each part improved the objective."""

    sampler: float
    perturbation: float
    polish: float


@dataclass(frozen=True, kw_only=True)
class Credit:
    """What each part gained `after` the engine's first answer, when the best was `objective`.

    If no engine answered, or an older release made the run, the gains count from the start, and
    so include the easy descent.
    """

    after: Literal["engine", "start"]
    objective: float | None
    sampler: float
    perturbation: float
    polish: float
    found_by: Source | None  # the oldest studies do not say
    qpu_seconds: float | None
    qpu_jobs: int | None


@dataclass(frozen=True, kw_only=True)
class SamplerUsage:
    """What was asked of the sampler, and what that cost."""

    name: str
    calls: int
    reads: int
    seconds: float
    qpu_access_us: float
    graph_id: str


@dataclass(frozen=True, kw_only=True)
class Recovered:
    """The constraints found inside a plain QUBO. `breaks` counts those that the answer breaks."""

    rows: int
    slack_bits: int
    product_bits: int
    integers: int
    breaks: int


class Violation(TypedDict):
    """A constraint that an answer breaks, and by how much."""

    constraint: Any
    amount: float
    soft: NotRequired[bool]


def credit_of(raw: Mapping[str, Any]) -> Credit:
    """A result of an older release knows only its gains from the start."""
    usage = raw.get("sampler") or {}
    billed = usage.get("qpu_access_us")
    from_the_start = {
        "after": "start",
        "objective": None,
        **raw["gains"],
        "found_by": raw.get("found_by"),
        "qpu_seconds": billed / 1e6 if billed else None,
        "qpu_jobs": usage["calls"] if billed else None,
    }
    return Credit(**fields_of(Credit, raw.get("credit") or from_the_start))


def bound_of(raw: Mapping[str, Any]) -> dict[str, Any]:
    """`bound`, `gap` and `proof`. An older release had only finished proofs, which were exact."""
    if "proof" in raw:
        return {name: raw[name] for name in ("bound", "gap", "proof")}
    if raw.get("proven_optimal"):
        return {"bound": raw["objective"], "gap": 0, "proof": "exact"}
    is_settled = raw.get("stop_reason") == "infeasible"
    return {"bound": None, "gap": None, "proof": "exact" if is_settled else None}


def fields_of(kind: Any, values: Mapping[str, Any]) -> dict[str, Any]:
    return {declared.name: values[declared.name] for declared in fields(kind)}
