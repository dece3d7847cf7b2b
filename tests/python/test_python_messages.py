"""The binary's messages as data, and what Python makes of them."""

import json

import pytest

import helpers
import qals


def messages(*arguments, **options):
    done = helpers.run(*arguments, status=None, env={"QALS_MESSAGES": "json"}, **options)
    return [json.loads(line) for line in done.stderr.splitlines()]


def test_a_message_has_its_place_apart_from_its_text(tmp_path):
    path = tmp_path / 'a: "b":3.qubo'
    path.write_text("p qubo 0 1 1 0\n0 0 x\n")
    (error,) = messages(path)
    assert (error["kind"], error["place"], error["line"]) == ("error", str(path), 2)
    assert helpers.refusal(path) == f"qals: {path}:2: {error['text']}"
    assert messages("-", input=path.read_text()) == [error | {"place": "-"}]
    with pytest.raises(qals.InputError) as caught:
        qals.solve(path)
    assert f"qals: {caught.value}" == helpers.refusal(path)


def test_a_refused_command_line_names_its_options():
    (error,) = messages("--time-limt", 1)
    assert (error["place"], error["options"]) == (None, ["time-limt", "time-limit"])
    with pytest.raises(qals.InputError, match="As keywords: time_limit") as caught:
        qals.solve({(0, 0): -1}, time_limt=1)
    assert caught.value.options == ("time_limit",)


def test_the_callers_own_text_is_not_rewritten():
    with pytest.raises(qals.InputError, match="'standard input: --child-fds'"):
        qals.solve({(0, 0): -1}, method="standard input: --child-fds")
