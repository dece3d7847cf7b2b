"""Typed access to the tables of a plan, with errors that name their place."""

import difflib
import math
import re
import tomllib
from pathlib import Path
from typing import Any

import charset_normalizer

from qals.study.errors import UsageError


class Table:
    """Each accessor removes its key, so that what is left over can be passed on or refused."""

    def __init__(self, values: dict[str, Any], place: str) -> None:
        self.place = place
        self.values = {key.replace("_", "-"): value for key, value in values.items()}
        self._asked: list[str] = []
        if len(self.values) < len(values):
            raise self.error("a key stands twice, with '-' and with '_'")

    @classmethod
    def read(cls, path: Path) -> "Table":
        # A plan is too short to tell one legacy encoding from another, and a guess would garble
        # its names. So only Unicode's are tried, and no text counts as too odd for them.
        text = charset_normalizer.from_bytes(
            path.read_bytes(), cp_isolation=["utf_8", "utf_16", "utf_32"], threshold=math.inf
        ).best()
        if text is None:
            raise UsageError(f"{path}: this is not Unicode. Save the plan as UTF-8.")
        try:
            return cls(tomllib.loads(str(text)), str(path))
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise UsageError(f"{path}: this is not a TOML plan: {error}") from None

    def error(self, cause: str) -> UsageError:
        return UsageError(f"{self.place}: {cause}")

    def take(self, key: str, kinds: tuple[type, ...], expected: str) -> Any:
        self._asked.append(key)
        value = self.values.pop(key, None)
        if value is not None and type(value) not in kinds:
            raise self.error(f"'{key}' must be {expected}, not {value!r}")
        return value

    def text(self, key: str) -> str | None:
        value: str | None = self.take(key, (str,), "text in quotes")
        return value

    def flag(self, key: str) -> bool:
        return bool(self.take(key, (bool,), "true or false"))

    def number(self, key: str) -> float | None:
        value: float | None = self.take(key, (int, float), "a number")
        if value is not None and not math.isfinite(value):
            raise self.error(f"'{key}' must be finite, not {value}")
        return value

    def count(self, key: str, default: int) -> int:
        value: int | None = self.take(key, (int,), "a whole number")
        if value is not None and value < 1:
            raise self.error(f"'{key}' must be at least 1, not {value}")
        return value or default

    def patterns(self, key: str) -> list[str]:
        value = self.take(key, (str, list), "a name or a list of names")
        if isinstance(value, list):
            return [str(item) for item in value]
        return ["*" if value is None else value]

    def table(self, key: str) -> "Table | None":
        value = self.take(key, (dict,), f"a [{key}] table")
        return None if value is None else Table(value, f"{self.place}: [{key}]")

    def tables(self, key: str) -> list["Table"]:
        items = self.take(key, (list,), f"a series of [[{key}]] tables") or []
        if not all(isinstance(item, dict) for item in items):
            raise self.error(f"'{key}' must be a series of [[{key}]] tables")
        return [Table(item, f"{self.place}: [[{key}]] {k}") for k, item in enumerate(items, 1)]

    def refuse_the_rest(self, advice: str = "") -> None:
        for key in self.values:
            nearest = difflib.get_close_matches(key, self._asked, n=1, cutoff=0.7)
            hint = f"Did you mean '{nearest[0]}'?" if nearest else advice
            raise self.error(f"unknown key '{key}'. {hint}".strip())

    def flag_names(self) -> list[str]:
        """The keys left over, each fit to follow `--` on a command line."""
        for key in self.values:
            if not re.fullmatch(r"[A-Za-z][A-Za-z0-9-]*", key):
                raise self.error(f"'{key}' is no option of qals. Leave off the leading dashes.")
        return list(self.values)
