"""What a sampler must offer to be served, and what it is given."""

from __future__ import annotations

import json
import math
import os
import re
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Indices = NDArray[np.uint32]
    Reals = NDArray[np.float64]
    Bits = NDArray[np.uint8]

with open(os.path.join(os.path.dirname(__file__), "defaults.hpp"), encoding="utf-8") as _file:
    _DEFAULTS = {
        name: json.loads(value) for name, value in re.findall(r"auto (\w+) = (.+);", _file.read())
    }

CHAIN_FREE = 2**32 - 1  # in place of a part's tile


class SamplerError(Exception):
    """The sampler failed. The message is one line for the user: the cause, then the way out."""

    kind = "failure"


class UsageError(SamplerError):
    """The user asked for something that this sampler cannot do."""

    kind = "usage"


class BudgetError(SamplerError):
    """The next job would overrun the QPU budget, and was not sent."""

    kind = "budget"


class CancelledError(SamplerError):
    """The job was given up because the parent asked for that."""

    kind = "cancelled"


@dataclass(frozen=True)
class Settings:
    """The user's choices, from the parent's greeting."""

    sampler: str = _DEFAULTS["name"]
    topology: str = _DEFAULTS["topology"]
    solver: str = ""
    chains: bool = False
    hybrid: bool = False
    annealing_time_us: float | None = None
    in_flight: int | None = None
    noise: float = 0.0
    reverse: float | None = None  # where a reverse anneal turns, between 0 and 1
    parameters: dict[str, Any] = field(default_factory=dict)
    qpu_budget_us: float = _DEFAULTS["qpu_seconds"] * 1e6
    qpu_spent_us: float = 0.0  # before this child started
    timeout_seconds: float = _DEFAULTS["timeout_seconds"]
    time_limit_seconds: float | None = None  # left of the run when this child was greeted
    received: float = field(default_factory=time.monotonic, compare=False)  # when that was

    @property
    def run_ends(self) -> float:
        """The time limit on the clock of `time.monotonic`."""
        return (
            math.inf if self.time_limit_seconds is None else self.received + self.time_limit_seconds
        )


@dataclass(frozen=True)
class Timing:
    """What a job on the whole chip costs: a fixed part, and a part for each read."""

    job_us: float
    read_us: float
    max_reads: int


@dataclass(frozen=True, eq=False)
class Chip:
    """A working graph."""

    qubits: Indices  # ascending
    couplers: Indices  # a row of two labels each, the lower first
    clique_size: int = 0
    graph_id: str = ""
    family: str = ""  # pegasus, zephyr, chimera or complete; empty if unknown
    shape: tuple[int, ...] = ()  # as in a D-Wave solver's `topology` property
    # On the scale where a coupling is at most 1. The defaults are an Advantage chip's.
    field_limit: float = 4.0
    chain_limit: float = 2.0  # the size of the most negative coupling
    timing: Timing | None = None
    tilings: Sequence[Sequence[list[list[int]]]] = ()  # the chains of each tile of each tiling


@dataclass(eq=False)
class Request:
    """A QUBO to minimise over slots. Its arrays are read-only."""

    layout: str  # qubits, clique, packed, embedding or hybrid
    qubits: Indices  # the qubit of each slot that has no chain
    linear: Reals
    heads: Indices
    tails: Indices
    weights: Reals
    reads: int
    seed: int
    initial: Bits | None = None  # a bit for each slot, from which to anneal in reverse
    parts: Indices | None = None  # if packed, a row of slots and tile for each part
    gauge: bool = False  # spins may be flipped at random for the job
    from_zeros: bool = False  # all zeros is the current solution

    @property
    def slots(self) -> int:
        return len(self.linear)


@dataclass
class Usage:
    """Totals since the greeting. They reach the parent with every message, errors included."""

    jobs: int | None = None  # None lets the parent count one call for each answer
    reads: int | None = None  # in those jobs
    qpu_access_us: float = 0.0
    chains_read: int = 0
    chains_broken: int = 0
    remote: bool | None = None  # true once a backend finds, after its greeting, that calls are paid


@dataclass
class Parent:
    """A backend's line to the parent while it works on a request. Any thread may use it."""

    usage: Usage = field(default_factory=Usage)
    # Waits up to the given seconds, and says whether the parent has cancelled or gone.
    cancelled: Callable[[float], bool] = lambda seconds: False
    # Sends `usage` now, so that it outlives a killed child, with a line for the user unless empty.
    report: Callable[[str], None] = lambda line: None
    lock: threading.RLock = field(default_factory=threading.RLock)  # held to change `usage`


class Backend(ABC):
    """A sampler as the protocol sees it."""

    name: str
    chip: Chip
    remote: bool = False  # calls cost money, so the parent never replays one
    chains: bool = False  # clique requests go through an embedding
    concurrent: bool = False  # it may be given several requests at once, each in a thread
    computes: bool = False  # `sample` keeps a core busy, so those requests take turns in one thread
    reverses: bool = False  # `sample` honours `Request.initial`
    packs: bool = False  # it takes the packed layout, and honours --noise
    ranges: Mapping[str, tuple[float, float]] = {}  # the solver's limits, by Ocean's names

    @abstractmethod
    def sample(self, request: Request, parent: Parent) -> Bits:
        """One row of 0s and 1s for each read, in slot order."""

    def open_account(self, parent: Parent) -> None:  # noqa: B027
        """Called before each request, even one that sends no job."""

    def close(self) -> None:  # noqa: B027
        """Release what the backend holds. Called once, when the conversation ends."""
