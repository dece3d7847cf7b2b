"""--method hybrid without a QPU: dwave-hybrid's reference workflow, all of it on this machine."""

from __future__ import annotations

import os
import random
import threading
from typing import TYPE_CHECKING

import dimod
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler
from hybrid import KerberosSampler

from solver_bridge.backend import Backend, Parent, Request, Settings, UsageError
from solver_bridge.chips.chains import NO_CHIP
from solver_bridge.local.controls import coin_flips
from solver_bridge.local.dimod_backend import to_bits, to_bqm

if TYPE_CHECKING:
    from solver_bridge.backend import Bits

COUNTS = ("max_iter", "convergence", "sa_reads", "sa_sweeps", "tabu_timeout", "max_subproblem_size")
MAX_SLOTS = 20000  # its tabu search holds dense matrices of doubles: 3.2 GB each at this size


class LocalHybridBackend(Backend):
    """Kerberos races tabu search, annealing, and annealing of high-impact pieces."""

    name = "dwave-hybrid (local Kerberos)"
    chip = NO_CHIP

    def __init__(self, settings: Settings) -> None:
        if settings.sampler != "neal":
            raise UsageError(
                f"--method hybrid does not use --sampler {settings.sampler}. "
                "Leave it out for the local workflow, or give --sampler qpu for Leap's solver."
            )
        for key, value in settings.parameters.items():
            if key not in COUNTS:
                raise UsageError(
                    f"dwave-hybrid has no parameter {key!r}. It takes: {', '.join(COUNTS)}."
                )
            if type(value) is not int or value < 1:
                raise UsageError(f"--sampler-param {key}={value}: expected a count of 1 or more.")
        self._parameters = settings.parameters
        _keep_to_one_core()

    def sample(self, request: Request, parent: Parent) -> Bits:
        if request.slots > MAX_SLOTS:
            raise UsageError(
                f"dwave-hybrid's local workflow takes up to {MAX_SLOTS} variables, and this "
                f"problem has {request.slots}. Use --method guided."
            )
        slots = range(request.slots)
        bqm = to_bqm(request, slots)
        start = coin_flips(request.seed, 1, request.slots)
        if not (request.linear.any() or request.weights.any()):
            return start
        sampleset = KerberosSampler().sample(
            bqm,
            init_sample=dimod.SampleSet.from_samples_bqm((start.astype(np.int8), slots), bqm),
            # Without a sampler of its own, Kerberos would connect to D-Wave's service.
            qpu_sampler=SimulatedAnnealingSampler(),
            qpu_reads=10,
            **self._parameters,
        )
        return to_bits(sampleset, slots, 1)


def _keep_to_one_core() -> None:
    """Kerberos needs a thread for each branch of its race. Threads inherit their maker's cores.

    The threads of a user's own Python are left alone, and macOS cannot confine any.
    """
    if hasattr(os, "sched_setaffinity") and threading.current_thread() is threading.main_thread():
        cores = sorted(os.sched_getaffinity(0))
        os.sched_setaffinity(0, [random.choice(cores)])  # so that runs side by side spread out
