"""The solve functions."""

import contextlib
import inspect
import json
import os
import signal
import warnings
from collections.abc import Callable, Hashable, Iterable, Mapping
from decimal import Decimal
from typing import Any

from numpy.typing import ArrayLike

from qals._models.arrays import Model, TextModel
from qals._models.combinatorial import npp_model, qap_model
from qals._models.constrained import ConstrainedModel
from qals._models.frames import end_columns, implied_kind
from qals._models.initial import start_bytes
from qals._models.objects import check_weight, model_of
from qals._models.tours import Roads, end_options, tsp_model
from qals._process.binary import program
from qals._process.launch import ANSWERED, Ending, launch, scratch_file
from qals._process.messages import as_shown, last_error, warnings_in
from qals._process.options import as_arguments, declared_options, take_directed
from qals._results.errors import InputError, QalsError, QalsWarning, SamplerError, interrupted
from qals._results.kinds import traits_of
from qals._results.records import Progress
from qals._results.result import Result, progress_from

Callback = Callable[[Progress], object]

_SIGNALLED = {128 + signal.SIGINT, 128 + signal.SIGTERM, -signal.SIGINT, -signal.SIGTERM}
_ERRORS = {2: InputError, 3: SamplerError}
# With any of these the default child is not in use, or its calls may be too long to leave running.
_CHILD_OPTIONS = (
    *("child", "sampler", "resume", "solver", "annealing_time", "qpu_seconds"),
    *("sampler_param", "reads"),
)


def solve(
    problem: object = None,
    /,
    *,
    weight: Hashable = None,
    progress: Callback | None = None,
    **options: Any,
) -> Result:
    """Solves a model of dimod, a {(u, v, ...): weight} dict, a matrix, a graph or a file.

    It also takes a file's text, and the models of PuLP, Pyomo, OMMX, docplex and Qiskit's mapper.
    A matrix means x^T Q x, and a graph max-cut. Every option of the command line is a keyword:
    `time_limit=5`, `method="classical"`, `maximize=True`. `initial` may also be a Result, a
    SampleSet, a sequence or a dict by label, and `child` a dimod sampler. `progress` is called as
    the run goes, and may raise StopIteration to end it. `weight` names the attribute or the column
    that weighs edges, and False counts each edge 1.
    """
    check_weight(problem, weight)
    if problem is None:
        return run(Model([]), options, progress)
    if isinstance(problem, str) and "\n" in problem and not os.path.exists(problem):
        return run(TextModel([problem.encode()]), options, progress)
    if isinstance(problem, str | os.PathLike):
        return run(Model([]), options, progress, os.fspath(problem))
    kind = options.get("problem")
    if (function := traits_of(kind).function) != "solve":
        raise InputError(f"problem={kind!r} is for a file. For an object, use qals.{function}.")
    spin = bool(options.get("spin"))
    if kind is None and not spin:
        kind = implied_kind(problem)
    directed = take_directed(options) if kind == "maxcut" and end_columns(problem) else None
    model = model_of(problem, spin=spin, cut=kind == "maxcut", weight=weight, directed=directed)
    if isinstance(model, ConstrainedModel):
        options.pop("spin", None)  # its arrays say what each variable is
    return run(model, options, progress)


def solve_npp(
    numbers: Iterable[float | Decimal], *, progress: Callback | None = None, **options: Any
) -> Result:
    """Splits `numbers` into two sets, 0 and 1, whose sums differ least. Options as in `solve`."""
    return run(npp_model(numbers), options, progress)


def solve_tsp(
    distances: ArrayLike | Mapping[Any, Any] | None = None,
    *,
    points: ArrayLike | Mapping[Any, Any] | None = None,
    no_road: float | None = None,
    weight: Hashable = None,
    start: Hashable | None = None,
    end: Hashable | None = None,
    open: bool = False,
    progress: Callback | None = None,
    **options: Any,
) -> Result:
    """Seeks the shortest round trip, from distances[from][to], a graph or (x, y) points.

    A distance that is infinite, masked or equal to `no_road` means that there is no road.
    With `end` or `open` the answer is a path. `start` and `end` name cities as `Result.tour` does.
    `directed` says whether a listed road is one-way, and `weight` is as in `solve`.
    """
    check_weight(distances, weight)
    model = tsp_model(distances, points, Roads(no_road, weight, take_directed(options)))
    return run(model, options | end_options(model, start, end) | {"open": open or None}, progress)


def solve_qap(
    flow: ArrayLike, distance: ArrayLike, *, progress: Callback | None = None, **options: Any
) -> Result:
    """Seeks the p with the least sum of flow[i][j] * distance[p[i]][p[j]].

    With `maximize=True` it seeks the greatest.
    """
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
    descriptors: list[int] = []
    # The caller never saw the places in which the binary finds a model and a start.
    callers_names: dict[str, str | None] = {
        "-": "the text" if isinstance(model, TextModel) else None
    }
    with contextlib.ExitStack() as stack:
        if not isinstance(options.get("initial"), str | os.PathLike | None):
            start = stack.enter_context(scratch_file())
            start.write(start_bytes(model.start(options["initial"]), model.labels))
            start.seek(0)
            descriptors.append(start.fileno())
            options["initial"] = f"/dev/fd/{start.fileno()}"
            callers_names[options["initial"]] = "initial"
        samples = options.get("method") in (None, "guided", "paper")
        if samples and all(options.get(name) is None for name in _CHILD_OPTIONS):
            # Another Python takes longer to start than a small search, and loops make hundreds.
            from qals._process.lending import BuiltInAnnealer

            options["child"] = BuiltInAnnealer()
        if not isinstance(options.get("child"), str | os.PathLike | None):
            # Imported late, since most runs need neither msgpack nor the bridge.
            from qals._process.lending import lend

            if options.get("sampler") is not None:
                raise InputError("child and sampler each choose the sampler. Pass only one.")
            answers, requests = stack.enter_context(lend(options.pop("child")))
            descriptors += answers, requests
            arguments.append(f"--child-fds={answers},{requests}")

        def listener(report: dict[str, Any]) -> None:
            if progress is not None and report["best"] is not None:
                progress(progress_from(report))

        arguments += as_arguments(options)
        ending = launch(
            program(), arguments, model=model.views(), descriptors=descriptors, listener=listener
        )
    ending = ending._replace(messages=[one.placed(callers_names) for one in ending.messages])
    for warning in warnings_in(ending.messages):
        warnings.warn(warning, QalsWarning, stacklevel=_callers_level())
    return _result_or_error(ending, model)


def _callers_level() -> int:
    """The stack level of the nearest code outside this package, where a warning should point."""
    frame, level = inspect.currentframe(), 0
    while frame is not None and frame.f_globals.get("__name__", "").startswith("qals."):
        frame, level = frame.f_back, level + 1
    return level


def _result_or_error(ending: Ending, model: Model) -> Result:
    result = None
    if ending.output and ending.status >= 0:
        result = model.result(json.loads(ending.output), as_shown(ending.messages))
    if isinstance(ending.cause, StopIteration) and result is not None:
        return result
    if ending.cause is not None and not isinstance(ending.cause, KeyboardInterrupt):
        raise ending.cause
    if ending.cause is not None or ending.status in _SIGNALLED:
        raise interrupted(result)
    if ending.status in ANSWERED and result is not None:
        return result
    cause = last_error(ending.messages)
    if ending.status < 0 or cause is None:
        raise QalsError(f"the qals binary ended with status {ending.status} and no answer")
    error = _ERRORS.get(ending.status, QalsError)(str(cause), result)
    keywords = (name.replace("-", "_") for name in cause.options)
    error.options = tuple(name for name in keywords if name in declared_options())
    if error.options:
        error.add_note(f"As keywords: {', '.join(error.options)}.")
    raise error
