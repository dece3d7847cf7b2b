"""`solve` beside a fork in another thread, and on a machine with no writable folder."""

import gzip
import os
import signal
import subprocess
import sys
import tempfile

import psutil
import pytest

import helpers
import qals
from study_helpers import is_gone

# The pool forks while the model is on its way, and then solves a problem itself.
POOL_AMID_A_CALL = """
import multiprocessing, sys, threading, qals, dimod
sending, forked, answers = threading.Event(), threading.Event(), []

def pause(frame, event, _):
    if event == "call" and frame.f_code.co_name == "_send" and not sending.is_set():
        sending.set()
        forked.wait()

def solve(options):
    return qals.solve({(0, 0): -1, (0, 1): 2}, **options).objective

def call():
    sys.setprofile(pause)
    lent = {"child": dimod.RandomSampler(), "method": "paper", "iterations": 2}
    answers.append(solve(lent))

thread = threading.Thread(target=call, daemon=True)
thread.start()
assert sending.wait(60)
with multiprocessing.get_context("fork").Pool(1) as pool:
    forked.set()
    thread.join(60)
    servers = [one for one in threading.enumerate() if one.name == "qals-child"]
    print(answers, pool.apply(solve, [{"method": "exact"}]), servers)
"""
POOL_AMID_THE_IMPORT = """
import multiprocessing, sys, threading, time, qals

def solve():
    return qals.solve({(0, 0): -1}, method="exact").objective

threading.Thread(target=solve).start()
while "numpy" not in sys.modules:
    time.sleep(0.001)
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.apply_async(solve).get(60))
"""
FORK_THAT_LIVES_ON = """
import os, threading, time, numpy, qals
running = threading.Event()
options = {"method": "classical", "iterations": 10**9, "progress": lambda _: running.set()}
model = numpy.random.default_rng(1).normal(size=(200, 200))
threading.Thread(target=qals.solve, args=[model], kwargs=options | {"threads": 1}).start()
running.wait()
if fork := os.fork():
    print(fork, flush=True)
time.sleep(600)
"""


def python(program):
    paths = {"PYTHONPATH": f"{helpers.ROOT}/python:{helpers.ROOT}"}
    command = [sys.executable, "-c", program]
    return subprocess.Popen(command, env=os.environ | paths, stdout=subprocess.PIPE, text=True)


def test_a_pool_that_forks_amid_a_call_does_not_hold_it_up():
    assert python(POOL_AMID_A_CALL).communicate()[0] == "[-1] -1 []\n"


def test_a_pool_that_forks_amid_the_first_call_can_solve():
    assert python(POOL_AMID_THE_IMPORT).communicate()[0] == "-1\n"


def test_a_fork_does_not_keep_a_killed_callers_binary_alive():
    with python(FORK_THAT_LIVES_ON) as caller:
        fork = int(caller.stdout.readline())
        (binary,) = {child.pid for child in psutil.Process(caller.pid).children()} - {fork}
        caller.kill()
    try:
        helpers.wait_until(lambda: is_gone(binary))
        assert not is_gone(fork)
    finally:
        os.kill(fork, signal.SIGKILL)


@pytest.mark.skipif(not hasattr(os, "memfd_create"), reason="this Python needs a folder")
def test_a_call_needs_no_writable_folder(tmp_path, monkeypatch):
    packed = tmp_path / "model.gz"
    packed.write_bytes(gzip.compress(b"p qubo 0 1 1 0\n0 0 -1\n"))
    monkeypatch.setenv("TMPDIR", str(tmp_path / "absent"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    for model in (packed, {(0, 0): -1}):
        assert qals.solve(model, initial=[0], method="classical", iterations=1).objective == -1


def test_a_python_that_needs_a_folder_says_so(tmp_path, monkeypatch):
    monkeypatch.delattr(os, "memfd_create", raising=False)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    assert qals.solve({(0, 0): -1}, initial=[0], method="classical", iterations=1).objective == -1
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    with pytest.raises(qals.QalsError, match="Set TMPDIR"):
        qals.solve({(0, 0): -1})
