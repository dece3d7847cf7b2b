"""The files that a study's runs read, copied once so that no later edit can reach a run."""

import hashlib
import shutil
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Input:
    original: Path
    copy: Path  # under the same name, whose ending may decide how it is read
    digest: str  # of the copy

    def stamp_if_unchanged(self) -> int | None:
        """When the original was last touched, if it still holds what the copy does."""
        if not self.original.is_file():
            return None
        stamp = self.original.stat().st_ctime_ns
        return stamp if _digest(self.original) == self.digest else None


class Inputs:
    def __init__(self, folder: Path) -> None:
        self._folder = folder.absolute()
        self._taken: dict[Path, Input] = {}

    def take(self, path: Path) -> Input:
        path = path.absolute()
        if path not in self._taken:
            copy = self._folder / str(len(self._taken)) / path.name
            copy.parent.mkdir()
            shutil.copyfile(path, copy)
            self._taken[path] = Input(path, copy, _digest(copy))
        return self._taken[path]


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
