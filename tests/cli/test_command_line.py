"""Options, refusals, and what a run prints."""

import json
import os
import pty
import re
import tomllib

import pytest

from helpers import ROOT, read_trace, refusal, run, solve, solve_until_the_limit, start, write_qubo

pytestmark = pytest.mark.sanitized

NPP = ("--problem", "npp", "--n", 500, "--range", 1000)
GRAPH = ("--problem", "maxcut", "--n", 300, "--seed", 1)
CLASSICAL = ("--method", "classical")


@pytest.fixture
def qubo(tmp_path):
    return write_qubo(tmp_path / "small.qubo", {(0, 0): 1, (1, 1): -2})


def test_the_main_job_gives_a_short_summary():
    done = run(*NPP)
    difference = re.search(r"difference +([01]) \(optimal by parity\)", done.stdout)
    sums = re.search(r"sums +(\d+) and (\d+)", done.stdout)
    assert abs(int(sums[1]) - int(sums[2])) == int(difference[1])
    assert "simulated annealing" in done.stdout
    assert len(done.stdout) < 800
    assert not re.search(r"[\x1b\r]", done.stdout + done.stderr)


def test_the_result_agrees_with_the_saved_instance(tmp_path):
    saved, zeros = tmp_path / "numbers.txt", tmp_path / "zeros.txt"
    zeros.write_text("0" * 500)  # the usual start is already optimal, which leaves nothing to gain
    result = solve(*NPP, *CLASSICAL, "--save-instance", saved, "--initial", zeros)
    numbers = [int(line) for line in saved.read_text().splitlines() if line.isdigit()]
    chosen = sum(number * bit for number, bit in zip(numbers, result["solution"], strict=True))
    assert result["sums"] == [sum(numbers) - chosen, chosen]
    assert result["objective"] == abs(sum(numbers) - 2 * chosen) == sum(numbers) % 2
    assert result["sampler"] is None
    assert result["found_by"] == "polish"
    assert result["gains"] == {
        "sampler": 0,
        "perturbation": 0,
        "polish": sum(numbers) - result["objective"],
    }


def test_a_drawn_seed_is_reported_and_replays():
    flags = ("--problem", "qubo", "--n", 200, *CLASSICAL, "--iterations", 3)
    first = solve(*flags, pin=False)
    assert first["instance_seed"] == first["seed"] != solve(*flags, pin=False)["seed"]
    assert solve(*flags, "--seed", first["seed"], pin=False)["solution"] == first["solution"]


def test_the_instance_seed_fixes_the_problem_alone():
    flags = (*NPP, *CLASSICAL, "--instance-seed", 5)
    assert solve(*flags, "--seed", 1)["numbers"] == solve(*flags, "--seed", 2)["numbers"]


def test_help_and_the_manual_name_every_option():
    names = {line.split("\t")[0] for line in run("--list-options").stdout.splitlines()}
    text = run("--no-such-flag", "--help").stdout
    manual = (ROOT / "docs" / "cli.md").read_text()
    assert "Examples:" in text and max(map(len, text.splitlines())) <= 100
    for page in (text, manual):
        assert names - set(re.findall(r"--([a-z0-9-]+)", page)) <= {"child-fds"}


def test_a_subcommand_has_its_own_help():
    text = run("evaluate", "--help").stdout
    assert "--solution" in text and "--time-limit" not in text


def test_the_version_is_the_packages():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert run("--version").stdout == f"qals {version}\n"


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--timelimit 1", "Did you mean --time-limit?"),
        ("--maximise", "Did you mean --maximize?"),
        ("--num-reads 5", "Did you mean --reads?"),
        ("-target 5", "Did you mean --target?"),
        ("--zzzzzz", "See qals --help"),
        ("-x", "unknown option -x"),
        ("-n 3", "Of qbsolv's letters"),
        ("--seed", "--seed needs a value"),
        ("--output --json", "--output needs a value"),
        ("--json=yes", "--json takes no value"),
        ("--seed -1", "whole number from 0"),
        ("--seed 18446744073709551616", "to 18446744073709551615"),
        ("--threads 0", "whole number from 1"),
        ("--iterations 2.5", "not '2.5'"),
        ("--time-limit nan", "a number above 0"),
        ("--time-limit 5s", "not '5s'"),
        ("--target inf", "--target needs a number"),
        ("--method best", "guided|paper|classical"),
        ("--sampler dwave", "neal|qpu"),
        ("--maximize --minimize", "contradict"),
        ("other.qubo", "one problem at a time"),
        ("--eta 0.1", "--eta has no effect with --method guided. It is for --method paper"),
        ("--method classical --reads 5", "--reads has no effect with --method classical"),
        ("--method exact --sampler neal", "--sampler has no effect"),
        ("--method paper --polish off", "--polish has no effect"),
        ("--annealing-time 20", "needs --sampler qpu"),
        ("--sampler random --qpu-seconds 1", "needs --sampler qpu"),
        ("--method paper --penalty 3", "It is for tsp and qap"),
        ("--n 5", "only to a generated problem"),
        ("--bits 5", "It is for qals random"),
        ("--checkpoint-every 1", "needs --checkpoint"),
        ("--progress-fd 99", "not open"),
    ],
)
def test_bad_usage_gets_one_line(qubo, flags, words):
    done = run(qubo, *flags.split(), status=2)
    assert done.stdout == "" and len(done.stderr.splitlines()) == 1
    assert words in done.stderr


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("", "give a FILE"),
        ("--problem npp", "--n N"),
        ("absent.qubo", "absent.qubo"),
        ("evalute small.qubo", "Did you mean qals evaluate"),
        ("--problem tsp --n 5 --maximize", "--maximize"),
        ("--problem tsp --n 5 --format tsplib", "read from a file"),
    ],
)
def test_a_missing_or_impossible_problem_is_refused(flags, words):
    assert words in refusal(*flags.split())


def test_qbsolvs_flags(qubo, tmp_path):
    output = tmp_path / "answer.txt"
    run("-mi", qubo, "-o", output, "-T", 1, "-t5", "-r", 7, *CLASSICAL)
    assert re.search(r"objective +1 .*seed 7.*solution +1 0\n", output.read_text(), re.S)


def test_output_takes_the_whole_result(tmp_path):
    flags = (*GRAPH, *CLASSICAL, "--iterations", 2)
    assert re.search(r"solution +[01 ]+ and 2\d\d more; get them with", run(*flags).stdout)
    assert run(*flags, "--output", tmp_path / "a.txt").stdout == ""
    assert run(*flags, "--output", tmp_path / "a.json", "--quiet").stderr == ""
    values = (tmp_path / "a.txt").read_text().splitlines()[-1].split()[1:]
    assert list(map(int, values)) == json.loads((tmp_path / "a.json").read_text())["solution"]


def test_a_file_name_stays_text(tmp_path):
    odd = write_qubo(tmp_path / 'a "b"\n\\.qubo', {(0, 0): -1})
    done = run(odd, *CLASSICAL, "--json")
    assert json.loads(done.stdout)["input"] == str(odd)
    assert len(done.stderr.splitlines()) == 1


def test_the_trace_has_a_line_per_iteration(tmp_path):
    result = solve(*GRAPH, *CLASSICAL, "--iterations", 12, "--trace", tmp_path / "trace")
    lines = read_trace(tmp_path / "trace")
    assert [line["iteration"] for line in lines] == list(range(1, 13))
    assert (lines[0]["method"], lines[0]["seed"]) == ("classical", 1) and "seed" not in lines[1]
    found = [step["objective"] for line in lines for step in line["improvements"]]
    assert found == sorted(set(found)) and found[-1] == lines[-1]["best"] == result["objective"]


def test_progress_is_streamed_as_json():
    reader, writer = os.pipe()
    flags = (*GRAPH, *CLASSICAL, "--progress-fd", writer)
    result = solve_until_the_limit(*flags, seconds=0.4, pass_fds=[writer])
    os.close(writer)
    with open(reader) as stream:
        entries = [json.loads(line) for line in stream]
    assert set(entries[0]) == {"iteration", "seconds", "best", "source", "bound", "gap", "proof"}
    assert entries[-1]["best"] == result["objective"]


def test_a_terminal_gets_a_live_line():
    screen, terminal = pty.openpty()
    flags = (*GRAPH, *CLASSICAL, "--time-limit", 60)
    with start(*flags, stderr=terminal, env={"TERM": "xterm"}) as process:
        os.close(terminal)
        shown = b""
        while not re.search(rb"\rbest \d+ .* s left .* updates/s", shown):
            shown += os.read(screen, 1000)
        process.terminate()
        assert "\x1b" not in process.communicate()[0]
    os.close(screen)


def test_quiet_keeps_a_warning_about_the_file(tmp_path):
    path = tmp_path / "numbers.txt"
    path.write_text("1234567.1234567890123456\n7\n")  # more digits than a sum can hold
    (line,) = run(path, "--method", "exact", "--quiet").stderr.splitlines()
    assert line.startswith("qals: warning: ")
