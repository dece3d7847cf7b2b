"""What a job should cost, and what it did. Amounts are microseconds of the solver's time."""

from __future__ import annotations

import base64
import bisect
import json
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from solver_bridge.backend import Settings, Timing, UsageError
from solver_bridge.cloud.qpu_parameters import check_job, noise_parameter

if TYPE_CHECKING:
    from solver_bridge.cloud.service import Service

# A hybrid solver answers later than its time_limit: in D-Wave's own example, a job of 5 s took
# 7.7 s from submitted to solved. This is that gap and half as much again.
HYBRID_DELAY_SECONDS = 4.0
# For a solver that publishes no timing model: above those of Advantage and Advantage2.
PROGRAMMING_US = 40000.0
READ_US = 350.0


@dataclass(frozen=True)
class Order:
    """A job that is ready to be sent."""

    service: Service
    solver: Any
    body: bytes  # JSON
    estimate: float  # microseconds of quota
    reads: int
    seconds: float  # to allow for its answer, even if no other job is in the queue
    is_hybrid: bool


def priced(service: Service, solver: Any, body: bytes, settings: Settings) -> Order:
    """Raises UsageError for a job that has no price, or that the solver would refuse."""
    job = json.loads(body)
    data, parameters = job["data"], job.setdefault("params", {})
    reads, is_hybrid = parameters.get("num_reads", 1), data["format"] != "qp"
    noise_parameter(solver.name, parameters, settings)  # for a sampler that connected only now
    if is_hybrid:
        microseconds = working_time_us(solver, parameters.get("time_limit"))
    else:
        fields, couplings = (
            np.frombuffer(base64.b64decode(data[key]), "<f8") for key in ("lin", "quad")
        )
        check_job(solver, job, fields, couplings)
        microseconds = access_time_us(solver, int((~np.isnan(fields)).sum()), reads, parameters)
    estimate = max(math.ceil(in_quota(solver, microseconds)), 1)
    seconds = microseconds / 1e6 + (HYBRID_DELAY_SECONDS if is_hybrid else 0)
    return Order(service, solver, body, estimate, reads, seconds, is_hybrid)


def solver_name(job: dict[str, Any]) -> str:
    """A job names its solver by a text, or by that and a working graph."""
    solver = job["solver"]
    return str(solver["name"] if isinstance(solver, dict) else solver)


def in_quota(solver: Any, microseconds: float) -> float:
    return float(microseconds / (solver.properties.get("quota_conversion_rate") or 1))


def bill_of(solver: Any, answer: dict[str, Any]) -> float | None:
    """The quota that an undecoded answer says it cost, if it does."""
    times = answer.get("timing") or answer.get("data", {}).get("info", {})
    # A hybrid solver also names the QPU time that it used, which is not what it charges.
    bill = times.get("qpu_access_time" if answer.get("format") == "qp" else "charge_time")
    return None if bill is None else in_quota(solver, bill)


def working_time_us(solver: Any, seconds: Any) -> float:
    if type(seconds) not in (int, float) or seconds <= 0:
        raise UsageError(
            f"a job for {solver.name} names no time_limit, so its cost cannot be held to the "
            "budget, and it was not sent. Give it one."
        )
    return float(seconds * 1e6)


def access_time_us(solver: Any, qubits: int, reads: int, parameters: dict[str, Any]) -> float:
    """What a job should take. Raises UsageError, saying what would fit, if that is too long."""
    most, cap = _caps(solver)
    estimate = _estimate_us(solver, qubits, reads, parameters)
    if reads <= most and estimate <= cap:
        return estimate
    raise UsageError(
        f"{reads} reads would take {estimate / 1e6:.3g} s, and a job on {solver.name} is limited "
        f"to {cap / 1e6:g} s and {most} reads. At this annealing time, "
        f"--reads {_most_reads(solver, qubits, parameters)} would fit."
    )


def timing_of(solver: Any, parameters: dict[str, Any]) -> Timing:
    """The price in quota of a job that fills the chip and has these parameters."""
    qubits = len(solver.properties["qubits"])
    one, two = (in_quota(solver, _estimate_us(solver, qubits, n, parameters)) for n in (1, 2))
    return Timing(2 * one - two, two - one, max(_most_reads(solver, qubits, parameters), 1))


def _caps(solver: Any) -> tuple[int, float]:
    most = solver.properties.get("num_reads_range", [1, 10000])[1]
    return most, solver.properties.get("problem_run_duration_range", [0, math.inf])[1]


def _most_reads(solver: Any, qubits: int, parameters: dict[str, Any]) -> int:
    most, cap = _caps(solver)
    return bisect.bisect_right(
        range(1, most + 1), cap, key=lambda count: _estimate_us(solver, qubits, count, parameters)
    )


def _estimate_us(solver: Any, qubits: int, reads: int, parameters: dict[str, Any]) -> float:
    try:
        # The service reinitialises by default, and the estimator assumes that it does not. Of a
        # reverse anneal's starting state it asks only that there is one.
        given = {"reinitialize_state": True, **parameters, "initial_state": [1], "num_reads": reads}
        return float(solver.estimate_qpu_access_time(max(qubits, 1), **given))
    except (KeyError, ValueError):
        schedule = parameters.get("anneal_schedule") or [[parameters.get("annealing_time", 20)]]
        pause = 10000 if parameters.get("reduce_intersample_correlation") else 0
        read = READ_US + schedule[-1][0] + parameters.get("readout_thermalization", 0) + pause
        return float(
            PROGRAMMING_US + parameters.get("programming_thermalization", 0) + reads * read
        )
