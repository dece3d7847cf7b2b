"""A complete child for `qals --child`: see docs/protocol.md."""

import sys
from typing import Any

import dimod
import msgpack
import numpy as np


def send(**message: Any) -> None:
    body = msgpack.packb(message)
    sys.stdout.buffer.write(len(body).to_bytes(4, "big") + body)
    sys.stdout.buffer.flush()


while header := sys.stdin.buffer.read(4):
    message = msgpack.unpackb(sys.stdin.buffer.read(int.from_bytes(header, "big")))
    if message["type"] == "hello":
        qubits = np.arange(16, dtype="<u4")
        couplers = np.array([(u, v) for v in qubits for u in range(v)], dtype="<u4")
        send(type="hello", version=1, qubits=qubits.tobytes(), couplers=couplers.tobytes())
    elif message["type"] == "sample":
        linear, weights = (np.frombuffer(message[key], "<f8") for key in ("linear", "weights"))
        heads, tails = (np.frombuffer(message[key], "<u4") for key in ("heads", "tails"))
        model = dimod.BQM.from_numpy_vectors(linear, (heads, tails, weights), 0, "BINARY")
        lowest = dimod.ExactSolver().sample(model).first.sample
        send(type="samples", bits=bytes(lowest[k] for k in range(len(linear))) * message["reads"])
