"""The two places at which a sampler's jobs are taken from it, and given to its run's meter.

Every job ends as an HTTP POST through `requests`, whichever part of Ocean makes it, so the tap
there misses none. But a cloud Client posts from threads of its own, mixing the jobs of all who use
it. Its jobs are therefore taken earlier, at `Client._submit`, in the thread that sends them.
Ocean has no public way to do that, and `require_known_client` refuses a release without the
private names that it takes.
"""

from __future__ import annotations

import functools
import io
import json
import re
import threading
import time
import weakref
import zlib
from typing import TYPE_CHECKING, Any, Protocol

import requests

from solver_bridge.backend import UsageError

if TYPE_CHECKING:
    from collections.abc import Callable
    from concurrent.futures import Future

    from solver_bridge.cloud.qpu_jobs import Job
    from solver_bridge.cloud.service import Report

TOKEN_HEADER = "X-Auth-Token"
OUTAGE_PAUSE_SECONDS = 0.25
_SUBMISSIONS = re.compile(r"(.*/)problems/?(\?.*)?")
_ANY_ZLIB_HEADER = zlib.MAX_WBITS | 32  # deflate or gzip

_lock = threading.Lock()
_users_clients: weakref.WeakSet[Any] = weakref.WeakSet()  # have sent jobs that belong to no run


class Taker(Protocol):
    """A run's meter. Each method raises SamplerError, with nothing sent, if a job must not go."""

    def take_from_client(self, solver: Any, body: Future[bytes]) -> Job: ...

    def take_posted(
        self, endpoint: str, headers: Any, transport: dict[str, Any], jobs: list[Any]
    ) -> list[Job]: ...


def require_known_client() -> None:
    from dwave.cloud.client import Client
    from dwave.cloud.computation import Future

    needed = [(Client, "_submit"), (Future, "_set_message"), (Future, "_set_exception")]
    if not all(hasattr(owner, name) for owner, name in needed):
        raise UsageError(
            "qals cannot meter the jobs of this release of dwave-cloud-client, so it sent none. "
            "Install dwave-cloud-client 0.14."
        )


def tap_clients(taker_of: Callable[[Any], Taker | None]) -> None:
    """From now on, a client's job goes to the meter that `taker_of` gives for the client."""
    from dwave.cloud.client import Client

    def tapped(submit: Any, client: Any, body: Any, answer: Any) -> None:
        if not (taker := taker_of(client)):
            _users_clients.add(client)
            submit(client, body, answer)
            return
        _ = client.solvers_session  # raises, as `submit` would, if the client is closed
        job = taker.take_from_client(answer.solver, body)
        job.accepted.add_done_callback(functools.partial(_pass_on_id, answer))
        job.answered.add_done_callback(functools.partial(_pass_on_answer, answer))

    _wrap(Client, "_submit", tapped)


def tap_http(taker_of: Callable[[str], Taker | None]) -> None:
    """From now on, a posted job goes to the meter that `taker_of` gives for its token."""

    def tapped(send: Any, adapter: Any, request: Any, *args: Any, **transport: Any) -> Any:
        token = request.headers.get(TOKEN_HEADER)
        passes = not token or hasattr(adapter, "qals_metered") or _posts_for_the_user()
        if passes or not (taker := taker_of(token)):
            return send(adapter, request, *args, **transport)
        if request.method == "POST" and (url := _SUBMISSIONS.fullmatch(request.url)):
            posted = _posted_json(request)
            is_batch = isinstance(posted, list)
            jobs = taker.take_posted(
                url[1], request.headers, transport, posted if is_batch else [posted]
            )
            reports = [job.accepted.result() for job in jobs]
            return _response(request, reports if is_batch else reports[0])
        response = send(adapter, request, *args, **transport)
        if response.status_code >= 500:  # the sampler's own polls may come back at once
            time.sleep(OUTAGE_PAUSE_SECONDS)
        return response

    _wrap(requests.adapters.HTTPAdapter, "send", tapped)


def _wrap(owner: type, name: str, tapped: Callable[..., Any]) -> None:
    """Routes a method through `tapped`, which gets the original first. Later calls do nothing."""
    with _lock:
        original = getattr(owner, name, None)
        if original is None or hasattr(original, "qals_tapped"):
            return

        @functools.wraps(original)  # `Client._submit` keeps a class among its attributes
        def method(*args: Any, **keywords: Any) -> Any:
            return tapped(original, *args, **keywords)

        method.qals_tapped = True  # type: ignore[attr-defined]
        setattr(owner, name, method)


def _posts_for_the_user() -> bool:
    """Whether this thread carries jobs that the tap on their client has already let pass."""
    thread = threading.current_thread()
    return any(thread in getattr(c, "_submission_workers", ()) for c in list(_users_clients))


def _pass_on_id(answer: Any, accepted: Future[Report]) -> None:
    if not accepted.exception():
        answer.id, answer.label = accepted.result()["id"], accepted.result().get("label")


def _pass_on_answer(answer: Any, answered: Future[Report]) -> None:
    if error := answered.exception():
        answer._set_exception(error)
    else:
        answer._set_message(answered.result())


def _posted_json(request: Any) -> Any:
    """Ocean's sessions compress a body piece by piece, as it is sent."""
    body: Any = request.body if isinstance(request.body, bytes | str) else b"".join(request.body)
    is_packed = "Content-Encoding" in request.headers
    return json.loads(zlib.decompress(body, _ANY_ZLIB_HEADER) if is_packed else body)


def _response(request: Any, content: Any) -> Any:
    """What the service would have replied. Ocean's sessions expect the type that they asked for."""
    response = requests.Response()
    response.status_code, response.url, response.request = 200, request.url, request
    asked = request.headers.get("Accept", "")
    response.headers["Content-Type"] = asked if "json" in asked else "application/json"
    response.raw = io.BytesIO(json.dumps(content).encode())
    return response
