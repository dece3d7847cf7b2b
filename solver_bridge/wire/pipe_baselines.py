"""The two children that `qals bench-pipe` compares the protocol with. Neither samples.

pipe_baselines.py text VARIABLES
pipe_baselines.py raw REQUEST_BYTES REPLY_BYTES
"""

import os
import sys


def answer_text(variables: int) -> None:
    """The paper's protocol: row, column and value into a dictionary until "#", then the bits."""
    weights: dict[tuple[int, int], float] = {}
    while row := sys.stdin.readline():
        if row.startswith("#"):
            sys.stdout.write("0\n" * variables)
            sys.stdout.flush()
            weights = {}
        else:
            pair = int(row), int(sys.stdin.readline())
            weights[pair] = float(sys.stdin.readline())


def answer_raw(request_bytes: int, reply_bytes: int) -> None:
    """The floor: bytes into a buffer that is never looked at."""
    request, reply = memoryview(bytearray(request_bytes)), bytes(reply_bytes)
    while True:
        space = request
        while space:
            count = os.readv(0, [space])
            if count == 0:
                return
            space = space[count:]
        os.write(1, reply)


if __name__ == "__main__":
    sizes = [int(word) for word in sys.argv[2:]]
    if sys.argv[1] == "text":
        answer_text(*sizes)
    else:
        answer_raw(*sizes)
