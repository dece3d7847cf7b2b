"""Whatever the child does, the parent neither hangs nor crashes, and leaves nothing behind."""

import json
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from helpers import ROOT, run, solve, start, wait_until

CHILD = Path(__file__).parents[1] / "support" / "children" / "faulty_child.py"
# Real distances and no proof of optimality, so that only the limits end a run.
JOB = ["--problem", "tsp", "--n", 3, "--method", "paper", "--d-min", 0, "--seed", 1, "--quiet"]
# Requests of 1.3 MB, which is more than any pipe holds.
LARGE_JOB = ["--problem", "npp", "--n", 400, "--range", 10**9, "--method", "paper", "--seed", 1]
LARGE_CHIP = {"QUBITS": "400"}


@pytest.fixture(autouse=True)
def nothing_left_behind(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    wait_until(lambda: not any(map(alive, logged("started") + logged("descendant"))), 10)


def child(fault, good_answers=0):
    return ["--child", shlex.join([sys.executable, str(CHILD), fault, str(good_answers)])]


def logged(event):
    lines = Path("log").read_text().splitlines() if Path("log").exists() else []
    return [int(line.split()[-1]) for line in lines if line.startswith(f"{event} ")]


def alive(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def failure(*args, **options):
    """The one line, and the result if there is one, of a run whose sampler fails."""
    done = run(*args, "--json", status=3, **options)
    assert len(done.stderr.splitlines()) == 1, done.stderr
    assert done.stderr.rstrip("\n").isprintable()
    return done.stderr, json.loads(done.stdout or "null")


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("no_packages", "No module named 'no_such_package'"),
        ("version", "speaks protocol version 2"),
        ("stray_coupler", "not two of its qubits"),
        ("no_qubits", "reported no qubits"),
        ("list_of_qubits", '"qubits" is not msgpack bin'),
    ],
)
@pytest.mark.sanitized
def test_a_bad_greeting_is_named(fault, words):
    assert words in failure(*JOB, *child(fault))[0]
    assert len(logged("started")) == 1


def test_a_child_that_cannot_start_is_named():
    assert "not found" in failure(*JOB, "--child", "no-such-program")[0]
    assert "cannot run /no/python" in failure(*JOB, env={"QALS_PYTHON": "/no/python"})[0]


def test_the_real_child_names_a_missing_package():
    Path("msgpack.py").write_text("raise ModuleNotFoundError('No module named msgpack')")
    assert "lacks a package" in failure(*JOB, env={"PYTHONPATH": str(Path.cwd())})[0]


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("crash", "exited with status 1 (out of cheese)"),
        ("rubbish", "something other than a frame"),
        ("huge_frame", "4294967295 bytes"),
        ("cut_value", "ends inside a value"),
        ("deep_nesting", '"type" is missing'),
        ("deeper_nesting", "nested too deeply"),
        ("huge_array", "ends inside a value"),
        ("unknown_type", 'unknown type "poem"'),
        ("wrong_count", "values for"),
        ("spins", "other than 0 and 1"),
        ("negative_bill", "out of range"),
        ("new_graph", "another graph"),
        ("failure", "two lines"),
    ],
)
def test_a_fault_in_mid_run_keeps_the_best_answer(fault, words):
    line, result = failure(*JOB, "--iterations", 50, "--quiet", *child(fault, 5))
    assert words in line
    assert result["stop_reason"] == "sampler_error"
    assert sorted(result["solution"]) == [1, 2, 3]
    assert result["sampler"]["calls"] >= 5


@pytest.mark.parametrize(
    "fault", ["silent", "hang", "unfinished_frame", "endless_notes", "endless_flood"]
)
def test_a_child_that_never_answers_times_out(fault):
    line, _ = failure(*JOB, "--sampler-timeout", 0.4, *child(fault))
    assert "within 0.4 s" in line


def test_a_child_that_stops_reading_cannot_block_a_large_request():
    arguments = [*LARGE_JOB, "--quiet", *child("deaf")]
    assert "within 1 s" in failure(*arguments, "--sampler-timeout", 1, env=LARGE_CHIP)[0]


@pytest.mark.parametrize("fault", ["hang", "endless_flood"])
def test_the_time_limit_ends_a_wait(fault):
    assert solve(*JOB, "--time-limit", 1, *child(fault, 2))["stop_reason"] == "time"


def test_typed_errors_choose_the_outcome_and_carry_the_bill():
    assert "two lines" in run(*JOB, *child("usage"), status=2).stderr
    result = solve(*JOB, *child("budget", 3))
    assert result["stop_reason"] == "budget"
    assert (result["sampler"]["calls"], result["sampler"]["qpu_access_us"]) == (3, 777)


def test_the_error_of_a_run_without_an_answer_has_its_bill_as_data():
    done = run(*JOB, *child("failure"), status=3, env={"QALS_MESSAGES": "json"})
    error = json.loads(done.stderr)
    assert (done.stdout, error["kind"], error["qpu_seconds"]) == ("", "error", 777e-6)


def test_restarts_are_bounded():
    line, _ = failure(*JOB, *child("crash"))
    assert "3 restarts" in line
    assert len(logged("started")) == 4


def test_a_restart_replays_the_request():
    job = ["random", "--bits", 12, "--count", 9, "--seed", 1]
    steady = run(*job, *child("none"))
    shaken = run(*job, *child("crash_once", 4))
    assert shaken.stdout == steady.stdout
    assert "and was restarted" in shaken.stderr
    assert "9 calls" in shaken.stderr


def test_a_remote_child_is_never_restarted():
    _, result = failure(*JOB, *child("remote_crash", 3))
    assert len(logged("started")) == 1
    assert result["sampler"]["calls"] == 4  # the lost job may have been accepted


def test_a_flood_of_standard_error_is_cut_short():
    done = run("random", "--bits", 12, "--count", 5, *child("flood"))
    assert len(done.stdout.split()) == 5
    assert 0 < done.stderr.count("noise") <= 20


def test_frames_survive_short_reads_and_writes():
    job = [*LARGE_JOB, "--iterations", 2, "--reads", 1]
    whole = solve(*job, *child("none"), env=LARGE_CHIP)
    dribbled = solve(*job, *child("dribble"), env=LARGE_CHIP)
    assert dribbled["solution"] == whole["solution"]


def test_descendants_of_a_crashed_child_are_killed():
    failure(*JOB, *child("descendants_crash"))
    assert len(logged("descendant")) == 8
    assert not any(map(alive, logged("descendant")))


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
@pytest.mark.sanitized
def test_nothing_outlives_the_parent(ending):
    with start(*JOB, *child("descendants_hang", 3)) as parent:
        wait_until(lambda: logged("hanging"))
        family = [process.pid for process in psutil.Process(parent.pid).children(recursive=True)]
        assert set(logged("descendant")) < set(family)
        parent.send_signal(ending)
        parent.communicate(timeout=30)
    if ending == signal.SIGKILL:
        wait_until(lambda: not any(map(alive, family)), 10)
    assert not any(map(alive, family))


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_a_remote_child_gets_to_cancel_its_job(ending):
    with start(*JOB, "--json", *child("remote_pending", 3)) as parent:
        wait_until(lambda: logged("hanging"))
        parent.send_signal(ending)
        output, _ = parent.communicate(timeout=30)
    wait_until(lambda: "cancelled" in Path("log").read_text(), 10)
    if ending == signal.SIGINT:
        usage = json.loads(output)["sampler"]
        assert (usage["calls"], usage["qpu_access_us"]) == (4, 12_345)


def test_a_short_soak_is_flat():
    soak = [sys.executable, ROOT / "scripts" / "soak", "--calls", "6000", "--kills", "3"]
    done = subprocess.run(soak, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "flat" in done.stdout
