"""Keeps a fork in another thread, as by multiprocessing, from taking hold of a run.

A pipe ends only when every copy of its other end is closed, and a fork copies them all. The binary
would wait for ever for the end of its model, and would never learn that its caller had died.
"""

import _thread
import io
import os

# A fork waits for whoever holds this. It is threading's RLock, without that module's import.
no_fork = _thread.RLock()


class PipeEnd(io.FileIO):
    """An unbuffered end of a pipe, which is closed in every forked copy of this process."""

    def close(self) -> None:
        with no_fork:  # the object counts as closed a moment before its descriptor is
            _open_ends.discard(self)
            super().close()


_open_ends: set[PipeEnd] = set()


def pipe() -> tuple[PipeEnd, PipeEnd]:
    """The end to read, and the end to write."""
    with no_fork:
        read_fd, write_fd = os.pipe()
        ends = PipeEnd(read_fd, "r"), PipeEnd(write_fd, "w")
        _open_ends.update(ends)
    return ends


def _let_go() -> None:
    for end in list(_open_ends):
        end.close()
    no_fork.release()


os.register_at_fork(before=no_fork.acquire, after_in_parent=no_fork.release, after_in_child=_let_go)
