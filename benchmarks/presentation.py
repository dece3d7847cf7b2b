"""The tables and the picture of a race."""

from pathlib import Path
from statistics import geometric_mean

from matplotlib.figure import Figure

from benchmarks.race import EQUAL_SECONDS, QALS, Outcome
from benchmarks.solvers import PEERS
from benchmarks.tables import duration, ratio, table, value

SOLVERS = (QALS, *PEERS)


def summary(outcomes: list[Outcome]) -> str:
    least = min(outcomes, key=lambda outcome: outcome.speed_up)
    mean = geometric_mean(outcome.speed_up for outcome in outcomes) if least.speed_up else 0
    overhead = geometric_mean(one.seconds_to_target[QALS] / one.engine_seconds for one in outcomes)
    return (
        f"Speed-up over the best peer: {ratio(mean)} in the geometric mean, "
        f"and {ratio(least.speed_up)} at the least ({least.name}). "
        f"The default method takes {overhead:.2f} times as long as the engine alone."
    )


def tables(outcomes: list[Outcome]) -> str:
    times = table(
        ["instance", "target", *SOLVERS, "speed-up", "engine alone"],
        (
            [
                one.name,
                value(one.target),
                *(duration(one.seconds_to_target[solver]) for solver in SOLVERS),
                ratio(one.speed_up),
                duration(one.engine_seconds),
            ]
            for one in outcomes
        ),
    )
    values = table(
        [f"after {EQUAL_SECONDS:g} s", *SOLVERS],
        ([one.name, *(value(one.value_at_equal_time[s]) for s in SOLVERS)] for one in outcomes),
    )
    return f"{times}\n{summary(outcomes)}\n\n{values}"


def plot(outcomes: list[Outcome], path: Path) -> None:
    figure = Figure(figsize=(8, 1.4 + 0.24 * len(outcomes)), layout="constrained")
    axes = figure.subplots()
    names = [outcome.name for outcome in outcomes]
    # Rows go by number: matplotlib cannot place names for a solver that has no finite time.
    rows = range(len(names))
    axes.set_yticks(rows, names)
    ours = [outcome.seconds_to_target[QALS] for outcome in outcomes]
    theirs = [outcome.seconds_to_target[outcome.best_peer] for outcome in outcomes]
    axes.hlines(rows, ours, theirs, color="0.85", zorder=0)
    for solver, marker in zip(SOLVERS, "osD^", strict=True):
        times = [outcome.seconds_to_target[solver] for outcome in outcomes]
        axes.scatter(times, rows, label=solver, marker=marker, s=40 if solver == QALS else 22)
    axes.set(xscale="log", xlabel="seconds to the target, on one thread (no mark: never reached)")
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.grid(axis="x", color="0.93")
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper center", ncols=len(SOLVERS), frameon=False)
    figure.savefig(path, dpi=110)
