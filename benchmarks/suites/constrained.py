"""Models with constraints, beside HiGHS, SCIP and CP-SAT: one thread each, and medians."""

import argparse
import math
import statistics
from collections.abc import Iterator
from fnmatch import fnmatch

import numpy as np

from benchmarks import mip
from benchmarks.cases import ModelCase, published
from benchmarks.families import FAMILIES, SCALES, Family, write_lp
from benchmarks.ledger import Ledger, Series, add_options, apart, parse_with_parts, qals
from benchmarks.program import Result
from benchmarks.tables import duration, percent, ratio, table, tallied, value, verdict

CLASSICAL = ("--method", "classical", "--threads", 1)
ANY_ANSWER = 1e15  # a target that the first feasible answer reaches
PATIENCE = 12  # times --seconds, for the runs that the clock is not meant to end
QUADRATIC = ("knapsack/qkp_*", "qplib/*")
ROUNDING = 1e-9  # in percent
LARGEST_GAPS = {
    QUADRATIC: 0.5,
    ("qoblib/portfolio*",): 0.5,
    ("qoblib/labs030*", "qoblib/ms_04*"): 0,
    ("knapsack/mkp_*",): 0.3,
    ("assignment/gap_*",): 1,
    ("cover/*",): 0.6,
    ("miplib/p*", "miplib/seymour*", "miplib/harp2*", "miplib/gt2*"): 2,
}
CLOCKS = """Percent short of the best known value; `none` is no feasible answer, and `-` is not run.
The clock of qals starts with its process, and includes reading the file. It stops early only at a
proven optimum. A peer's clock starts once it holds the model.
"""


def public_cases(options: argparse.Namespace) -> list[ModelCase]:
    cases = [ModelCase(*fields) for fields in published("constrained")]
    return [c for c in cases if options.only.search(str(c.path)) and not c.model.reals.any()]


def classical(case: ModelCase, options: argparse.Namespace) -> Series:
    return Series(case, "qals", qals(*CLASSICAL), options.seeds, options.seconds, case.optimum)


def among(cases: list[ModelCase], *patterns: str) -> list[ModelCase]:
    return [c for c in cases if any(fnmatch(str(c.path), f"*/{p}") for p in patterns)]


def run_peer(series: Series, seeds: list[int]) -> Iterator[Result]:
    case = series.case
    assert isinstance(case, ModelCase)
    return apart(mip.runs, series.solver, case.model, case.path, series.limit, seeds)


class Suite:
    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options
        self.ledger = Ledger(options)
        self.goals: list[tuple[str, str, str]] = []

    def files(self) -> None:
        cases = public_cases(self.options)
        self.ledger.run(series for case in cases for series in self.field(case))
        print(CLOCKS)
        self.show_gaps(cases)
        gaps = {case.name: self.ledger.gap(classical(case, self.options)) for case in cases}
        if quadratic := among(cases, *QUADRATIC):
            self.count(
                "quadratic files at the best known value: all but one",
                {case.name: gaps[case.name] for case in quadratic},
                len(quadratic) - 1,
            )
            self.race(quadratic)
        for patterns, most in LARGEST_GAPS.items():
            excess = {case.name: gaps[case.name] - most for case in among(cases, *patterns)}
            self.count(f"`{'`, `'.join(patterns)}` within {most}%", excess)
        for case in among(cases, "miplib/air04*"):
            self.ledger.run([series := self.first_answer(case)])
            seconds = self.ledger.time_to_target(series)
            met = verdict(seconds - series.limit)
            self.goals.append((f"air04 feasible in {series.limit:g} s", duration(seconds), met))
        behind = {c.name: self.behind_peers(c) for c in cases if c.linear}
        self.count("linear files level with the best peer: half", behind, len(behind) / 2)

    def race(self, cases: list[ModelCase]) -> None:
        """How soon qals reaches what the best peer ends with, or else any feasible answer."""
        heats = []
        for case in cases:
            if leader := self.best_peer(case):
                mark = case.sign * min(case.cost(leader["objective"]), ANY_ANSWER)
                series = Series(
                    case, "qals", qals(*CLASSICAL), self.options.seeds, leader["limit"], mark
                )
                heats.append((leader, series))
        self.ledger.run(series for _, series in heats)
        rows, by_limit, by_peer = [], [], []
        for leader, series in heats:
            ours = self.ledger.time_to_target(series)
            by_limit.append(series.limit / ours)
            theirs, versus = ["none", "-", "-"], "-"
            if leader["objective"] is not None:
                by_peer.append(leader["seconds"] / ours)
                theirs = [leader["solver"], value(leader["objective"]), duration(leader["seconds"])]
                versus = ratio(by_peer[-1])
            rows.append([series.case.name, *theirs, duration(ours), ratio(by_limit[-1]), versus])
        means = [geometric_mean(by_limit), geometric_mean(by_peer)]
        rows.append(["geometric mean", "", "", "", "", *map(ratio, means)])
        header = ["file", "best peer", "its value", "its time", "qals's time"]
        print(table([*header, "limit / qals's", "peer's / qals's"], rows))
        for basis, mean in zip(("the limit", "the peer's own time"), means, strict=True):
            goal = f"the best peer's value 100 times sooner than {basis}"
            self.goals.append((goal, ratio(mean), verdict(100 - mean)))

    def scale(self) -> None:
        runs = [self.first_answer(case, watched=True) for case in self.generate(SCALES)]
        self.ledger.run(runs)
        times = [self.ledger.time_to_target(series) for series in runs]
        peaks = [(self.ledger.median(series) or {}).get("peak_mb") or math.nan for series in runs]
        cells = zip(runs, times, peaks, strict=True)
        rows = [(series.case.name, duration(time), ratio(peak)) for series, time, peak in cells]
        print(table(["model", "first feasible answer", "peak MB"], rows))
        if runs and runs[0].case.name == "planted1e6":
            self.goals.append(("10^6 non-zeros feasible in 5 s", rows[0][1], verdict(times[0] - 5)))
            self.goals.append(("and under 300 MB", rows[0][2], verdict(peaks[0] - 300)))
        if len(runs) == 2:
            growth = peaks[1] / peaks[0]
            goal = "ten times the size in twelve times the memory"
            self.goals.append((goal, ratio(growth), verdict(growth - 12)))

    def families(self) -> None:
        cases = self.generate(FAMILIES)
        self.ledger.run(series for case in cases for series in self.field(case))
        for case in cases:
            runs = [run for run in self.ledger.records.values() if run["file"] == case.path.name]
            scores = [run["objective"] for run in runs if run["objective"] is not None]
            case.best = min(scores, default=0)
        print("Generated models. The best known value is the best of all the runs.\n")
        self.show_gaps(cases)

    def default(self) -> None:
        options, guided = self.options, qals("--threads", 1)
        pairs = [
            (
                Series(c, "qals, guided", guided, options.seeds, options.seconds + 1, c.optimum),
                classical(c, options),
            )
            for c in public_cases(options)
        ]
        gaps = self.compare(pairs, "guided, a second more", "classical")
        behind = {name: lag(*pair) for name, pair in gaps.items()}
        self.count("guided with a second more is no worse than classical", behind)

    def sampler(self) -> None:
        def unpolished(case: ModelCase, name: str) -> Series:
            runner = qals("--threads", 1, "--polish", "off", "--iterations", 200, "--sampler", name)
            limit = PATIENCE * self.options.seconds
            return Series(case, f"qals, {name} unpolished", runner, self.options.seeds, limit)

        cases = among(public_cases(self.options), *QUADRATIC)
        pairs = [(unpolished(case, "neal"), unpolished(case, "random")) for case in cases]
        gaps = self.compare(pairs, "neal, 200 calls, no polish", "coin flips")
        excess = {name: lag(neal, coins / 2) for name, (neal, coins) in gaps.items()}
        self.count("unpolished, neal's gap is at most half that of coin flips", excess)

    def field(self, case: ModelCase) -> list[Series]:
        """qals, and then the peers that take the model."""
        options = self.options
        peers = [peer for peer in mip.PEERS if case.linear or peer != "HiGHS"]
        theirs = [Series(case, p, run_peer, options.peer_seeds, options.seconds) for p in peers]
        return [classical(case, options), *theirs]

    def first_answer(self, case: ModelCase, watched: bool = False) -> Series:
        runner, limit = qals(*CLASSICAL, watched=watched), PATIENCE * self.options.seconds
        return Series(case, "qals", runner, self.options.seeds, limit, case.sign * ANY_ANSWER)

    def best_peer(self, case: ModelCase) -> Result | None:
        runs = filter(None, map(self.ledger.median, self.field(case)[1:]))
        return min(runs, key=lambda r: (case.cost(r["objective"]), r["seconds"]), default=None)

    def behind_peers(self, case: ModelCase) -> float:
        leader = self.best_peer(case)
        ours = self.ledger.gap(classical(case, self.options))
        return lag(ours, case.gap(leader["objective"]) if leader else math.nan)

    def generate(self, makers: dict[str, Family]) -> list[ModelCase]:
        cases = []
        for name, make in makers.items():
            case = ModelCase(self.options.cache / "generated" / f"{name}.lp")
            if self.options.only.search(str(case.path)):
                case.model = make(np.random.default_rng(1))
                if not case.path.exists():
                    write_lp(case.model, case.path)
                cases.append(case)
        return cases

    def show_gaps(self, cases: list[ModelCase]) -> None:
        solvers, rows = ["qals", *mip.PEERS], []
        for case in cases:
            gaps = {series.solver: percent(self.ledger.gap(series)) for series in self.field(case)}
            rows.append([case.name, value(case.best), *(gaps.get(s, "-") for s in solvers)])
        print(table(["file", "best known", *solvers], rows))

    def compare(self, pairs: list[tuple[Series, Series]], *titles: str) -> dict[str, list[float]]:
        self.ledger.run(series for pair in pairs for series in pair)
        gaps = {pair[0].case.name: [self.ledger.gap(series) for series in pair] for pair in pairs}
        print(table(["file", *titles], ([name, *map(percent, two)] for name, two in gaps.items())))
        return gaps

    def count(self, goal: str, excess: dict[str, float], needed: float | None = None) -> None:
        """A goal that each file meets unless its excess is positive. By default all must."""
        if excess:
            self.goals.append((goal, *tallied(excess, needed, ROUNDING)))


def lag(ours: float, theirs: float) -> float:
    """Having no feasible answer is level with nobody."""
    return math.inf if math.isinf(ours) else ours - theirs


def geometric_mean(ratios: list[float]) -> float:
    """It is 0 if qals never reached one of the values."""
    if not ratios or any(map(math.isnan, ratios)):
        return math.nan
    return statistics.geometric_mean(ratios) if all(ratios) else 0


PARTS = ("files", "scale", "families", "default", "sampler")


def main(parser: argparse.ArgumentParser) -> None:
    add_options(parser, ["qals", *mip.PEERS])
    options = parse_with_parts(parser, PARTS)
    suite = Suite(options)
    for part in options.parts:
        getattr(suite, part)()
    if suite.goals:
        print(table(["goal", "measured", "outcome"], suite.goals))
    suite.ledger.close()
