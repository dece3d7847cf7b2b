"""A bar on a terminal, and a plain line for each run anywhere else."""

import os
import shutil
import sys
import time
from collections.abc import Iterable

BAR_WIDTH = 24


class Progress:
    def __init__(self, quiet: bool) -> None:
        self.total = 0
        self._quiet = quiet
        self._live = not quiet and sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        self._skipped = 0
        self._made = 0
        self._warned: set[str] = set()
        self._started = time.monotonic()

    def skip(self, runs: int) -> None:
        self._skipped += runs

    def advance(self, line: str, important: bool) -> None:
        self._made += 1
        if important or not (self._live or self._quiet):
            self._print(f"[{self._skipped + self._made}/{self.total}] {line}")

    def note(self, line: str) -> None:
        if not self._quiet:
            self._print(line)

    def warn(self, instance: str, warnings: Iterable[str]) -> None:
        """Each appears once, however many runs drew it, and even in a quiet study."""
        for line in (f"warning: {instance}: {warning}" for warning in warnings):
            if line not in self._warned:
                self._warned.add(line)
                self._print(line)

    def draw(self) -> None:
        if not self._live or not self.total:
            return
        count = self._skipped + self._made
        filled = BAR_WIDTH * count // self.total
        elapsed = time.monotonic() - self._started
        line = f"[{'#' * filled:-<{BAR_WIDTH}}] {count}/{self.total} runs, {_clock(elapsed)}"
        if self._made:
            line += f", about {_clock(elapsed / self._made * (self.total - count))} left"
        width = max(20, shutil.get_terminal_size().columns - 1)
        print(f"\r\x1b[K{line[:width]}", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._live:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)

    def _print(self, line: str) -> None:
        self.clear()
        print("".join(c if c.isprintable() else " " for c in line), file=sys.stderr, flush=True)


def _clock(seconds: float) -> str:
    minutes, seconds = divmod(round(seconds), 60)
    return f"{minutes}:{seconds:02}"
