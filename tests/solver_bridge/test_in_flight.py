"""The child with several requests at once, and flags that a child cannot honour."""

import contextlib
import os
import subprocess
import sys
import threading

import numpy as np
import psutil
import pytest

from helpers import ROOT, command, run, wait_until
from solver_bridge.backend import Backend, CancelledError
from solver_bridge.chips.chains import ChainedBackend
from solver_bridge.chips.topology import load_chip
from solver_bridge.local.neal import NealBackend
from solver_bridge.wire.framing import Pipes
from solver_bridge.wire.server import serve


class Waiting(Backend):
    """Answers an even seed at once, and holds an odd one until it is cancelled."""

    name = "waiting"
    chip = load_chip("complete:2")
    remote = concurrent = True

    def sample(self, request, parent):
        if request.seed % 2 and parent.cancelled(60):
            raise CancelledError("stopped")
        return np.ones((request.reads, request.slots), np.uint8)


@contextlib.contextmanager
def greeted(backend, **hello):
    descriptors = child_reads, we_write, we_read, child_writes = (*os.pipe(), *os.pipe())
    child = threading.Thread(target=serve, args=(child_reads, child_writes, backend), daemon=True)
    child.start()
    pipes = Pipes(we_read, we_write)
    pipes.send({"type": "hello", "version": 1, **hello})
    yield pipes, pipes.receive()
    child.join()
    for descriptor in descriptors:
        os.close(descriptor)


def request(seed, **more):
    arrays = dict.fromkeys(("qubits", "heads", "tails", "weights"), b"")
    plain = {"type": "sample", "layout": "clique", "linear": bytes(8), "reads": 2, "seed": seed}
    return plain | arrays | more


def test_answers_overtake_pending_jobs_and_one_cancel_ends_them_all():
    with greeted(Waiting()) as (pipes, greeting):
        assert greeting["in_flight"] == 4
        for number in (1, 3, 5, 6):
            pipes.send(request(number, id=number))
        assert pipes.receive()["id"] == 6
        pipes.send({"type": "cancel"})
        replies = [pipes.receive() for _ in range(3)]
    assert sorted((r["id"], r["kind"]) for r in replies) == [(k, "cancelled") for k in (1, 3, 5)]


def test_a_parent_that_sends_no_ids_is_answered_without():
    with greeted(Waiting()) as (pipes, _):
        pipes.send(request(0))
        answer = pipes.receive()
        pipes.send({"type": "cancel"})
    assert (answer["bits"], "id" in answer) == (b"\1\1", False)


def test_a_sampler_that_cannot_reverse_says_so():
    with greeted(Waiting(), reverse=0.5) as (_, refusal):
        assert (refusal["kind"], "--reverse" in refusal["message"]) == ("usage", True)


@pytest.mark.parametrize(
    ("flag", "value", "status", "line"),
    [
        ("--noise", 0.02, 2, "does not offer --noise"),
        ("--in-flight", 4, 0, "--in-flight is lowered to 1"),
    ],
)
def test_an_older_child_is_not_taken_to_honour_a_flag(flag, value, status, line):
    child = f'"$QALS_PYTHON" {ROOT / "examples" / "minimal_child.py"}'
    problem = ("--problem", "npp", "--n", 8, "--range", 99, "--seed", 1, "--iterations", 1)
    done = run(*problem, "--polish", "off", "--child", child, flag, value, status=status)
    assert done.stderr.count(line) == 1


def test_a_local_sampler_takes_several_requests_in_one_thread():
    threads = set()

    class Watched(NealBackend):
        def sample(self, request, parent):
            threads.add(threading.current_thread())
            return super().sample(request, parent)

    def backend(settings):
        return ChainedBackend(lambda _: Watched(load_chip("complete:2"), {}), settings)

    with greeted(backend, in_flight=4) as (pipes, greeting):
        for number in range(4):
            pipes.send(request(number, id=number))
        answered = [pipes.receive()["id"] for _ in range(4)]
        pipes.send({"type": "cancel"})
    assert (greeting["in_flight"], answered, len(threads)) == (4, [0, 1, 2, 3], 1)


@pytest.mark.parametrize(
    "flags",
    [
        ("--sampler", "exhaustive", "--polish", "off", "--in-flight", 4),
        ("--chains", "--topology", "zephyr:2", "--polish", "off"),
        ("--method", "hybrid"),
    ],
)
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux confines threads to a core")
def test_the_child_can_use_only_one_core(flags):
    def working_child():
        family = psutil.Process(process.pid).children(recursive=True)
        if "hybrid" in flags:  # its threads start with the race
            return [child for child in family if child.num_threads() > 1]
        return [child for child in family if child.cpu_times().user > 0.8]

    problem = ("--problem", "npp", "--n", 60, "--range", 10**15, "--iterations", 10**6)
    pools = dict.fromkeys(["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"], "8")
    silent = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command(*problem, *flags), env=os.environ | pools, **silent) as process:
        try:
            wait_until(working_child)
            (child,) = working_child()
            assert min(child.num_threads(), len(child.cpu_affinity())) == 1
        finally:
            process.terminate()
