"""One layer of one file: what the binary asks for, and the way to answer it."""

import io
import os
import sys
from collections.abc import Sequence
from typing import IO, Any

_BLOCK_BYTES = 1 << 20
_NAMES_SHOWN = 12


class Refusal(Exception):
    """The one line that the user gets, after the file's name."""


class _Rejoined(io.RawIOBase):
    """The bytes that the binary took from a pipe to recognise it, and then the pipe."""

    def __init__(self, head: bytes) -> None:
        self._head = io.BytesIO(head)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        return self._head.readinto(buffer) or os.readv(0, [buffer])


class Job:
    def __init__(self, name: str, kind: str, instance: str, head: str) -> None:
        self.name = name
        self.kind = kind
        self.head = bytes.fromhex(head)
        self.instance = instance
        self._preface: list[str] = []

    def stream(self) -> IO[bytes]:
        return io.BufferedReader(_Rejoined(self.head), _BLOCK_BYTES)

    def file(self) -> IO[bytes]:
        """The input for a reader that seeks. A pipe's is copied to disk, not to memory."""
        given = sys.stdin.buffer
        if given.seekable() and given.tell() == len(self.head):
            given.seek(0)
            return given
        import tempfile

        copy = tempfile.TemporaryFile()  # noqa: SIM115
        _copy(self.stream(), copy)
        copy.seek(0)
        return copy

    def choose(self, names: Sequence[str], one: str, many: str) -> int:
        """The place of the only name, or of the one that --instance picks."""
        wanted = self.instance
        if not names:
            raise Refusal(f"it holds no {one}. Check that this is the right file.")
        # A number is left for what lies inside a lone member, such as an OR-Library file.
        if len(names) == 1 and wanted != names[0] and (not wanted or wanted.isdecimal()):
            return 0
        places = (
            [k for k, name in enumerate(names) if name == wanted]
            or [k for k in range(len(names)) if str(k + 1) == wanted]
            or [k for k, name in enumerate(names) if wanted and _answers_to(name, wanted)]
        )
        if len(places) == 1:
            self._preface.append("picked")
            return places[0]
        listed = ", ".join(map(repr, names[:_NAMES_SHOWN]))
        listed += " and more" if len(names) > _NAMES_SHOWN else ""
        missing = f"{wanted!r} names no one {one}: " if wanted else ""
        raise Refusal(
            f"{missing}it holds {len(names)} {one if len(names) == 1 else many}, {listed}. "
            "Pick one with --instance, by its name or its place from 1."
        )

    def warn(self, doubt: str) -> None:
        self._preface.append(f"warning {doubt}")

    def credit(self, program: str) -> None:
        """Names the program that saved a matrix, which goes on in NumPy's format."""
        self._preface.append(f"origin {program}")

    def begin(self, inner_name: str = "") -> IO[bytes]:
        """Sends the preface, and returns the stream for the content."""
        lines = [*self._preface, *([f"name {inner_name}"] if inner_name else []), ""]
        sys.stdout.buffer.write(b"".join(map(one_line, lines)))
        return sys.stdout.buffer

    def send(self, content: Any, inner_name: str = "") -> None:
        _copy(content, self.begin(inner_name))


def one_line(text: str) -> bytes:
    """A name in a file may hold line ends and a terminal's control codes."""
    return "".join(c if c.isprintable() else "?" for c in text).encode() + b"\n"


def _answers_to(name: str, wanted: str) -> bool:
    return wanted.casefold() in (name.casefold(), os.path.basename(name).casefold())


def _copy(source: Any, target: IO[bytes]) -> None:
    while block := source.read(_BLOCK_BYTES):
        target.write(block)
