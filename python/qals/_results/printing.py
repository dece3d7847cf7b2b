"""A result in a few short lines, for a prompt or a notebook, whatever its size."""

import html
import reprlib
from dataclasses import fields, replace
from typing import Any

from qals._results.kinds import objective_name, traits_of
from qals._results.records import Gains

# The class imports this module to print itself, so it cannot be named here.
Result = Any

_MOST_SHOWN = 8
_LONGEST_LIST = 60


def as_text(result: Result) -> str:
    rows = _rows(result)
    width = max(map(len, rows))
    return "\n".join(["qals.Result", *(f"  {name:{width}}  {text}" for name, text in rows.items())])


def as_html(result: Result) -> str:
    # MathJax would take a label between dollar signs for a formula, but leaves code alone.
    row = '<tr><th>{}</th><td style="text-align: left"><code>{}</code></td></tr>'
    rows = (row.format(name, html.escape(text)) for name, text in _rows(result).items())
    return f"<table><caption>qals.Result</caption>{''.join(rows)}</table>"


def answer(result: Result) -> tuple[str, str]:
    """The attribute that holds the answer as its user knows it, and how that begins."""
    size, picture = len(result.solution), traits_of(result.problem).picture
    head = replace(result, solution=result.solution[:_MOST_SHOWN])
    if picture == "tour":
        return "tour", f"[{_some([*map(_brief, head.tour)], size)}]"
    head = replace(head, labels=result.labels and result.labels[:_MOST_SHOWN])
    if picture != "assignment" and result.labels is None:
        return "solution", f"[{_some([*map(str, head.solution)], size)}]"
    name = "assignment" if picture == "assignment" else "sample"
    pairs = [f"{_brief(label)}: {_brief(value)}" for label, value in getattr(head, name).items()]
    return name, f"{{{_some(pairs, size)}}}"


def _rows(result: Result) -> dict[str, str]:
    rows = {"objective": f"{result.objective} ({_verdict(result)})"}
    if result.bound is not None and not result.proven_optimal:
        gap = "" if result.gap is None else f", gap {100 * result.gap:.3g}%"
        rows["bound"] = f"{result.bound} ({result.proof}{gap})"
    if conflict := result.conflict:
        rows["conflict"] = _some([*map(_brief, conflict[:_MOST_SHOWN])], len(conflict))
    rows.update([answer(result)])
    rows["problem"] = f"{result.problem} of size {len(result.solution)}, {_goal(result)}"
    if broken := result.violations:
        some = [f"{_brief(v['constraint'])} by {v['amount']}" for v in broken[:_MOST_SHOWN]]
        rows["violations"] = _some(some, len(broken))
    if found := result.raw.get("solutions"):
        first, last = found[0]["objective"], found[-1]["objective"]
        spread = f"at {first}" if first == last else f"from {first} to {last}"
        rows["solutions"] = f"{len(found)} {spread}{' (proven the best)' * result.solutions_proven}"
    ending = f"stopped after {result.seconds:.3g} s: {result.stop_reason}"
    rows["search"] = f"{result.method}, seed {result.seed}, {ending}"
    if result.sampler:
        rows["credit"] = _credit(result)
        if (seconds := result.credit.qpu_seconds) is not None:
            rows["QPU time"] = f"{seconds:.3g} s; jobs: {result.credit.qpu_jobs}"
    return rows


def _verdict(result: Result) -> str:
    how = ", by a numerical proof" if result.proof == "numerical" else ""
    if result.stop_reason == "infeasible":
        return f"infeasible, as is every answer{how}"
    if result.stop_reason == "unbounded":
        return "unbounded"
    if result.proven_optimal:
        return f"optimal{how}"
    return "not proven optimal" if result.feasible else "infeasible"


def _goal(result: Result) -> str:
    return f"{'maximise' if result.sense == 'max' else 'minimise'} the {objective_name(result.raw)}"


def _credit(result: Result) -> str:
    credit = result.credit
    gains = {part.name: getattr(credit, part.name) for part in fields(Gains)}
    listed = ", ".join(f"{name} {gain:.6g}" for name, gain in gains.items() if gain) or "none"
    since = "after the engine's first answer" if credit.after == "engine" else "from the start"
    return f"found by {credit.found_by}; gains {since}: {listed}"


def _some(texts: list[str], count: int) -> str:
    while len(texts) > 1 and len(", ".join(texts)) > _LONGEST_LIST:
        texts = texts[:-1]
    return ", ".join([*texts, f"... {count - len(texts)} more"] if len(texts) < count else texts)


def _brief(label: object) -> str:
    text = "".join(c if c.isprintable() else " " for c in reprlib.repr(label))
    return text if len(text) <= _LONGEST_LIST else text[: _LONGEST_LIST - 3] + "..."
