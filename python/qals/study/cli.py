"""The command line of `qals study`."""

import argparse
import math
import signal
import sys
from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from qals.study.errors import Parser, UsageError, refuse
from qals.study.inputs import Inputs
from qals.study.plan import Plan, matches, read_plan
from qals.study.progress import Progress
from qals.study.qpu import Ledger, QpuWorker
from qals.study.runner import Runner
from qals.study.schedules import run_grid, run_rounds
from qals.study.store import INDEX, Store, default_folder
from qals.study.tables import write_tables
from qals.study.workers import DaskWorkers, LocalWorkers, Workers, usable_cores

EXAMPLE = """a plan:
  seeds = 5
  [options]
  time-limit = 2
  [[instances]]
  file = "graphs/*.txt"
  [[methods]]
  method = "guided"
  [[methods]]
  method = "classical"
"""


class _Interrupted(BaseException):
    def __init__(self, signal_number: int) -> None:
        self.status = 128 + signal_number


def main(argv: Sequence[str]) -> int:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _interrupt)
    try:
        options = _parser().parse_args(argv)
        plan = read_plan(options.plan, options.profile)
        _check(options, plan)
        return _study(options, plan)
    except (UsageError, OSError) as error:
        return refuse(error)
    except _Interrupted as interruption:
        return interruption.status


def _parser() -> Parser:
    parser = Parser("qals study", "Run a grid of instances x methods x seeds.", EXAMPLE)
    add = parser.add_argument
    add("plan", type=Path, metavar="PLAN", help="a TOML file")
    add("--output", type=Path, metavar="FOLDER", help="the store (default: PLAN as .study)")
    where = parser.add_mutually_exclusive_group().add_argument
    where("--jobs", type=int, metavar="J", help="local runs at once (default: the usable cores)")
    where("--scheduler", metavar="ADDRESS", help="run on the workers of this Dask scheduler")
    add("--qpu-seconds", type=float, metavar="S", help="the budget, in place of the plan's")
    add("--profile", metavar="NAME", help="apply the plan's [[profiles.NAME]] tables")
    add("--quick", dest="profile", action="store_const", const="quick", help="--profile quick")
    names: dict[str, Any] = {"action": "append", "default": [], "metavar": "NAME"}
    add("--only", **names, help="run only this method or instance (* matches anything)")
    add("--rerun", **names, help="run this method or instance again, even if finished")
    add("--quiet", action="store_true", help="show only failures and warnings")
    return parser


def _check(options: argparse.Namespace, plan: Plan) -> None:
    if options.jobs is not None and options.jobs < 1:
        raise UsageError(f"--jobs must be at least 1, not {options.jobs}")
    if options.qpu_seconds is not None and not 0 <= options.qpu_seconds < math.inf:
        raise UsageError(f"--qpu-seconds must be 0 or more, and finite: not {options.qpu_seconds}")
    names = {name for cell in plan.cells for name in (cell.instance, cell.method)}
    for pattern in options.only + options.rerun:
        if not any(matches(name, [pattern]) for name in names):
            raise UsageError(f"'{pattern}' names no method or instance of {options.plan}")


def _study(options: argparse.Namespace, plan: Plan) -> int:
    store = Store(options.output or default_folder(options.plan))
    ledger = Ledger(store.folder / "qpu")
    budget = plan.qpu_seconds if options.qpu_seconds is None else options.qpu_seconds
    progress = Progress(options.quiet)
    with store.locked():
        with ExitStack() as stack:
            stack.callback(progress.clear)
            scratch = stack.enter_context(store.scratch())
            workers = stack.enter_context(closing(_workers(options, progress, scratch)))
            qpu = stack.enter_context(closing(QpuWorker(ledger, budget, scratch)))
            runner = Runner(
                store, Inputs(scratch), workers, qpu, progress, options.only, options.rerun
            )
            status = _run(plan, runner)
        if (store.folder / INDEX).exists():
            _conclude(runner)
    if (store.folder / "qpu").exists():
        charged = math.ceil(round(ledger.spent() * 1000, 3)) / 1000  # a bill is never understated
        progress.note(f"QPU time charged to the study: {charged:.3f} s of {budget:g} s")
    return status


def _workers(options: argparse.Namespace, progress: Progress, scratch: Path) -> Workers:
    if options.scheduler is not None:
        return DaskWorkers(options.scheduler, progress.note)
    return LocalWorkers(options.jobs or usable_cores(), scratch)


def _run(plan: Plan, runner: Runner) -> int:
    try:
        if plan.rounds:
            run_rounds(plan, plan.rounds, runner)
        else:
            run_grid(plan, runner)
    except _Interrupted as interruption:
        runner.progress.note("interrupted: the same command carries on from here")
        return interruption.status
    if runner.failures - {2, 3}:
        return 1
    return max((status for status in runner.failures if status), default=0)


def _conclude(runner: Runner) -> None:
    study = runner.store.read()
    for run in study.runs:
        runner.progress.warn(run.instance, run.warnings)
    sys.stdout.write(write_tables(runner.store, study))
    sys.stdout.flush()
    counts = Counter(run.status for run in study.runs)
    states = ", ".join(f"{count} {status}" for status, count in counts.items())
    runner.progress.note(
        f"{len(study.runs)} runs: {states} ({runner.skipped} skipped this time). "
        f"Tables and results are in {runner.store.folder}"
    )


def _interrupt(signal_number: int, _frame: object) -> None:
    raise _Interrupted(signal_number)
