"""What every plug-in does between reading a model and handing back its values."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

from qals._api.solve import run
from qals._models.modellers.statement import StatedModel
from qals._results.errors import InputError
from qals._results.result import Result

# "feasible" is an answer with no proof, and "unknown" is neither an answer nor a proof.
Verdict = Literal["optimal", "feasible", "infeasible", "unbounded", "unknown"]

_METHODS_WITH_A_START = (None, "guided", "paper", "classical")


class Outcome(NamedTuple):
    result: Result | None  # None if the time ran out while the model was being handed over

    @property
    def verdict(self) -> Verdict:
        if self.result is None:
            return "unknown"
        if self.result.stop_reason == "unbounded":
            return "unbounded"
        if self.result.feasible:
            return "optimal" if self.result.proven_optimal else "feasible"
        return "infeasible" if self.result.stop_reason == "infeasible" else "unknown"

    @property
    def stop_reason(self) -> str:
        return self.result.stop_reason if self.result else "time"

    @property
    def answer(self) -> Result | None:
        """The result, if its values belong in the user's variables."""
        return self.result if self.verdict in ("optimal", "feasible") else None


def search(
    model: StatedModel,
    options: Mapping[str, Any],
    *,
    start: Sequence[float | None] | None,
    verbose: bool,
) -> Outcome:
    """`options` are those of `qals.solve`. `start` is a hint, which a method may do without."""
    options = dict(options)
    is_fresh = options.get("initial") is None and options.get("resume") is None
    if start is not None and is_fresh and options.get("method") in _METHODS_WITH_A_START:
        options["initial"] = model.warm_start(start)
    progress = options.pop("progress", None)
    try:
        result = run(model, options, progress)
    except InputError as error:
        if str(error).startswith("the time limit passed"):
            return Outcome(None)
        raise
    if verbose:
        print(result)
    return Outcome(result)
