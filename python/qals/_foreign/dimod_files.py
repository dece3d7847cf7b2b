"""What `to_file` writes for dimod's models."""

import io
from collections.abc import Hashable

import dimod
from dimod.serialization.fileview import VariablesSection, read_header
from dimod.variables import serialize_variable

from qals._foreign.job import Job, Refusal, composed
from qals._models.arrays import Kind, Model
from qals._models.cqm import cqm_model
from qals._models.dqm import dqm_model
from qals._models.quadratic import terms_model


def bqm(job: Job) -> None:
    model = dimod.BinaryQuadraticModel.from_file(job.file)
    labels = list(model.variables)
    linear, (heads, tails, weights), offset = model.to_numpy_vectors(labels)
    kind = Kind[model.vartype.name]
    job.tell("open", "nothing")
    arrays = terms_model(kind, labels, heads, tails, weights, linear, [offset])
    _send(job, arrays, "dimod binary model")


def cqm(job: Job) -> None:
    model = dimod.ConstrainedQuadraticModel.from_file(job.file)
    # dimod loads the rows in an order that changes from run to run, and a seed must replay.
    _send(job, cqm_model(model, sorted(model.constraints, key=repr)), "dimod constrained model")


def qm(job: Job) -> None:
    _send(job, cqm_model(dimod.QuadraticModel.from_file(job.file)), "dimod quadratic model")


def dqm(job: Job) -> None:
    # dimod's from_file cannot find the zipped biases if more than 64 KiB of labels follow them.
    file = job.file
    header = read_header(file, b"DIMODDQM")
    if header.version >= (2, 0):
        raise Refusal("this version of dimod's DQM file is unknown. Update qals.")
    opening = file.read(8)  # a tag, and the length
    biases = io.BytesIO(opening + file.read(int.from_bytes(opening[4:], "little")))
    model = dimod.DiscreteQuadraticModel._from_file_numpy(biases)
    if header.data["variables"]:
        labels = VariablesSection.load(file)
        model.relabel_variables(dict(zip(model.variables, labels, strict=True)))
    _send(job, dqm_model(model), "dimod discrete model, a bit for each case")


def _send(job: Job, model: Model, title: str) -> None:
    labels: list[Hashable] = [composed(serialize_variable(v)) for v in model.labels or ()]
    job.begin().writelines(model.views(format=title, labels=labels))
