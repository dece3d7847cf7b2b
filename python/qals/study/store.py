"""The folder that holds a study: an index of the plan's runs, and a file for each run made."""

import fcntl
import json
import os
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qals._process.launch import ANSWERED
from qals.study import migrations
from qals.study.errors import UsageError
from qals.study.execute import Outcome
from qals.study.jobs import Job

FORMAT_VERSION = 1
INDEX = "study.json"
WITH_ANSWER = ("done", "infeasible")
FINISHED = (*WITH_ANSWER, "refused")
_REWRITTEN = (INDEX, "runs.csv", "summary.csv", "summary.md", "best.json")
_UNSTORED = ("unfunded", "over_budget", "qpu_seconds")

Record = dict[str, Any]


@dataclass(frozen=True)
class Run:
    """A run of the plan. Its status is done, infeasible, refused, failed, unfunded or pending."""

    instance: str
    method: str
    seed: int
    round: int | None
    best_known: float | None
    key: str
    status: str
    error: str | None
    result: dict[str, Any]
    improvements: list[dict[str, Any]]
    warnings: Sequence[str] = ()


@dataclass(frozen=True)
class Study:
    title: str
    runs: list[Run]

    def warnings(self) -> list[tuple[str, str]]:
        """Each instance's, once."""
        pairs = ((run.instance, warning) for run in self.runs for warning in run.warnings)
        return list(dict.fromkeys(pairs))


def default_folder(plan: Path) -> Path:
    return plan.with_suffix(".study")


def write_atomically(path: Path, text: str) -> None:
    partial = path.with_name(f".{path.name}.partial")
    with partial.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())
    partial.replace(path)


def write_document(path: Path, fields: dict[str, Any]) -> None:
    write_atomically(path, json.dumps({"format_version": FORMAT_VERSION} | fields) + "\n")


def read_document(path: Path, *required: str) -> dict[str, Any]:
    try:
        document = json.loads(path.read_bytes())
    except (ValueError, RecursionError):
        document = None
    version = document.get("format_version") if isinstance(document, dict) else None
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise UsageError(f"{path}: format version {version} needs a newer release of qals")
    if not isinstance(version, int) or not all(field in document for field in required):
        raise UsageError(f"{path}: this file is damaged, or qals did not write it")
    return dict(document)


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Two studies in one folder would each spend the whole QPU budget."""
        if (self.folder / INDEX).exists():
            read_document(self.folder / INDEX, "runs")
        (self.folder / "runs").mkdir(parents=True, exist_ok=True)
        with (self.folder / ".lock").open("w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise UsageError(f"{self.folder}: another study is running here") from None
            yield

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """A folder for the holder of the lock. It is here, since /tmp may be small or read-only."""
        folder = (self.folder / ".scratch").absolute()
        shutil.rmtree(folder, ignore_errors=True)  # what a killed study left
        folder.mkdir(exist_ok=True)
        try:
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    def write_index(self, title: str, jobs: Sequence[Job]) -> None:
        self._refuse_own_files({job.files["file"].original for job in jobs if "file" in job.files})
        for job in jobs:
            self._adopt_earlier_run(job)
        runs = [
            {
                "instance": job.cell.instance,
                "method": job.cell.method,
                "seed": job.seed,
                "round": job.round,
                "best_known": job.cell.best_known,
                "key": job.key,
            }
            for job in jobs
        ]
        write_document(self.folder / INDEX, migrations.KEY_VERSION | {"title": title, "runs": runs})

    def _refuse_own_files(self, instances: Iterable[Path]) -> None:
        own = {self.folder.resolve() / name for name in _REWRITTEN}
        for path in instances:
            if path.resolve() in own:
                raise UsageError(f"{path}: the study would overwrite it. Choose another --output.")

    def _adopt_earlier_run(self, job: Job) -> None:
        if not self._path(job.key).exists():
            record, file = self.record(job.content_key), job.files.get("file")
            if migrations.solved_this_file(record, file.original if file else None):
                write_document(self._path(job.key), record)

    def save(self, job: Job, outcome: Outcome) -> Record:
        fields = {name: value for name, value in outcome.items() if name not in _UNSTORED}
        record = {"status": _status(job, outcome), "arguments": job.arguments} | fields
        # A run made again that fails must not take the earlier answer with it.
        if record["status"] in FINISHED or self.record(job.key)["status"] not in WITH_ANSWER:
            write_document(self._path(job.key), record)
        return record

    def record(self, key: str) -> Record:
        if not self._path(key).exists():
            return {"status": "pending"}
        try:
            return read_document(self._path(key), "status")
        except UsageError as error:
            raise UsageError(f"{error}. Delete it to make that run again.") from None

    def read(self) -> Study:
        index = read_document(self.folder / INDEX, "title", "runs")
        records = [self.record(entry["key"]) for entry in index["runs"]]
        pending = {"status": "pending", "error": migrations.UNCERTAIN}
        rows = zip(index["runs"], records, migrations.strays(index, records), strict=True)
        runs = [self._run(entry, pending if stray else record) for entry, record, stray in rows]
        return Study(index["title"], runs)

    def _run(self, entry: dict[str, Any], record: Record) -> Run:
        return Run(
            **entry,
            status=record["status"],
            error=record.get("error"),
            result=record.get("result") or {},
            improvements=record.get("improvements", []),
            warnings=record.get("warnings", []),
        )

    def _path(self, key: str) -> Path:
        return self.folder / "runs" / f"{key}.json"


def _status(job: Job, outcome: Outcome) -> str:
    if outcome.get("unfunded"):
        return "unfunded"
    if outcome["exit_status"] in ANSWERED and outcome["result"]:
        return "done" if outcome["result"]["feasible"] else "infeasible"
    return "refused" if outcome["exit_status"] == 2 and job.cell.may_refuse else "failed"
