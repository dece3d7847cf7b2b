"""Progress, interrupts and clean-up around the binary, and what `import qals` costs."""

import contextlib
import json
import os
import shutil
import signal
import subprocess
import sys
import threading
import tomllib

import dimod
import psutil
import pytest

import helpers
import qals

HARD = dimod.generators.ran_r(1, 300, seed=1)
ENDLESS = """
import dimod, qals
bqm = dimod.generators.ran_r(1, 300, seed=1)
try:
    # A sampler that is named runs in a process of its own.
    qals.solve(bqm, sampler="neal", time_limit=600, progress=lambda _: print("running", flush=True))
except KeyboardInterrupt as stop:
    print(stop.result.stop_reason, stop.result.objective == bqm.energy(stop.result.sample))
"""


def python(*arguments, env=None, **options):
    paths = os.pathsep.join([str(helpers.ROOT / "python"), str(helpers.ROOT)])
    environment = {**os.environ, "PYTHONPATH": paths, **(env or {})}
    command = [sys.executable, *arguments]
    return subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True, **options)


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def open_files():
    for descriptor in map(int, os.listdir("/dev/fd")):
        with contextlib.suppress(OSError):  # the listing's own is closed by now
            yield descriptor, os.fstat(descriptor).st_ino


@pytest.fixture
def leaves_nothing():
    """What earlier tests left may go meanwhile, so only what is new counts."""

    def held():
        return {*psutil.Process().children(), *threading.enumerate(), *open_files()}

    before = held()
    yield
    assert not held() - before


def test_progress_improves_towards_the_result(leaves_nothing):
    seen = []
    result = qals.solve(HARD, method="classical", iterations=20, progress=seen.append)
    values = [progress.best for progress in seen]
    assert values == sorted(values, reverse=True)
    assert values[-1] == result.objective
    assert seen[-1].source == "polish"


def test_a_callback_ends_the_run_with_stop_iteration(leaves_nothing):
    def stop(progress):
        raise StopIteration

    result = qals.solve(HARD, method="classical", time_limit=600, progress=stop)
    assert result.stop_reason == "interrupted"
    assert result.objective == HARD.energy(result.sample)


def test_a_failing_callback_ends_the_run(leaves_nothing):
    with pytest.raises(ZeroDivisionError):
        qals.solve(HARD, time_limit=600, progress=lambda _: 1 / 0)


@pytest.mark.parametrize("send", [os.kill, os.killpg], ids=["python alone", "as a terminal does"])
def test_ctrl_c_gives_the_best_so_far_and_leaves_no_process(send):
    with python("-c", ENDLESS, start_new_session=True) as caller:
        assert caller.stdout.readline() == "running\n"
        started = psutil.Process(caller.pid).children(recursive=True)
        send(caller.pid, signal.SIGINT)
        assert caller.stdout.read().splitlines()[-1] == "interrupted True"
    assert len(started) >= 2
    assert all(map(is_gone, started))


def test_the_binary_does_not_outlive_a_killed_caller():
    with python("-c", ENDLESS) as caller:
        assert caller.stdout.readline() == "running\n"
        started = psutil.Process(caller.pid).children(recursive=True)
        caller.kill()
    helpers.wait_until(lambda: all(map(is_gone, started)))


def test_a_killed_binary_is_an_error(leaves_nothing):
    others = set(psutil.Process().children())

    def kill(progress):
        for binary in set(psutil.Process().children()) - others:
            binary.kill()

    with pytest.raises(qals.QalsError, match="status -9"):
        qals.solve(HARD, method="classical", time_limit=600, progress=kill)


def test_seeds_replay_whatever_the_hash_seed():
    program = """
import qals
names = {f"v{i}" for i in range(40)}
qubo = {(u, v): int(u[1:]) * int(v[1:]) % 7 - 3 for u in names for v in names if u < v}
for seed in (0, 2**31, 2**63):
    result = qals.solve(qubo, method="classical", iterations=2, seed=seed)
    print(result.seed == seed, result.sample)
"""
    first, second = (
        python("-c", program, env={"PYTHONHASHSEED": value}).communicate()[0] for value in "12"
    )
    assert first == second
    assert first.count("True") == 3


def test_imports_are_paid_for_only_when_used():
    program = """
import json, sys, qals
def loaded(): print(json.dumps(sorted({"numpy", "dimod", "dwave.system"} & set(sys.modules))))
loaded()
qals.solve({(0, 0): -1}, method="exact"); loaded()
qals.QALSSampler().sample_qubo({(0, 0): -1}, method="exact"); loaded()
"""
    lines = python("-c", program).communicate()[0].splitlines()
    assert list(map(json.loads, lines)) == [[], ["numpy"], ["dimod", "numpy"]]


def test_the_public_names():
    assert all(getattr(qals, name).__name__ == name for name in qals.__all__)
    assert not hasattr(qals, "run")
    project = tomllib.loads((helpers.ROOT / "pyproject.toml").read_text())["project"]
    assert qals.__version__ == project["version"]


def test_the_module_is_the_command():
    assert python("-m", "qals", "--version").communicate()[0] == helpers.run("--version").stdout
    assert "PLAN" in python("-m", "qals", "study", "--help").communicate()[0].upper()


@pytest.mark.parametrize("home", ["python/qals/bin", "build"], ids=["installed", "checkout"])
def test_the_package_finds_its_own_binary(tmp_path, home):
    shutil.copytree(helpers.ROOT / "python", tmp_path / "python")
    binary = tmp_path / home / "qals"
    binary.parent.mkdir()
    binary.write_text("#!/bin/sh\necho this one\n")
    binary.chmod(0o755)
    environment = {"PYTHONPATH": str(tmp_path / "python"), "QALS_BINARY": ""}
    assert python("-m", "qals", env=environment, cwd=tmp_path).communicate()[0] == "this one\n"
