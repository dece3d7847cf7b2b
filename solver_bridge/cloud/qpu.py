"""--sampler qpu: D-Wave's QPUs and Leap's hybrid solver, through Ocean's own client."""

from __future__ import annotations

import concurrent.futures
import dataclasses
import logging
import time
from typing import TYPE_CHECKING, Any

import dimod
import numpy as np

from solver_bridge.backend import Parent, Request, Settings, UsageError
from solver_bridge.chips.chains import NO_CHIP
from solver_bridge.chips.topology import chip_of_graph
from solver_bridge.cloud.qpu_budget import BilledBackend
from solver_bridge.cloud.qpu_faults import explained
from solver_bridge.cloud.qpu_jobs import Jobs
from solver_bridge.cloud.qpu_limits import WeightLimits, access_time_us, checked_parameters
from solver_bridge.local.dimod_backend import to_bits, to_bqm

if TYPE_CHECKING:
    from solver_bridge.backend import Bits


def connect(settings: Settings) -> Any:
    """A sampler configured as any Ocean program's is: by dwave.conf and DWAVE_* variables."""
    from dwave.cloud.config import load_config
    from dwave.system import DWaveSampler, LeapHybridSampler

    # With DWAVE_LOG_LEVEL set, the client would log its configuration, and the token with it.
    logging.disable()
    with explained(""):
        token = load_config().get("token") or ""
    with explained(token):
        return (LeapHybridSampler if settings.hybrid else DWaveSampler)(
            solver=settings.solver or None,
            # A cached graph may have lost qubits since, and a cached status proves no token.
            cache_enabled=False,
            # A poll that gets HTTP 5xx is otherwise repeated hundreds of times a second.
            # Each of the client's five polling threads pauses by itself.
            defaults={"poll_pause": 0.5},
        )


class QpuBackend(BilledBackend):
    """Samples a DWaveSampler's working graph. It never closes the sampler."""

    chains = True

    def __init__(self, sampler: Any, settings: Settings) -> None:
        properties = sampler.properties
        self._solver = sampler.solver
        self._jobs = Jobs(sampler, settings)
        self._parameters = {"auto_scale": False, **checked_parameters(sampler, settings)}
        chip = chip_of_graph(sampler.nodelist, sampler.edgelist, properties.get("topology"))
        self.name = f"qpu:{self._solver.name}"
        self.chip = dataclasses.replace(chip, graph_id=self._solver.graph_id or chip.graph_id)
        self.ranges = {
            key: (float(bounds[0]), float(bounds[1]))
            for key, bounds in properties.items()
            if key.endswith("_range") and np.shape(bounds) == (2,)
        }
        self._limits = WeightLimits(self.chip, properties)

    def sample(self, request: Request, parent: Parent) -> Bits:
        if request.layout != "qubits":
            raise UsageError(f"{self.name} is not a hybrid solver. Use --method guided.")
        self._jobs.start_clock()
        qubits, reads = request.qubits.tolist(), request.reads
        estimate = access_time_us(self._solver, len(qubits), reads, self._parameters)
        fields, couplings = self._limits.ising(request)
        bqm = dimod.BQM.from_numpy_vectors(
            fields, (request.heads, request.tails, couplings), 0, dimod.SPIN, variable_order=qubits
        )

        # DWaveSampler.sample makes this same call, but hides the handle that cancels the job.
        def send() -> Any:
            return self._solver.sample_bqm(bqm, num_reads=reads, **self._parameters)

        with explained(self._jobs.token):
            return to_bits(self._jobs.run(send, estimate, reads, parent), qubits, reads)


class LeapHybridBackend(BilledBackend):
    """Uploads the whole problem to a LeapHybridSampler's solver, which gives one answer."""

    chip = NO_CHIP

    def __init__(self, sampler: Any, settings: Settings) -> None:
        self._sampler = sampler
        self._settings = settings
        self._jobs = Jobs(sampler, settings)
        self._parameters = checked_parameters(sampler, settings)
        self.name = f"leap-hybrid:{sampler.solver.name}"

    def sample(self, request: Request, parent: Parent) -> Bits:
        if request.layout != "hybrid":
            raise UsageError(f"{self.name} has no chip to place pieces on. Use --method hybrid.")
        self.open_account(parent)
        self._jobs.start_clock()
        slots = range(request.slots)
        bqm = to_bqm(request, slots)
        seconds = self._time_limit(bqm)
        self._jobs.check_budget(seconds * 1e6)
        self._require_patience(seconds)
        parameters = self._parameters | {"time_limit": seconds}
        solver = self._sampler.solver
        with explained(self._jobs.token):
            upload = solver.upload_bqm(bqm)
            self._jobs.wait(lambda wait: bool(concurrent.futures.wait([upload], wait).done), parent)
            uploaded = upload.result()
            sampleset = self._jobs.run(
                lambda: solver.sample_bqm(uploaded, **parameters), seconds * 1e6, 1, parent
            )
            return to_bits(sampleset, slots, 1)

    def _require_patience(self, seconds: float) -> None:
        """A job that has started is billed in full, even if nobody waits for its answer."""
        settings = self._settings
        waits = {"--sampler-timeout": settings.timeout_seconds}
        if settings.time_limit_seconds is not None:
            elapsed = time.monotonic() - settings.received
            waits["--time-limit"] = settings.time_limit_seconds - elapsed
        for flag, wait in waits.items():
            if seconds >= wait:
                raise UsageError(
                    f"{self.name} would work for {seconds:g} s, longer than the run would wait, "
                    f"so the job was not sent. Raise {flag}."
                )

    def _time_limit(self, bqm: Any) -> float:
        properties = self._sampler.properties
        most_variables = properties.get("maximum_number_of_variables", bqm.num_variables)
        if bqm.num_variables > most_variables:
            raise UsageError(
                f"{self.name} takes up to {most_variables} variables, and this problem has "
                f"{bqm.num_variables}. Use --method guided."
            )
        least = float(self._sampler.min_time_limit(bqm))
        most = 3600 * properties.get("maximum_time_limit_hrs", 24)
        seconds = self._parameters.get("time_limit", least)
        if type(seconds) not in (int, float) or not least <= seconds <= most:
            raise UsageError(
                f"--sampler-param time_limit={seconds}: for this problem {self.name} takes "
                f"from {least:g} to {most:g} seconds."
            )
        return float(seconds)
