"""The binary's notes, warnings and errors, in the form that cpp/cli/messages.hpp defines."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

# What the binary's environment needs, for it to write that form.
AS_DATA = {"QALS_MESSAGES": "json"}


class Message(NamedTuple):
    kind: str  # note, warning, error, or budget for the error that no QPU job is affordable
    text: str
    place: str | None = None
    line: int | None = None
    options: Sequence[str] = ()  # those that the text names, without their dashes
    qpu_seconds: float = 0  # on the error that ends a run: what the run was billed

    def __str__(self) -> str:
        if self.place is None:
            return self.text
        return f"{self.place}{f':{self.line}' if self.line else ''}: {self.text}"

    def placed(self, names: Mapping[str, str | None]) -> "Message":
        """With the name by which the user knows its place, if the binary was given another."""
        return self._replace(place=names.get(self.place or "", self.place))


def read_messages(stream: bytes) -> list[Message]:
    return [_message(line.decode(errors="replace")) for line in stream.splitlines()]


def _message(line: str) -> Message:
    try:
        return Message(**json.loads(line))
    except (ValueError, TypeError):  # the last words of a loader or a sanitizer
        return Message("error", line)


def warnings_in(messages: Iterable[Message]) -> list[str]:
    return [str(message) for message in messages if message.kind == "warning"]


def last_error(messages: Sequence[Message]) -> Message | None:
    errors = (one for one in reversed(messages) if one.kind in ("error", "budget"))
    return next(errors, None)


def as_shown(messages: Iterable[Message]) -> list[str]:
    """The lines that the command line would show."""
    return [f"warning: {one}" if one.kind == "warning" else str(one) for one in messages]
