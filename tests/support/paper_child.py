"""A child that records every request with its answer: `paper_child.py SETTINGS.json`.

The settings hold `qubits`, `couplers`, `log` and `answers`, which is "exact", "coin", or a list of
bit vectors whose last one repeats. It does without numpy, whose import would outlast most runs.
"""

import json
import math
import random
import sys
from array import array

import msgpack

ARRAYS = {"qubits": "I", "linear": "d", "heads": "I", "tails": "I", "weights": "d"}


def send(**message):
    body = msgpack.packb(message)
    sys.stdout.buffer.write(len(body).to_bytes(4, "big") + body)
    sys.stdout.buffer.flush()


def couplings(job):
    return zip(job["heads"], job["tails"], job["weights"], strict=True)


def energy(job, z):
    linear = sum(weight for weight, bit in zip(job["linear"], z, strict=True) if bit)
    return linear + sum(weight for head, tail, weight in couplings(job) if z[head] and z[tail])


def minimum(job):
    """Each slot doubles the list of energies, so a state's bits spell its index."""
    weights = {(min(head, tail), max(head, tail)): w for head, tail, w in couplings(job)}
    energies = [0.0]
    for slot, linear in enumerate(job["linear"]):
        fields = [linear]
        for earlier in range(slot):
            weight = weights.get((earlier, slot), 0)
            fields += [field + weight for field in fields]
        energies += [before + field for before, field in zip(energies, fields, strict=True)]
    state = energies.index(min(energies))
    return [state >> slot & 1 for slot in range(len(job["linear"]))]


def coin_flips(job, reads, seed):
    draw = random.Random(seed)
    states = [[draw.getrandbits(1) for _ in job["linear"]] for _ in range(reads)]
    scored = [(energy(job, z), z) for z in states]
    lowest, best = min(scored)
    # Rounding would decide between different reads that tie for the lowest energy.
    return [best if math.isclose(e, lowest, abs_tol=1e-9) else z for e, z in scored]


def answer(answers, call, job, reads, seed):
    if answers == "exact":
        return [minimum(job)] * reads
    if answers == "coin":
        return coin_flips(job, reads, seed)
    return [answers[min(call, len(answers) - 1)]] * reads


def serve(settings, log):
    call = 0
    while header := sys.stdin.buffer.read(4):
        message = msgpack.unpackb(sys.stdin.buffer.read(int.from_bytes(header, "big")))
        if message["type"] == "hello":
            qubits = array("I", settings["qubits"])
            couplers = array("I", [end for pair in settings["couplers"] for end in pair])
            send(type="hello", version=1, qubits=qubits.tobytes(), couplers=couplers.tobytes())
            continue
        job = {key: array(code, message[key]).tolist() for key, code in ARRAYS.items()}
        reads = answer(settings["answers"], call, job, message["reads"], message["seed"])
        print(json.dumps({**job, "reads": reads}), file=log, flush=True)
        send(type="samples", bits=b"".join(map(bytes, reads)))
        call += 1


if __name__ == "__main__":
    with open(sys.argv[1]) as file:
        given = json.load(file)
    with open(given["log"], "w") as requests:
        serve(given, requests)
