"""Models in JSON or as Python prints them: dicts, (Q, offset), (h, J, offset), lists of terms."""

import functools
import math
import re
from collections.abc import Hashable, Iterator
from typing import Any

from qals._foreign import json_models, points
from qals._foreign.job import Job, Refusal, composed, shown
from qals._foreign.polynomial import Polynomial, weight_of
from qals._foreign.printed import Item, Items, printed_values

_FIELDS = ("h", "linear")
_OFFSETS = ("offset", "constant", "const")
_VARTYPES = ("vartype", "variable_type", "type")
_PRODUCTS = ("j", "q", "quadratic", "terms")
# Any other member may be a part of the model, so it is not passed over.
_NOTES = (
    "name",
    "version",
    "description",
    "metadata",
    "info",
    "n",
    "num_variables",
    "num_terms",
    "degree",
)
_PLAIN_TUPLE = re.compile(r"\((?:[\w\s,]|'[^\W\d]\w*')*\)")  # which needs no parser
_TERM_VARIABLES = ("ids", "indices", "variables", "vars", "term")
_TERM_WEIGHTS = ("c", "w", "weight", "bias", "coeff", "coefficient", "value")


def literal(job: Job) -> None:
    values = printed_values(job.content.decode())
    is_record_a_line = len(values) > 2 and all(isinstance(item.value, Items) for item in values)
    if is_record_a_line and points.send(job, [item.value for item in values]):
        return
    if len(values) == 1:
        whole = values[0].value
        members = whole.named() if isinstance(whole, Items) else {}
        if points.send(job, whole) or json_models.send(job, members):
            return
        if isinstance(inner := members.get("cost_function"), Items):  # Azure's
            whole, members = inner, inner.named()
        if any(key.lower() in _PRODUCTS and isinstance(v, list) for key, v in members.items()):
            values = [item for item in whole if item.key not in _NOTES]
    _send_model(job, list(_parts(values)))


def pairs(job: Job) -> None:
    """Lines "u v {attributes}", as NetworkX's write_edgelist gives them."""
    graph = Polynomial()
    for number, line in enumerate(job.content.decode().splitlines(), 1):
        ends, brace, rest = line.strip().partition("{")
        is_marked = ends.startswith(("#", "%", "!", "//"))
        if not line.strip() or (
            is_marked and not (brace and re.match(r"\W+\w\S* \S+ $", ends) and ends[1] != " ")
        ):
            continue
        names = re.findall(r"\(.*?\)|[^\s,;]+", ends)
        try:
            attributes = printed_values(brace + rest)[0].value.named() if brace else {}
        except Refusal as refusal:
            raise Refusal(str(refusal), number) from None
        if len(names) != 2:
            raise Refusal(f"expected two vertices, but found {shown(line)}. Correct it.", number)
        weight = next((w for key, w in attributes.items() if key.lower() == "weight"), 1)
        graph.add([_label_in_text(name) for name in names], _length(job, weight, number))
    graph.send(job, "list of vertex pairs", cut=True)


def _parts(values: list[Item]) -> Iterator[Item]:
    """A tuple is a model in parts, as is a printed BinaryQuadraticModel, and in JSON a list."""
    for item in values:
        is_list = isinstance(item.value, list) and not isinstance(item.value, Items)
        in_parts = is_list and not item.key and any(map(_is_dict_of_products, item.value[:2]))
        if isinstance(item.value, tuple) or in_parts:
            yield from _parts([Item("", part, item.line) for part in item.value])
        else:
            yield item._replace(key=str(item.key).lower())


def _send_model(job: Job, parts: list[Item]) -> None:
    groups, offsets, vartype = [], [], ""
    for name, value, line in parts:
        if isinstance(value, list):
            groups.append(Item(name, value, line))
        elif name in ("", *_VARTYPES) and (said := _vartype(value)):
            vartype = said
        elif isinstance(value, int | float) and (not name or any(o in name for o in _OFFSETS)):
            offsets.append(weight_of(value, line))
        elif name != "type":
            raise _stray(name or value, line)
    groups.sort(key=lambda group: group.key not in _FIELDS)
    if len(groups) > 2 or (len(groups) == 2 and groups[0].key not in ("", *_FIELDS)):
        raise _stray(
            next((g.key for g in groups if g.key not in _FIELDS + _PRODUCTS), "a second dict"), 0
        )
    if not groups or len(offsets) > 1:
        raise Refusal(
            "expected one whole dict {(i, j): weight, ...}, or (Q, offset), or (h, J, offset)."
        )
    *fields, (_, products, _) = groups
    if fields and not isinstance(products, Items):
        raise Refusal('it has h and J, but J is no dict of pairs. Give it keys such as "0,1".')
    if fields and not vartype and fields[0].key != "linear":
        vartype = "spin"
    is_dict = isinstance(products, Items)
    is_bare = is_dict and not fields and not offsets
    cut = is_bare and job.kind in ("maxcut", "tsp")

    model = Polynomial()
    if fields:
        _add_fields(model, fields[0].value, any(isinstance(item.key, str) for item in products[:1]))
    for key, value, line in products if is_dict else map(_listed_term, products):
        variables = _variables(key)
        if variables is None or (cut and len(variables) != 2):
            raise Refusal(
                f"expected '(i, j): weight', but found the key {shown(key)}. Correct it.", line
            )
        model.add(variables, _length(job, value, line))
    for offset in offsets:
        model.add((), offset)
    title = (
        "dicts of fields and pairs"
        if fields
        else "dict of pairs"
        if model.is_quadratic()
        else "dict of terms"
    )
    may_be_graph = is_bare and model.is_quadratic() and groups[0].key != "q"
    job.tell("open", "nothing" if vartype else "kind" if may_be_graph else "vartype")
    model.send(job, title if is_dict else "list of terms", spins=vartype == "spin", cut=cut)


def _stray(name: object, line: int) -> Refusal:
    return Refusal(
        f"{shown(name)} is no part of a dict, of (Q, offset), of (h, J, offset) or of a list of "
        "terms. Remove it.",
        line,
    )


def _vartype(value: object) -> str:
    word = str(value).lower().removeprefix("vartype.")
    return {"spin": "spin", "ising": "spin", "binary": "binary", "pubo": "binary"}.get(word, "")


def _add_fields(model: Polynomial, fields: list[Any], keys_are_text: bool) -> None:
    """A dict by variable, or a list by position. JSON's "0" is the 0 in its "0,1"."""
    items = fields if isinstance(fields, Items) else [Item(*pair) for pair in enumerate(fields)]
    for key, value, line in items:
        label = _label_in_text(key) if keys_are_text and isinstance(key, str) else _label(key)
        model.add([label], weight_of(value, line))


def _listed_term(term: Any) -> Item:
    """[[0, 1, 2], -4], ((0, 1, 2), -4) or {"ids": [0, 1, 2], "c": -4}."""
    parts = term
    if isinstance(term, Items):
        members = {key.lower(): value for key, value in term.named().items()}
        parts = [members[key] for key in _TERM_VARIABLES + _TERM_WEIGHTS if key in members]
        term = members
    match parts:
        case [[*variables], weight]:
            return Item(tuple(variables), weight)
    raise Refusal(f"expected [[i, j, k], weight], but found {shown(term)}. Correct it.")


def _is_dict_of_products(value: Any) -> bool:
    return isinstance(value, Items) and all(_variables(item.key) is not None for item in value[:9])


def _variables(key: Any) -> list[Hashable] | None:
    """Of a key such as (0, 1), (0,) or (), or of JSON's "(0, 1)", "0,1", "0" or ""."""
    if isinstance(key, tuple):
        return [*map(_label, key)]
    if not isinstance(key, str):
        return None
    if _PLAIN_TUPLE.fullmatch(key):
        key = key[1:-1]
    elif key.startswith(("(", "[", "frozenset(")) and key.endswith((")", "]")):
        return _variables(tuple(printed_values(key)[0].value))
    elif key and "," not in key and not key.isdecimal():
        return None
    names = [name.strip() for name in key.strip().removesuffix(",").split(",")] if key else []
    return [_label_in_text(name) for name in names] if all(names) else None


def _label(value: object) -> Hashable:
    if type(value) is int and value.bit_length() < 64:
        return value
    return str(composed(value))


@functools.cache
def _label_in_text(name: str) -> Hashable:
    return int(name) if re.fullmatch(r"0|-?[1-9][0-9]{0,17}", name) else _label(name.strip("'"))


def _length(job: Job, value: object, line: int) -> float:
    """A weight, or in a tour also the mark of a missing road."""
    return math.inf if job.kind == "tsp" and value in (None, math.inf) else weight_of(value, line)
