"""Simulated annealing by dwave-samplers, the present home of neal."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from solver_bridge.backend import Backend, Chip, Parent, Request, SamplerError, UsageError
from solver_bridge.chips.ising import per_slot
from solver_bridge.local.controls import coin_flips
from solver_bridge.local.neal_kernel import Anneal, load_annealer

if TYPE_CHECKING:
    from collections.abc import Callable

    from solver_bridge.backend import Bits, Reals

DUST = 1e-12  # of the largest weight: smaller ones may be rounding errors, and set no temperature
QUENCH_BETA = 1e300
QUENCH_SWEEPS = 2


def _is_beta_range(value: Any) -> bool:
    pair = isinstance(value, list | tuple) and len(value) == 2
    return pair and all(type(beta) in (int, float) and 0 < beta < math.inf for beta in value)


# Each parameter's default, its test, and what the test asks for.
PARAMETERS: dict[str, tuple[Any, Callable[[Any], bool], str]] = {
    "num_sweeps": (100, lambda v: type(v) is int and 0 < v <= 10**7, "a count from 1 to 10000000"),
    "beta_range": (None, _is_beta_range, "two positive numbers, such as [0.1,10]"),
    "beta_schedule_type": (
        "geometric",
        lambda v: v in ("geometric", "linear"),
        "geometric or linear",
    ),
    "randomize_order": (False, lambda v: type(v) is bool, "true or false"),
    "proposal_acceptance_criteria": (
        "Metropolis",
        lambda v: v in ("Metropolis", "Gibbs"),
        "Metropolis or Gibbs",
    ),
}


class NealBackend(Backend):
    name = "neal"
    concurrent = computes = reverses = True

    def __init__(
        self, chip: Chip, parameters: dict[str, Any], reverse: float | None = None
    ) -> None:
        self.chip = chip
        self._reverse = reverse
        self._options = _checked(parameters)
        self._anneal = load_annealer()

    def sample(self, request: Request, parent: Parent) -> Bits:
        if request.initial is None:
            start = coin_flips(request.seed, request.reads, request.slots)
        else:
            start = np.tile(request.initial, (request.reads, 1))
        scale = max(np.abs(request.linear).max(initial=0), np.abs(request.weights).max(initial=0))
        if scale == 0:
            return start
        if not math.isfinite(scale):
            raise SamplerError("a weight is too large for floating point. Scale the problem down.")
        linear, weights = request.linear / scale, request.weights / scale
        fields = linear / 2 + per_slot(request, weights) / 4
        anneal = Anneal(
            fields=fields,
            heads=request.heads,
            tails=request.tails,
            couplings=weights / 4,
            betas=self._schedule(request, scale),
            start=start.astype(np.int8) * 2 - 1,
            seed=request.seed or 1,
            randomize_order=self._options["randomize_order"],
            acceptance=self._options["proposal_acceptance_criteria"],
        )
        spins = self._anneal(anneal)
        bits: Bits = (spins > 0).astype(np.uint8)
        return bits

    def _schedule(self, request: Request, scale: float) -> Reals:
        """An inverse temperature for each sweep, for the request divided by `scale`."""
        sweeps = self._options["num_sweeps"]
        spaced = np.linspace if self._options["beta_schedule_type"] == "linear" else np.geomspace
        if given := self._options["beta_range"]:
            return self._turned(spaced(given[1], given[0], sweeps)[::-1] * scale, request)
        # The last sweeps only go downhill, which settles weights too small to set the range.
        quench = min(QUENCH_SWEEPS, sweeps)
        cooling = spaced(*beta_range(request, scale), sweeps - quench)
        return np.concatenate([self._turned(cooling, request), np.full(quench, QUENCH_BETA)])

    def _turned(self, cooling: Reals, request: Request) -> Reals:
        """The imitation of a reverse anneal: warm up to a point of the schedule, and cool again."""
        if request.initial is None or self._reverse is None or len(cooling) == 0:
            return cooling
        # Squared, since spins freeze early in this schedule, and about half way through a chip's.
        last, warming = len(cooling) - 1, len(cooling) // 4
        turn = self._reverse**2 * last
        path = np.interp(np.arange(len(cooling)), [-1, warming, last + 1], [last, turn, last])
        return np.asarray(cooling[path.round().astype(np.intp)])


def beta_range(request: Request, scale: float) -> tuple[float, float]:
    """From where the stiffest spin melts to where a small step uphill is rare among all spins."""
    couplings = np.abs(request.weights) / scale
    steps = couplings[couplings > DUST]
    if len(steps) == 0:
        return 1.0, 1.0
    # A spin glass freezes near the root mean square of the field that its couplings exert.
    stiffest = math.sqrt(per_slot(request, (couplings / 4) ** 2).max())
    tenth = len(steps) // 10
    small_step = np.partition(steps, tenth)[tenth] / 2
    return 0.5 / stiffest, math.log(10 * request.slots) / float(small_step)


def _checked(parameters: dict[str, Any]) -> dict[str, Any]:
    for key, value in parameters.items():
        if key not in PARAMETERS:
            raise UsageError(f"neal has no parameter {key!r}. It takes: {', '.join(PARAMETERS)}.")
        _, allowed, wanted = PARAMETERS[key]
        if not allowed(value):
            raise UsageError(f"--sampler-param {key}={value}: expected {wanted}.")
    return {key: parameters.get(key, default) for key, (default, _, _) in PARAMETERS.items()}
