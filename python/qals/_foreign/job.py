"""One layer of one file: what the binary asks for, and the way to answer it.

The answer is a preface of lines, an empty line, and the file in a format that the binary reads.
The preface may hold:

    name NAME       the inner file's name
    remark TEXT     a few words for the line that says how the file was read
    origin PROGRAM  whose matrix it is, if it goes on in NumPy's format
    open WHAT       what the file leaves to the flags: nothing, vartype, or also the kind
    format NAME     the format of the answer, if its content leaves that open
    decimal point   the numbers were not text, so their mark is not in doubt
    picked          --instance has been dealt with
"""

import io
import os
import sys
import unicodedata
from collections.abc import Sequence
from typing import IO, Any

_BLOCK_BYTES = 1 << 20
_NAMES_SHOWN = 12
# A small file can unpack to fill any memory. Deflate reaches 1000 to 1 on one repeated byte, and
# about 350 to 1 on a matrix of zeros as numpy.savetxt writes it.
_ANY_FILE_MAY_REACH = 128 << 20
_GREATEST_RATIO = 500


class Refusal(Exception):
    """The one line that the user gets, after the file's name."""

    def __init__(self, cause: str, line: int = 0) -> None:
        super().__init__(cause)
        self.line = line


class Job:
    def __init__(self, name: str, kind: str, instance: str, direction: str) -> None:
        self.name = name
        self.kind = kind
        self.instance = instance
        self.direction = direction
        # All of it, and before any answer: the binary reads only when it has done writing.
        self.content = sys.stdin.buffer.read()
        self.file = io.BytesIO(self.content)
        self._preface: list[str] = []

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

    def tell(self, key: str, value: str) -> None:
        """Adds a line to the preface."""
        self._preface.append(f"{key} {value}")

    def begin(self, inner_name: str = "") -> IO[bytes]:
        """Sends the preface, and returns the stream for the content."""
        lines = [*self._preface, *([f"name {inner_name}"] if inner_name else []), ""]
        sys.stdout.buffer.write(b"".join(map(one_line, lines)))
        return sys.stdout.buffer

    def send(self, content: Any, inner_name: str = "") -> None:
        """Answers with a stream that unpacks `self.file`."""
        output, size = self.begin(inner_name), 0
        while block := content.read(_BLOCK_BYTES):
            size += len(block)
            check_growth(self.file.tell(), size)
            output.write(block)


def check_growth(packed: int, unpacked: int) -> None:
    if unpacked > max(_ANY_FILE_MAY_REACH, _GREATEST_RATIO * packed):
        raise Refusal(
            f"it unpacks beyond the limit of {_ANY_FILE_MAY_REACH >> 20} MiB or {_GREATEST_RATIO} "
            "times its size. If it is sound, unpack it first."
        )


def composed(label: Any) -> Any:
    """An escape can hide an accent that stands apart from its letter, until the file is parsed."""
    if isinstance(label, list | tuple):  # dimod saves a tuple as a list
        return tuple(map(composed, label))
    return unicodedata.normalize("NFC", label) if isinstance(label, str) else label


def shown(value: object) -> str:
    """A user's value for a message."""
    text = str(value)
    return repr(text if len(text) <= 40 else text[:40] + "...")


def quoted(cell: str) -> str:
    """A cell of a table, whatever it holds."""
    return '"' + " ".join(cell.splitlines()).replace('"', '""') + '"'


def one_line(text: str) -> bytes:
    """A name in a file may hold line ends and a terminal's control codes."""
    return "".join(c if c.isprintable() else "?" for c in text).encode() + b"\n"


def _answers_to(name: str, wanted: str) -> bool:
    return wanted.casefold() in (name.casefold(), os.path.basename(name).casefold())
