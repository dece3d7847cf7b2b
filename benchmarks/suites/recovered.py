"""QUBOs with constraints folded into them, beside the annealers of dwave-samplers and OpenJij."""

import argparse
import math
from collections.abc import Iterator
from fnmatch import fnmatch
from pathlib import Path

from benchmarks import penalised
from benchmarks.cases import ModelCase, Qubo, QuboCase, published
from benchmarks.ledger import Ledger, Series, add_options, apart, qals
from benchmarks.program import Result
from benchmarks.suites.constrained import classical
from benchmarks.tables import duration, percent, table, value, verdict

THREADS = 2
PEERS = {"neal": "D-Wave SA", "OpenJij": "OpenJij SA"}  # their names in benchmarks/solvers.py
COUNTS = ("rows", "slack_bits", "product_bits", "breaks")
LABS = {"labs020": 0.1, "labs030": 0.1, "labs040": 1, "labs050": 12}  # times --seconds
SET_SIZES = {
    "C500-9": 57,
    "keller6": 59,
    "R_1000_005_1": 116,
    "sorrell7": 197,
    "frb45-21-3": 44,
    "frb59-26-2": 56,
}
LEGEND = """Gaps are percent above the best known value, in energy; `-` is not run.
qals has two threads, and stops at the goal or else at the best known value. Its clock includes
reading the file. Each peer has one thread, and anneals for the whole time once it holds the model.
`recovered` counts rows, slack bits, product bits, and the rows that the answer breaks.
"""


def anneal(peer: str, qubo: Qubo, seconds: float, seeds: list[int]) -> Iterator[Result]:
    from benchmarks import solvers

    solver = solvers.PEERS[PEERS[peer]](qubo)
    for seed in seeds:
        run = solver.run(seconds, seed)
        yield {"objective": run.energy, "seconds": run.seconds}


def run_peer(series: Series, seeds: list[int]) -> Iterator[Result]:
    case = series.case
    assert isinstance(case, QuboCase)
    return apart(anneal, series.solver, case.qubo, series.limit, seeds)


class Suite:
    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options
        self.ledger = Ledger(options)
        other = options.model_results
        self.model_ledger = Ledger(options, other) if other else self.ledger

    def penalise(self) -> list[QuboCase]:
        cases, left_out = [], []
        for source in (ModelCase(*fields) for fields in published("constrained")):
            if not self.options.only.search(str(source.path)):
                continue
            facts = penalised.prepare(source.path, self.options.cache)
            if "left_out" in facts:
                left_out.append(f"{source.name} ({facts['left_out']})")
                continue
            path = self.options.cache / f"{source.name}.bqm"
            places = list(facts["places"].values())
            cases.append(QuboCase(path, source.cost(source.best), source=source, places=places))
        print(f"Left out of the penalised models: {', '.join(left_out) or 'none'}.\n")
        return cases

    def converted(self, cases: list[QuboCase]) -> None:
        """The goal is one point above the gap that qals reaches on the model itself."""
        sources = [case.source for case in cases if case.source]
        direct = [classical(source, self.options) for source in sources]
        self.model_ledger.run(direct)
        gaps = [self.model_ledger.gap(series) for series in direct]
        # With no answer to the model there is no goal, and the run goes on to the best known value.
        ours = [
            self.ours(case, case.at_gap(gap + 1) if math.isfinite(gap) else case.best)
            for case, gap in zip(cases, gaps, strict=True)
        ]
        self.run(ours)
        rows = []
        for source, gap, series in zip(sources, gaps, ours, strict=True):
            run = self.ledger.median(series)
            mapped = percent(source.gap(run["in_model"]) if run else math.nan)
            outcome = self.outcome(series) if math.isfinite(gap) else "no goal"
            rows.append([source.name, percent(gap), mapped, *self.cells(series), outcome])
        self.show(["penalised model", "qals on the model", "the QUBO's answer in the model"], rows)

    def qoblib(self) -> None:
        cases = [QuboCase(*fields) for fields in published("qubo/qoblib")]
        cases = [case for case in cases if self.options.only.search(str(case.path))]
        goals = [goal_of(case) for case in cases]
        ours = [
            self.ours(case, case.best if goal is None else goal, LABS.get(case.name, 1))
            for case, goal in zip(cases, goals, strict=True)
        ]
        self.run(ours)
        rows = []
        for goal, series in zip(goals, ours, strict=True):
            wanted, outcome = (
                ("-", "no goal") if goal is None else (value(goal), self.outcome(series))
            )
            head = [series.case.name, value(series.case.best), wanted, duration(series.limit)]
            rows.append([*head, *self.cells(series), outcome])
        self.show(["QOBLIB", "best known", "goal", "limit"], rows)

    def ours(self, case: QuboCase, target: float, patience: float = 1) -> Series:
        runner = qals("--method", "classical", "--threads", THREADS)
        limit = patience * self.options.seconds
        return Series(case, "qals", runner, self.options.seeds, limit, target)

    def peers(self, ours: Series) -> list[Series]:
        return [Series(ours.case, p, run_peer, self.options.peer_seeds, ours.limit) for p in PEERS]

    def run(self, ours: list[Series]) -> None:
        self.ledger.run(ours, THREADS)
        self.ledger.run(peer for series in ours for peer in self.peers(series))

    def outcome(self, series: Series) -> str:
        return verdict(self.ledger.time_to_target(series) - series.limit)

    def cells(self, series: Series) -> list[str]:
        run = self.ledger.median(series) or {}
        found = run.get("recovered")
        return [
            value(run["objective"]) if run else "-",
            percent(self.ledger.gap(series)),
            duration(run.get("seconds", math.nan)),
            duration(self.ledger.time_to_target(series)),
            ", ".join(str(found[count]) for count in COUNTS) if found else "-",
            *(percent(self.ledger.gap(peer)) for peer in self.peers(series)),
        ]

    def show(self, head: list[str], rows: list[list[str]]) -> None:
        if rows:
            ours = ["qals's energy", "gap", "found at", "time to goal", "recovered"]
            outcomes = [row[-1] for row in rows if row[-1] != "no goal"]
            print(table([*head, *ours, *PEERS, "outcome"], rows))
            print(f"Goals met: {outcomes.count('met')} of {len(outcomes)}.\n")


def goal_of(case: QuboCase) -> float | None:
    if case.name in SET_SIZES:
        return -SET_SIZES[case.name]
    if fnmatch(case.name, "portfolio*"):
        return case.at_gap(1)
    return case.best if case.name in LABS else None


def main(parser: argparse.ArgumentParser) -> None:
    add_options(parser, ["qals", *PEERS])
    parser.add_argument(
        "--model-results",
        type=Path,
        help="the `constrained` suite's results, if they are not in --results",
    )
    suite = Suite(parser.parse_args())
    print(LEGEND)
    suite.converted(suite.penalise())
    suite.qoblib()
    if suite.model_ledger is not suite.ledger:
        suite.ledger.faults += suite.model_ledger.faults
    suite.ledger.close()
