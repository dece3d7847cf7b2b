"""From Ocean's configuration to a sampler on D-Wave's service."""

import logging
from typing import Any

from dwave.cloud.config import load_config
from dwave.cloud.config.constants import DEFAULT_REGION
from dwave.cloud.regions import get_regions
from dwave.system import DWaveSampler, LeapHybridSampler

from solver_bridge.backend import SamplerError, Settings
from solver_bridge.cloud.qpu_faults import explained


def connect(settings: Settings) -> Any:
    """A sampler configured as any Ocean program's is: by dwave.conf and DWAVE_* variables."""
    # With DWAVE_LOG_LEVEL set, the client would log its configuration, and the token with it.
    logging.disable()
    with explained(""):
        config = load_config()
    with explained(config.get("token") or ""):
        return (LeapHybridSampler if settings.hybrid else DWaveSampler)(
            solver=settings.solver or None,
            endpoint=_regional_endpoint(config),
            # A cached graph may have lost qubits since, and a cached status proves no token.
            cache_enabled=False,
        )


def _regional_endpoint(config: dict[str, Any]) -> str | None:
    """If the client's own look-up failed, it would send the problem to the default region."""
    region = config.get("region") or DEFAULT_REGION
    if region == DEFAULT_REGION or config.get("endpoint") or config.get("leap_api_endpoint"):
        return None
    try:
        endpoints = {entry.code: entry.solver_api_endpoint for entry in get_regions(config)}
    except Exception:
        raise SamplerError(
            f"D-Wave's region {region} could not be looked up, and no other is used in its place. "
            "Try again later, or put the region's endpoint in dwave.conf."
        ) from None
    if region not in endpoints:
        raise SamplerError(
            f"D-Wave has no region {region!r}. Choose one of: {', '.join(sorted(endpoints))}."
        )
    return str(endpoints[region])
