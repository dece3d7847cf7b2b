"""Plans and problems for the tests of studies and reports."""

import csv
import json
import random
import struct

import psutil

# Each call leaves a file named after its process, and then waits for a file called "open".
GATED_SAMPLER = """
import os, pathlib, time
import dimod

class Gated(dimod.RandomSampler):
    parameters = {{"num_reads": [], "seed": []}}

    def __init__(self):
        pass

    def sample(self, bqm, **options):
        gate = pathlib.Path({gate!r})
        (gate / f"{{os.getpid()}}.waiting").touch()
        while not (gate / "open").exists():
            time.sleep(0.01)
        return super().sample(bqm, **options)
"""
GATED_METHOD = """
[[methods]]
name = "gated"
method = "paper"
sampler = "gated:Gated"
topology = "complete:40"
iterations = 2
"""
COIN_FLIPS = """
[[methods]]
name = "coin flips"
method = "paper"
sampler = "random"
topology = "complete:40"
iterations = 5
"""


def write_plan(folder, text):
    path = folder / "plan.toml"
    path.write_text(text, encoding="utf-8")
    return path


def write_graph(path, size=40, seed=0):
    """Saves a random weighted graph, and returns its edges."""
    draw = random.Random(seed)
    pairs = [(i, j) for i in range(1, size + 1) for j in range(i + 1, size + 1)]
    edges = [(i, j, draw.randint(1, 9)) for i, j in pairs if j == i + 1 or draw.random() < 0.3]
    lines = [f"{size} {len(edges)}", *(f"{i} {j} {w}" for i, j, w in edges)]
    path.write_text("\n".join(lines) + "\n")
    return edges


def write_doubted_model(path):
    """One variable in the arrays format, which can ask for any warning."""
    start = struct.pack("<8sIBBHQQd", b"QALSARRS", 2, 0, 0, 0, 1, 0, 0)
    path.write_bytes(start + struct.pack("<d", -1) + b'{"warnings": ["a doubt"]}')
    return path


def cut(edges, result):
    side = dict(zip(result["labels"], result["solution"], strict=True))
    return sum(w for i, j, w in edges if side[i] != side[j])


def write_gate(folder, gate):
    gate.mkdir(exist_ok=True)
    (folder / "gated.py").write_text(GATED_SAMPLER.format(gate=str(gate)))


def at_the_gate(gate):
    return [int(path.stem) for path in gate.glob("*.waiting")]


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def read_csv(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def records(store):
    """The stored runs, in the plan's order."""
    index = json.loads((store / "study.json").read_text())["runs"]
    made = [(run, store / "runs" / f"{run['key']}.json") for run in index]
    return [run | json.loads(path.read_text()) for run, path in made if path.exists()]


def answers(store):
    return [
        (run["method"], run["seed"], run["result"]["objective"], run["result"]["solution"])
        for run in records(store)
    ]


def stamps(store):
    return {path.name: path.stat().st_mtime_ns for path in (store / "runs").glob("*.json")}
