"""All that is needed to open the stores of earlier releases.

Up to 0.3.0 a run's key covered the bytes of its file, but not the ending of the file's name. So
one run could serve two files that are read differently. Its result names the file that it solved,
which tells whose run it is.
"""

import re
from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import Any

Document = Mapping[str, Any]

# An index without this field has the earlier keys.
KEY_VERSION = {"key_version": 2}
UNCERTAIN = "an earlier release may have stored another file's run here. Run the study again."

# The endings by which those releases chose a reading.
_HEEDED = re.compile(r"\.(sparse|ising|qs|graph|metis|dat|coo|lp|mps|opb|wbo)(\.gz|\.xz|\.bz2)?$")
# An instance's default name: that of its file, and perhaps the place of a problem within it.
_FILE_NAME = re.compile(r"(.*\.[A-Za-z]\w*)( #.*)?")


def solved_this_file(record: Document, file: PurePath | None) -> bool:
    """Whether a record under a job's earlier key is that job's own. Only a result can show it."""
    if not record.get("result"):
        return False
    return file is None or _reading(_solved(record)) == _reading(file.name)


def strays(index: Document, records: Sequence[Document]) -> list[bool]:
    """For each run in the index, whether its record may be that of another reading."""
    if KEY_VERSION.keys() <= index.keys():
        return [False] * len(records)
    # Of the instances that shared a key, the last was the one solved.
    last = {entry["key"]: entry["instance"] for entry in index["runs"]}

    def is_stray(entry: Document, solved: str) -> bool:
        if named := _FILE_NAME.fullmatch(entry["instance"]):
            return _reading(named[1]) != _reading(solved)
        return bool(entry["instance"] != last[entry["key"]])

    pairs = zip(index["runs"], map(_solved, records), strict=True)
    return [bool(solved) and is_stray(entry, solved) for entry, solved in pairs]


def _solved(record: Document) -> str:
    return str((record.get("result") or {}).get("input", ""))


def _reading(name: str) -> str | None:
    heeded = _HEEDED.search(name.lower())
    return heeded[1] if heeded else None
