"""The requests to D-Wave's Solver API that a job needs, in the form that Ocean's client gives them.

The client's own threads are not used for them. They repeat a poll at once after HTTP 5xx, forget a
job that a reply leaves out, and drop both Retry-After and the status of one job in a batch.
"""

from __future__ import annotations

import collections
import contextlib
import json
import zlib
from typing import TYPE_CHECKING, Any

from dwave.cloud import api, exceptions
from dwave.cloud.solver import available_solvers

if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

Report = dict[str, Any]  # what the service says of one job

API_VERSION = "3.0.0"
LONG_POLL_SECONDS = 10  # the service holds a poll this long; well below the usual request_timeout
# The settings of a connection that belong to one request, and not to the next.
_HEADERS_OF_A_BODY = ("accept", "content-", "transfer-encoding")


class Service:
    """One endpoint, reached with one token. Any thread may use it."""

    def __init__(self, connect: Callable[[], Any], token: str, compresses: bool = True) -> None:
        self.token = token
        self.quiet_until = 0.0  # the end of the last Retry-After, before which no job is sent
        self._connect, self._compresses = connect, compresses
        self._idle: collections.deque[Any] = collections.deque()  # a session serves one thread

    @classmethod
    def of_client(cls, client: Any) -> Service:
        config = client.config
        return cls(
            lambda: api.SolverAPIClient.from_config(config, cache={"enabled": False}),
            str(config.token),
            config.compress_qpu_problem_data,
        )

    @classmethod
    def of_request(cls, endpoint: str, headers: Any, transport: dict[str, Any]) -> Service:
        """With the headers, proxies and certificates of a request that was about to be sent."""
        kept = {k: v for k, v in headers.items() if not k.lower().startswith(_HEADERS_OF_A_BODY)}
        options = {key: transport.get(key) for key in ("verify", "cert", "proxies")}
        return cls(
            lambda: api.SolverAPIClient(endpoint=endpoint, headers=kept, **options),
            headers["X-Auth-Token"],
        )

    def submit(self, job: bytes) -> Report:
        body = b"[" + job + b"]"
        headers = {"Content-Encoding": "deflate"} if self._compresses else {}
        body = zlib.compress(body) if self._compresses else body
        response = self._request("problems", "POST", "problems/", data=body, headers=headers)
        (report,) = json.loads(response.content)
        return _checked(report, response)

    def poll(self, name: str) -> Report | None:
        """None if the reply leaves the job out."""
        path = f"problems/?id={name}&timeout={LONG_POLL_SECONDS}"
        response = self._request("problems", "GET", path)
        return next((_checked(report, response) for report in json.loads(response.content)), None)

    def fetch(self, name: str) -> Report:
        response = self._request("problem", "GET", f"problems/{name}/")
        return _checked(json.loads(response.content), response)

    def cancel(self, name: str) -> bool:
        """Whether the job is now cancelled. One that has started may yet be, or may complete."""
        response = self._request("problems", "DELETE", "problems/", data=json.dumps([name]))
        return any(report.get("status") == "CANCELLED" for report in json.loads(response.content))

    def solver(self, name: str) -> Any:
        """The solver as it is now. It can price jobs, but has no client to send them."""
        with api.Solvers(self._connect()) as solvers:
            description = solvers.get_solver(name, filter="all,-status,-avg_load")
        for kind in available_solvers:
            with contextlib.suppress(exceptions.UnsupportedSolverError):
                return kind(None, description)
        raise exceptions.SolverNotFoundError(name)

    def close(self) -> None:
        with contextlib.suppress(IndexError):
            while True:
                self._idle.pop().close()

    def _request(self, media_type: str, method: str, path: str, **options: Any) -> Any:
        with self._session() as session:
            session.set_accept(
                media_type=f"application/vnd.dwave.sapi.{media_type}+json",
                ask_version=API_VERSION,
                accept_version=f"~={API_VERSION.rpartition('.')[0]}",
            )
            return session.request(method, path, **options)

    @contextlib.contextmanager
    def _session(self) -> Iterator[Any]:
        """Sessions are kept, since a TLS handshake takes longer than a job."""
        try:
            session = self._idle.pop()
        except IndexError:
            session = self._connect().session
            for adapter in session.adapters.values():
                adapter.qals_metered = True  # so that taps.py lets its requests pass
        try:
            yield session
        finally:
            self._idle.append(session)


def _checked(report: Report, response: Any) -> Report:
    """A reply of HTTP 200 can still hold an error for one of its jobs."""
    if "error_code" in report:
        raise exceptions.SolverFailureError(
            error_msg=report.get("error_msg"), error_code=report["error_code"], response=response
        )
    if not {"id", "status"} <= report.keys():
        raise exceptions.InvalidAPIResponseError("a reply names no job, or no status")
    return report
