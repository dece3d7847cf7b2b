"""Proofs beside SCIP and CP-SAT, the gaps on large problems, and linear models beside HiGHS."""

import argparse
import math
import statistics
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks import models
from benchmarks.cases import Case, ModelCase, published
from benchmarks.families import write_lp
from benchmarks.ledger import FOLDER, Ledger, Series, add_options, apart, qals
from benchmarks.program import Result
from benchmarks.tables import duration, percent, ratio, table, value

THREADS = 2
LIMIT, LONG_LIMIT, FAILURE = 60, 600, 120  # seconds
HARD = ("be150.8.9.sparse", "be200.8.4.sparse", "bqp250-8.sparse")
SDP_VALUES = {"G1.txt": 12083.20, "G14.txt": 3191.57, "G22.txt": 14135.95, "G35.txt": 8014.74}
LARGE = (*SDP_VALUES, "G55.txt", "G70.txt", "G81.txt", "pr1002", "pcb3038", "usa13509")


class BoundCase(Case):
    def judge(self, result: Result) -> Result:
        return {
            "objective": result["objective"] if result.get("feasible", True) else None,
            "bound": result["bound"],
            "proven": result["proven_optimal"],
        }


def read_qubo(path: Path) -> models.Model:
    """A graph or a symmetric triangle, as bits and their products to minimise."""
    if path.suffix == ".opb":
        return models.read(path)
    terms: dict[models.Key, float] = defaultdict(float)
    for i, j, weight in np.loadtxt(path, skiprows=1).tolist():
        a, b = f"x{i:.0f}", f"x{j:.0f}"
        terms[a, b] += weight if i == j else 2 * weight
        if path.suffix != ".sparse":
            terms[(a,)] -= weight
            terms[(b,)] -= weight
    return models.build(terms, [])


def prove_by_scip(path: Path, seconds: float) -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as folder:
        write_lp(read_qubo(path), written := Path(folder, "qubo.lp"))
        solver = models.in_scip(written)
    solver.setParam("limits/time", seconds)
    solver.optimize()
    yield {"proven": solver.getStatus() == "optimal", "spent": solver.getSolvingTime()}


def prove_by_cp_sat(path: Path, seconds: float) -> Iterator[Result]:
    from ortools.sat.python import cp_model  # type: ignore[import-not-found, unused-ignore]

    model, program = read_qubo(path), cp_model.CpModel()
    bits = [program.new_bool_var("") for _ in range(len(model.costs))]
    for product, (i, j) in zip(bits[len(model.names) :], model.products.tolist(), strict=True):
        program.add_multiplication_equality(product, [bits[i], bits[j]])
    program.minimize(cp_model.LinearExpr.weighted_sum(bits, model.costs.astype(int).tolist()))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = THREADS
    solver.parameters.max_time_in_seconds = seconds
    yield {"proven": solver.solve(program) == cp_model.OPTIMAL, "spent": solver.wall_time}


def prove_by_highs(path: Path, seconds: float) -> Iterator[Result]:
    import highspy

    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    for option in {"output_flag": False, "mip_rel_gap": 0.0, "time_limit": float(seconds)}.items():
        solver.setOptionValue(*option)
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder, path.name.removesuffix(".gz").removesuffix(".xz"))
        plain.write_bytes(models.unpacked(path))
        solver.readModel(str(plain))
    begun = time.perf_counter()
    solver.run()
    spent, info = time.perf_counter() - begun, solver.getInfo()
    yield {
        "objective": info.objective_function_value if solver.getSolution().value_valid else None,
        "bound": info.mip_dual_bound,
        "proven": solver.getModelStatus() == highspy.HighsModelStatus.kOptimal,
        "spent": spent,
    }


PEERS = {"SCIP": prove_by_scip, "CP-SAT": prove_by_cp_sat, "HiGHS": prove_by_highs}


def run_peer(series: Series, _: list[int]) -> Iterator[Result]:
    for found in apart(PEERS[series.solver], series.case.path, series.limit):
        yield {"objective": None, "seconds": found["spent"], **found}


def gap_of(run: Result | None) -> float:
    """In percent, between a run's own answer and its own bound."""
    if run is None:
        return math.nan
    if run["proven"]:
        return 0
    if not run["objective"] or run["bound"] is None:
        return math.inf
    return float(100 * abs(run["objective"] - run["bound"]) / abs(run["objective"]))


class Suite:
    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options
        self.ledger = Ledger(options)

    def cases(self, *folders: str) -> list[BoundCase]:
        found = [BoundCase(*fields) for folder in folders for fields in published(folder)]
        return [case for case in found if self.options.only.search(str(case.path))]

    def ours(self, case: Case, limit: float, *flags: str) -> Series:
        runner = qals("--threads", THREADS, *flags)
        return Series(case, ",".join(["qals", *flags]), runner, self.options.seeds, limit)

    def time_to_proof(self, series: Series) -> float:
        times = [run["spent"] if run["proven"] else math.inf for run in self.ledger.runs(series)]
        return statistics.median_high(times) if times else math.nan

    def gap(self, series: Series) -> float:
        gaps = [gap_of(run) for run in self.ledger.runs(series)]
        return statistics.median_high(gaps) if gaps else math.nan

    def proofs(self) -> None:
        cases = [case for case in self.cases("proofs") if case.path.name not in HARD]
        ours = [self.ours(case, LIMIT, "--method", "exact") for case in cases]
        scip = [Series(case, "SCIP", run_peer, 1, LIMIT) for case in cases]
        cp_sat = [Series(c, "CP-SAT", run_peer, 1, self.options.cp_sat_seconds) for c in cases]
        # A peer that had less time is credited with a proof just after it was stopped.
        failure = FAILURE if self.options.cp_sat_seconds >= LIMIT else self.options.cp_sat_seconds
        self.ledger.run(scip)
        self.ledger.run([*cp_sat, *ours], THREADS)
        rows, ratios = [], []
        for case, *field in zip(cases, ours, scip, cp_sat, strict=True):
            own, *peers = map(self.time_to_proof, field)
            ratios.append(min(*peers, failure) / own)
            rows.append([case.name, *map(duration, (own, *peers)), ratio(ratios[-1])])
        print(f"The time to a proof, within {LIMIT} s. A peer's failure counts as {failure} s.\n")
        print(table(["file", "qals", "SCIP", "CP-SAT", "times sooner"], rows))
        if ratios and all(one > 0 for one in ratios):
            print(f"The geometric mean is {ratio(statistics.geometric_mean(ratios))}.\n")

    def hard(self) -> None:
        cases = [case for case in self.cases("proofs") if case.path.name in HARD]
        ours = [self.ours(case, LONG_LIMIT, "--method", "exact") for case in cases]
        self.ledger.run(ours, THREADS)
        rows = [[s.case.name, duration(self.time_to_proof(s)), percent(self.gap(s))] for s in ours]
        print(table([f"within {LONG_LIMIT} s", "proof", "gap, %"], rows))

    def large(self) -> None:
        listed = self.cases("gset", "tsplib", "large-tours")
        cases = [case for case in listed if case.path.name.removesuffix(".tsp") in LARGE]
        ours = [self.ours(case, self.options.seconds) for case in cases]
        self.ledger.run(ours, THREADS)
        rows = []
        for series in ours:
            bounds = [run["bound"] for run in self.ledger.runs(series)]
            bound = statistics.median_high(bounds) if bounds else math.nan
            excess = 100 * (bound / SDP_VALUES.get(series.case.path.name, math.nan) - 1)
            rows.append(
                [series.case.name, f"{bound:.0f}", *map(percent, (self.gap(series), excess))]
            )
        header = [f"in {value(self.options.seconds)} s", "bound", "gap, %", "above the SDP, %"]
        print(table(header, rows))

    def linear(self) -> None:
        seconds = self.options.seconds
        cases = [c for c in self.cases("constrained") if ModelCase(c.path).linear]
        ours = [self.ours(case, seconds) for case in cases]
        highs = [Series(case, "HiGHS", run_peer, 1, seconds) for case in cases]
        self.ledger.run(highs)
        self.ledger.run(ours, THREADS)
        rows = [
            [case.name]
            + [percent(self.gap(series)) for series in pair]
            + [duration(self.time_to_proof(series)) for series in pair]
            for case, *pair in zip(cases, ours, highs, strict=True)
        ]
        print(table([f"in {value(seconds)} s", "gap, %", "HiGHS's", "proof", "HiGHS's"], rows))


PARTS = ("proofs", "hard", "large", "linear")


def main(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--cp-sat-seconds", type=int, default=LIMIT, help="for a quicker suite")
    add_options(parser, ["qals", *PEERS])
    parser.set_defaults(seeds=3, jobs=THREADS, results=FOLDER / "proofs.jsonl")
    options = parser.parse_args()
    suite = Suite(options)
    for part in options.parts:
        getattr(suite, part)()
    suite.ledger.close()
