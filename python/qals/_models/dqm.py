"""dimod's DiscreteQuadraticModel, as a bit for each case and a row that picks one of them."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np

from qals._models.arrays import Model
from qals._models.constrained import Domains, Row, constrained_model, quadratic_terms
from qals._models.frames import as_pandas
from qals._models.initial import by_label
from qals._results.errors import InputError
from qals._results.result import DiscreteResult, Result, Solution
from qals._results.verdicts import joint_verdict


@dataclass(frozen=True, kw_only=True)
class DiscreteModel(Model):
    """`labels` are those of the bits: (variable, case)."""

    variables: Sequence[Hashable]
    cases: Sequence[Sequence[Hashable]]
    vectors: Any

    def start(self, initial: Any) -> Any:
        if isinstance(initial, DiscreteResult | Solution):
            initial = initial.sample
        if (series := as_pandas(initial)) is not None:
            initial = series.to_dict() if set(series.index) == set(self.variables) else series.array
        # A dict may name cases as Result.sample does. A sample set, like a row, counts them.
        named = isinstance(initial, dict)
        initial = getattr(getattr(initial, "first", initial), "sample", initial)
        values = by_label(initial, self.variables) if isinstance(initial, Mapping) else initial
        if not hasattr(values, "__len__") or len(values) != len(self.variables):
            raise InputError(f"initial needs a case for each of {len(self.variables)} variables")
        bits = []
        for variable, cases, value in zip(self.variables, self.cases, values, strict=True):
            if named and value in cases:
                value = cases.index(value)
            elif not isinstance(value, Real) or value not in range(len(cases)):
                raise InputError(f"initial: the variable {variable!r} has no case {value!r}")
            bits += [case == value for case in range(len(cases))]
        return bits

    def result(self, raw: dict[str, Any], notes: list[str]) -> Result:
        bits = raw["solution"]
        spans = pairwise([*self.vectors.case_starts.tolist(), len(bits)])
        chosen = [bits[start:end].index(max(bits[start:end])) for start, end in spans]
        if not raw["feasible"]:
            # Every choice of cases is an answer, so bits that make no choice are mended.
            raw = raw | self._mended(chosen)
            raw |= joint_verdict([raw])
        fields: dict[str, Any] = vars(super().result(raw, notes)) | {
            "solution": chosen,
            "labels": list(self.variables),
            "choices": self.cases,
        }
        return DiscreteResult(**fields)

    def _mended(self, chosen: Sequence[int]) -> dict[str, Any]:
        starts, linear, (heads, tails, weights), _, offset = self.vectors
        bits = np.zeros(len(linear), bool)
        bits[starts.astype(int) + chosen] = True
        energy = math.fsum([offset, *linear[bits], *weights[bits[heads] & bits[tails]]])
        solution = bits.astype(int).tolist()
        return {"solution": solution, "objective": energy, "feasible": True, "violations": []}


def dqm_model(dqm: Any) -> DiscreteModel:
    vectors = dqm.to_numpy_vectors(return_offset=True)
    _, linear, (heads, tails, weights), _, offset = vectors
    variables = list(dqm.variables)
    cases = [list(dqm.get_cases(variable)) for variable in variables]
    labels = [(v, case) for v, own in zip(variables, cases, strict=True) for case in own]
    bits = np.arange(len(labels))
    rows = np.repeat(np.arange(1, len(cases) + 1), [*map(len, cases)])
    terms = quadratic_terms(
        np.array([offset, *[0.0] * len(cases)]),
        (np.r_[0 * bits, rows], np.r_[bits, bits], np.r_[linear, np.ones(len(bits))]),
        (np.zeros(len(weights), int), heads, tails, weights),
    )
    one_hot = constrained_model(
        labels, Domains(0, 1, False), terms, [Row(variable, 1, 1) for variable in variables]
    )
    return DiscreteModel(
        one_hot.buffers, labels, one_hot.remarks, variables=variables, cases=cases, vectors=vectors
    )
