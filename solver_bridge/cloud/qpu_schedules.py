"""The schedule that --reverse stands for."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from solver_bridge.backend import UsageError

if TYPE_CHECKING:
    from collections.abc import Container

USUAL_ANNEAL_US = 20.0
SHORTEST_ANNEAL_US = 0.5


def can_reverse(accepted: Container[str]) -> bool:
    return "anneal_schedule" in accepted and "initial_state" in accepted


def forward_anneal(parameters: dict[str, Any]) -> dict[str, Any]:
    """The parameters of a job that has no starting state, as even --reverse has at first."""
    return {key: value for key, value in parameters.items() if key != "reinitialize_state"}


def reversed_anneal(
    parameters: dict[str, Any], turn: float, properties: dict[str, Any]
) -> dict[str, Any]:
    """The parameters of a job under --reverse, but for its starting state.

    A quarter of the annealing time goes back to `turn`, half stays there, and a quarter returns.
    """
    for key in ("anneal_schedule", "fast_anneal"):
        if parameters.get(key):
            raise UsageError(f"--reverse sets the schedule. Remove --sampler-param {key}.")
    others = dict(parameters)
    total = others.pop("annealing_time", properties.get("default_annealing_time", USUAL_ANNEAL_US))
    shortest = properties.get("annealing_time_range", [SHORTEST_ANNEAL_US])[0]
    # In whole steps of 0.01 us, as the chip counts, and never steeper than its shortest anneal.
    ramp = max(round(total * 25), math.floor((1 - turn) * shortest * 100) + 1)
    end = max(round(total * 100), 2 * ramp)
    corners = {0: 1.0, ramp: turn, end - ramp: turn, end: 1.0}
    schedule = [[step / 100, fraction] for step, fraction in corners.items()]
    return {"reinitialize_state": True, **others, "anneal_schedule": schedule}
