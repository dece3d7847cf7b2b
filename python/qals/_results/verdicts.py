"""What several runs on one problem prove between them."""

from collections.abc import Mapping, Sequence
from typing import Any

from qals._results.records import bound_of


def joint_verdict(results: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """`bound`, `gap` and `proof` for the best of these JSON results.

    One run's answer refutes any claim of another that it beats.
    """
    sign = -1 if results[0]["sense"] == "max" else 1
    best = min((sign * raw["objective"] for raw in results if raw["feasible"]), default=None)
    claims = [bound_of(raw) for raw in results]

    def stands(claim: Mapping[str, Any]) -> bool:
        return best is None or (claim["bound"] is not None and sign * claim["bound"] <= best)

    def strength(claim: Mapping[str, Any]) -> tuple[float, bool]:
        # A proof without a bound says that nothing is feasible.
        height = float("inf") if claim["bound"] is None else sign * claim["bound"]
        return height, claim["proof"] == "exact"

    standing = [claim for claim in claims if claim["proof"] and stands(claim)]
    if not standing:
        return dict.fromkeys(claims[0])
    verdict = max(standing, key=strength)
    if best is None:
        return verdict
    distance = best - sign * verdict["bound"]
    return verdict | {"gap": distance / abs(best) if best else None if distance else 0}
