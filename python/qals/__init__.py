"""Quantum Annealing Learning Search, for QUBO problems that do not fit an annealer."""

from importlib import import_module
from typing import TYPE_CHECKING

from qals._process.forks import no_fork as _no_fork

if TYPE_CHECKING:
    from qals._api.sampler import QALSSampler
    from qals._api.solve import solve, solve_npp, solve_qap, solve_tsp
    from qals._results.errors import InputError, Interrupted, QalsError, QalsWarning, SamplerError
    from qals._results.records import Credit, Gains, Progress, Recovered, SamplerUsage
    from qals._results.result import Result, Solution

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

_HOMES = ("_results.errors", "_results.records", "_results.result", "_api.solve")

# Hidden from type checkers, which would otherwise accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Loads a name on first use: the `qals` command must not wait for NumPy and dimod."""
        if name == "__version__":
            return import_module("qals._process.binary").version()
        if name == "QALSSampler":
            return import_module("qals._api.sampler").QALSSampler
        if name in __all__:
            # A fork amid an import could never finish it. dimod's import stays outside this lock,
            # since it needs that of logging, which a waiting fork may already hold.
            with _no_fork:
                for module in _HOMES:
                    if found := getattr(import_module(f"qals.{module}"), name, None):
                        return found
        raise AttributeError(f"module 'qals' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
