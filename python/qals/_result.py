"""The binary's JSON, as typed objects."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Literal, NotRequired, TypedDict

from qals._kinds import traits_of

StopReason = Literal[
    "optimal",
    "target",
    "converged",
    "iterations",
    "time",
    "budget",
    "interrupted",
    "sampler_error",
    "infeasible",
]


@dataclass(frozen=True, kw_only=True)
class Progress:
    """A run so far. `source` is the part that found `best`."""

    iteration: int
    seconds: float
    best: float
    source: str


@dataclass(frozen=True, kw_only=True)
class Gains:
    """How much each part improved the objective."""

    sampler: float
    perturbation: float
    polish: float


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


@dataclass(frozen=True, kw_only=True)
class Result:
    """The best answer of a run. `raw` is the whole JSON result, with each method's own fields."""

    format_version: int = field(repr=False)
    problem: str
    method: str
    seed: int
    sense: Literal["min", "max"]
    objective: float
    solution: list[int] = field(repr=False)
    labels: list[Hashable] | None = field(repr=False)
    feasible: bool
    proven_optimal: bool
    stop_reason: StopReason
    iterations: int
    seconds: float
    seconds_to_best: float
    search_seconds: float = field(repr=False)
    search_seconds_to_best: float = field(repr=False)
    threads: int = field(repr=False)
    updates: int = field(repr=False)
    engine: str | None = field(repr=False)
    found_by: Literal["start", "sampler", "perturbation", "polish"]
    sampler: SamplerUsage | None
    gains: Gains
    notes: list[str] = field(repr=False)
    raw: dict[str, Any] = field(repr=False)

    @property
    def violations(self) -> list[Violation]:
        """What the answer breaks, the worst first. A hard constraint makes `feasible` false."""
        return list(self.raw.get("violations") or ())

    @property
    def recovered(self) -> Recovered | None:
        """What was found inside a plain QUBO, or None."""
        found = self.raw.get("recovered")
        return Recovered(**_fields_of(Recovered, found)) if found else None

    @property
    def sample(self) -> dict[Hashable, Any]:
        """Each variable's value by its label, as dimod takes it."""
        if traits_of(self.problem).is_permutation or self.labels is None:
            raise AttributeError(f"a {self.problem} result has no labelled variables: use solution")
        return dict(zip(self.labels, self.solution, strict=True))

    @property
    def permutation(self) -> list[int]:
        """A tour or an assignment counted from 0, for indexing the input."""
        if not traits_of(self.problem).is_permutation:
            raise AttributeError(f"a {self.problem} result is not a permutation: use solution")
        return [place - 1 for place in self.solution]

    @property
    def tour(self) -> list[Hashable]:
        """The cities in the order of their visits: their labels, or their places from 0."""
        return [self.labels[city] if self.labels else city for city in self.permutation]

    @property
    def assignment(self) -> dict[Hashable, Hashable]:
        """Each facility's place. Either is its label, or counts from 0."""
        return dict(zip(self.labels or range(len(self.solution)), self.permutation, strict=True))


@dataclass(frozen=True, kw_only=True)
class PlacedResult(Result):
    """An assignment to places that have labels of their own."""

    places: list[Hashable] = field(repr=False)

    @property
    def assignment(self) -> dict[Hashable, Hashable]:
        pairs = zip(super().assignment, self.permutation, strict=True)
        return {facility: self.places[place] for facility, place in pairs}


@dataclass(frozen=True, kw_only=True)
class ConstrainedResult(Result):
    """An answer to a model whose constraints have labels that `raw` holds only as text."""

    broken_labels: list[Hashable] = field(repr=False)

    @property
    def violations(self) -> list[Violation]:
        pairs = zip(super().violations, self.broken_labels, strict=True)
        return [{**violation, "constraint": label} for violation, label in pairs]


@dataclass(frozen=True, kw_only=True)
class DiscreteResult(Result):
    """A case for each variable. `solution` counts them from 0, and `cases` has their labels."""

    cases: list[Hashable] = field(repr=False)

    @property
    def sample(self) -> dict[Hashable, Any]:
        return dict(zip(self.labels or (), self.cases, strict=True))


def infeasibility(raw: Mapping[str, Any]) -> tuple[bool, float]:
    """Ranks JSON results before their objectives do: the feasible, then the least violating."""
    broken = raw.get("violations") or ()
    return not raw["feasible"], sum(one["amount"] for one in broken if not one.get("soft"))


def progress_from(line: Mapping[str, Any]) -> Progress:
    return Progress(**_fields_of(Progress, line))


def result_from(
    raw: dict[str, Any],
    notes: list[str],
    labels: Sequence[Hashable] | None,
    places: Sequence[Hashable] | None,
) -> Result:
    """`labels` and `places` are the caller's own, where the binary was given only numbers."""
    if labels is None and raw.get("labels") is not None:
        labels = [_hashable(label) for label in raw["labels"]]
    usage = raw["sampler"]
    typed = {
        "labels": None if labels is None else list(labels),
        "sampler": usage and SamplerUsage(**_fields_of(SamplerUsage, usage)),
        "gains": Gains(**_fields_of(Gains, raw["gains"])),
        "notes": notes,
        "raw": raw,
    }
    values = _fields_of(Result, raw | typed)
    return PlacedResult(**values, places=list(places)) if places else Result(**values)


def _fields_of(kind: Any, values: Mapping[str, Any]) -> dict[str, Any]:
    return {declared.name: values[declared.name] for declared in fields(kind)}


def _hashable(label: Any) -> Any:
    """dimod's JSON stores a tuple as a list."""
    return tuple(map(_hashable, label)) if isinstance(label, list) else label
