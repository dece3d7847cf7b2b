"""The solve functions."""

import contextlib
import json
import os
import signal
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from numpy.typing import ArrayLike

from qals._arrays import Model
from qals._combinatorial import npp_model, qap_model, tsp_model
from qals._errors import InputError, QalsError, SamplerError, interrupted
from qals._initial import start_file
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
    SampleSet, a sequence or a dict by label, and `child` a dimod sampler. `progress` is called as
    the run goes, and may raise StopIteration to end it.
    """
    if problem is None:
        return run(Model([]), options, progress)
    if isinstance(problem, str | os.PathLike):
        return run(Model([]), options, progress, os.fspath(problem))
    if (kind := options.get("problem")) in ("npp", "tsp", "qap"):
        raise InputError(f"problem={kind!r} is for a file. For an object, use qals.solve_{kind}.")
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
    if progress is not None and not callable(progress):
        raise InputError(f"progress needs a function, such as print, not {progress!r}")
    options = dict(options)
    source = "-" if model.buffers else path
    arguments = [] if source is None else [f"--input={source}"]
    descriptors: Sequence[int] = ()
    # The caller never saw the names under which the binary gets these things.
    callers_words = {"--child-fds": "a lent child"}
    if model.buffers:
        callers_words |= {"standard input: ": "", "this file (arrays)": "the model"}
    with contextlib.ExitStack() as stack:
        if not isinstance(options.get("initial"), str | os.PathLike | None):
            options["initial"] = stack.enter_context(start_file(options["initial"], model.labels))
            callers_words[options["initial"]] = "initial"
        if not isinstance(options.get("child"), str | os.PathLike | None):
            # Imported late, since most runs need neither msgpack nor the bridge.
            from qals._lending import lend

            if options.get("sampler") is not None:
                raise InputError("child and sampler each choose the sampler. Pass only one.")
            descriptors = stack.enter_context(lend(options.pop("child")))
            arguments.append(f"--child-fds={descriptors[0]},{descriptors[1]}")
        ending = run_binary(arguments + as_arguments(options), model.buffers, descriptors, progress)
    for old, new in callers_words.items():
        ending.messages[:] = [line.replace(old, new) for line in ending.messages]
    return _result_or_error(ending, model.labels)


def _result_or_error(ending: Ending, labels: Sequence[Hashable] | None) -> Result:
    result = None
    if ending.output and ending.status >= 0:
        result = result_from(json.loads(ending.output), labels, ending.messages)
    if isinstance(ending.cause, StopIteration) and result is not None:
        return result
    if ending.cause is not None and not isinstance(ending.cause, KeyboardInterrupt):
        raise ending.cause
    if ending.cause is not None or ending.status in _SIGNALLED:
        raise interrupted(result)
    if ending.status == 0 and result is not None:
        return result
    if ending.status < 0 or not ending.messages:
        raise QalsError(f"the qals binary ended with status {ending.status} and no answer")
    raise _ERRORS.get(ending.status, QalsError)(ending.messages[-1], result)
