"""Models as `dimod.cqm_to_bqm` penalises them, shuffled, and kept as files."""

import json
import math
import shutil
import warnings
from pathlib import Path
from typing import Any

import dimod
import numpy as np
import scipy.sparse

from benchmarks import models
from benchmarks.models import Model

MOST_TERMS = 5 * 10**6


def prepare(source: Path, cache: Path) -> dict[str, Any]:
    """Writes NAME.bqm, to be minimised, unless it is there, and gives what NAME.json says of it.

    That is either why it is `left_out`, or its size, the `sign` that turns an energy into the
    model's objective, and the `places` of the model's variables. The other bits are slack.
    """
    note = cache / f"{models.name_of(source)}.json"
    if not note.exists():
        cache.mkdir(parents=True, exist_ok=True)
        facts = _convert(models.read(source), cache / f"{note.stem}.bqm")
        note.write_text(json.dumps({"source": str(source), **facts}))
    return dict(json.loads(note.read_text()))


def _convert(model: Model, target: Path) -> dict[str, Any]:
    if not model.binary:
        return {"left_out": "not binary"}
    if not model.linear_rows:
        return {"left_out": "quadratic rows"}
    if (terms := _estimate_terms(model)) > 1.1 * MOST_TERMS:
        return {"left_out": f"about {terms:,} terms"}
    with warnings.catch_warnings(action="ignore"):  # dimod warns of each row that always holds
        bqm, _ = dimod.cqm_to_bqm(_cqm(model))
    if (terms := sum(bqm.shape)) > MOST_TERMS:
        return {"left_out": f"{terms:,} terms"}
    labels = list(bqm.variables)
    order = [labels[at] for at in np.random.default_rng(1).permutation(len(labels))]
    shuffled = dimod.BQM.from_numpy_vectors(*bqm.to_numpy_vectors(order), "BINARY")
    with shuffled.to_file() as packed, target.open("wb") as file:
        shutil.copyfileobj(packed, file)
    place = {label: at for at, label in enumerate(order)}
    places = {name: place[at] for at, name in enumerate(model.names)}
    return {"variables": len(order), "terms": terms, "sign": model.sign, "places": places}


def _estimate_terms(model: Model) -> int:
    """The pairs that share a row or a product, and those that each row's slack bits add."""
    n = len(model.names)
    members = model.matrix[:, :n].astype(bool)
    products = scipy.sparse.csr_array(
        (np.ones(len(model.products), bool), model.products.T), (n, n)
    )
    terms = (int((members.T @ members + products + products.T).nnz) + n) // 2
    for low, columns, weights, high in model.rows():
        least, most = sum(w for w in weights if w < 0), sum(w for w in weights if w > 0)
        bits = int(min(high, most) - max(low, least)).bit_length()
        terms += bits * len(columns) + math.comb(bits + 1, 2)
    return terms


def _cqm(model: Model) -> dimod.ConstrainedQuadraticModel:
    n = len(model.names)
    costs = model.sign * model.costs
    objective = dimod.BQM.from_numpy_vectors(
        costs[:n], (*model.products.T, costs[n:]), model.sign * model.offset, "BINARY"
    )
    cqm = dimod.ConstrainedQuadraticModel()
    cqm.set_objective(objective)
    rows = list(model.rows())
    for at in np.flatnonzero(model.bounds[:, 0] == model.bounds[:, 1]).tolist():
        rows.append((model.bounds[at, 0], [at], [1.0], model.bounds[at, 1]))
    for at, (low, columns, weights, high) in enumerate(rows):
        for sense, side in [("==", low)] if low == high else [(">=", low), ("<=", high)]:
            if math.isfinite(side):
                terms = zip(columns, weights, strict=True)
                cqm.add_constraint_from_iterable(terms, sense, side, label=f"{at}{sense}")
    return cqm
