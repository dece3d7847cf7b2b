"""What scripts for Leap's hybrid samplers pass to a sampler, and read from one."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from qals._process.binary import version

AMPLE_SECONDS = 1

_KINDS = ("bqm", "cqm", "dqm")
_MOST_ENTRIES = 2_000_000_000  # as in cpp/io/limits.hpp
_COUNTED = ("variables", "constraints", "biases", "quadratic_variables", "cases")
# The keywords of dwave.cloud.Client.from_config.
_ACCOUNT = frozenset(
    {"token", "endpoint", "region", "profile", "config_file", "client", "proxy", "headers"}
    | {"permissive_ssl", "connection_close", "request_timeout", "polling_timeout", "defaults"}
)
# Only a QPU's name or features have these words.
_SIGNS_OF_A_QPU = ("advantage", "dw_", "topology", "num_qubits", "'qpu': true", "'category': 'qpu'")


class Solver(NamedTuple):
    name: str = "qals"
    id: str = "qals"
    supported_problem_types: frozenset[str] = frozenset(_KINDS)
    online: bool = True
    qpu: bool = False

    @property
    def identity(self) -> "Solver":
        return self

    @property
    def properties(self) -> dict[str, Any]:
        return {
            "category": "software",
            "version": version(),
            "supported_problem_types": list(_KINDS),
            "parameters": {"time_limit": "The most seconds that a call may take."},
            "quota_conversion_rate": 1,
            "minimum_time_limit_s": AMPLE_SECONDS,
            "minimum_time_limit": [[1, AMPLE_SECONDS]],
            "maximum_time_limit_hrs": math.inf,
            **{f"maximum_number_of_{what}": _MOST_ENTRIES for what in _COUNTED},
        }


class Client:
    def close(self) -> None:
        """There is no connection."""


def without_account(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """With a sampler that may be billed they stay, to draw the warning that they are not used."""
    idle = _ACCOUNT if keywords.get("sampler") is None else ()
    return {name: value for name, value in keywords.items() if name not in idle}


def is_hybrid(solver: object) -> bool:
    """Whether qals stands in for this choice of solver. It must never seem to be a QPU."""
    return solver is not None and not any(sign in str(solver).lower() for sign in _SIGNS_OF_A_QPU)
