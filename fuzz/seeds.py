"""Writes the fuzzer's first inputs into a folder: the tests' samples, binary files and frames."""

import io
import runpy
import struct
import sys
from pathlib import Path
from typing import Any

import msgpack
import numpy as np

SUPPORT = Path(__file__).resolve().parent.parent / "tests" / "support"

SOLUTIONS = [
    "101",
    "+-+-",
    '{"solution": [1, 0, 1], "labels": [4, 1, 0]}',
    '{"0": 1, "1": 0, "4": 1}',
    "TYPE: TOUR\nTOUR_SECTION\n1\n3\n2\n-1\nEOF\n",
    "2 10\n2 1\n",
    "a\nc\nb\n",
    "0,1\n1,0\n4,1\n",
    "3 bits,  find Min, SubMatrix= 47\n101\n",
    "objective 3\nsolution 1 0 1\n",
    "objective value: 7\nx 8 (obj:1)\ny -1.0000000001 (obj:1)\n",
    "Model status\nOptimal\nObjective 7\n# Columns 2\nx 2\nz 1\n# Rows 1\nc1 3\n",
]

FRAMES = [
    {
        "type": "hello",
        "version": 1,
        "qubits": struct.pack("<3I", 0, 1, 5),
        "couplers": struct.pack("<4I", 0, 1, 1, 5),
        "clique_size": 2,
        "name": "child",
        "remote": True,
        "ranges": {"h_range": [-4, 4.0]},
    },
    {"type": "samples", "bits": b"\0\1\1\0", "seconds": 0.5, "jobs": 3, "qpu_access_us": 1e4},
    {"type": "error", "kind": "budget", "message": "no time left", "more": [[None, {"a": -1}]]},
    {"type": "note", "message": "Zoë"},
]


def binary_problems() -> list[bytes]:
    matrix = io.BytesIO()
    np.save(matrix, np.arange(4).reshape(2, 2))
    header = struct.Struct("<8sIBBHQQd")
    return [
        matrix.getvalue(),
        header.pack(b"QALSARRS", 1, 0, 0, 0, 2, 1, 0) + struct.pack("<2d2Id", 1, 2, 0, 1, 3),
        header.pack(b"QALSARRS", 1, 3, 0, 1, 2, 0, 0) + struct.pack("<2q", 1, 2),
        header.pack(b"QALSARRS", 1, 4, 0, 0, 2, 0, 0) + struct.pack("<4d", 0, 1, 2, 0),
    ]


def read_support(module: str) -> dict[str, Any]:
    return runpy.run_path(str(SUPPORT / f"{module}.py"))


def main(folder: Path) -> None:
    texts: list[str] = [
        sample.text for sample in read_support("format_samples")["SAMPLES"].values()
    ]
    texts += [text for text, _ in read_support("model_samples")["CORNERS"]]
    texts.append("# Ising, offset: 2\n0 0.5\n1 -1\n0 1 1\n")
    texts.append("# qals sense max\n# scale 2\nu,v,w\n#a,!b,1.500\n!b,#a,800\n")
    seeds = [text.encode() for text in texts + SOLUTIONS] + binary_problems()
    seeds += [msgpack.packb(frame) for frame in FRAMES]
    folder.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds):
        (folder / f"{number:03}").write_bytes(seed)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
