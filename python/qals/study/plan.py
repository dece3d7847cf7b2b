"""Reads a plan, and expands it into the cells of its grid."""

import glob
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from qals.study.toml_table import Table

DEFAULT_QPU_SECONDS = 2.0
MOST_SEEDS = 100_000
SET_BY_THE_STUDY = {
    *("seed", "json", "quiet", "output", "trace", "checkpoint", "resume"),
    *("save-instance", "child-fds", "progress-fd", "help", "version", "verbose"),
}

Options = dict[str, Any]


@dataclass(frozen=True)
class Cell:
    """One method on one instance."""

    instance: str
    method: str
    options: Options
    seeds: Sequence[int] | None
    best_known: float | None
    may_refuse: bool


@dataclass(frozen=True)
class Rounds:
    count: int
    keep: int


@dataclass(frozen=True)
class Plan:
    title: str
    folder: Path
    cells: list[Cell]
    qpu_seconds: float
    trace: bool
    rounds: Rounds | None


@dataclass(frozen=True)
class _Override:
    instances: list[str]
    methods: list[str]
    settings: Options


def matches(name: str, patterns: Iterable[str]) -> bool:
    return any(name == pattern or fnmatchcase(name, pattern) for pattern in patterns)


def read_plan(path: Path, profile: str | None = None) -> Plan:
    top = Table.read(path)
    title = top.text("title") or path.stem
    budget = top.number("qpu-seconds")
    if budget is not None and budget < 0:
        raise top.error("'qpu-seconds' cannot be negative")
    trace = top.flag("trace")
    rounds = _rounds(top.table("rounds"))
    common = _seeds(top) | _settings(top.table("options") or Table({}, top.place))
    instance_tables, method_tables = top.tables("instances"), top.tables("methods")
    override_tables = top.tables("overrides") + _profile_tables(top, profile)
    top.refuse_the_rest("Options of the runs belong under [options].")

    instances = _by_name(
        top, [pair for t in instance_tables for pair in _instances(t, path, common)]
    )
    methods = _by_name(top, [_method(table) for table in method_tables]) or {"guided": {}}
    if not instances:
        raise top.error("the plan has no [[instances]]. Give one, with a 'file' or an 'n'.")
    if rounds and len(instances) > 1:
        raise top.error(f"[rounds] works on one instance, and the plan has {len(instances)}")
    overrides = [_override(table, instances, methods) for table in override_tables]
    cells = _grid(common, instances, methods, overrides)
    if not cells:
        raise top.error("every run of the plan is skipped")
    budget = DEFAULT_QPU_SECONDS if budget is None else budget
    return Plan(title, path.parent, cells, budget, trace, rounds)


def _grid(
    common: Options,
    instances: dict[str, Options],
    methods: dict[str, Options],
    overrides: list[_Override],
) -> list[Cell]:
    cells = []
    for instance, instance_settings in instances.items():
        for method, method_settings in methods.items():
            settings = common | instance_settings | method_settings
            for override in overrides:
                if matches(instance, override.instances) and matches(method, override.methods):
                    settings |= override.settings
            if not settings.pop("skip", False):
                seeds, best_known = settings.pop("seeds", None), settings.pop("best-known", None)
                may_refuse = settings.pop("may-refuse", False)
                cells.append(Cell(instance, method, settings, seeds, best_known, may_refuse))
    return cells


def _profile_tables(top: Table, name: str | None) -> list[Table]:
    profiles = top.table("profiles") or Table({}, top.place)
    if name is None:
        return []
    known = ", ".join(profiles.values) or "none"
    if tables := profiles.tables(name.replace("_", "-")):
        return tables
    raise top.error(f"the plan has no [[profiles.{name}]] tables. Its profiles: {known}")


def _rounds(table: Table | None) -> Rounds | None:
    if table is None:
        return None
    rounds = Rounds(count=table.count("count", 10), keep=table.count("keep", 2))
    table.refuse_the_rest()
    return rounds


def _seeds(table: Table) -> Options:
    seeds = table.take("seeds", (int, list), "a count or a list of seeds")
    if seeds is None:
        return {}
    if isinstance(seeds, int):
        if not 1 <= seeds <= MOST_SEEDS:
            raise table.error(f"'seeds' must be a count from 1 to {MOST_SEEDS}, or a list")
        return {"seeds": range(1, seeds + 1)}
    whole = all(type(seed) is int and 0 <= seed < 2**64 for seed in seeds)
    if not seeds or not whole or len(set(seeds)) < len(seeds):
        raise table.error("'seeds' must list different whole numbers from 0 to 2^64 - 1")
    return {"seeds": seeds}


def _settings(table: Table) -> Options:
    """What any table may set: the study's own keys, and options of the binary."""
    settings = _seeds(table)
    for key in ("skip", "may-refuse"):
        if key in table.values:
            settings[key] = table.flag(key)
    for key in ("best-known", "qpu-seconds"):
        if key in table.values:
            settings[key] = table.number(key)
    for key in table.flag_names():
        if key in SET_BY_THE_STUDY:
            hint = " Use 'seeds'." if key == "seed" else ""
            raise table.error(f"a study sets '{key}' for each run itself.{hint}")
        kinds = (str, list) if key == "sampler-param" else (str, int, float, bool)
        settings[key] = table.take(key, kinds, "a single value")
    return settings


def _instances(table: Table, plan: Path, common: Options) -> list[tuple[str, Options]]:
    name, file = table.text("name"), table.text("file")
    settings = _settings(table)
    if file is None:
        recipe = ("problem", "n", "range", "instance-seed")
        settings = {key: common[key] for key in recipe if key in common} | settings
        if "n" not in settings:
            raise table.error("an instance needs a 'file', or 'problem' and 'n' to generate one")
        parts = [
            f"{key} {settings[key]}" for key in ("n", "range", "instance-seed") if key in settings
        ]
        # Left to the binary, the instance would change with the seed of each run.
        settings.setdefault("instance-seed", 1)
        return [(name or " ".join([str(settings.get("problem", "qubo")), *parts]), settings)]

    found = [file] if (plan.parent / file).is_file() else glob.glob(file, root_dir=plan.parent)
    files = sorted(path for path in found if (plan.parent / path).is_file())
    if not files:
        raise table.error(f"there is no file '{file}'. Paths start from the plan's folder.")
    if len(files) > 1 and (name or "best-known" in settings):
        raise table.error(f"'{file}' is {len(files)} files: set no 'name' or 'best-known' here")
    part = f" #{settings['instance']}" if "instance" in settings else ""
    short = [Path(path).name for path in files]
    labels = short if len(set(short)) == len(files) else files
    pairs = zip(labels, files, strict=True)
    return [(name or label + part, settings | {"file": path}) for label, path in pairs]


def _method(table: Table) -> tuple[str, Options]:
    name = table.text("name")
    settings = _settings(table)
    parts = [str(settings[key]) for key in ("method", "sampler") if key in settings]
    if name and "method" not in settings:
        # A table called "classical" must not quietly run the default method under that name.
        raise table.error(f"'{name}' is only a label. Add its method, such as method = \"guided\".")
    return name or ", ".join(parts) or "guided", settings


def _by_name(top: Table, pairs: list[tuple[str, Options]]) -> dict[str, Options]:
    named: dict[str, Options] = {}
    for name, settings in pairs:
        if name in named:
            raise top.error(f"two tables are called '{name}'. Give each its own 'name'.")
        named[name] = settings
    return named


def _override(table: Table, instances: Iterable[str], methods: Iterable[str]) -> _Override:
    chosen = []
    for key, names in (("instances", instances), ("methods", methods)):
        chosen.append(table.patterns(key))
        for pattern in chosen[-1]:
            if not any(matches(name, [pattern]) for name in names):
                raise table.error(f"'{pattern}' matches none of the plan's {key}")
    return _Override(chosen[0], chosen[1], _settings(table))
