"""Named arrays, as NumPy, SciPy and MATLAB save them. Nothing is ever unpickled."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from qals._foreign.job import Job, Refusal
from qals._models.arrays import reals
from qals._models.combinatorial import npp_model, qap_model
from qals._models.quadratic import quadratic_model
from qals._models.tours import tsp_model

_NUMERIC = "biufc"


def npz(job: Job) -> None:
    file = job.file
    file.seek(0)
    archive = np.load(file, allow_pickle=False)
    if {"format", "shape", "data"} <= set(archive):
        from scipy.sparse import load_npz

        file.seek(0)
        matrix = load_npz(file)
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
        _send(job, {"matrix": matrix}, "SciPy")
        return
    arrays, pickled = {}, []
    for name in archive:
        try:
            arrays[name] = archive[name]
        except ValueError as error:
            if "allow_pickle" not in str(error):
                raise
            pickled.append(name)
    if not arrays:
        raise Refusal(
            "it holds only pickled objects, which could run code. Save arrays of numbers, or a "
            "sparse matrix with scipy.sparse.save_npz."
        )
    _leave_out(job, pickled, "are pickled objects, which could run code")
    _send(job, {name: a for name, a in arrays.items() if a.dtype.kind in _NUMERIC}, "NumPy")


def mat(job: Job) -> None:
    from scipy.io import loadmat

    try:
        variables = loadmat(job.file)
    except NotImplementedError:
        raise Refusal("this is MATLAB's format 7.3. Save it again with save(..., '-v7').") from None
    named = (
        pair for name in variables if name[0] != "_" for pair in _fields(name, variables[name])
    )
    _send(job, dict(named), "MATLAB")


def _fields(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """The arrays in a variable, which may be a struct such as SuiteSparse's Problem."""
    if value.dtype.kind in _NUMERIC:
        yield name, value
    elif value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            if hasattr(inner := value[field].item(), "dtype"):
                yield from _fields(f"{name}.{field}", inner)


def _send(job: Job, arrays: dict[str, Any], title: str) -> None:
    if {"h", "J"} <= set(arrays) and job.kind in ("", "qubo") and not job.instance:
        _send_ising(job, arrays, title)
        return
    names = _candidates(arrays, job.kind == "npp")
    if job.kind == "qap" and len(names) == 2:
        chosen = sorted(names, key=lambda name: name.lower().startswith("d"))
        job.tell("remark", f"the flows are {chosen[0]!r}")
    elif job.kind == "qap":
        raise Refusal(f"a QAP needs two matrices, but it holds {len(names)}. Save just those two.")
    else:
        names = list(arrays) if job.instance in arrays else names
        chosen = [names[job.choose(names, "matrix", "matrices")]]
    _leave_out(job, _unread(arrays, chosen), "may be part of the problem")
    first = arrays[chosen[0]]
    if job.kind == "qap":
        model = qap_model(*(_dense(arrays[name]) for name in chosen))
    elif _rank(first) < 2 and (job.kind == "npp" or _rank(first) == 1):
        model = npp_model(_dense(first).ravel() + 0)  # adding 0 turns booleans into numbers
    elif job.kind == "tsp" and first.ndim == 2 and first.shape[0] != first.shape[1] == 2:
        model = tsp_model(None, _dense(first))
    elif first.ndim != 2 or first.shape[0] != first.shape[1]:
        raise Refusal(
            f"{chosen[0]!r} has the shape {first.shape}, so it is no square matrix. For cities "
            "in two columns, add --problem tsp."
        )
    elif isinstance(first, np.ndarray):
        # The binary's reader of dense matrices knows every way to take one.
        matrix = reals(first, repr(chosen[0]))
        job.tell("origin", title)
        output = job.begin()
        np.lib.format.write_array_header_1_0(
            output, np.lib.format.header_data_from_array_1_0(matrix)
        )
        output.write(matrix.data)
        return
    else:
        model = (
            tsp_model(first, None)
            if job.kind == "tsp"
            else quadratic_model(first, cut=job.kind == "maxcut")
        )
        title += " sparse"
        job.tell("open", "vartype" if job.kind == "tsp" else "kind")
    job.begin().writelines(model.views(format=f"{title} array", table=False))


def _unread(arrays: dict[str, Any], chosen: list[str]) -> list[str]:
    """A single number is a size, a seed or the like, unless its name says that it is a weight."""
    weights = ("offset", "const", "scale")
    return [
        name
        for name, array in arrays.items()
        if name not in chosen and (_rank(array) > 0 or any(w in name.lower() for w in weights))
    ]


def _leave_out(job: Job, names: list[str], why: str) -> None:
    if names and not job.instance:
        raise Refusal(
            f"it also holds {repr(names[:12])[1:-1]}, which {why}. Pick the one array to read "
            "with --instance NAME, or save the problem alone."
        )


def _send_ising(job: Job, arrays: dict[str, Any], title: str) -> None:
    fields, couplings = _dense(arrays["h"]).ravel(), arrays["J"]
    if couplings.shape != (len(fields),) * 2:
        raise Refusal(
            f"'h' has {len(fields)} fields, but 'J' has the shape {couplings.shape}. Save J as a "
            "square matrix, or pick one array with --instance."
        )
    heads, tails = couplings.nonzero()
    if (heads < tails).any() and (heads > tails).any() and job.direction != "directed":
        couplings = _dense(couplings)
        if not job.direction or not np.array_equal(couplings, couplings.T):
            raise Refusal(
                "'J' has both triangles. Pass --directed to count both, as in s^T J s, or if they "
                "are alike --undirected to count one."
            )
        couplings = np.triu(couplings)
    _leave_out(job, _unread(arrays, ["h", "J", "offset"]), "may be part of the problem")
    offset = _dense(arrays["offset"]).item() if "offset" in arrays else 0
    model = quadratic_model((fields, couplings, offset), spin=True)
    job.begin().writelines(model.views(format=f"{title} arrays h and J"))


def _candidates(arrays: dict[str, Any], wants_row: bool) -> list[str]:
    """The matrices, or failing those the rows of numbers, or failing those the single numbers."""
    for rank in (1, 2, 0) if wants_row else (2, 1, 0):
        if names := [name for name, array in arrays.items() if _rank(array) == rank]:
            return names
    return []


def _rank(array: Any) -> int:
    return min(2, sum(side > 1 for side in array.shape))


def _dense(array: Any) -> Any:
    return array if isinstance(array, np.ndarray) else array.toarray()
