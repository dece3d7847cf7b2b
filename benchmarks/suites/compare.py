"""Compares this build with another, by their processor time to the same targets.

A change that alters the course of seeded runs should leave each family's geometric mean within 5%.
"""

import argparse
import resource
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean

from benchmarks.program import BINARY, DATA, best_known, solve
from benchmarks.tables import duration, head, row

# Each file with its target, in percent short of the best known value.
FAMILIES: dict[str, dict[str, float]] = {
    "cuts": {"G1": 0, "G14": 0.04, "G22": 0.01, "G32": 0, "G43": 0, "G55": 0.1, "G70": 0.05},
    "dense": {"bqp500": 0, "K2000": 0.2, "be200.8.4": 0},
    "rows": {
        "qkp_300_50_1": 0,
        "mkp_10.250-00": 0.3,
        "gap_d05100": 0.5,
        "scpc1": 0.5,
        "stn243": 1,
        "p0201": 0,
        "QPLIB_3815": 0,
        "QPLIB_5935": 0,
        "QPLIB_2357": 0,
    },
    "recovered": {"TSP48cities": 0, "labs030": 0, "C500-9": 2},
    "tours": {"kroA100": 0, "a280": 0, "ftv33": 0, "pr1002": 0.3, "pcb3038": 0.6, "usa13509": 1.2},
    "assignments": {"nug30": 0, "kra30a": 0, "tai50a": 1.5, "sko100a": 0.3},
}
LONGEST = 5


def cases(family: str) -> Iterator[tuple[str, list[object]]]:
    for name, percent in FAMILIES[family].items():
        rows = [one for one in best_known() if Path(one["file"]).name.startswith(f"{name}.")]
        known = rows[-1 if family == "recovered" else 0]
        best, sign = float(known["best_known"]), -1 if known["sense"] == "max" else 1
        words: list[object] = [DATA / known["file"], "-T", best + sign * abs(best) * percent / 100]
        words += ["--instance", known["instance"]] * bool(known["instance"])
        yield name, words + ["--maximize"] * (sign < 0)


def processor_seconds(binary: str, *words: object) -> float:
    def spent() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = spent()
    solve(*words, "--time-limit", LONGEST, binary=binary)
    return spent() - before


def main(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("other", help="the other build's binary")
    parser.add_argument("families", nargs="*", help="some of: " + " ".join(FAMILIES))
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--method", default="classical")
    arguments = parser.parse_args()
    flags = ("--method", arguments.method, "--threads", arguments.threads)
    print(head("file", "other", "this", "speed-up"))
    for family in arguments.families or FAMILIES:
        gains = []
        for name, words in cases(family):
            runs = [
                [
                    processor_seconds(one, *words, *flags, "-r", seed)
                    for one in (arguments.other, BINARY)
                ]
                for seed in range(arguments.seeds)
            ]
            other, this = map(geometric_mean, zip(*runs, strict=True))
            gains.append(other / this)
            print(row(name, duration(other), duration(this), f"{gains[-1]:.2f}"), flush=True)
        print(row(f"**{family}**", "", "", f"**{geometric_mean(gains):.2f}**"), flush=True)
