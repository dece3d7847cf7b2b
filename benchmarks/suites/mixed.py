"""Models with real variables, and schedules: the default method beside HiGHS and SCIP.

qals gets two cores and each peer one, so with `--jobs 2` the two peers run at the same time.
"""

import argparse
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import scipy.sparse

from benchmarks.cases import ModelCase, published
from benchmarks.families import write_lp
from benchmarks.ledger import Ledger, Series, add_options, parse_with_parts, qals
from benchmarks.models import Model
from benchmarks.program import Result
from benchmarks.suites.constrained import among, lag, run_peer
from benchmarks.tables import duration, percent, ratio, table, tallied

THREADS = 2
PEERS = ("HiGHS", "SCIP")
PARTS = ("files", "race", "grids")
CLOSE = ("quadratic/port*", "quadratic/spar*")
GRIDS = (100, 10**6)
# In percent. Best known values have six digits or more, and solvers bend rows by 1e-6.
ROUNDING = 1e-4
LARGEST_GAPS = {
    CLOSE: 0.01,
    ("schedule/ft10*", "schedule/jobs10x10*"): 0,
    ("schedule/ta01*", "schedule/flow20x5*"): 3,
    ("schedule/jobs20x15*",): 5,
}
CLOCKS = """Percent short of the best known value, in the median run; `none` is no feasible answer,
and `-` is not run. Where no value is published, the best of all runs stands in. The clock of qals
starts with its process, and includes reading the file. A peer's starts once it holds the model.
"""


class MixedCase(ModelCase):
    def gap(self, objective: float | None) -> float:
        """Some of these objectives are well below 1, so the gap is always relative."""
        return 100 * (self.cost(objective) - self.cost(self.best)) / (abs(self.best) or 1)

    def judge(self, result: Result) -> Result:
        """A peer's integers are rounded, but those of qals must be whole already."""
        values = dict(zip(result["labels"], result["solution"], strict=True))
        integers = np.array([values[name] for name in self.model.names])[~self.model.reals]
        return super().judge(result) if (integers % 1 == 0).all() else {"objective": None}


def on_grid(model: Model, steps: int) -> Model:
    """Each real becomes an integer that counts in units of 1 / `steps`."""
    units = np.where(model.reals, 1 / steps, 1)
    columns = np.r_[units, units[model.products].prod(axis=1)]
    return replace(
        model,
        bounds=np.rint(model.bounds / units[:, None]),
        costs=model.costs * columns,
        matrix=model.matrix @ scipy.sparse.diags_array(np.round(columns * steps, 9)).tocsr(),
        sides=model.sides * steps,
        reals=np.zeros_like(model.reals),
    )


class Suite:
    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options
        self.ledger = Ledger(options)
        self.goals: list[tuple[str, str, str]] = []
        cases = [MixedCase(*fields) for fields in published("mixed")]
        self.cases: list[ModelCase] = [c for c in cases if options.only.search(str(c.path))]

    def ours(self, case: ModelCase, target: float | None = None) -> Series:
        runner = qals("--threads", THREADS)
        return Series(case, "qals", runner, self.options.seeds, self.options.seconds, target)

    def theirs(self, case: ModelCase, peer: str) -> Series:
        return Series(case, peer, run_peer, self.options.peer_seeds, self.options.seconds)

    def gap(self, case: ModelCase, solver: str = "qals") -> float:
        return self.ledger.gap(self.ours(case) if solver == "qals" else self.theirs(case, solver))

    def files(self) -> None:
        self.ledger.run(map(self.ours, self.cases), THREADS)
        self.ledger.run(
            self.theirs(case, peer)
            for case in self.cases
            for peer in PEERS
            if case.linear or peer != "HiGHS"
        )
        for case in self.cases:
            if math.isnan(case.best):
                runs = [r for r in self.ledger.records.values() if r["file"] == case.path.name]
                scores = [run["objective"] for run in runs if run["objective"] is not None]
                case.best = min(scores, key=case.cost, default=0)
        solvers = ["qals", *PEERS]
        rows = [
            [case.name, f"{case.best:.8g}", *(percent(self.gap(case, s)) for s in solvers)]
            for case in self.cases
        ]
        print(CLOCKS)
        print(table(["file", "best known", *solvers], rows))
        self.judge_gaps()

    def judge_gaps(self) -> None:
        def over(most: float) -> Callable[[ModelCase], float]:
            return lambda case: self.gap(case) - most

        def behind(peer: str, share: float, slack: float) -> Callable[[ModelCase], float]:
            return lambda case: lag(self.gap(case), share * self.gap(case, peer) + slack)

        for patterns, most in LARGEST_GAPS.items():
            goal = f"`{'`, `'.join(patterns)}` within {most}%"
            self.count(goal, among(self.cases, *patterns), over(most))
        qplib = among(self.cases, "quadratic/QPLIB_*")
        self.count("`quadratic/QPLIB_*` within 1%: all but one", qplib, over(1), len(qplib) - 1)
        self.count("`quadratic/QPLIB_*` not behind SCIP", qplib, behind("SCIP", 1, 0))
        linear = among(self.cases, "linear/*")
        self.count("`linear/*` not half a point behind HiGHS", linear, behind("HiGHS", 1, 0.5))
        hard = [case for case in linear if self.gap(case, "HiGHS") > 2]
        goal = "half the gap of HiGHS where that is over 2%: half"
        self.count(goal, hard, behind("HiGHS", 0.5, 0), len(hard) / 2)
        self.count(
            "`quadratic-rows/*` feasible",
            among(self.cases, "quadratic-rows/*"),
            lambda case: 0 if math.isfinite(self.gap(case)) else self.gap(case),
        )

    def race(self) -> None:
        """How soon qals reaches the value with which SCIP ends."""
        cases = among(self.cases, *CLOSE)
        self.ledger.run(self.theirs(case, "SCIP") for case in cases)
        rows, by_limit, by_scip = [], {}, {}
        for case in cases:
            leader = self.ledger.median(self.theirs(case, "SCIP"))
            if leader is None or leader["objective"] is None:
                continue
            mark = leader["objective"] + case.sign * ROUNDING / 100 * abs(leader["objective"])
            self.ledger.run([series := self.ours(case, mark)], THREADS)
            ours = self.ledger.time_to_target(series)
            by_limit[case.name], by_scip[case.name] = series.limit / ours, leader["seconds"] / ours
            times = [duration(leader["seconds"]), duration(ours)]
            ratios = [ratio(by_limit[case.name]), ratio(by_scip[case.name])]
            rows.append([case.name, f"{leader['objective']:.8g}", *times, *ratios])
        header = ["file", "SCIP's value", "its time", "qals's time"]
        print(table([*header, "limit / qals's", "SCIP's / qals's"], rows))
        for basis, sooner in (("the limit", by_limit), ("SCIP's own time", by_scip)):
            shortfall = {name: 100 - times for name, times in sooner.items()}
            self.tally(f"SCIP's value 100 times sooner than {basis}", shortfall)

    def grids(self) -> None:
        """The fine grid holds every point of the coarse one, so it should never end worse."""
        rows, worse = [], {}
        for case in among(self.cases, "quadratic/port*"):
            gaps = []
            for steps in GRIDS:
                path = self.options.cache / "generated" / f"{case.name}_grid{steps}.lp"
                grid = MixedCase(path, case.best)
                grid.model = on_grid(case.model, steps)
                write_lp(grid.model, path)
                self.ledger.run([self.ours(grid)], THREADS)
                gaps.append(self.gap(grid))
            rows.append([case.name, *map(percent, gaps)])
            worse[case.name] = lag(gaps[1], gaps[0])
        print(table(["portfolio", *(f"{steps} steps" for steps in GRIDS)], rows))
        self.tally("a grid of 10^6 steps is no worse than one of 100", worse)

    def count(
        self,
        goal: str,
        cases: list[ModelCase],
        excess: Callable[[ModelCase], float],
        needed: float | None = None,
    ) -> None:
        self.tally(goal, {case.name: excess(case) for case in cases}, needed)

    def tally(self, goal: str, excess: dict[str, float], needed: float | None = None) -> None:
        if excess:
            self.goals.append((goal, *tallied(excess, needed, ROUNDING)))


def main(parser: argparse.ArgumentParser) -> None:
    add_options(parser, ["qals", *PEERS], seconds=10, seeds=3)
    options = parse_with_parts(parser, PARTS)
    suite = Suite(options)
    for part in options.parts:
        getattr(suite, part)()
    if suite.goals:
        print(table(["goal", "measured", "outcome"], suite.goals))
    suite.ledger.close()
