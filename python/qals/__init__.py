"""Quantum Annealing Learning Search, for QUBO problems that do not fit an annealer."""

from importlib import import_module
from typing import TYPE_CHECKING

from qals._forks import no_fork as _no_fork

if TYPE_CHECKING:
    from qals._errors import InputError, Interrupted, QalsError, QalsWarning, SamplerError
    from qals._records import Credit, Gains, Progress, Recovered, SamplerUsage
    from qals._result import Result, Solution
    from qals._sampler import QALSSampler
    from qals._solve import solve, solve_npp, solve_qap, solve_tsp

    __version__: str

__all__ = [
    "Credit",
    "Gains",
    "InputError",
    "Interrupted",
    "Progress",
    "QALSSampler",
    "QalsError",
    "QalsWarning",
    "Recovered",
    "Result",
    "SamplerError",
    "SamplerUsage",
    "Solution",
    "solve",
    "solve_npp",
    "solve_qap",
    "solve_tsp",
]

# Hidden from type checkers, which would otherwise accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Loads a name on first use: the `qals` command must not wait for NumPy and dimod."""
        if name == "__version__":
            return import_module("qals._binary").version()
        if name == "QALSSampler":
            return import_module("qals._sampler").QALSSampler
        if name in __all__:
            # A fork amid an import could never finish it. dimod's import stays outside this lock,
            # since it needs that of logging, which a waiting fork may already hold.
            with _no_fork:
                for module in ("_errors", "_records", "_result", "_solve"):
                    if found := getattr(import_module(f"qals.{module}"), name, None):
                        return found
        raise AttributeError(f"module 'qals' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
