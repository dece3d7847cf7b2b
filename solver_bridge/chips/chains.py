"""Minor embedding, on top of any backend that can sample its own working graph."""

from __future__ import annotations

import dataclasses
import math
from typing import TYPE_CHECKING

import numpy as np

from solver_bridge.backend import CHAIN_FREE, Backend, Chip, Parent, Request, Settings, UsageError
from solver_bridge.chips.clique_layout import CliqueEmbedding
from solver_bridge.chips.ising import flipped
from solver_bridge.chips.packing import pack
from solver_bridge.chips.tiling import tilings
from solver_bridge.local.controls import RandomBackend
from solver_bridge.local.noise import NoisyBackend

if TYPE_CHECKING:
    from collections.abc import Callable

    from solver_bridge.backend import Bits
    from solver_bridge.chips.clique_layout import Embedded
    from solver_bridge.chips.whole_embedding import WholeEmbedding

NO_CHIP = Chip(np.zeros(0, np.uint32), np.zeros((0, 2), np.uint32))  # for a hybrid solver
OWN_PARAMETERS = ("chain_strength", "embedding_seconds")
EMBEDDING_SECONDS = 60.0
GAUGE_STREAM = 2  # keeps the gauge apart from all else that the request's seed decides


class ChainedBackend(Backend):
    """Embeds whole problems always, and clique pieces if the user or the backend wants chains."""

    packs = True

    def __init__(self, make_backend: Callable[[Settings], Backend], settings: Settings) -> None:
        self._strength = _positive(settings, "chain_strength")
        self._embedding_seconds = _positive(settings, "embedding_seconds")
        self._timeout_seconds = settings.timeout_seconds
        self._whole: WholeEmbedding | None = None
        others = {k: v for k, v in settings.parameters.items() if k not in OWN_PARAMETERS}
        self._inner = make_backend(dataclasses.replace(settings, parameters=others))
        noisy = settings.noise > 0 and not self._inner.remote
        self._device = NoisyBackend(self._inner, settings.noise) if noisy else self._inner
        self.name, self.chip = self._inner.name, self._inner.chip
        self.remote, self.ranges = self._inner.remote, self._inner.ranges
        self.chains = settings.chains or self._inner.chains
        self.concurrent, self.reverses = self._inner.concurrent, self._inner.reverses
        self.computes = self._inner.computes
        self._reverse = settings.reverse is not None
        # A gauge means nothing to an exact sampler, and would turn a flux bias against its qubit.
        chip_like = self.chains or self.remote or noisy
        self._gauges = chip_like and "flux_biases" not in settings.parameters
        if self.chains:
            self._clique = CliqueEmbedding(self.chip)
            found = tilings(self.chip, self._clique.largest)
            self.chip = dataclasses.replace(self.chip, clique_size=self._clique.size, tilings=found)

    def sample(self, request: Request, parent: Parent) -> Bits:
        with parent.lock:
            self._inner.open_account(parent)
        if request.slots == 0:
            return np.zeros((request.reads, 0), np.uint8)
        if request.layout == "embedding":
            return self._sample_whole(request, parent)
        if self._embedding_seconds is not None:
            raise UsageError("--sampler-param embedding_seconds needs --method embedding.")
        if self._strength is not None and not self.chains:
            raise UsageError("--sampler-param chain_strength needs --chains or --method embedding.")
        if self._reverse and request.from_zeros:
            request = dataclasses.replace(request, initial=np.zeros(request.slots, np.uint8))
        if not (request.gauge and self._gauges):
            return self._sample_piece(request, parent)
        # Whole chains flip together, since a chip has more range for ties than for repulsions.
        flips = np.random.default_rng([request.seed, GAUGE_STREAM]).integers(
            0, 2, request.slots, np.uint8
        )
        bits: Bits = self._sample_piece(flipped(request, flips), parent) ^ flips
        return bits

    def close(self) -> None:
        self._inner.close()

    def _sample_whole(self, request: Request, parent: Parent) -> Bits:
        if self._whole is None:
            from solver_bridge.chips.whole_embedding import WholeEmbedding

            # Half of the parent's patience is left for the sampling itself.
            seconds = min(self._embedding_seconds or EMBEDDING_SECONDS, self._timeout_seconds / 2)
            self._whole = WholeEmbedding(self._device, request, self._strength, seconds)
            parent.report(self._whole.describe())
        return self._whole.sample(request, parent)

    def _sample_piece(self, request: Request, parent: Parent) -> Bits:
        if request.layout == "clique" and self.chains:
            embedded = self._clique.embed(request, self._strength)
            return self._sample_embedded(embedded, request.slots, parent)
        if request.layout != "packed":
            return self._device.sample(request, parent)
        if isinstance(self._inner, RandomBackend):  # the vote of fair coins is a fair coin
            return self._inner.sample(request, parent)
        embedded = pack(self.chip, request, self._strength)
        assert request.parts is not None
        chained = int(request.parts[request.parts[:, 1] != CHAIN_FREE, 0].sum())
        return self._sample_embedded(embedded, chained, parent)

    def _sample_embedded(self, embedded: Embedded, chains: int, parent: Parent) -> Bits:
        bits, broken = embedded.vote(self._device.sample(embedded.request, parent))
        with parent.lock:
            parent.usage.chains_read += len(bits) * chains
            parent.usage.chains_broken += broken
        return bits


def _positive(settings: Settings, key: str) -> float | None:
    value = settings.parameters.get(key)
    if value is None:
        return None
    if type(value) not in (int, float) or not 0 < value < math.inf:
        raise UsageError(f"--sampler-param {key}={value}: expected a positive number.")
    return float(value)
