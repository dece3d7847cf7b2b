"""From the user's settings to a backend. Each is imported only when chosen, to start quickly."""

from typing import Any

from .backend import Backend, Settings, UsageError


def choose_backend(settings: Settings) -> Backend:
    """The backend that --sampler names."""
    if ":" in settings.sampler:
        from .user_sampler import load_sampler

        return backend_for(load_sampler(settings.sampler), settings, settings.sampler)
    return _local_backend(settings)


def backend_for(sampler: Any, settings: Settings, name: str = "") -> Backend:
    """The backend for a live dimod sampler, structured or not."""
    from .dimod_backend import DimodBackend

    return DimodBackend(sampler, settings, name or type(sampler).__name__)


def _local_backend(settings: Settings) -> Backend:
    from .topology import load_chip

    if settings.sampler == "neal":
        from .neal import NealBackend

        return NealBackend(load_chip(settings.topology), settings.parameters)
    if settings.sampler in ("random", "exhaustive"):
        from .controls import ExhaustiveBackend, RandomBackend

        if settings.parameters:
            raise UsageError(f"--sampler {settings.sampler} takes no --sampler-param. Remove it.")
        control = RandomBackend if settings.sampler == "random" else ExhaustiveBackend
        return control(load_chip(settings.topology))
    raise UsageError(
        f"there is no sampler {settings.sampler!r}. "
        "Choose neal, qpu, exhaustive, random or MODULE:CALLABLE."
    )
