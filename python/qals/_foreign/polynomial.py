"""A polynomial in the arrays format. It needs no NumPy, whose import would be most of the wait."""

import json
import math
import struct
from array import array
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence

from qals._foreign.job import Job, Refusal, shown

_BINARY, _SPIN, _CUT, _CONSTRAINED = 0, 1, 2, 6  # the kinds of docs/arrays.md
_INDEX_LIMIT = 2_000_000_000  # as in cpp/io/limits.hpp


def weight_of(value: object, line: int = 0) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise Refusal(f"{shown(value)} is not a number. Correct it.", line)
    if isinstance(value, float) and not math.isfinite(value):
        raise Refusal(f"'{json.dumps(value)}' is not a finite number. Correct it.", line)
    if isinstance(value, int) and (value.bit_length() > 1000 or float(value) != value):
        raise Refusal(
            f"the integer {shown(value)} is beyond 2^53 and would be rounded. Scale the weights "
            "down, or write it with an exponent to accept the rounding.",
            line,
        )
    return float(value)


class Polynomial:
    """Terms over labels. A pair of one variable is linear, as on the diagonal of a QUBO."""

    def __init__(self, labels: Iterable[Hashable] = ()) -> None:
        """Given `labels` keep their order. Others ascend if all are indices."""
        self._places = {label: place for place, label in enumerate(labels)}
        self._is_ordered = bool(self._places)
        self._terms: list[tuple[list[int], float]] = []

    def add(self, labels: Sequence[Hashable], weight: float) -> None:
        places = self._places
        factors = [places.setdefault(label, len(places)) for label in labels]
        if len(factors) == 2 and factors[0] == factors[1]:
            factors.pop()
        self._terms.append((factors, weight))

    def is_quadratic(self) -> bool:
        return all(len(factors) <= 2 for factors, _ in self._terms)

    def send(
        self,
        job: Job,
        title: str,
        *,
        spins: bool = False,
        cut: bool = False,
        maximize: bool = False,
    ) -> None:
        labels = list(self._places)
        if not self._is_ordered and all(type(v) is int and 0 <= v < _INDEX_LIMIT for v in labels):
            labels.sort(key=lambda label: label if isinstance(label, int) else 0)
            moved = {self._places[label]: place for place, label in enumerate(labels)}
            for factors, _ in self._terms:
                factors[:] = map(moved.__getitem__, factors)
        n = len(labels)
        if self.is_quadratic():
            kind = _CUT if cut else _SPIN if spins else _BINARY
            m, offset, arrays = self._quadratic(n, cut)
        else:
            kind, m, offset, arrays = _CONSTRAINED, 0, 0.0, self._higher_order(n, spins)
        output = job.begin()
        output.write(
            struct.pack("<8sIBBHQQd", b"QALSARRS", 2, kind, cut or maximize, 0, n, m, offset)
        )
        output.writelines(arrays)
        output.write(json.dumps({"format": title, "labels": labels}).encode())

    def _quadratic(self, n: int, cut: bool) -> tuple[int, float, list[bytes]]:
        repeats: dict[int, list[float]] = defaultdict(list)  # by variable, with the constant at n
        heads, tails, weights = array("I"), array("I"), array("d")
        for factors, weight in self._terms:
            if len(factors) == 2:
                heads.append(factors[0])
                tails.append(factors[1])
                weights.append(weight)
            elif not cut:
                repeats[factors[0] if factors else n].append(weight)
        linear = array("d", (_rounded_sum(repeats[place]) for place in range(n + 1)))
        offset = linear.pop()
        return len(weights), offset, [bytes(part) for part in (linear, heads, tails, weights)]

    def _higher_order(self, n: int, spins: bool) -> list[bytes]:
        return [
            bytes(array("d", [-1 if spins else 0] * n + [1] * n)),
            bytes([spins] * n),
            struct.pack("<Q", len(self._terms)),
            bytes(array("I", (len(factors) for factors, _ in self._terms))),
            bytes(array("d", (weight for _, weight in self._terms))),
            bytes(array("I", (place for factors, _ in self._terms for place in factors))),
        ]


def _rounded_sum(weights: list[float]) -> float:
    total = math.fsum(weights)
    if len(weights) > 1 and abs(math.fsum([*weights, -total])) >= 1:
        raise Refusal(
            f"the repeats of one term add up to about {total}, which is beyond 2^53 and would be "
            "rounded. Write their sum as one weight, with an exponent to accept the rounding."
        )
    return total
