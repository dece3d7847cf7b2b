"""What the cloud client's exceptions mean: for the bill, and in one line for the user."""

import contextlib
import json
from collections.abc import Iterator
from typing import Any

import requests
from dwave.cloud import exceptions as cloud
from dwave.cloud.api.exceptions import ResourceAuthenticationError
from dwave.cloud.config.exceptions import ConfigFileError
from pydantic import ValidationError
from urllib3 import Retry
from urllib3.exceptions import ConnectTimeoutError, InvalidHeader

from solver_bridge.backend import SamplerError
from solver_bridge.cloud.service import Service

QUOTED_CHARACTERS = 200  # a proxy's error can be a whole page


class JobFailedError(Exception):
    """The service itself said that a job which it had accepted will give no answer."""

    def __init__(self, report: dict[str, Any]) -> None:
        super().__init__(report.get("error_message") or "no reason was given")
        self.was_cancelled = report["status"] == "CANCELLED"


def http_status(error: BaseException) -> int:
    """The status that the service answered with, for a request or for one job in it; or 0."""
    status = getattr(error, "error_code", None)
    return status if isinstance(status, int) else 0


def retry_after(error: BaseException) -> float | None:
    """The seconds that the service asks us to wait, if it names any."""
    response = getattr(error, "response", None)
    if response is not None and "Retry-After" in response.headers:
        with contextlib.suppress(InvalidHeader):
            return float(Retry().parse_retry_after(response.headers["Retry-After"]))
    return None


def is_outage(error: BaseException) -> bool:
    """Whether the service is only busy or down, which says nothing of the job."""
    status = http_status(error)
    return status == 429 or status >= 500 or isinstance(error, requests.exceptions.RetryError)


def never_accepted(error: BaseException) -> bool:
    """Whether a submission certainly made no job. After a 5xx, a drop or a timeout, it may have."""
    refused = isinstance(error, cloud.SolverFailureError) or 400 <= http_status(error) < 500
    return refused or _never_connected(error)


def _never_connected(error: BaseException) -> bool:
    # ConnectTimeoutError is also the base of NewConnectionError.
    return any(isinstance(getattr(arg, "reason", None), ConnectTimeoutError) for arg in error.args)


def might_be_stale(error: BaseException) -> bool:
    """Whether a refusal could be of the job's graph id. D-Wave's words for that are not known."""
    if isinstance(error, JobFailedError):
        return not error.was_cancelled
    return http_status(error) in (400, 404, 409, 410)


def graph_change(service: Service, body: bytes) -> str | None:
    """A job names the working graph that its sampler was made with, which D-Wave may withdraw."""
    with contextlib.suppress(Exception):
        named = json.loads(body)["solver"]
        before, now = named["version"]["graph_id"], service.solver(named["name"]).graph_id
        if now != before:
            return (
                f"the working graph of {named['name']} has changed from {before} to {now}, so the "
                "job was refused. Run again, with a new DWaveSampler if you made one yourself."
            )
    return None


def no_answer(seconds: float) -> str:
    return f"D-Wave gave no answer in {seconds:g} s. Try again later, or raise --sampler-timeout."


def explain(error: BaseException, token: str) -> str:
    """The cause and the way out. Nothing else may show an exception of the client's."""
    if isinstance(error, cloud.ProblemUploadError) and error.__cause__:
        return explain(error.__cause__, token)
    text = _quoted(error, token)
    status = http_status(error)
    if isinstance(error, ValueError) and "token not defined" in text:
        return "there is no D-Wave API token. Run `dwave config create`, or set DWAVE_API_TOKEN."
    if isinstance(error, ResourceAuthenticationError):
        return "D-Wave refused the API token. Check it in dwave.conf or DWAVE_API_TOKEN."
    if isinstance(error, ConfigFileError):
        return f"D-Wave's configuration cannot be read ({text}). Run `dwave config inspect`."
    if isinstance(error, ValidationError) and error.title == "ClientConfig":
        # Only the names: pydantic shortens a value, so a token in it would not be recognised.
        names = ", ".join(sorted({str(item["loc"][0]) for item in error.errors() if item["loc"]}))
        return f"D-Wave's configuration has a bad value ({names}). Run `dwave config inspect`."
    if isinstance(error, cloud.SolverNotFoundError):
        return (
            "the D-Wave solver is offline, unknown, or of the wrong kind for this method. "
            "Give --solver one that `dwave solvers --list` shows for your region."
        )
    if "solver is offline" in text.lower():
        return "the D-Wave solver went offline. Try again later, or give --solver another."
    if "insufficient remaining" in text or "quota" in text.lower():
        return f"your Leap quota is used up ({text}). See the Leap dashboard."
    if isinstance(error, JobFailedError) and error.was_cancelled:
        return "the job was cancelled at D-Wave's end. See the Leap dashboard."
    if status == 429:
        asked = retry_after(error)
        when = f"in {asked:.0f} s, or raise --sampler-timeout" if asked else "later"
        return f"D-Wave is limiting the rate of requests (HTTP 429). Try again {when}."
    if isinstance(error, JobFailedError) or status == 400:
        return f"D-Wave rejected the job ({text}). Check the solver's parameters."
    if status:
        way_out = "Try again later." if status >= 500 else "Check your access in Leap."
        return f"D-Wave answered HTTP {status} ({text}). {way_out}"
    if isinstance(error, requests.ConnectionError):
        return "the connection to D-Wave failed or was dropped. Check the network and the endpoint."
    if isinstance(error, cloud.RequestTimeout | cloud.PollingTimeout | requests.Timeout):
        return "D-Wave did not answer in time. Try again later."
    return f"D-Wave's client raised {type(error).__name__} ({text}). Check its configuration."


@contextlib.contextmanager
def explained(token: str) -> Iterator[None]:
    """Turns whatever the client raises into a SamplerError that is safe to show."""
    try:
        yield
    except SamplerError:
        raise
    except Exception as error:
        raise SamplerError(explain(error, token)) from None


def _quoted(error: BaseException, token: str) -> str:
    text = str(error)
    # By words, since a token pasted with a line break is quoted back in escaped form.
    for word in token.split():
        text = text.replace(word, "[token]")
    return " ".join(text.split())[:QUOTED_CHARACTERS].rstrip(".")
