"""--sampler qpu: D-Wave's QPUs and Leap's hybrid solver, through Ocean's own client."""

from __future__ import annotations

import concurrent.futures
import copy
import dataclasses
import time
from typing import TYPE_CHECKING, Any

import dimod
import numpy as np

from solver_bridge.backend import (
    CancelledError,
    Parent,
    Request,
    SamplerError,
    Settings,
    UsageError,
)
from solver_bridge.chips.chains import NO_CHIP
from solver_bridge.chips.properties import with_properties
from solver_bridge.chips.topology import chip_of_graph
from solver_bridge.cloud.meter import Meter
from solver_bridge.cloud.qpu_budget import BilledBackend
from solver_bridge.cloud.qpu_costs import HYBRID_DELAY_SECONDS, in_quota, timing_of
from solver_bridge.cloud.qpu_faults import explained, no_answer
from solver_bridge.cloud.qpu_jobs import GLANCE_SECONDS
from solver_bridge.cloud.qpu_limits import WeightLimits
from solver_bridge.cloud.qpu_parameters import checked_parameters
from solver_bridge.cloud.qpu_schedules import can_reverse, forward_anneal, reversed_anneal
from solver_bridge.local.dimod_backend import to_bits, to_bqm

if TYPE_CHECKING:
    from solver_bridge.backend import Bits

ROUNDING_DUST = 1e-9  # what is left of a zero field after the trip through a QUBO


class _ServiceBackend(BilledBackend):
    """Uses the solver of one of Ocean's samplers. It never closes the sampler."""

    def __init__(self, sampler: Any, settings: Settings) -> None:
        self._sampler = sampler
        self._settings = settings
        self._token = str(sampler.client.config.token)
        self._parameters = checked_parameters(sampler, settings)
        self._meter = Meter(settings, [sampler.client])

    def close(self) -> None:
        self._meter.close()


class QpuBackend(_ServiceBackend):
    """Samples a DWaveSampler's working graph."""

    chains = True
    concurrent = True

    def __init__(self, sampler: Any, settings: Settings) -> None:
        super().__init__(sampler, settings)
        properties = sampler.properties
        self._solver = copy.copy(sampler.solver)
        self._solver.return_matrix = True  # as lists, a full chip's reads take longer than the job
        self.name = f"qpu:{self._solver.name}"
        self.reverses = can_reverse(sampler.parameters)
        self._parameters = self._reverse = {"auto_scale": False, **self._parameters}
        if settings.reverse is not None:
            self._reverse = reversed_anneal(self._parameters, settings.reverse, properties)
        chip = chip_of_graph(sampler.nodelist, sampler.edgelist, properties.get("topology"))
        self.chip = dataclasses.replace(
            with_properties(chip, properties),
            graph_id=self._solver.graph_id or chip.graph_id,
            timing=timing_of(self._solver, self._reverse),
        )
        self.ranges = {
            key: (float(bounds[0]), float(bounds[1]))
            for key, bounds in properties.items()
            if key.endswith("_range") and np.shape(bounds) == (2,)
        }
        self._limits = WeightLimits(self.chip, properties)

    def sample(self, request: Request, parent: Parent) -> Bits:
        if request.layout != "qubits":
            raise UsageError(f"{self.name} is not a hybrid solver. Use --method guided.")
        qubits = request.qubits.tolist()
        fields, couplings = self._limits.ising(request)
        fields[np.abs(fields) < ROUNDING_DUST] = 0
        bqm = dimod.BQM.from_numpy_vectors(
            fields, (request.heads, request.tails, couplings), 0, dimod.SPIN, variable_order=qubits
        )
        parameters = self._parameters_for(request)
        with explained(self._token), self._meter.call(parent):
            job = self._solver.sample_bqm(bqm, num_reads=request.reads, **parameters)
            spins = job.samples[:, request.qubits]
            slots = range(request.slots)
            sampleset = dimod.SampleSet.from_samples(
                (spins, slots), dimod.SPIN, job.energies, num_occurrences=job.num_occurrences
            )
        return to_bits(sampleset, slots, request.reads)

    def _parameters_for(self, request: Request) -> dict[str, Any]:
        if request.initial is None:
            return forward_anneal(self._parameters)
        spins = np.where(request.initial, 1, -1).tolist()
        state = dict(zip(request.qubits.tolist(), spins, strict=True))
        return {**self._reverse, "initial_state": state}


class LeapHybridBackend(_ServiceBackend):
    """Uploads the whole problem to a LeapHybridSampler's solver, which gives one answer."""

    chip = NO_CHIP

    def __init__(self, sampler: Any, settings: Settings) -> None:
        super().__init__(sampler, settings)
        self.name = f"leap-hybrid:{sampler.solver.name}"

    def sample(self, request: Request, parent: Parent) -> Bits:
        if request.layout != "hybrid":
            raise UsageError(f"{self.name} has no chip to place pieces on. Use --method hybrid.")
        self.open_account(parent)
        slots = range(request.slots)
        bqm = to_bqm(request, slots)
        solver, seconds = self._sampler.solver, self._time_limit(bqm)
        # The meter would refuse the same jobs, but only after their upload.
        self._meter.budget.check(in_quota(solver, seconds * 1e6), parent)
        self._meter.require_time(solver.name, seconds + HYBRID_DELAY_SECONDS, parent)
        with explained(self._token), self._meter.call(parent):
            parameters = self._parameters | {"time_limit": seconds}
            job = solver.sample_bqm(self._upload(bqm, parent), **parameters)
            return to_bits(job.wait_sampleset(), slots, 1)

    def _upload(self, bqm: Any, parent: Parent) -> Any:
        deadline = time.monotonic() + self._settings.timeout_seconds
        upload = self._sampler.solver.upload_bqm(bqm)
        while not concurrent.futures.wait([upload], GLANCE_SECONDS).done:
            if parent.cancelled(0):
                raise CancelledError("the run was stopped.")
            if time.monotonic() > deadline:
                raise SamplerError(no_answer(self._settings.timeout_seconds))
        return upload.result()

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
