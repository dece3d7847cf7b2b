"""A child that logs each request and its answer: recording_child.py GRAPH LOG MODE [SECONDS].

GRAPH is JSON with `qubits`, `couplers` and `clique_size`. It sleeps SECONDS before each answer.
"""

import json
import random
import sys
import time
from array import array

import msgpack


def stay(request, rng):
    return [0] * len(request["linear"])


def everything(request, rng):
    return [1] * len(request["linear"])


def coins(request, rng):
    return [rng.getrandbits(1) for _ in request["linear"]]


def descend(request, rng):
    """Makes up to three moves, each the best one left."""
    costs, bits = list(request["linear"]), stay(request, rng)
    for _ in range(3):
        best = min(range(len(costs)), key=costs.__getitem__)
        if costs[best] >= 0:
            break
        bits[best], costs[best] = 1, float("inf")
        for head, tail, weight in zip(*(request[key] for key in PAIRS), strict=True):
            if best in (head, tail):
                costs[head + tail - best] += weight
    return bits


def send(**message):
    body = msgpack.packb(message)
    sys.stdout.buffer.write(len(body).to_bytes(4, "big") + body)
    sys.stdout.buffer.flush()


PAIRS = ("heads", "tails", "weights")
ARRAYS = {"qubits": "I", "linear": "d", "heads": "I", "tails": "I", "weights": "d"}
MODES = {mode.__name__: mode for mode in (stay, everything, coins, descend)}


def main(graph_path, log_path, mode, seconds="0"):
    with open(graph_path) as file:
        graph = json.load(file)
    while header := sys.stdin.buffer.read(4):
        message = msgpack.unpackb(sys.stdin.buffer.read(int.from_bytes(header, "big")))
        if message["type"] == "hello":
            send(
                type="hello",
                version=1,
                qubits=array("I", graph["qubits"]).tobytes(),
                couplers=array("I", [end for pair in graph["couplers"] for end in pair]).tobytes(),
                clique_size=graph["clique_size"],
            )
            continue
        request = {key: list(array(code, message.get(key) or b"")) for key, code in ARRAYS.items()}
        rng = random.Random(message["seed"])
        reads = [MODES[mode](request, rng) for _ in range(message["reads"])]
        with open(log_path, "a") as log:
            print(json.dumps({**request, "layout": message["layout"], "reads": reads}), file=log)
        time.sleep(float(seconds))
        send(type="samples", bits=b"".join(map(bytes, reads)))


if __name__ == "__main__":
    main(*sys.argv[1:])
