"""The conversation with qals, whose end of it is cpp/bridge/highs_worker.cpp.

qals first sends the model. From then on the child reports every few milliseconds of work, or as
soon as it has news, and waits for a reply, which holds qals's best answer if that has changed.

Where a run must replay, work is counted, and qals holds the reply back until the child's next
turn. Otherwise it replies at once, and stops the process between turns.
"""

import math
import os
import time
from typing import Any

import numpy as np

from solver_bridge.highs.model import Reals
from solver_bridge.highs.statement import Claim, Statement
from solver_bridge.wire.framing import Message, Pipes

SECONDS_BETWEEN_REPORTS = 0.005


class Parent:
    def __init__(self, pipes: Pipes) -> None:
        self._pipes = pipes
        opening = self._receive()
        self.statement = Statement(opening)
        self.role: str = opening["type"]
        self.is_counted: bool = opening["counted"]
        self.rng = np.random.default_rng(opening["seed"])
        #: The best answer, as a point of the statement's model. It is replaced, never changed.
        self.best = self.statement.complete(np.zeros(self.statement.size))
        self.is_feasible = False
        #: What has been proven so far. It goes with every report.
        self.claim: Claim | None = None
        self._counted = 0.0
        self._reported_at = self.seconds()
        self.report()

    def seconds(self) -> float:
        """The work done so far: nominal if it is counted, and otherwise the processor's time."""
        return self._counted if self.is_counted else time.process_time()

    def charge(self, nominal_seconds: float) -> None:
        """Counts work, and reports if that is due."""
        self._counted += nominal_seconds
        if self.seconds() >= self._reported_at + SECONDS_BETWEEN_REPORTS:
            self.report()

    @property
    def best_cost(self) -> float:
        """Infinite until an answer is feasible."""
        return self.statement.model.cost(self.best) if self.is_feasible else math.inf

    def offer(self, point: Reals) -> None:
        """qals scores the point, and `best` then shows whether it was taken."""
        values = self.statement.complete(point)[: self.statement.size]
        if np.isfinite(values).all():
            self.report(values=values.tobytes())

    def report(self, **news: Any) -> None:
        now = self.seconds()
        claim = self.claim._asdict() if self.claim else {}
        blank = {"seconds": now - self._reported_at, "values": b"", "conflict": b""}
        self._pipes.send(blank | claim | news)
        self._reported_at = now
        reply = self._receive()
        if reply["values"]:
            self.best = self.statement.complete(np.frombuffer(reply["values"]))
            self.is_feasible = reply["feasible"]

    def _receive(self) -> Message:
        message = self._pipes.receive()
        if message is None:
            os._exit(0)  # an exception would have to pass through HiGHS
        return message
