"""The child's side of the conversation in docs/protocol.md."""

import contextlib
import dataclasses
import itertools
import json
import os
import sys
import threading
import time
import traceback
from collections.abc import Callable
from typing import Any

import numpy as np

from solver_bridge.backend import Backend, Chip, Parent, Request, SamplerError, Settings, UsageError
from solver_bridge.wire.framing import FrameError, Message, Pipes

VERSION = 1
REMOTE_IN_FLIGHT = 4  # enough to hide the wait for the service, and few answers go stale
_INDEX = np.dtype("<u4")
_REAL = np.dtype("<f8")


def serve(
    read_fd: int,
    write_fd: int,
    backend: Backend | Callable[[Settings], Backend],
    started: float | None = None,
) -> None:
    """Answer requests until the parent cancels or goes. The descriptors stay open.

    `backend` may be a function that makes one from the user's settings. Whatever either raises
    reaches the parent as a typed error. `started` is the `time.monotonic` at which this process
    began, if the parent's greeting has been waiting since then.
    """
    pipes = Pipes(read_fd, write_fd)
    with contextlib.suppress(BrokenPipeError):
        try:
            hello = pipes.receive()
            if hello is None:
                return
            settings = _settings(hello, started or time.monotonic())
            chosen = backend if isinstance(backend, Backend) else backend(settings)
        except Exception as error:
            pipes.send(_error(error))
            return
        with contextlib.closing(chosen):
            if settings.reverse is not None and not chosen.reverses:
                refusal = f"{chosen.name} cannot anneal in reverse. Leave out --reverse."
                pipes.send(_error(UsageError(refusal)))
                return
            wanted = settings.in_flight or (REMOTE_IN_FLIGHT if chosen.remote else 1)
            in_flight = wanted if chosen.concurrent else 1
            pipes.send(_greeting(chosen, in_flight))
            _Desk(pipes, chosen, threaded=in_flight > 1 and not chosen.computes).answer_requests()


class _Desk:
    """Answers requests in this thread, or each in its own while this one reads on."""

    def __init__(self, pipes: Pipes, backend: Backend, threaded: bool) -> None:
        self._pipes, self._backend, self._threaded = pipes, backend, threaded
        self._stopped = threading.Event()
        self._workers: list[threading.Thread] = []
        # While it waits for its only request, the parent sends nothing but a cancel.
        cancelled = self._stopped.wait if threaded else pipes.readable
        self._parent = Parent(cancelled=cancelled, report=self._report)

    def answer_requests(self) -> None:
        try:
            while (message := self._pipes.receive()) is not None:
                if message.get("type") == "cancel":
                    break
                if self._threaded:
                    self._start_worker(message)
                else:
                    self._reply(message, _answer(message, self._backend, self._parent))
        except FrameError as error:
            self._send(_error(error))
        finally:
            self._stopped.set()
            for worker in self._workers:
                worker.join()

    def _start_worker(self, message: Message) -> None:
        def work() -> None:
            try:
                answer = _answer(message, self._backend, self._parent)
            except BaseException as error:  # a sampler's sys.exit would end this thread in silence
                answer = _error(error)
            self._reply(message, answer)

        self._workers = [worker for worker in self._workers if worker.is_alive()]
        self._workers.append(threading.Thread(target=work, name="qals-job", daemon=True))
        self._workers[-1].start()

    def _reply(self, request: Message, answer: Message) -> None:
        self._send(answer | {"id": request["id"]} if "id" in request else answer)

    def _report(self, line: str) -> None:
        self._send({"type": "note", "message": line})

    def _send(self, message: Message) -> None:
        # A backend must get as far as cancelling its job even when the parent is gone.
        with self._parent.lock, contextlib.suppress(BrokenPipeError):
            self._pipes.send(message | vars(self._parent.usage))


def _answer(message: Message, backend: Backend, parent: Parent) -> Message:
    started = time.perf_counter()
    try:
        if message.get("type") != "sample":
            raise UsageError(f"this child knows no message of type {message.get('type')!r}")
        bits = backend.sample(_request(message), parent).astype(np.uint8, copy=False).tobytes()
    except Exception as error:
        return _error(error)
    return {"type": "samples", "bits": bits, "seconds": time.perf_counter() - started}


def _settings(hello: Message, received: float) -> Settings:
    if hello.get("type") != "hello" or hello.get("version") != VERSION:
        raise SamplerError(
            f"this child speaks protocol version {VERSION}, but was greeted with version "
            f"{hello.get('version')}. Use the solver.py that came with this qals."
        )
    names = [field.name for field in dataclasses.fields(Settings)]
    given = {name: hello[name] for name in names if hello.get(name) is not None}
    given["parameters"] = {key: _typed(text) for key, text in given.get("parameters", {}).items()}
    given["received"] = received
    return Settings(**given)


def _typed(text: str) -> Any:
    """A --sampler-param value: JSON if it reads as that, otherwise the text itself."""
    try:
        return json.loads({"True": "true", "False": "false"}.get(text, text))
    except ValueError:
        return text


def _greeting(backend: Backend, in_flight: int) -> Message:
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
        "in_flight": in_flight,
        "packs": backend.packs,
        "noise": backend.packs,
        "reverse": backend.reverses,
        **_tiles(chip),
        **(vars(chip.timing) if chip.timing else {}),
    }


def _tiles(chip: Chip) -> Message:
    tiles = [(number, tile) for number, tiling in enumerate(chip.tilings) for tile in tiling]
    rows = [(n, len(tile), max(map(len, tile)), sum(map(len, tile))) for n, tile in tiles]
    qubits = itertools.chain.from_iterable(chain for _, tile in tiles for chain in tile)
    return {
        "tiles": np.array(rows, _INDEX).tobytes(),
        "tile_qubits": np.fromiter(qubits, _INDEX).tobytes(),
    }


def _request(message: Message) -> Request:
    parts = message.get("parts")
    return Request(
        message["layout"],
        np.frombuffer(message["qubits"], _INDEX),
        np.frombuffer(message["linear"], _REAL),
        np.frombuffer(message["heads"], _INDEX),
        np.frombuffer(message["tails"], _INDEX),
        np.frombuffer(message["weights"], _REAL),
        message["reads"],
        message["seed"],
        parts=np.frombuffer(parts, _INDEX).reshape(-1, 2) if parts else None,
        gauge=bool(message.get("gauge")),
        from_zeros=bool(message.get("from_zeros")),
    )


def _error(error: BaseException) -> Message:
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
