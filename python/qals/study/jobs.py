"""A run to be made, known by a key that follows from all that decides its answer."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path

from qals._process.binary import option_placeholders
from qals.study.errors import UsageError
from qals.study.inputs import Input, Inputs
from qals.study.plan import Cell, Options, Plan


@dataclass(frozen=True)
class Job:
    cell: Cell
    seed: int
    round: int | None
    arguments: list[str]
    files: dict[str, Input]  # by role: file, initial, topology, sampler
    trace: bool
    key: str
    content_key: str  # without the endings of the files' names: see migrations.py

    @property
    def uses_qpu(self) -> bool:
        return _uses_qpu(self.cell)

    @property
    def might_use_qpu(self) -> bool:
        """Only its run can show whether a user's own sampler does."""
        options = self.cell.options
        return not self.uses_qpu and (":" in str(options.get("sampler")) or "child" in options)

    @property
    def label(self) -> str:
        where = f"round {self.round}" if self.round else self.cell.instance
        return f"{where} / {self.cell.method} / seed {self.seed}"


def make_job(
    plan: Plan,
    inputs: Inputs,
    cell: Cell,
    seed: int,
    round_: int | None = None,
    initial: Path | None = None,
) -> Job:
    # The binary's default of all cores would make an answer depend on the machine.
    options = {"threads": 1} | cell.options | {"seed": seed}
    if _uses_qpu(cell):
        options.pop("qpu-seconds", None)  # settled against the study's budget when the run starts
    paths = _take_files(options, plan.folder)
    # The ending of a name, such as .sparse, can decide how the same bytes are read.
    endings = {role: path.name.partition(".")[2] for role, path in paths.items()}
    if initial:
        paths["initial"] = initial
    files = {role: inputs.take(path) for role, path in paths.items()}
    arguments = [word for key in sorted(options) for word in _words(key, options[key])]
    digests = {role: file.digest for role, file in files.items()}
    identity = [arguments, digests, plan.trace, cell.options.get("qpu-seconds")]
    key = _key([*identity, endings] if endings else identity)
    return Job(cell, seed, round_, arguments, files, plan.trace, key, _key(identity))


def _key(identity: list[object]) -> str:
    return hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()[:20]


def _uses_qpu(cell: Cell) -> bool:
    return str(cell.options.get("sampler")).lower() == "qpu"


def _take_files(options: Options, folder: Path) -> dict[str, Path]:
    """Moves the options that name files out of `options`, since a worker has other paths."""
    files: dict[str, Path] = {}
    for role in ("file", "initial", "topology"):
        if role in options:
            path = folder / str(options[role])
            if path.is_file():
                files[role] = path.absolute()
                del options[role]
            elif role != "topology" or ":" not in str(options[role]):
                raise UsageError(f"{path}: no such file. Paths start from the plan's folder.")
    module, colon, _ = str(options.get("sampler", "")).partition(":")
    if colon and (folder / f"{module}.py").is_file():
        files["sampler"] = (folder / f"{module}.py").absolute()
    return files


def _words(key: str, value: object) -> list[str]:
    if isinstance(value, list):
        return [word for item in value for word in _words(key, item)]
    if isinstance(value, bool):
        if option_placeholders().get(key) in ("WORD", "on|off"):
            return [f"--{key}", "on" if value else "off"]
        return [f"--{key}"] if value else []
    return [f"--{key}", str(value)]
