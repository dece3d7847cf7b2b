"""Runs qals and its peers on one instance."""

import math
from collections import defaultdict
from dataclasses import dataclass
from statistics import median

from benchmarks import held_out, instances
from benchmarks.solvers import PEERS, Qals, Run, Solver

QALS = "qals"
EQUAL_SECONDS = 1.0
SEEDS_AT_EQUAL_TIME = 3
SEEDS_TO_TARGET = 10
SHORT_BUDGETS = [EQUAL_SECONDS / 3**k for k in range(1, 8)]


@dataclass(frozen=True)
class Outcome:
    """Values are in the instance's own sense. The dicts go by solver."""

    name: str
    target: float
    seconds_to_target: dict[str, float]
    value_at_equal_time: dict[str, float]
    engine_seconds: float  # to the target, with --method classical

    @property
    def best_peer(self) -> str:
        return min(PEERS, key=self.seconds_to_target.__getitem__)

    @property
    def speed_up(self) -> float:
        return self.seconds_to_target[self.best_peer] / self.seconds_to_target[QALS]


def with_slack(energy: float) -> float:
    """Allows for the order in which real weights are summed."""
    return energy + 1e-10 * abs(energy)


def seconds_to(target: float, runs: list[Run]) -> float:
    """The time spent per success, at whichever budget makes that least."""
    by_budget = defaultdict(list)
    for run in runs:
        by_budget[run.budget].append(run)
    times = [
        sum(run.seconds for run in alike) / hits
        for alike in by_budget.values()
        if (hits := sum(run.energy <= with_slack(target) for run in alike))
    ]
    return min(times, default=math.inf)


def long_runs(solver: Solver, longest: float) -> list[Run]:
    budgets = [longest, math.sqrt(longest * EQUAL_SECONDS), *[EQUAL_SECONDS] * SEEDS_AT_EQUAL_TIME]
    return [solver.run(budget, seed) for seed, budget in enumerate(budgets, 1)]


def add_short_runs(solver: Solver, runs: list[Run], target: float) -> None:
    """Tries ever shorter budgets, with more seeds, while restarts may still pay."""
    for budget in SHORT_BUDGETS:
        if not any(run.energy <= with_slack(target) and run.budget < 25 * budget for run in runs):
            return
        for _ in range(min(60, round(2 * EQUAL_SECONDS / budget))):
            runs.append(solver.run(budget, len(runs) + 1))


def race(name: str, longest: float) -> Outcome:
    instance = (held_out if name in held_out.GENERATED else instances).load(name)
    peers = {peer: make(instance) for peer, make in PEERS.items()}
    runs = {peer: long_runs(solver, longest) for peer, solver in peers.items()}

    def best_energy() -> float:
        return min(run.energy for peer in peers for run in runs[peer])

    for peer, solver in peers.items():
        add_short_runs(solver, runs[peer], best_energy())
    target = best_energy()

    ours = Qals(instance, "guided")
    chases, engine_chases = zip(
        *(
            [one.run(longest, seed, with_slack(target)) for one in (ours, Qals(instance))]
            for seed in range(SEEDS_TO_TARGET)
        ),
        strict=True,
    )
    times = {peer: seconds_to(target, runs[peer]) for peer in peers}
    runs[QALS] = [ours.run(EQUAL_SECONDS, seed) for seed in range(SEEDS_AT_EQUAL_TIME)]
    values = {
        solver: instance.sign * median(run.energy for run in its if run.budget == EQUAL_SECONDS)
        for solver, its in runs.items()
    }
    times[QALS] = seconds_to(target, list(chases))
    engine_seconds = seconds_to(target, list(engine_chases))
    return Outcome(name, instance.sign * target, times, values, engine_seconds)
