"""Generated MaxSAT formulas of 10^5 clauses, beside PySAT's RC2.

RC2 is exact, and has no answer until it finishes. Where it is stopped, the gap is to the lower
bound that it had reached, and so is far above the true one.
"""

import argparse
import multiprocessing
import random
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from pysat.examples.rc2 import RC2, RC2Stratified
from pysat.formula import WCNF

from benchmarks.program import solve
from benchmarks.tables import duration, head, percent, row

Clause = tuple[int | None, list[int]]  # its weight, or None if it is hard
CLAUSES = 100_000


def _signed(rng: random.Random, variables: list[int]) -> list[int]:
    return [rng.choice((-1, 1)) * variable for variable in variables]


def random_3sat(rng: random.Random) -> Iterator[Clause]:
    """At five clauses for each variable, about one in a hundred must stay false."""
    for _ in range(CLAUSES):
        yield 1, _signed(rng, rng.sample(range(1, CLAUSES // 5 + 1), 3))


def partial(rng: random.Random) -> Iterator[Clause]:
    """Weighted pairs, and as many hard triples that hold in a hidden assignment."""
    variables = range(1, CLAUSES // 5 + 1)
    hidden = set(_signed(rng, list(variables)))
    for _ in range(CLAUSES // 2):
        clause = _signed(rng, rng.sample(variables, 3))
        yield None, [-clause[0], *clause[1:]] if hidden.isdisjoint(clause) else clause
    for _ in range(CLAUSES // 2):
        yield rng.randint(1, 10), _signed(rng, rng.sample(variables, 2))


def covers(rng: random.Random) -> Iterator[Clause]:
    """Weighted set covers that share no variable, so that RC2's cores stay small."""
    block, hard = 16, 484
    for first in range(1, block * CLAUSES // (block + hard), block):
        variables = range(first, first + block)
        yield from ((rng.randint(1, 10), [-variable]) for variable in variables)
        yield from ((None, rng.sample(variables, 7)) for _ in range(hard))


CASES: dict[str, Callable[[random.Random], Iterator[Clause]]] = {
    "random Max-3-SAT": random_3sat,
    "weighted partial, half of it hard": partial,
    "200 small weighted covers": covers,
}


def write(path: Path, clauses: Iterator[Clause]) -> None:
    lines = (f"{weight or 'h'} {' '.join(map(str, clause))} 0\n" for weight, clause in clauses)
    path.write_text("".join(lines))


def _run_rc2(path: Path, cost: Any) -> None:
    """Keeps RC2's lower bound in `cost`, where it outlasts this process."""
    formula = WCNF(from_file=str(path))
    kind = RC2Stratified if len(set(formula.wght)) > 1 else RC2
    solver = kind(formula)

    def publish() -> None:
        while True:
            cost.value = solver.cost
            time.sleep(0.05)

    threading.Thread(target=publish, daemon=True).start()
    solver.compute()
    cost.value = solver.cost


def rc2(path: Path, seconds: float) -> tuple[int, float | None]:
    """Its lower bound, and the time it took if that is the optimum."""
    cost = multiprocessing.Value("q", 0, lock=False)
    process = multiprocessing.Process(target=_run_rc2, args=(path, cost))
    begun = time.monotonic()
    process.start()
    process.join(seconds)
    taken = time.monotonic() - begun if process.exitcode == 0 else None
    process.kill()
    process.join()
    return cost.value, taken


def main(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seconds", type=float, default=10, help="for qals")
    parser.add_argument("--rc2-seconds", type=float, default=120)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    print(head("formula", f"qals in {options.seconds:g} s", "RC2", "RC2's time", "gap, %"))
    for name, clauses in CASES.items():
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "formula.wcnf"
            write(path, clauses(random.Random(options.seed)))
            flags = ("--threads", options.threads, "--seed", options.seed)
            ours = solve(path, "--time-limit", options.seconds, *flags)
            bound, taken = rc2(path, options.rc2_seconds)
        cost = ours["objective"] if ours["feasible"] else float("inf")
        gap = percent(100 * (cost - bound) / bound) if bound else "-"
        if taken is None:
            print(
                row(name, cost, f"at least {bound}", "stopped", f"at most {gap}" if bound else gap)
            )
        else:
            print(row(name, cost, bound, duration(taken), gap))
