"""D-Wave's documented rules for a job. The cloud client checks none of them.

Each job is checked as it leaves, whatever made it. The user's own parameters are also checked
before the search starts, as far as the solver alone decides.
"""

from __future__ import annotations

import itertools
import math
from typing import TYPE_CHECKING, Any

import numpy as np

from solver_bridge.backend import Settings, UsageError
from solver_bridge.cloud.qpu_schedules import SHORTEST_ANNEAL_US, USUAL_ANNEAL_US

if TYPE_CHECKING:
    from collections.abc import Collection, Container

    from solver_bridge.backend import Reals

NOISE = "x_noise"  # a parameter of imitations only: a real chip's errors cannot be chosen
UNUSED = 3  # a qubit's place in an initial_state, if the job leaves it out
SLACK = 1e-9  # for the rounding of times, slopes and fields
ANY = (-math.inf, math.inf)
SWITCHES = (
    "auto_scale",
    "fast_anneal",
    "flux_drift_compensation",
    "reduce_intersample_correlation",
    "reinitialize_state",
)


def checked_parameters(sampler: Any, settings: Settings) -> dict[str, Any]:
    """The user's parameters for each job, or a UsageError for one that the solver would refuse."""
    parameters = users_parameters(settings)
    name, accepted = sampler.solver.name, set(sampler.parameters) - {"warnings", "num_reads"}
    check_names(name, parameters, accepted)
    check_values(sampler.solver, parameters)
    if "initial_state" in parameters or _is_reverse(parameters):
        raise UsageError(
            "--sampler-param cannot ask for a reverse anneal, since the qubits change meaning from "
            "job to job. Use --reverse, which starts each job from the current solution."
        )
    if "reinitialize_state" in parameters and settings.reverse is None:
        raise UsageError("--sampler-param reinitialize_state needs --reverse.")
    _check_combination(sampler.solver, parameters)
    return {"label": "qals", **parameters, **noise_parameter(name, accepted, settings)}


def users_parameters(settings: Settings) -> dict[str, Any]:
    """Each --sampler-param, with --annealing-time."""
    parameters = dict(settings.parameters)
    if "num_reads" in parameters:
        raise UsageError("--sampler-param num_reads: use --reads for that.")
    if settings.annealing_time_us is not None:
        if "annealing_time" in parameters:
            raise UsageError("give --annealing-time or --sampler-param annealing_time, not both.")
        parameters["annealing_time"] = settings.annealing_time_us
    return parameters


def noise_parameter(name: str, accepted: Container[str], settings: Settings) -> dict[str, float]:
    """--noise, for a server that imitates a QPU. No paid job is spoilt on purpose."""
    if not settings.noise:
        return {}
    if NOISE not in accepted:
        raise UsageError(
            f"--noise imitates a chip's errors, and {name} has its own. Remove it, or use a local "
            "sampler with --chains."
        )
    return {NOISE: settings.noise}


def check_names(name: str, keys: Collection[str], accepted: Collection[str]) -> None:
    for key in keys:
        if key in accepted:
            continue
        if key == "num_spin_reversal_transforms":
            raise UsageError(f"{name} takes no {key}. Remove it: qals gives a chip's jobs a gauge.")
        raise UsageError(
            f"{name} has no parameter {key!r}. It takes: {', '.join(sorted(accepted)) or 'none'}."
        )


def check_values(solver: Any, parameters: dict[str, Any]) -> None:
    """The rules that hold for each parameter, whatever others a sampler may add."""
    for key, value in parameters.items():
        if key == "anneal_schedule":
            rules = _anneal_rules(solver.properties, _points(key, value), parameters)
        elif key == "h_gain_schedule":
            rules = _gain_rules(solver.properties, _points(key, value))
        elif key in ("anneal_offsets", "flux_biases"):
            rules = _qubit_rules(solver.properties, key, value)
        else:
            rules = _scalar_rules(solver.properties, key, value, parameters)
        _require(solver, key, rules)


def check_job(solver: Any, job: dict[str, Any], fields: Reals, couplings: Reals) -> None:
    """`fields` has one for each working qubit, which is NaN if the job leaves it unused."""
    parameters, properties, used = job["params"], solver.properties, ~np.isnan(fields)
    # Ocean leaves the names of experimental parameters to the service.
    check_names(solver.name, [k for k in parameters if not k.startswith("x_")], solver.parameters)
    check_values(solver, parameters)
    _check_combination(solver, parameters)
    is_unscaled = not parameters.get("auto_scale", True)
    if job["type"] == "qubo" and (is_unscaled or parameters.get("fast_anneal")):
        fields, couplings = _as_ising(properties, fields, couplings)
    if parameters.get("fast_anneal") and fields[used].any():
        raise UsageError(
            "fast_anneal takes only problems whose Ising fields are all zero, and this job has "
            "fields, so it was not sent. Remove --sampler-param fast_anneal."
        )
    if (state := parameters.get("initial_state")) is not None:
        qubits = np.asarray(properties["qubits"])[used].tolist()
        if len(state) != properties["num_qubits"] or any(state[q] == UNUSED for q in qubits):
            raise UsageError(
                "a job's initial_state leaves out qubits that it uses, so it was not sent. "
                "Use --reverse without a composite that adds qubits."
            )
    if is_unscaled:
        j_range = properties.get("extended_j_range", properties.get("j_range", ANY))
        in_range = _within(fields[used], properties.get("h_range", ANY))
        if not (in_range and _within(couplings, j_range)):
            raise UsageError(
                f"a job's weights are outside the ranges of {solver.name}, so it was not sent. "
                "Leave auto_scale on."
            )


def _as_ising(properties: dict[str, Any], linear: Reals, weights: Reals) -> tuple[Reals, Reals]:
    """A job has a weight for each coupler whose qubits it both uses, in the solver's order."""
    place = np.zeros(properties["num_qubits"], np.intp)
    place[properties["qubits"]] = np.arange(len(linear))
    ends = place[np.asarray(properties["couplers"])]
    ends = ends[~np.isnan(linear[ends]).any(axis=1)]
    fields = linear / 2 + np.bincount(ends.ravel(), np.repeat(weights / 4, 2), len(linear))
    fields[np.abs(fields) <= SLACK * np.abs(weights).max(initial=0)] = 0
    return fields, weights / 4


def _check_combination(solver: Any, parameters: dict[str, Any]) -> None:
    if "anneal_schedule" in parameters and "annealing_time" in parameters:
        raise UsageError("anneal_schedule sets the annealing time. Give only one of the two.")
    if ("initial_state" in parameters) != _is_reverse(parameters):
        raise UsageError(
            "a reverse anneal needs both an initial_state and an anneal_schedule that starts at "
            "s = 1. Use --reverse, which sets them."
        )
    if gains := parameters.get("h_gain_schedule"):
        if parameters.get("fast_anneal"):
            raise UsageError("fast_anneal allows no h_gain_schedule. Give only one of the two.")
        usual = solver.properties.get("default_annealing_time", USUAL_ANNEAL_US)
        schedule = parameters.get("anneal_schedule", [[parameters.get("annealing_time", usual)]])
        end = schedule[-1][0]
        rule = f"times within the anneal of {end:g} us, and the last at its end"
        _require(solver, "h_gain_schedule", {rule: abs(gains[-1][0] - end) <= SLACK})


def _require(solver: Any, key: str, rules: dict[str, bool]) -> None:
    for rule, holds in rules.items():
        if not holds:
            raise UsageError(f"--sampler-param {key}: {solver.name} takes {rule}.")


def _scalar_rules(
    properties: dict[str, Any], key: str, value: Any, parameters: dict[str, Any]
) -> dict[str, bool]:
    if key in SWITCHES:
        return {f"true or false, not {value}": value in (True, False)}
    if key == "answer_mode":
        return {f"raw or histogram, not {value}": value in ("raw", "histogram")}
    fast = key == "annealing_time" and parameters.get("fast_anneal")
    bounds = properties.get("fast_anneal_time_range" if fast else f"{key}_range")
    if not bounds or key == "num_reads":  # the price of a job says how many reads would fit
        return {}
    holds = type(value) in (int, float) and _within(value, bounds)
    return {f"{key} from {bounds[0]:g} to {bounds[1]:g}, not {value}": holds}


def _anneal_rules(
    properties: dict[str, Any], points: Reals, parameters: dict[str, Any]
) -> dict[str, bool]:
    times, fractions = points.T
    if parameters.get("fast_anneal"):
        low, high = properties.get("fast_anneal_time_range", ANY)
        is_ramp = times[0] == 0 and fractions.tolist() == [0, 1]
        return {
            "two points with fast_anneal: [[0,0],[T,1]]": is_ramp,
            f"a fast anneal of {low:g} to {high:g} us": low <= times[-1] <= high,
        }
    low, high = properties.get("annealing_time_range", (SHORTEST_ANNEAL_US, math.inf))
    steps, start = np.diff(fractions), fractions[0]
    return _time_rules(times, properties.get("max_anneal_schedule_points", math.inf)) | {
        "a schedule from s = 0 or 1 to s = 1": start in (0, 1) and fractions[-1] == 1,
        "fractions s from 0 to 1": _within(fractions, (0, 1)),
        "a forward schedule that never turns back": start == 1 or steps.min() >= 0,
        f"an anneal of {low:g} to {high:g} us": low <= times[-1] <= high,
        f"slopes of at most {1 / low:g} a microsecond": all(
            np.abs(steps) * low <= np.diff(times) + SLACK
        ),
    }


def _gain_rules(properties: dict[str, Any], points: Reals) -> dict[str, bool]:
    times, gains = points.T
    low, high = properties.get("h_gain_schedule_range", ANY)
    return _time_rules(times, properties.get("max_h_gain_schedule_points", math.inf)) | {
        f"gains from {low:g} to {high:g}": _within(gains, (low, high))
    }


def _time_rules(times: Reals, most_points: float) -> dict[str, bool]:
    rising = all(earlier < later for earlier, later in itertools.pairwise(times))
    return {
        f"at most {most_points:g} points": len(times) <= most_points,
        "times that start at 0 and rise": times[0] == 0 and rising,
    }


def _qubit_rules(properties: dict[str, Any], key: str, value: Any) -> dict[str, bool]:
    """These lists are indexed by a qubit's label, so they have places for missing qubits too."""
    numbers, count = _numbers(value), properties["num_qubits"]
    if numbers.shape != (count,):
        return {f"a list of {count} numbers, one for each qubit, working or not": False}
    if key != "anneal_offsets" or "anneal_offset_ranges" not in properties:
        return {}
    ranges = np.asarray(properties["anneal_offset_ranges"], float)
    outside = np.flatnonzero((numbers < ranges[:, 0]) | (numbers > ranges[:, 1]))
    # The offset of a missing qubit has no effect.
    return {
        f"an offset from {ranges[q, 0]:g} to {ranges[q, 1]:g} for qubit {q}, not {value[q]}": False
        for q in np.intersect1d(outside, properties["qubits"])[:1]
    }


def _is_reverse(parameters: dict[str, Any]) -> bool:
    return "anneal_schedule" in parameters and parameters["anneal_schedule"][0][1] == 1


def _within(values: Any, bounds: Any) -> bool:
    return bool(np.all((bounds[0] <= values) & (values <= bounds[1])))


def _points(name: str, schedule: Any) -> Reals:
    points = _numbers(schedule)
    if points.shape[1:] != (2,) or len(points) < 2:
        raise UsageError(f"--sampler-param {name}: expected points, such as [[0,0],[20,1]].")
    return points


def _numbers(value: Any) -> Reals:
    """Nested lists as an array, or an empty one unless they are regular and hold finite numbers."""
    try:
        array = np.array(value)
    except ValueError:
        return np.zeros(0)
    is_numeric = array.dtype.kind in "iuf" and np.isfinite(array).all()
    return array.astype(float) if is_numeric else np.zeros(0)
