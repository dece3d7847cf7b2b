"""QALS as a dimod sampler."""

import dataclasses
import time
from collections.abc import Sequence
from typing import Any

import dimod
import numpy as np

from qals._errors import InputError
from qals._options import declared_options
from qals._quadratic import quadratic_model
from qals._reads import billed_us, later_seeds, search_from_each
from qals._result import Gains, Result

_OWN_PARAMETERS = ("num_reads", "initial_states", "initial_states_generator", "progress")
# A sampler minimises the model that it is given, so the options that pose a problem are left out.
_NOT_PARAMETERS = frozenset(
    {"problem", "format", "instance", "maximize", "minimize", "n", "range", "instance_seed"}
    | {"column", "decimal", "save_instance", "penalty", "initial", "child", "spin", "no_road"}
)


class QALSSampler(dimod.Sampler, dimod.Initialized):  # type: ignore[misc]
    """A dimod sampler for models of any size and shape. Each read is one whole search.

    `child` is the sampler that the search calls, in this process: any dimod sampler, such as a
    configured DWaveSampler. By default it is simulated annealing on a Pegasus graph. `defaults`
    are parameters for every call of `sample`.
    """

    def __init__(self, child: Any = None, **defaults: Any) -> None:
        if isinstance(child, str):
            raise InputError(f"child needs a sampler object. Did you mean sampler={child!r}?")
        self.child = child
        self._defaults = self.remove_unknown_kwargs(**defaults)

    @property
    def parameters(self) -> dict[str, list[str]]:
        names = [*_OWN_PARAMETERS, *declared_options()]
        return {name: [] for name in names if name not in _NOT_PARAMETERS}

    @property
    def properties(self) -> dict[str, Any]:
        return {"child_properties": dict(getattr(self.child, "properties", None) or {})}

    def sample(self, bqm: dimod.BinaryQuadraticModel, **parameters: Any) -> dimod.SampleSet:
        """The best answer of each of `num_reads` searches, which default to one.

        `seed`, `method`, `time_limit` and the command line's other options are keywords.
        `time_limit` and `qpu_seconds` cover the whole call, and `initial_states` gives each
        search its start.
        """
        started = time.perf_counter_ns()
        if not isinstance(bqm, dimod.BinaryQuadraticModel):
            raise InputError(f"sample needs a BinaryQuadraticModel, not a {type(bqm).__name__}")
        given = self.remove_unknown_kwargs(**parameters)
        options = {"child": self.child, **self._defaults}
        options |= {name: value for name, value in given.items() if value is not None}
        model = quadratic_model(bqm)
        starts = self._starts(bqm, options)

        searching = time.perf_counter_ns()
        results = search_from_each(model, starts, options)
        searched = time.perf_counter_ns()

        rows = np.array([result.solution for result in results], np.int8)
        samples = dimod.SampleSet.from_samples_bqm((rows, model.labels), bqm, info=_info(results))
        samples.info["timing"] |= {
            "preprocessing_ns": searching - started,
            "sampling_ns": searched - searching,
            "postprocessing_ns": time.perf_counter_ns() - searched,
        }
        return samples

    def _starts(self, bqm: Any, options: dict[str, Any]) -> list[Any]:
        """One start for each read, or None to let the search choose. Takes its options out."""
        count = options.pop("num_reads", None)
        states = options.pop("initial_states", None)
        generator = options.pop("initial_states_generator", "random")
        if count is not None and (not isinstance(count, int | np.integer) or count < 1):
            raise InputError(f"num_reads needs a whole number from 1 up, not {count!r}")
        if states is None:
            return [None] * (count or 1)
        seed = next(later_seeds(options.get("seed")))
        parsed = self.parse_initial_states(bqm, states, generator, count, seed)
        return list(parsed.initial_states.samples(sorted_by=None))


def _info(results: Sequence[Result]) -> dict[str, Any]:
    """Plain data only, so that the sample set can be serialised."""
    parts = [field.name for field in dataclasses.fields(Gains)]
    bulky = ("solution", "labels")
    return {
        "timing": {"qpu_access_time": billed_us(results)},
        "gains": {part: sum(getattr(result.gains, part) for result in results) for part in parts},
        "runs": [{k: v for k, v in result.raw.items() if k not in bulky} for result in results],
    }
