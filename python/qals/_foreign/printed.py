"""From JSON, or from what Python prints, to values. Nothing is ever evaluated."""

import ast
import json
import math
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from qals._foreign.job import Refusal, shown

# What print() shows but the parser rejects: the factory of a defaultdict, dimod's Vartype, and a
# blank where two values need a comma. Strings are matched so that they are passed over.
_UNPARSABLE = re.compile(
    r"""("(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*')"""
    r"|<(?:class|function) [^\n]*?>(?=,),|<(Vartype\.\w+):[^>]*>"
    r"|(?<=[}\]])([ \t]+)(?=[-\d{\[]|np\.)"
)
_OTHER_COMMENTS = re.compile(r"^[ \t]*(?:[#%!]|//|```).*", re.MULTILINE)
# A syntax tree takes 4 KB for each term. A long dict is JSON once its keys are in quotes, and
# loses only the line numbers of its faults that way.
_LONG_TEXT = 1 << 18
_TUPLE_KEY = re.compile(r"""\((?:[\d ,]|'[^'"\\\n]*')*\)(?=:)""")
_WORDS = {"inf": math.inf, "infinity": math.inf, "nan": math.nan, "null": None}


class Item(NamedTuple):
    key: Any
    value: Any
    line: int = 0


class Items(list[Item]):
    """A dict with the line of each key."""

    def __init__(self, items: Iterable[Item]) -> None:
        super().__init__(items)
        seen = set()
        for key, _, line in self:
            if (spelling := repr(key)) in seen:
                raise Refusal(
                    f"the key {shown(key)} is repeated, and Python would keep only its last "
                    "value. Give it once.",
                    line,
                )
            seen.add(spelling)

    def named(self) -> dict[Any, Any]:
        return {key: value for key, value, _ in self if isinstance(key, str)}


def printed_values(text: str) -> list[Item]:
    """The values in a text, each under the name that is assigned to it or else under ""."""
    text = _OTHER_COMMENTS.sub("", text)
    is_long_dict = len(text) > _LONG_TEXT and '"' not in text
    as_json = _TUPLE_KEY.sub(r'"\g<0>"', text) if is_long_dict else text
    try:
        return [
            Item(
                "",
                json.loads(
                    as_json, object_pairs_hook=lambda pairs: Items(Item(*pair) for pair in pairs)
                ),
            )
        ]
    except json.JSONDecodeError as error:
        is_json, end = "'" not in text and "(" not in text and "=" not in text, error.pos
    try:
        source = _UNPARSABLE.sub(
            lambda found: found[1] or found[2] or ("," if found[3] else ""), text
        )
        tree = ast.parse(re.sub(r"(?m)^[ \t]+", "", source))
    except SyntaxError as error:
        if is_json and end >= len(text.rstrip()):
            raise Refusal(
                "the JSON ends early. Save or download it again.", text.count("\n", 0, end) + 1
            ) from None
        raise Refusal(
            f"expected JSON or one whole dict as Python prints it ({error.msg}). Save it again.",
            error.lineno or 0,
        ) from None
    values = []
    for statement in tree.body:
        match statement:
            case ast.Assign([ast.Name(name)], node):
                values.append(Item(name, _value(node), node.lineno))
            case ast.Expr(node):
                values.append(Item("", _value(node), node.lineno))
            case _:
                raise Refusal("this is code, and not a printed value. Remove it.", statement.lineno)
    return values


def _value(node: ast.expr | None) -> Any:
    match node:
        case ast.Constant(value):
            return value
        case ast.Tuple(parts) | ast.Set(parts):
            return tuple(map(_value, parts))
        case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand) if isinstance(
            number := _value(operand), int | float
        ):
            return -number if isinstance(sign, ast.USub) else number
        case ast.List(parts):
            return list(map(_value, parts))
        case ast.Dict(keys, values):
            pairs = zip(keys, values, strict=True)
            return Items(Item(_value(key), _value(value), value.lineno) for key, value in pairs)
        case ast.Name(word) | ast.Attribute(_, word):
            return _WORDS.get(word.lower(), word)
        case ast.Call(ast.Name(name) | ast.Attribute(_, name), arguments):
            return _called(name, arguments, node.lineno)
    raise Refusal(
        f"{shown(ast.unparse(node) if node else '**')} is not a plain value. Work it out.",
        node.lineno if node else 0,
    )


def _called(name: str, arguments: list[ast.expr], line: int) -> Any:
    """A type's name around its content, as in np.float64(2) or BinaryQuadraticModel(h, J, ...)."""
    if not re.fullmatch(r"(u?int|float|str|bool)\d*_?|array|(frozen)?set|\w*dict|[A-Z]\w*", name):
        raise Refusal(f"{shown(name)} is a call, and not a plain value. Work it out.", line)
    values = tuple(map(_value, arguments[-1:] if name == "defaultdict" else arguments))
    if name == "float" and values in (("inf",), ("nan",)):
        return float(values[0])
    return values[0] if len(values) == 1 else values
