"""Problems with scorers of their own, and runs of the guided search with the recording child."""

import itertools
import json
import random
import shlex
import sys
from collections import namedtuple

from helpers import ROOT, read_trace, solve, write_qubo

Case = namedtuple("Case", "args score")
Recorded = namedtuple("Recorded", "result trace calls")


def random_weights(n, couplings, seed=0):
    rng = random.Random(seed)
    weights = {(i, i): rng.randint(-99, 99) for i in range(n)}
    while len(weights) < n + couplings:
        weights[tuple(sorted(rng.sample(range(n), 2)))] = rng.choice([-1, 1]) * rng.randint(1, 99)
    return weights


def qubo_case(path, weights):
    def score(bits):
        return sum(weight * bits[i] * bits[j] for (i, j), weight in weights.items())

    return Case([write_qubo(path, weights)], score)


def random_table(rng, n):
    return [[rng.randint(1, 999) for _ in range(n)] for _ in range(n)]


def table_text(table):
    return "\n".join(" ".join(map(str, row)) for row in table) + "\n"


def tsp_case(folder, n, symmetric):
    table = random_table(random.Random(n), n)
    for i, j in itertools.combinations_with_replacement(range(n), 2):
        table[j][i] = 0 if i == j else table[i][j] if symmetric else table[j][i]
    path = folder / "cities.tsp"
    path.write_text(
        f"NAME: cities\nTYPE: {'TSP' if symmetric else 'ATSP'}\nDIMENSION: {n}\n"
        "EDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
        f"EDGE_WEIGHT_SECTION\n{table_text(table)}EOF\n"
    )

    def score(tour):
        assert sorted(tour) == list(range(1, n + 1))
        return sum(table[tour[k - 1] - 1][tour[k] - 1] for k in range(n))

    return Case([path], score)


def qap_case(folder, n):
    rng = random.Random(n)
    flow, distance = random_table(rng, n), random_table(rng, n)
    path = folder / "plant.dat"
    path.write_text(f"{n}\n\n{table_text(flow)}\n{table_text(distance)}")

    def score(places):
        assert sorted(places) == list(range(1, n + 1))
        pairs = itertools.product(range(n), repeat=2)
        return sum(flow[i][j] * distance[places[i] - 1][places[j] - 1] for i, j in pairs)

    return Case([path, "--problem", "qap"], score)


def npp_case(folder, n):
    numbers = random.Random(n).sample(range(1, 10**5), n)
    path = folder / "numbers.txt"
    path.write_text(table_text([[number] for number in numbers]))

    def score(bits):
        return abs(sum(a if bit else -a for a, bit in zip(numbers, bits, strict=True)))

    return Case([path, "--problem", "npp"], score)


CASES = {
    "sparse": lambda folder: qubo_case(folder / "q.qubo", random_weights(300, 500)),
    "dense": lambda folder: qubo_case(folder / "q.qubo", random_weights(80, 3000)),
    "npp": lambda folder: npp_case(folder, 200),
    "tsp": lambda folder: tsp_case(folder, 40, symmetric=True),
    "atsp": lambda folder: tsp_case(folder, 40, symmetric=False),
    "qap": lambda folder: qap_case(folder, 24),
}


def damaged_chip(clique_size=20):
    """A king's graph with gaps in its labels, and a tenth of its qubits and couplers dead."""
    rng = random.Random(1)
    qubits = [20 * row + column for row in range(12) for column in range(12) if rng.random() > 0.1]
    pairs = [(qubit, qubit + step) for qubit in qubits for step in (1, 19, 20, 21)]
    couplers = [pair for pair in pairs if pair[1] in qubits and rng.random() > 0.1]
    return {"qubits": qubits, "couplers": couplers, "clique_size": clique_size}


def child_args(folder, mode, chip=None, seconds=0):
    (folder / "chip.json").write_text(json.dumps(chip or damaged_chip()))
    (folder / "calls.jsonl").write_text("")
    script = ROOT / "tests" / "support" / "children" / "recording_child.py"
    words = [sys.executable, script, folder / "chip.json", folder / "calls.jsonl", mode, seconds]
    return ["--child", shlex.join(map(str, words))]


def record(folder, mode, *args, chip=None, seconds=0):
    """A seeded run. `calls[k + 2]` belongs to `trace[k]`."""
    trace = folder / "trace.jsonl"
    trace.unlink(missing_ok=True)
    result = solve(*args, *child_args(folder, mode, chip, seconds), "--seed", 1, "--trace", trace)
    lines = read_trace(trace) if trace.exists() else []
    return Recorded(result, lines, read_trace(folder / "calls.jsonl"))


def pairs_of(call):
    return list(zip(call["heads"], call["tails"], call["weights"], strict=True))


def assert_fits(calls, chip):
    working = set(chip["qubits"])
    couplers = {frozenset(pair) for pair in chip["couplers"]}
    for call in calls:
        pairs = [frozenset(pair[:2]) for pair in pairs_of(call)]
        assert len(set(pairs)) == len(pairs)
        if call["layout"] == "clique":
            assert 0 < len(call["linear"]) <= chip["clique_size"]
            continue
        qubits = call["qubits"]
        assert len(set(qubits)) == len(qubits) == len(call["linear"]) > 0
        assert working.issuperset(qubits)
        assert couplers.issuperset(frozenset(qubits[slot] for slot in pair) for pair in pairs)
