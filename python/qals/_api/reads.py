"""A sampler's reads: searches in turn, which share one time limit and one QPU budget."""

import numbers
import random
import time
import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeGuard

from qals._api.solve import run
from qals._models.arrays import Model
from qals._results.errors import InputError, QalsError, interrupted
from qals._results.result import Result, infeasibility
from solver_bridge.backend import Settings

_MANY_READS = 20
_FEWEST_JOBS = 3  # two to start a search, and one iteration
_START_SECONDS = 0.05
_SLOW_BYTES_PER_SECOND = 40e6


def search_from_each(model: Model, starts: Sequence[Any], options: dict[str, Any]) -> list[Result]:
    progress = options.pop("progress", None)
    _check_reads(len(starts), options)
    started = time.monotonic()
    seeds = later_seeds(options.get("seed"))
    results: list[Result] = []
    try:
        for start in starts:
            used = time.monotonic() - started
            own = _shares(options, model, results, used, len(starts) - len(results))
            if own is None:
                break
            own |= {"initial": start, "seed": next(seeds) if results else options.get("seed")}
            results.append(run(model, options | own, progress))
            if results[-1].stop_reason == "interrupted":
                break
    except QalsError as error:
        error.result = _best_of([*results, error.result])
        raise
    except KeyboardInterrupt as error:
        raise interrupted(_best_of([*results, getattr(error, "result", None)])) from None
    return results


def _check_reads(count: int, options: Mapping[str, Any]) -> None:
    for name in ("trace", "checkpoint", "resume"):
        if count > 1 and options.get(name) is not None:
            raise InputError(f"{name} names the file of one search, so it needs num_reads=1")
    if count >= _MANY_READS and not (options.get("time_limit") or options.get("iterations")):
        warnings.warn(
            f"num_reads={count} runs {count} whole searches, each of up to 10 s. One is usually "
            f"enough, and time_limit bounds them all. For many answers, pass solutions={count}.",
            stacklevel=4,
        )


def _best_of(results: Sequence[Result | None]) -> Result | None:
    answers = filter(None, results)
    return min(answers, key=lambda one: (infeasibility(one.raw), one.objective), default=None)


def later_seeds(seed: int | None) -> Iterator[int]:
    """Seeds that follow from the caller's, and that neighbouring seeds do not share."""
    generator = random.Random(None if seed is None else str(seed))
    while True:
        yield generator.getrandbits(32)


def _shares(
    options: Mapping[str, Any], model: Model, done: Sequence[Result], used: float, to_come: int
) -> dict[str, Any] | None:
    """The next search's share of the time and the QPU budget, or None if either has run out."""
    shares: dict[str, Any] = {}
    if not done and to_come == 1:
        return shares
    # A limit that is out of range goes through as it is, for the binary to refuse.
    if _is_positive(limit := options.get("time_limit")):
        least = least_seconds(model)
        if done and limit - used < least:
            return None
        shares["time_limit"] = max((limit - used) / to_come, min(least, limit))
    billed = billed_us(done) / 1e6
    if _is_positive(budget := options.get("qpu_seconds")):
        shares["qpu_seconds"] = max(budget - billed, 0) / to_come
    elif budget is None and billed > 0:
        # Only a bill shows that the child costs money. The default budget covers the whole call.
        shares["qpu_seconds"] = Settings.qpu_budget_us / 1e6 - billed
        jobs = sum(result.sampler.calls for result in done if result.sampler)
        if shares["qpu_seconds"] < _FEWEST_JOBS * billed / max(jobs, 1):
            return None
    return shares


def least_seconds(model: Model) -> float:
    """Ample time to pass the model, since a search whose limit falls before that has no answer."""
    size = sum(map(len, model.views()))
    return _START_SECONDS + size / _SLOW_BYTES_PER_SECOND


def _is_positive(value: object) -> TypeGuard[float]:
    return isinstance(value, numbers.Real) and float(value) > 0


def billed_us(results: Sequence[Result]) -> float:
    return sum(result.sampler.qpu_access_us for result in results if result.sampler)
