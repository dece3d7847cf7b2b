"""Finds out, before its first call, whether a user's sampler reaches a service that bills."""

import gc
import itertools
import sys
import threading
import types
from collections import deque
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import requests

from solver_bridge.cloud.taps import TOKEN_HEADER
from solver_bridge.local.composites import layers

MOST_OBJECTS = 100_000  # nearest first. The meter still catches a client that lies further off
# These lead to the whole process, or to nothing.
_DEAD_ENDS = (types.ModuleType, types.FrameType, threading.Thread, type, str, int, float)


class Cloud(NamedTuple):
    clients: list[Any]  # Ocean's
    tokens: list[str]  # of the HTTP sessions that it holds apart from those, as api.Problems does
    qpu: Any  # their structured solver, if there is exactly one
    strangers: list[Any]  # samplers that hold a client of some other make


def find_cloud(sampler: Any) -> Cloud:
    # Too slow to import just to ask, and without it there is no client.
    ocean = sys.modules.get("dwave.cloud.client")
    own = (ocean.Client,) if ocean else ()
    strangers = [
        layer
        for layer in layers(sampler)
        if hasattr(layer, "client") and hasattr(layer, "solver")
        if not isinstance(layer.client, own)
    ]
    solvers = sys.modules.get("dwave.cloud.solver")
    kinds = (requests.Session, *own, *([solvers.BaseSolver] if solvers else []))
    found = list(_held(sampler, kinds))
    clients = [thing for thing in found if isinstance(thing, own)]
    sessions = [thing for thing in found if isinstance(thing, requests.Session)]
    tokens = [str(each.headers[TOKEN_HEADER]) for each in sessions if TOKEN_HEADER in each.headers]
    qpus = [thing for thing in found if solvers and isinstance(thing, solvers.StructuredSolver)]
    return Cloud(clients, tokens, qpus[0] if len(qpus) == 1 else None, strangers)


def claims_qpu(sampler: Any) -> bool:
    """Whether its properties, or those of a sampler that it wraps, are a QPU's."""
    found = (getattr(layer, "properties", None) for layer in layers(sampler))
    return any(isinstance(each, Mapping) and each.get("category") == "qpu" for each in found)


def holds_mock(sampler: Any) -> bool:
    """Ocean's mock has a QPU's properties, and reports made-up timings."""
    return _holds(sampler, "dwave.system.testing", "MockDWaveSampler")


def holds_annealer(sampler: Any) -> bool:
    """A simulation may have borrowed a saved chip's properties."""
    return _holds(sampler, "dwave.samplers", "SimulatedAnnealingSampler")


def _holds(sampler: Any, module: str, name: str) -> bool:
    kind = getattr(sys.modules.get(module), name, None)
    return kind is not None and any(True for _ in _held(sampler, (kind,), classes=True))


def _held(sampler: Any, kinds: tuple[type, ...], classes: bool = False) -> Iterator[Any]:
    """What it holds of these kinds: in attributes, closures, or the globals that it names."""
    seen, queue = {id(sampler)}, deque([sampler])
    while queue:
        thing = queue.popleft()
        if issubclass(type(thing), kinds):
            yield thing
            continue
        for other in itertools.islice(_references(thing), max(MOST_OBJECTS - len(seen), 0)):
            if id(other) not in seen and gc.is_tracked(other):
                seen.add(id(other))
                if not issubclass(type(other), _DEAD_ENDS):
                    queue.append(other)
                elif classes and issubclass(type(other), type) and issubclass(other, kinds):
                    yield other


def _references(thing: Any) -> list[Any]:
    if type(thing) is types.FunctionType:
        named = map(thing.__globals__.get, thing.__code__.co_names)
        return [thing.__closure__, thing.__defaults__, *named]
    references = gc.get_referents(thing)
    if hasattr(type(thing), "sample"):
        references += [member for base in type(thing).__mro__ for member in vars(base).values()]
    return references
