"""The model in any object that `solve` takes."""

from collections.abc import Hashable
from typing import Any

from qals._models.arrays import Model
from qals._models.frames import end_columns, is_instance
from qals._models.modellers.known import modeller_model
from qals._models.quadratic import quadratic_model
from qals._process.forks import no_fork
from qals._results.errors import InputError

_GENERAL = ("ConstrainedQuadraticModel", "QuadraticModel", "DiscreteQuadraticModel")


def check_weight(problem: Any, weight: Hashable) -> None:
    has_edges = is_instance(problem, "networkx", "Graph") or end_columns(problem)
    if weight is not None and not has_edges:
        raise InputError("weight is for a NetworkX graph, or a frame of edges. Leave it out.")


def model_of(
    problem: Any,
    *,
    spin: bool = False,
    cut: bool = False,
    weight: Hashable = None,
    directed: bool | None = None,
) -> Model:
    stated = problem if isinstance(problem, Model) else modeller_model(problem)
    if stated is None and not is_instance(problem, "dimod", *_GENERAL):
        return quadratic_model(problem, spin=spin, cut=cut, weight=weight, directed=directed)
    if spin:
        raise InputError(f"a {type(problem).__name__} says what its variables are. Leave out spin.")
    if stated is not None:
        return stated
    # Imported late, since only these need dimod.
    with no_fork:
        from qals._models.cqm import cqm_model
        from qals._models.dqm import dqm_model

    is_discrete = is_instance(problem, "dimod", "DiscreteQuadraticModel")
    return dqm_model(problem) if is_discrete else cqm_model(problem)
