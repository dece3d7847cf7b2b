"""The binary's JSON, as typed objects."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress
from typing import Any, Literal

from qals._results import printing
from qals._results.kinds import traits_of
from qals._results.records import (
    Credit,
    Gains,
    Progress,
    Proof,
    Recovered,
    SamplerUsage,
    Source,
    Violation,
    bound_of,
    credit_of,
    fields_of,
)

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
    "gap",
    "unbounded",
]


@dataclass(frozen=True, slots=True)
class Solution:
    """One of a run's best answers. Its attributes mean what those of a `Result` do."""

    objective: float
    solution: list[int]
    _owner: "Result" = field(compare=False)
    _broken: Sequence[Violation] | None = field(compare=False)  # as the binary names them

    @property
    def violations(self) -> list[Violation]:
        """Only soft constraints can be among them."""
        return self._owner._named(self._broken) if self._broken else []

    @property
    def labels(self) -> list[Hashable] | None:
        return self._owner.labels

    @property
    def sample(self) -> dict[Hashable, Any]:
        return self._as_result().sample

    @property
    def permutation(self) -> list[int]:
        return self._as_result().permutation

    @property
    def tour(self) -> list[Hashable]:
        return self._as_result().tour

    @property
    def assignment(self) -> dict[Hashable, Hashable]:
        return self._as_result().assignment

    def _as_result(self) -> "Result":
        """Only its objective and its values are this solution's."""
        return replace(self._owner, objective=self.objective, solution=self.solution)

    def __repr__(self) -> str:
        name, text = printing.answer(self._as_result())
        return f"Solution(objective={self.objective}, {name}={text})"


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """The best answer of a run. `raw` is the whole JSON result, with each method's own fields."""

    format_version: int
    problem: str
    method: str
    seed: int
    sense: Literal["min", "max"]
    objective: float
    solution: list[int]
    labels: list[Hashable] | None
    feasible: bool
    bound: float | None
    gap: float | None
    proof: Proof | None
    proven_optimal: bool
    stop_reason: StopReason
    iterations: int
    seconds: float
    seconds_to_best: float
    search_seconds: float
    search_seconds_to_best: float
    threads: int
    updates: int
    engine: str | None
    found_by: Source
    sampler: SamplerUsage | None
    gains: Gains
    notes: list[str]
    raw: dict[str, Any]

    def __repr__(self) -> str:
        return printing.as_text(self)

    def _repr_html_(self) -> str:
        return printing.as_html(self)

    @cached_property
    def solutions(self) -> list[Solution]:
        """The best distinct feasible answers, this one first. `solutions=K` asks for K of them."""
        others = (self.raw.get("solutions") or [])[1:]
        rows = self._values_of([one["solution"] for one in others])
        pairs = zip(others, rows, strict=True)
        found = [Solution(one["objective"], row, self, one.get("violations")) for one, row in pairs]
        own = Solution(self.objective, self.solution, self, self.raw.get("violations"))
        return [own, *found] if self.feasible else []

    def _values_of(self, rows: list[list[int]]) -> list[list[int]]:
        """The binary's solutions, in the form of `solution`."""
        return rows

    @property
    def solutions_proven(self) -> bool:
        """Whether no answer outside `solutions` is better than the last of them."""
        return bool(self.raw.get("solutions_proven", self.proven_optimal))

    @property
    def credit(self) -> Credit:
        """What each part added to the engine's first answer, and what a QPU cost."""
        return credit_of(self.raw)

    @property
    def violations(self) -> list[Violation]:
        """What the answer breaks, the worst first. A hard constraint makes `feasible` false."""
        return self._named(self.raw.get("violations") or ())

    def _named(self, broken: Sequence[Violation]) -> list[Violation]:
        return [{**one, "constraint": self._row(one["constraint"])} for one in broken]

    def _row(self, name: str) -> Hashable:
        """The label of the constraint that the binary calls `name`."""
        return name

    @property
    def conflict(self) -> list[Hashable] | None:
        """After a proof that no answer is feasible, a few constraints that cannot all hold."""
        names = self.raw.get("conflict")
        return [self._row(name) for name in names] if names else None

    @property
    def recovered(self) -> Recovered | None:
        """What was found inside a plain QUBO, or None."""
        found = self.raw.get("recovered")
        return Recovered(**fields_of(Recovered, found)) if found else None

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


@dataclass(frozen=True, kw_only=True, repr=False)
class PlacedResult(Result):
    """An assignment to places that have labels of their own."""

    places: list[Hashable]

    @property
    def assignment(self) -> dict[Hashable, Hashable]:
        pairs = zip(super().assignment, self.permutation, strict=True)
        return {facility: self.places[place] for facility, place in pairs}


@dataclass(frozen=True, kw_only=True, repr=False)
class ConstrainedResult(Result):
    """An answer to a model whose constraints have labels that `raw` holds only as text."""

    row_labels: Mapping[str, Hashable]

    def _row(self, name: str) -> Hashable:
        return self.row_labels.get(name, name)  # a special set is no row, and keeps its name


@dataclass(frozen=True, kw_only=True, repr=False)
class DiscreteResult(Result):
    """A case for each variable. `solution` counts them from 0, and `cases` has their labels."""

    choices: Sequence[Sequence[Hashable]]

    @property
    def cases(self) -> list[Hashable]:
        return [own[case] for own, case in zip(self.choices, self.solution, strict=False)]

    @property
    def sample(self) -> dict[Hashable, Any]:
        return dict(zip(self.labels or (), self.cases, strict=True))

    def _values_of(self, rows: list[list[int]]) -> list[list[int]]:
        cases = [case for own in self.choices for case in range(len(own))]
        return [list(compress(cases, bits)) for bits in rows]


def infeasibility(raw: Mapping[str, Any]) -> tuple[bool, float]:
    """Ranks JSON results before their objectives do: the feasible, then the least violating."""
    broken = raw.get("violations") or ()
    return not raw["feasible"], sum(one["amount"] for one in broken if not one.get("soft"))


def progress_from(line: Mapping[str, Any]) -> Progress:
    return Progress(**fields_of(Progress, line))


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
        "sampler": usage and SamplerUsage(**fields_of(SamplerUsage, usage)),
        "gains": Gains(**fields_of(Gains, raw["gains"])),
        "notes": notes,
        "raw": raw,
    }
    values = fields_of(Result, raw | bound_of(raw) | typed)
    return PlacedResult(**values, places=list(places)) if places else Result(**values)


def _hashable(label: Any) -> Any:
    """dimod's JSON stores a tuple as a list."""
    return tuple(map(_hashable, label)) if isinstance(label, list) else label
