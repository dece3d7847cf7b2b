"""The model in any object that `solve` takes."""

from typing import Any

from qals._arrays import Model
from qals._errors import InputError
from qals._frames import is_instance
from qals._quadratic import quadratic_model

_GENERAL = ("ConstrainedQuadraticModel", "QuadraticModel", "DiscreteQuadraticModel")


def model_of(problem: Any, *, spin: bool = False, cut: bool = False) -> Model:
    if not is_instance(problem, "dimod", *_GENERAL):
        return quadratic_model(problem, spin=spin, cut=cut)
    if spin:
        raise InputError(f"a {type(problem).__name__} says what its variables are. Leave out spin.")
    # Imported late, since only these need dimod.
    from qals._cqm import cqm_model
    from qals._dqm import dqm_model

    is_discrete = is_instance(problem, "dimod", "DiscreteQuadraticModel")
    return dqm_model(problem) if is_discrete else cqm_model(problem)
