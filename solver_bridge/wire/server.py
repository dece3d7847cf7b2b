"""The child's side of the conversation in docs/protocol.md."""

import contextlib
import dataclasses
import json
import os
import sys
import time
import traceback
from collections.abc import Callable
from typing import Any

import numpy as np

from solver_bridge.backend import Backend, Parent, Request, SamplerError, Settings, UsageError
from solver_bridge.wire.framing import FrameError, Message, Pipes

VERSION = 1
_INDEX = np.dtype("<u4")
_REAL = np.dtype("<f8")


def serve(read_fd: int, write_fd: int, backend: Backend | Callable[[Settings], Backend]) -> None:
    """Answer requests until the parent cancels or goes. The descriptors stay open.

    `backend` may be a function that makes one from the user's settings. Whatever either raises
    reaches the parent as a typed error.
    """
    pipes = Pipes(read_fd, write_fd)
    with contextlib.suppress(BrokenPipeError):
        try:
            hello = pipes.receive()
            if hello is None:
                return
            settings = _settings(hello)
            chosen = backend if isinstance(backend, Backend) else backend(settings)
        except Exception as error:
            pipes.send(_error(error))
            return
        with contextlib.closing(chosen):
            pipes.send(_greeting(chosen))
            _answer_requests(pipes, chosen)


def _answer_requests(pipes: Pipes, backend: Backend) -> None:
    def send(message: Message) -> None:
        message.update(vars(parent.usage))
        pipes.send(message)

    def report(line: str) -> None:
        # A backend must get as far as cancelling its job even when the parent is gone.
        with contextlib.suppress(BrokenPipeError):
            send({"type": "note", "message": line})

    # During a request the parent sends nothing but a cancel, so any input means one.
    parent = Parent(cancelled=pipes.readable, report=report)
    try:
        while (message := pipes.receive()) is not None and message.get("type") != "cancel":
            send(_answer(message, backend, parent))
    except FrameError as error:
        send(_error(error))


def _answer(message: Message, backend: Backend, parent: Parent) -> Message:
    started = time.perf_counter()
    try:
        if message.get("type") != "sample":
            raise UsageError(f"this child knows no message of type {message.get('type')!r}")
        bits = backend.sample(_request(message), parent).astype(np.uint8, copy=False).tobytes()
    except Exception as error:
        return _error(error)
    return {"type": "samples", "bits": bits, "seconds": time.perf_counter() - started}


def _settings(hello: Message) -> Settings:
    if hello.get("type") != "hello" or hello.get("version") != VERSION:
        raise SamplerError(
            f"this child speaks protocol version {VERSION}, but was greeted with version "
            f"{hello.get('version')}. Use the solver.py that came with this qals."
        )
    names = [field.name for field in dataclasses.fields(Settings)]
    given = {name: hello[name] for name in names if hello.get(name) is not None}
    given["parameters"] = {key: _typed(text) for key, text in given.get("parameters", {}).items()}
    return Settings(**given)


def _typed(text: str) -> Any:
    """A --sampler-param value: JSON if it reads as that, otherwise the text itself."""
    try:
        return json.loads({"True": "true", "False": "false"}.get(text, text))
    except ValueError:
        return text


def _greeting(backend: Backend) -> Message:
    chip = backend.chip
    return {
        "type": "hello",
        "version": VERSION,
        "name": backend.name,
        "qubits": np.asarray(chip.qubits, _INDEX).tobytes(),
        "couplers": np.asarray(chip.couplers, _INDEX).tobytes(),
        "clique_size": chip.clique_size,
        "graph_id": chip.graph_id,
        "topology": f"{chip.family}:{chip.shape[0]}" if chip.family and chip.shape else "",
        "remote": backend.remote,
        "chains": backend.chains,
        "ranges": dict(backend.ranges),
    }


def _request(message: Message) -> Request:
    return Request(
        message["layout"],
        np.frombuffer(message["qubits"], _INDEX),
        np.frombuffer(message["linear"], _REAL),
        np.frombuffer(message["heads"], _INDEX),
        np.frombuffer(message["tails"], _INDEX),
        np.frombuffer(message["weights"], _REAL),
        message["reads"],
        message["seed"],
    )


def _error(error: Exception) -> Message:
    if isinstance(error, FrameError):
        return {
            "type": "error",
            "kind": "failure",
            "message": f"the child was sent rubbish: {error}",
        }
    if isinstance(error, SamplerError):
        return {"type": "error", "kind": error.kind, "message": str(error)}
    cause = f"{type(error).__name__}: {error}".removesuffix(": ")
    place = traceback.extract_tb(error.__traceback__)[-1]
    line = f"the sampler raised {cause} ({os.path.basename(place.filename)}:{place.lineno})"
    if isinstance(error, ModuleNotFoundError):
        line += f". Install that package for {sys.executable}."
    return {"type": "error", "kind": "failure", "message": line}
