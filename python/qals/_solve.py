"""The solve functions."""

import contextlib
import json
import os
import signal
import tempfile
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qals._arrays import Model
from qals._combinatorial import npp_model, qap_model, tsp_model
from qals._errors import InputError, Interrupted, QalsError, SamplerError
from qals._options import as_arguments
from qals._process import Ending, run_binary
from qals._quadratic import quadratic_model
from qals._result import Progress, Result, result_from

Callback = Callable[[Progress], object]

_SIGNALLED = {128 + signal.SIGINT, 128 + signal.SIGTERM, -signal.SIGINT, -signal.SIGTERM}
_ERRORS = {2: InputError, 3: SamplerError}


def solve(problem: object = None, /, *, progress: Callback | None = None, **options: Any) -> Result:
    """Solves a dimod BQM, a {(u, v): weight} dict, a matrix, a NetworkX graph or a file.

    A matrix means x^T Q x, and a graph max-cut. Every option of the command line is a keyword:
    `time_limit=5`, `method="classical"`, `maximize=True`. `initial` may also be a Result, a
    sequence or a dict by label, and `child` a dimod sampler. `progress` is called as the run goes,
    and may raise StopIteration to end it.
    """
    if problem is None:
        return run(Model([]), options, progress)
    if isinstance(problem, str | os.PathLike):
        return run(Model([]), options, progress, os.fspath(problem))
    return run(quadratic_model(problem), options, progress)


def solve_npp(
    numbers: Iterable[float | Decimal], *, progress: Callback | None = None, **options: Any
) -> Result:
    """Splits `numbers` into two sets, 0 and 1, whose sums differ least. Options as in `solve`."""
    return run(npp_model(numbers), options, progress)


def solve_tsp(
    distances: ArrayLike | None = None,
    *,
    points: ArrayLike | None = None,
    progress: Callback | None = None,
    **options: Any,
) -> Result:
    """Seeks the shortest round trip, from distances[from][to] or from (x, y) points."""
    return run(tsp_model(distances, points), options, progress)


def solve_qap(
    flow: ArrayLike, distance: ArrayLike, *, progress: Callback | None = None, **options: Any
) -> Result:
    """Seeks the p with the least sum of flow[i][j] * distance[p[i]][p[j]]."""
    return run(qap_model(flow, distance), options, progress)


def run(
    model: Model, options: Mapping[str, Any], progress: Callback | None, path: str | None = None
) -> Result:
    """Solves the model, or else the file at `path`, or else a problem that the options generate."""
    options = dict(options)
    source = "-" if model.buffers else path
    arguments = [] if source is None else [f"--input={source}"]
    descriptors: Sequence[int] = ()
    with contextlib.ExitStack() as stack:
        if not isinstance(options.get("initial"), str | os.PathLike | None):
            options["initial"] = stack.enter_context(_start_file(options["initial"], model.labels))
        if not isinstance(options.get("child"), str | os.PathLike | None):
            # Imported late, since most runs need neither msgpack nor the bridge.
            from qals._lending import lend

            descriptors = stack.enter_context(lend(options.pop("child")))
            arguments.append(f"--child-fds={descriptors[0]},{descriptors[1]}")
        ending = run_binary(arguments + as_arguments(options), model.buffers, descriptors, progress)
    return _result_or_error(ending, model.labels)


@contextlib.contextmanager
def _start_file(initial: Any, labels: Sequence[Hashable] | None) -> Iterator[str]:
    with tempfile.NamedTemporaryFile("w", prefix="initial-", suffix=".json") as file:
        json.dump(_as_saved_result(initial, labels), file)
        file.flush()
        yield file.name


def _as_saved_result(initial: Any, labels: Sequence[Hashable] | None) -> dict[str, Any]:
    if isinstance(initial, Result):
        if initial.problem not in ("qubo", "maxcut"):
            return initial.raw
        initial = initial.sample
    if not isinstance(initial, Mapping):
        return {"solution": np.asarray(initial).tolist()}
    if labels is None:
        return {"labels": list(initial), "solution": np.asarray(list(initial.values())).tolist()}
    for label in labels:
        if label not in initial:
            raise InputError(f"initial has no value for the variable {label!r}")
    if len(initial) != len(labels):
        raise InputError(f"initial has {len(initial)} values for {len(labels)} variables")
    return {"solution": np.asarray([initial[label] for label in labels]).tolist()}


def _result_or_error(ending: Ending, labels: Sequence[Hashable] | None) -> Result:
    result = None
    if ending.output and ending.status >= 0:
        result = result_from(json.loads(ending.output), labels, ending.messages)
    if isinstance(ending.cause, StopIteration) and result is not None:
        return result
    if ending.cause is not None and not isinstance(ending.cause, KeyboardInterrupt):
        raise ending.cause
    if ending.cause is not None or ending.status in _SIGNALLED:
        raise Interrupted("the best answer so far is this exception's result", result)
    if ending.status == 0 and result is not None:
        return result
    if ending.status < 0 or not ending.messages:
        raise QalsError(f"the qals binary ended with status {ending.status} and no answer")
    message = ending.messages[-1].replace("--child-fds", "a lent child")
    raise _ERRORS.get(ending.status, QalsError)(message, result)
