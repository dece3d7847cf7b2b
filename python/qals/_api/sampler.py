"""QALS as a dimod sampler."""

import dataclasses
import time
import uuid
from collections.abc import Sequence
from itertools import cycle, islice
from typing import Any

import dimod
import numpy as np

from qals._api import leap
from qals._api.reads import billed_us, later_seeds, least_seconds, search_from_each
from qals._api.sample_sets import (
    Collector,
    best_distinct,
    binary_samples,
    constrained_samples,
    discrete_samples,
)
from qals._models.objects import model_of
from qals._process.options import declared_options
from qals._results.errors import InputError
from qals._results.records import Gains
from qals._results.result import Result
from qals._results.verdicts import joint_verdict

_OWN_PARAMETERS = ("num_reads", "initial_states", "initial_states_generator", "progress", "label")
# A sampler minimises the model that it is given, so the options that pose a problem are left out.
_NOT_PARAMETERS = frozenset(
    {"problem", "format", "instance", "maximize", "minimize", "n", "range", "instance_seed"}
    | {"column", "decimal", "save_instance", "penalty", "initial", "child", "spin", "no_road"}
    | {"start", "end", "open", "directed", "undirected"}
)
# One search lists so many of the answers that it met, or fewer if they hold so many values in all
# that passing them would take over a few hundredths of a second.
_MOST_SEEN = 100
_MOST_SEEN_VALUES = 200_000


class QALSSampler(dimod.Sampler, dimod.PolySampler, dimod.Initialized):  # type: ignore[misc]
    """A dimod sampler for models of any size and shape. Each read is one whole search.

    `child` is the sampler that the search calls, in this process: any dimod sampler, such as a
    configured DWaveSampler. By default it is simulated annealing on a Pegasus graph. `defaults`
    are parameters for every call of a sample method. Those that choose one of Leap's hybrid
    solvers, or an account, are accepted and have no effect.
    """

    solver = leap.Solver()
    client = leap.Client()

    def __init__(self, child: Any = None, **defaults: Any) -> None:
        if isinstance(child, str):
            raise InputError(f"child needs a sampler object. Did you mean sampler={child!r}?")
        self.child = child
        self._defaults = self.remove_unknown_kwargs(**_minimising(leap.without_account(defaults)))

    @property
    def parameters(self) -> dict[str, list[str]]:
        names = [*_OWN_PARAMETERS, *declared_options()]
        return {name: [] for name in names if name not in _NOT_PARAMETERS}

    @property
    def properties(self) -> dict[str, Any]:
        """Besides the child's, those that scripts for Leap's hybrid samplers look up."""
        of_child = dict(getattr(self.child, "properties", None) or {})
        return {"child_properties": of_child, **self.solver.properties}

    def min_time_limit(self, model: Any) -> float:
        """Seconds that suffice to hand the model over and search a little. Less is accepted."""
        return leap.AMPLE_SECONDS + least_seconds(model_of(model))

    def sample(
        self, bqm: dimod.BinaryQuadraticModel, time_limit: float | None = None, **more: Any
    ) -> dimod.SampleSet:
        """The best answer of each of `num_reads` searches, which default to one.

        `seed`, `method`, `time_limit` and the command line's other options are keywords.
        `time_limit` and `qpu_seconds` cover the whole call, and `initial_states` gives each
        search its start. With `solutions=K` the rows are the K best distinct answers instead.
        """
        _require(bqm, dimod.BinaryQuadraticModel, "sample")
        return self._sample(bqm, more | {"time_limit": time_limit}, binary_samples)

    def sample_cqm(
        self, cqm: dimod.ConstrainedQuadraticModel, time_limit: float | None = None, **more: Any
    ) -> dimod.SampleSet:
        """As `sample`, with `is_feasible` and `is_satisfied` for each row.

        Without `num_reads`, the rows are the distinct feasible answers that the search met.
        """
        _require(cqm, dimod.ConstrainedQuadraticModel, "sample_cqm")
        return self._sample(cqm, more | {"time_limit": time_limit}, constrained_samples)

    def sample_dqm(
        self,
        dqm: dimod.DiscreteQuadraticModel,
        time_limit: float | None = None,
        compress: bool = False,
        compressed: bool | None = None,
        **more: Any,
    ) -> dimod.SampleSet:
        """As `sample_cqm`, with cases counted from 0. Leap's `compress` has no effect."""
        _require(dqm, dimod.DiscreteQuadraticModel, "sample_dqm")
        return self._sample(dqm, more | {"time_limit": time_limit}, discrete_samples)

    def sample_poly(self, polynomial: dimod.BinaryPolynomial, **more: Any) -> dimod.SampleSet:
        """As `sample`, for terms of any degree."""
        _require(polynomial, dimod.BinaryPolynomial, "sample_poly")
        return self._sample(polynomial, more, binary_samples)

    def _sample(
        self, problem: Any, parameters: dict[str, Any], collect: Collector
    ) -> dimod.SampleSet:
        started = time.perf_counter_ns()
        given = self.remove_unknown_kwargs(**_minimising(parameters))
        options = {"child": self.child, **self._defaults}
        options |= {name: value for name, value in given.items() if value is not None}
        label = options.pop("label", None)
        model = model_of(problem)
        if leap.is_hybrid(options.get("solver")) and options.get("sampler") is None:
            del options["solver"]
        # Leap returns many samples for these two kinds, and scripts scan them.
        is_scanned = collect is not binary_samples and options.get("num_reads") is None
        starts = self._starts(problem, options)
        if is_scanned and len(starts) == 1 and options.get("solutions") is None:
            room = _MOST_SEEN_VALUES // max(len(model.labels or ()), 1)
            options.setdefault("seen", max(min(room, _MOST_SEEN), 1))

        searching = time.perf_counter_ns()
        results = search_from_each(model, starts, options)
        searched = time.perf_counter_ns()

        if (count := options.get("solutions") or options.get("seen")) is None:
            samples = collect(problem, results)
        else:
            samples = best_distinct(problem, results, collect, count)
        samples.info.update(_info(results), run_time=(searched - searching) // 1000)
        samples.info["problem_id"] = samples.info["problem_data_id"] = str(uuid.uuid4())
        # dimod keeps here what `wait_id` returns.
        samples._future_wait_id_result = samples.info["problem_id"]
        if "seen" in options:
            samples.info["seen"] = options["seen"]
        if label is not None:
            samples.info["problem_label"] = label
        samples.info["timing"] |= {
            "preprocessing_ns": searching - started,
            "sampling_ns": searched - searching,
            "postprocessing_ns": time.perf_counter_ns() - searched,
        }
        return samples

    def _starts(self, problem: Any, options: dict[str, Any]) -> list[Any]:
        """One start for each read, or None to let the search choose. Takes its options out."""
        count = options.pop("num_reads", None)
        states = options.pop("initial_states", None)
        generator = options.pop("initial_states_generator", "random")
        if count is not None and (not isinstance(count, int | np.integer) or count < 1):
            raise InputError(f"num_reads needs a whole number from 1 up, not {count!r}")
        if states is None:
            return [None] * (count or 1)
        if count is None and "seen" in getattr(states, "info", ()):
            count = 1  # the rows of one search start one search, from the best of them
        if not isinstance(problem, dimod.BinaryQuadraticModel):
            return _starts_of_any_type(states, generator, int(count or 0))
        seed = next(later_seeds(options.get("seed")))
        parsed = self.parse_initial_states(problem, states, generator, count, seed)
        return list(parsed.initial_states.samples(sorted_by=None))


def _minimising(parameters: dict[str, Any]) -> dict[str, Any]:
    """To ignore these as unknown, as dimod would, would give the opposite of what was asked."""
    if parameters.get("maximize") or parameters.get("minimize") is False:
        raise InputError("a sampler minimises. Negate the model, or pass maximize to qals.solve.")
    return parameters


def _require(problem: object, kind: type, method: str) -> None:
    if not isinstance(problem, kind):
        raise InputError(f"{method} needs a {kind.__name__}, not a {type(problem).__name__}")


def _starts_of_any_type(states: Any, generator: str, count: int) -> list[Any]:
    """dimod parses initial states only for a BQM."""
    given = dimod.SampleSet.from_samples(states, "INTEGER", energy=0)
    starts: list[Any] = list(given.samples(sorted_by=None))
    count = count or len(starts) or 1
    if generator not in ("none", "tile", "random"):
        raise InputError(f"initial_states_generator is none, tile or random, not {generator!r}")
    if generator == "random":
        starts += [None] * count
    if len(starts) < (count if generator == "none" else 1):
        raise InputError(f"{len(starts)} initial states are too few for {count} reads")
    return list(islice(cycle(starts), count))


def _info(results: Sequence[Result]) -> dict[str, Any]:
    """Plain data only, so that the sample set can be serialised."""
    parts = [field.name for field in dataclasses.fields(Gains)]
    bulky = ("solution", "solutions", "labels", "constraints")
    billed = billed_us(results)
    conflicts = filter(None, (result.conflict for result in results))
    return {
        **joint_verdict([result.raw for result in results]),
        "conflict": None if any(result.feasible for result in results) else next(conflicts, None),
        "timing": {"qpu_access_time": billed},
        "qpu_access_time": billed,
        "charge_time": billed,
        "gains": {part: sum(getattr(result.gains, part) for result in results) for part in parts},
        "runs": [{k: v for k, v in result.raw.items() if k not in bulky} for result in results],
    }
