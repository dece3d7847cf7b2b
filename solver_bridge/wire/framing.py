"""Frames: a 4-byte big-endian length, then one msgpack map."""

import os
import select
from typing import Any

import msgpack

Message = dict[str, Any]

HEADER_BYTES = 4
MAX_FRAME_BYTES = 1 << 30


class FrameError(Exception):
    """The other side sent something that is not a frame."""


class Pipes:
    """Both directions of a conversation. Python itself retries calls that a signal interrupts."""

    def __init__(self, read_fd: int, write_fd: int) -> None:
        self._read_fd = read_fd
        self._write_fd = write_fd
        self._header = memoryview(bytearray(HEADER_BYTES))
        # Kept between frames: fresh pages for each request would cost more than the copy.
        self._body = memoryview(bytearray())
        self._packer = msgpack.Packer(unicode_errors="replace")

    def receive(self) -> Message | None:
        """The next message, or None once the other side has closed the pipe."""
        if not self._fill(self._header):
            return None
        size = int.from_bytes(self._header, "big")
        if size > MAX_FRAME_BYTES:
            raise FrameError(f"a frame of {size} bytes is above the limit of {MAX_FRAME_BYTES}")
        if size > len(self._body):
            self._body = memoryview(bytearray(size))
        body = self._body[:size]
        if not self._fill(body):
            return None
        try:
            message = msgpack.unpackb(body, unicode_errors="surrogateescape")
        except ValueError as error:
            raise FrameError(f"a frame is not msgpack: {error}") from error
        if not isinstance(message, dict):
            raise FrameError("a frame does not hold a map")
        return message

    def send(self, message: Message) -> None:
        body = self._packer.pack(message)
        unsent = memoryview(len(body).to_bytes(HEADER_BYTES, "big") + body)
        while unsent:
            try:
                unsent = unsent[os.write(self._write_fd, unsent) :]
            except BlockingIOError:
                _wait(self._write_fd, select.POLLOUT, None)

    def readable(self, seconds: float) -> bool:
        """Whether a message, or the end of the pipe, arrives within `seconds`."""
        return _wait(self._read_fd, select.POLLIN, seconds)

    def _fill(self, space: memoryview) -> bool:
        while space:
            try:
                count = os.readv(self._read_fd, [space])
            except BlockingIOError:
                _wait(self._read_fd, select.POLLIN, None)
                continue
            if count == 0:
                return False
            space = space[count:]
        return True


def _wait(fd: int, event: int, seconds: float | None) -> bool:
    poller = select.poll()
    poller.register(fd, event)
    return bool(poller.poll(None if seconds is None else max(seconds, 0) * 1000))
