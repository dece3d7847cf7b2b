"""Keyword arguments as command-line options. The binary declares and checks them all."""

import json
import numbers
import os
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from qals._process.binary import option_placeholders
from qals._results.errors import InputError

# These carry the conversation between this package and the binary.
_RESERVED = frozenset({"input", "output", "json", "quiet", "verbose", "progress_fd", "child_fds"})
_OPPOSITES = {
    "maximize": "minimize",
    "minimize": "maximize",
    "directed": "undirected",
    "undirected": "directed",
}


def declared_options() -> Mapping[str, bool]:
    """Each keyword that the binary knows, and whether it takes a value."""
    named = {name.replace("-", "_"): value for name, value in option_placeholders().items()}
    return {name: bool(value) for name, value in named.items() if name not in _RESERVED}


def as_arguments(options: Mapping[str, object]) -> list[str]:
    """`time_limit=2` becomes `--time-limit=2`. None leaves an option at its default."""
    for name, opposite in _OPPOSITES.items():
        # Leaving the flag out is not enough, since a cut is maximised by default.
        given = options.get(name)
        if isinstance(given, bool | np.bool_) and not given and options.get(opposite) is None:
            options = {**options, opposite: True}
    return [
        argument
        for name, value in options.items()
        if value is not None
        for argument in _arguments_for(name, value)
    ]


def take_directed(options: dict[str, Any]) -> bool | None:
    """Removes `directed` and `undirected`, for an object whose edges this package reads itself."""
    directed, undirected = options.pop("directed", None), options.pop("undirected", None)
    if undirected is None:
        return None if directed is None else bool(directed)
    if directed is not None and bool(directed) == bool(undirected):
        raise InputError("directed and undirected contradict each other: give one")
    return not undirected


def _arguments_for(name: str, value: object) -> Iterator[str]:
    if name.replace("-", "_") in _RESERVED or name in ("help", "version", "list_options"):
        raise InputError(f"{name} belongs to the command line. In Python, use the Result.")
    flag = "--" + name.replace("_", "-")
    if isinstance(value, bool | np.bool_):
        # A misspelt name goes through even when false, for the binary to refuse.
        if declared_options().get(name, True):
            yield f"{flag}={'on' if value else 'off'}"
        elif value:
            yield flag
    elif isinstance(value, Mapping):
        for key, item in value.items():
            yield f"{flag}={key}={json.dumps(item, default=_plain)}"
    elif isinstance(value, os.PathLike):
        yield f"{flag}={os.fsdecode(value)}"
    elif isinstance(value, str | numbers.Number):
        yield f"{flag}={value}"
    else:
        hint = " Pass a sampler object as child=." if name == "sampler" else ""
        raise InputError(f"{name} needs a number or a string, not a {type(value).__name__}.{hint}")


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    raise InputError(f"a {type(value).__name__} cannot be a sampler parameter: JSON has none.")
