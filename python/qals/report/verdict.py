"""How good an answer is: its bound and gap, or why there is none, and what that rests on."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any

from qals._results.kinds import objective_name, traits_of
from qals._results.verdicts import joint_verdict
from qals.report.answer_tables import DIGITS, TABLE_DIGITS, printable, value_text
from qals.report.page import Section
from qals.study.store import Run
from qals.study.summary import best_run

Result = dict[str, Any]

GROUNDS = {
    "exact": "is exact: it holds for the input as given, rounding included.",
    "numerical": "is numerical: it holds within a MIP solver's tolerances.",
}


def is_unbounded(result: Result) -> bool:
    return bool(result["stop_reason"] == "unbounded")


def verdict_facts(result: Result) -> dict[str, str]:
    value, name = value_text(result["objective"]), objective_name(result)
    if not result["feasible"]:
        proven = result["stop_reason"] == "infeasible"
        facts = {
            name: f"{value} (infeasible)",
            "feasible": "no, and no answer is" if proven else "no",
        }
    else:
        remark = " (optimal)" * result["proven_optimal"] + " (unbounded)" * is_unbounded(result)
        facts = {name: value + remark}
        if traits_of(result["problem"]).has_rows:
            facts["feasible"] = "yes"
    if result["bound"] is not None:
        facts["bound"] = f"{bound_text(result)} ({result['proof']})"
    if gap := _gap_text(result):
        facts["gap"] = gap
    return facts


def verdict_section(result: Result) -> Section | None:
    claim = "bound" if result["bound"] is not None and not result["proven_optimal"] else "proof"
    grounds = f"The {claim} {GROUNDS[result['proof']]}" if result["proof"] else ""
    if result["stop_reason"] == "infeasible":
        names = [[printable(name)] for name in result.get("conflict") or []]
        text = "No answer keeps every hard constraint"
        if names:
            text += ", nor even just those listed here"
        table = [["conflicting constraints"], *names] if names else []
        return Section("No answer is feasible", f"{text}. {grounds}", table)
    if is_unbounded(result):
        text = (
            "The answer below is feasible, but others are better by any amount, so there is no "
            "optimum. A variable probably lacks a bound, or a constraint is missing."
        )
        return Section("The objective is unbounded", text)
    if result["proven_optimal"]:
        return Section("The answer is optimal", f"No feasible answer is better. {grounds}")
    if result["bound"] is not None:
        return Section("How good the answer is", f"{_bound_sentence(result)} {grounds}")
    return None


def _bound_sentence(result: Result) -> str:
    side = "above" if result["sense"] == "max" else "below"
    text = f"No feasible answer is {side} {bound_text(result)}"
    if not result["feasible"]:
        return f"{text}, if there is one at all."
    distance = value_text(abs(result["objective"] - result["bound"]), TABLE_DIGITS)
    share = f", or {gap}" if (gap := _gap_text(result)) else ""
    return f"{text}, so this one is short of the optimum by at most {distance}{share}."


def bound_text(result: Result) -> str:
    """Short of a proof it is rounded away from the answers, so that it stays true."""
    bound = result["bound"]
    if bound == result["objective"] or bound % 1 == 0:
        return value_text(bound)
    outwards = ROUND_CEILING if result["sense"] == "max" else ROUND_FLOOR
    return value_text(float(Context(DIGITS, outwards).create_decimal(repr(bound))))


def _gap_text(result: Result) -> str:
    gap = result["gap"]
    if gap is None or not traits_of(result["problem"]).has_relative_gap:
        return ""
    return f"{100 * gap:.3g}%" if gap < 1 else f"{gap:.0%}"


def study_bounds_section(instances: dict[str, list[Run]]) -> Section | None:
    lines = []
    for name, done in instances.items():
        best = best_run(done).result | joint_verdict([run.result for run in done])
        if best["bound"] is not None:
            gap = _gap_text(best)
            lines.append(
                [name, value_text(best["objective"]), bound_text(best), gap, best["proof"]]
            )
    text = (
        "The best answer and the tightest bound of all runs on each instance. The optimum lies "
        "between them. A numerical bound holds within a MIP solver's tolerances."
    )
    header = ["instance", "best", "bound", "gap to the bound", "proof"]
    return Section("Bounds", text, [header, *lines]) if lines else None
