"""From the user's settings to a backend. Each is imported only when chosen, to start quickly."""

import dataclasses
import sys
from typing import Any

from solver_bridge.backend import Backend, Settings, UsageError
from solver_bridge.chips.chains import ChainedBackend
from solver_bridge.local.composites import fitting_topology, is_stock, with_graph, without_embedding


def choose_backend(settings: Settings) -> Backend:
    """The backend that --sampler names."""
    if settings.sampler == "qpu":
        from solver_bridge.cloud.connection import connect

        return backend_for(connect(settings), settings)
    if ":" in settings.sampler:
        from solver_bridge.local.user_sampler import load_sampler

        return backend_for(load_sampler(settings.sampler), settings, settings.sampler)
    if settings.hybrid:
        from solver_bridge.local.whole_hybrid import LocalHybridBackend

        return LocalHybridBackend(settings)
    return ChainedBackend(_local_backend, settings)


def backend_for(sampler: Any, settings: Settings, name: str = "") -> Backend:
    """The backend for a live dimod sampler, structured or not."""
    sampler = without_embedding(sampler)
    name = name or type(sampler).__name__
    if settings.topology == Settings.topology and (fitting := fitting_topology(sampler)):
        settings = dataclasses.replace(settings, topology=fitting)
    sampler = with_graph(sampler)
    if _is_ocean(sampler, "LeapHybridSampler"):
        from solver_bridge.cloud.qpu import LeapHybridBackend

        return LeapHybridBackend(sampler, settings)
    if _is_ocean(sampler, "DWaveSampler"):
        from solver_bridge.cloud.qpu import QpuBackend

        return ChainedBackend(lambda rest: QpuBackend(sampler, rest), settings)
    from solver_bridge.local.dimod_backend import DimodBackend

    def plain(rest: Settings) -> Backend:
        backend = DimodBackend(sampler, rest, name)
        # A fixed graph can take a clique in no other way.
        backend.chains = backend.structured and backend.chip.clique_size == 0
        return backend

    return plain(settings) if settings.hybrid else ChainedBackend(plain, settings)


def _is_ocean(sampler: Any, class_name: str) -> bool:
    """Whether it samples just as that class of dwave-system does, so its solver can stand in."""
    ocean = sys.modules.get("dwave.system")  # too slow to import just to ask
    return bool(ocean) and isinstance(sampler, getattr(ocean, class_name)) and is_stock(sampler)


def _local_backend(settings: Settings) -> Backend:
    from solver_bridge.chips.topology import load_chip

    if settings.sampler == "neal":
        from solver_bridge.local.neal import NealBackend

        return NealBackend(load_chip(settings.topology), settings.parameters, settings.reverse)
    if settings.sampler in ("random", "exhaustive"):
        from solver_bridge.local.controls import ExhaustiveBackend, RandomBackend

        if settings.parameters:
            raise UsageError(f"--sampler {settings.sampler} takes no --sampler-param. Remove it.")
        control = RandomBackend if settings.sampler == "random" else ExhaustiveBackend
        return control(load_chip(settings.topology))
    raise UsageError(
        f"there is no sampler {settings.sampler!r}. "
        "Choose neal, qpu, exhaustive, random or MODULE:CALLABLE."
    )
