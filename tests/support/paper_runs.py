"""Problem files, and runs of the paper's search against the recording child."""

import itertools
import json
import shlex
import sys
from types import SimpleNamespace

import numpy as np

from helpers import ROOT, read_trace, solve
from paper_transcription import Twister


def rows_text(matrix):
    return "".join(" ".join(map(str, row)) + "\n" for row in np.asarray(matrix).tolist())


def matrix_file(folder, Q):
    (folder / "q.txt").write_text(rows_text(Q))
    return [folder / "q.txt", "--format", "matrix"]


def numbers_file(folder, numbers):
    (folder / "numbers.txt").write_text(rows_text([[number] for number in numbers]))
    return [folder / "numbers.txt", "--problem", "npp"]


def tsp_file(folder, D):
    kind = "TSP" if np.array_equal(D, np.transpose(D)) else "ATSP"
    (folder / "cities.tsp").write_text(
        f"NAME: cities\nTYPE: {kind}\nDIMENSION: {len(D)}\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
        f"EDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n{rows_text(D)}EOF\n"
    )
    return [folder / "cities.tsp"]


def qap_file(folder, flow, distance):
    (folder / "plant.dat").write_text(f"{len(flow)}\n\n{rows_text(flow)}\n{rows_text(distance)}")
    return [folder / "plant.dat", "--problem", "qap"]


def random_matrix(n, seed, low=-50, high=50):
    return np.random.default_rng(seed).integers(low, high + 1, (n, n))


def random_distances(n, seed):
    return random_matrix(n, seed, 1, 99) * (1 - np.eye(n, dtype=int))


def tour_length(D, tour):
    return sum(D[tour[t - 1]][tour[t]] for t in range(len(tour)))


def all_states(n):
    return np.arange(2**n)[:, None] >> np.arange(n) & 1


def complete_chip(n):
    return {"qubits": list(range(n)), "couplers": list(itertools.combinations(range(n), 2))}


def sparse_chip(n):
    """More qubits than n, out of order and with gaps, and a third of the couplers."""
    rng = np.random.default_rng(n)
    qubits = rng.permutation(3 * n + 9)[: n + 4].tolist()
    pairs = itertools.combinations(qubits, 2)
    return {"qubits": qubits, "couplers": [pair for pair in pairs if rng.random() < 1 / 3]}


def first_permutation(seed, n):
    return Twister(seed).g(np.eye(n, dtype=int), 1).argmax(axis=1).tolist()


def weights_sent(call):
    """A request as an upper triangular matrix over its slots."""
    theta = np.diag(call["linear"])
    for head, tail, weight in zip(call["heads"], call["tails"], call["weights"], strict=True):
        theta[min(head, tail), max(head, tail)] += weight
    return theta


def folded(Q):
    """The upper triangular matrix with the same energies."""
    return np.triu(Q) + np.triu(Q.T, 1)


def child_flags(folder, chip, answers):
    settings = folder / "child.json"
    settings.write_text(json.dumps({**chip, "answers": answers, "log": str(folder / "calls")}))
    child = [sys.executable, str(ROOT / "tests" / "support" / "paper_child.py"), str(settings)]
    return ["--method", "paper", "--child", shlex.join(child)]


def recorded(folder, problem, chip, answers, *flags, seed=1):
    trace = folder / "trace.jsonl"
    child = child_flags(folder, chip, answers)
    result = solve(*problem, *child, "--seed", seed, "--trace", trace, *flags)
    return SimpleNamespace(
        result=result, trace=read_trace(trace), calls=read_trace(folder / "calls")
    )
