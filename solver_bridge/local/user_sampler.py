"""--sampler MODULE:CALLABLE."""

import importlib
import os
import sys
from typing import Any

from solver_bridge.backend import UsageError


def load_sampler(reference: str) -> Any:
    """Import MODULE from PYTHONPATH or the working directory, and call CALLABLE."""
    module_name, _, attributes = reference.partition(":")
    if not all(part.isidentifier() for part in f"{module_name}.{attributes}".split(".")):
        raise UsageError(
            f"--sampler {reference}: expected MODULE:CALLABLE, such as my_annealer:make "
            "for the function make in my_annealer.py."
        )
    # Last, so that a stray random.py beside the user's data cannot shadow a library.
    sys.path.append(os.getcwd())
    try:
        target: Any = importlib.import_module(module_name)
    except ModuleNotFoundError as error:
        if not f"{module_name}.".startswith(f"{error.name}."):
            raise
        raise UsageError(
            f"--sampler {reference}: there is no module {module_name} in the working directory "
            "or on PYTHONPATH."
        ) from error
    for attribute in attributes.split("."):
        target = getattr(target, attribute, None)
    if not callable(target):
        raise UsageError(
            f"--sampler {reference}: {module_name} has no function or class {attributes}."
        )
    return target()
