"""dimod's serialisable form, and bqpjson. Reading them needs nothing of dimod's slow import."""

import json
from collections.abc import Iterator
from typing import Any

from qals._foreign.job import Job, Refusal, composed, shown
from qals._foreign.polynomial import Polynomial, weight_of
from qals._foreign.printed import Items

# Other JSON that people pass, by the members that tell it.
_OTHERS = {
    ("solution", "objective"): "a result, not a problem. Pass it with --initial, or to qals "
    "evaluate with --solution.",
    ("couplers",): "a chip's working graph, not a problem. Pass it with --topology.",
    (
        "nodes",
        "links",
    ): "a graph of nodes and links. Save it as GraphML, GML or lines 'u v weight'.",
    (
        "nodes",
        "edges",
    ): "a graph of nodes and links. Save it as GraphML, GML or lines 'u v weight'.",
}

Term = tuple[list[Any], Any]


def send(job: Job, members: dict[str, Any]) -> bool:
    """Answers if a dict with these members is either format. Refuses those known to be no model."""
    try:
        if "variable_ids" in members:
            terms = _labelled_terms(members, "id", "coeff")
            _send(
                job, "bqpjson", members, members["variable_ids"], members["variable_domain"], terms
            )
        elif (
            "variable_labels" in members
            and members.get("type", "BinaryQuadraticModel") == "BinaryQuadraticModel"
        ):
            is_first_schema = "linear_terms" in members
            terms = (
                _labelled_terms(members, "label", "bias")
                if is_first_schema
                else _indexed_terms(members)
            )
            _send(
                job,
                "dimod JSON",
                members,
                members["variable_labels"],
                members["variable_type"],
                terms,
            )
        else:
            _refuse_others(members)
            return False
    except KeyError as error:
        raise Refusal(f"the JSON has no {error}. Check the program that wrote the file.") from None
    return True


def _refuse_others(members: dict[str, Any]) -> None:
    names = {*members, *_members(members.get("properties"))}
    for keys, what in _OTHERS.items():
        if names.issuperset(keys):
            raise Refusal(f"the JSON is {what}")
    if "type" in members and not names & {"terms", "J", "Q", "quadratic"}:
        raise Refusal(
            f"its type is {shown(members['type'])}, but qals reads a BinaryQuadraticModel."
        )


def _members(value: Any) -> dict[str, Any]:
    return value.named() if isinstance(value, Items) else {}


def _labelled_terms(members: dict[str, Any], variable: str, weight: str) -> Iterator[Term]:
    for term in map(_members, members["linear_terms"]):
        yield [term[variable]], term[weight]
    for term in map(_members, members["quadratic_terms"]):
        yield [term[f"{variable}_head"], term[f"{variable}_tail"]], term[weight]


def _indexed_terms(members: dict[str, Any]) -> Iterator[Term]:
    if members.get("use_bytes"):
        raise Refusal("it was saved with use_bytes. Save it with to_serializable(use_bytes=False).")
    labels = members["variable_labels"]
    yield from (
        ([label], bias) for label, bias in zip(labels, members["linear_biases"], strict=True)
    )
    columns = (members[f"quadratic_{part}"] for part in ("head", "tail", "biases"))
    at = dict(enumerate(labels))  # in which no index counts from the end
    for head, tail, bias in zip(*columns, strict=True):
        if head not in at or tail not in at:
            raise Refusal(
                f"the pair {head}, {tail} is beyond its {len(labels)} variables. Save it again."
            )
        yield [at[head], at[tail]], bias


def _send(
    job: Job,
    title: str,
    members: dict[str, Any],
    given: list[Any],
    vartype: Any,
    terms: Iterator[Term],
) -> None:
    vartype = str(vartype).strip().lower()
    if vartype not in ("spin", "binary", "boolean"):
        raise Refusal(
            f"its variables are {shown(vartype)}, but qals solves binary and spin models."
        )
    labels = [*map(composed, given)]
    known = set(labels)
    if len(known) < len(labels):
        raise Refusal("a label is used twice. Rename one.")
    scale = weight_of(members.get("scale", 1)) if title == "bqpjson" else 1.0
    model = Polynomial(labels)
    model.add((), _scaled(members.get("offset", 0), scale))
    for variables, weight in terms:
        factors = [*map(composed, variables)]
        if not known.issuperset(factors):
            raise Refusal(
                f"{shown(json.dumps(variables))} is not among the variables. Add it there."
            )
        is_square = vartype == "spin" and len(factors) == 2 and factors[0] == factors[1]
        model.add(() if is_square else factors, _scaled(weight, scale))
    job.tell("open", "nothing")
    model.send(
        job,
        title,
        spins=vartype == "spin",
        maximize=_members(members.get("info")).get("qals_sense") == "max",
    )


def _scaled(value: Any, scale: float) -> float:
    weight = weight_of(value)
    if scale != 1 and weight.is_integer() and scale.is_integer():
        return weight_of(int(weight) * int(scale))
    return weight * scale
