"""Studies on a real Dask scheduler and two worker processes, all on 127.0.0.1."""

import json
import os
import subprocess
import sys
from contextlib import ExitStack

import psutil
import pytest

from helpers import ROOT, run, start, wait_until
from study_helpers import (
    COIN_FLIPS,
    GATED_METHOD,
    answers,
    at_the_gate,
    is_gone,
    records,
    write_gate,
    write_graph,
    write_plan,
)

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
# Loaded by every Python of the cluster. An audit hook runs before the system call.
ONLY_LOOPBACK = """
import gc, socket, sys

gc.set_threshold(100_000)  # for a quicker start
socket.has_ipv6 = False  # or urllib3, as it is imported, tries to bind to ::1

def check(event, args):
    if event in ("socket.bind", "socket.connect", "socket.sendto", "socket.getaddrinfo"):
        address = args if event == "socket.getaddrinfo" else args[1]
        if isinstance(address, tuple):
            with open({log!r}, "a") as log:
                print(address[0], file=log)
            if address[0] != "127.0.0.1":
                raise PermissionError(f"the test blocked {{address[0]}}")

sys.addaudithook(check)
"""
GRAPH = 'seeds = 2\n[[instances]]\nfile = "graph.txt"\n'


class Cluster:
    """Each process has a folder of its own."""

    def __init__(self, folder, stack):
        self.folder, self.stack = folder, stack
        self.workers = []
        self.hosts = folder / "hosts.log"
        (folder / "sitecustomize.py").write_text(ONLY_LOOPBACK.format(log=str(self.hosts)))
        self.environment = {"PYTHONPATH": f"{folder}:{ROOT}/python:{ROOT}"}
        card = folder / "scheduler.json"
        self._spawn("scheduler", "scheduler", "--port", "0", "--scheduler-file", card)
        wait_until(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
        self.address = json.loads(card.read_text())["address"]

    def fill(self):
        """Brings the number of living workers up to two."""
        while sum(worker.poll() is None for worker in self.workers) < 2:
            name = f"worker-{len(self.workers)}"
            options = ["--nthreads", "1", "--no-nanny"]
            self.workers.append(self._spawn(name, "worker", self.address, *options))
            log = self.folder / name / "log"
            wait_until(lambda log=log: "Registered to" in log.read_text())

    def start_study(self, *arguments):
        return start("study", *arguments, "--scheduler", self.address, env=self.environment)

    def worker_of(self, pid):
        ancestors = {parent.pid for parent in psutil.Process(pid).parents()}
        return next(worker for worker in self.workers if worker.pid in ancestors)

    def _spawn(self, name, *arguments):
        home = self.folder / name
        home.mkdir()
        environment = os.environ | self.environment | {"TMPDIR": str(home)}
        with (home / "log").open("w") as log:
            command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
            process = subprocess.Popen(command, cwd=home, env=environment, stdout=log, stderr=log)
        self.stack.callback(process.wait)
        self.stack.callback(process.kill)
        return process


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with ExitStack() as stack:
        cluster = Cluster(tmp_path_factory.mktemp("cluster"), stack)
        yield cluster
    assert set(cluster.hosts.read_text().split()) == {"127.0.0.1"}


@pytest.fixture
def gate(tmp_path):
    write_gate(tmp_path, tmp_path / "gate")
    yield tmp_path / "gate"
    (tmp_path / "gate" / "open").touch()


@pytest.mark.parametrize("more", [COIN_FLIPS, "[rounds]\ncount = 2\n"], ids=["grid", "rounds"])
def test_a_killed_worker_changes_no_answer(tmp_path, cluster, gate, more):
    cluster.fill()
    write_graph(tmp_path / "graph.txt")
    plan = write_plan(tmp_path, GRAPH + GATED_METHOD + more)
    study = cluster.start_study(plan, "--output", tmp_path / "dask")
    try:
        wait_until(lambda: at_the_gate(gate))
        sampler = at_the_gate(gate)[0]
        victim = cluster.worker_of(sampler)
        command = psutil.Process(sampler).parent().cmdline()
        assert not any(str(tmp_path) in word for word in command), "it reads the driver's files"
        victim.kill()
        victim.wait()
        wait_until(lambda: is_gone(sampler))
        (gate / "open").touch()
        errors = study.communicate(timeout=120)[1]
    finally:
        study.kill()
    assert study.returncode == 0, errors

    run("study", plan, "--output", tmp_path / "local")
    assert answers(tmp_path / "dask") == answers(tmp_path / "local")
    assert len(records(tmp_path / "dask")) == 4
    assert all(r["worker"].startswith("tcp://127.0.0.1") for r in records(tmp_path / "dask"))


def test_rounds_use_every_worker_and_an_interrupt_frees_them(tmp_path, cluster, gate):
    cluster.fill()
    write_graph(tmp_path / "graph.txt")
    plan = write_plan(tmp_path, f'[rounds]\n[[instances]]\nfile = "graph.txt"\n{GATED_METHOD}')
    study = cluster.start_study(plan)
    try:
        wait_until(lambda: len(at_the_gate(gate)) == 2)
        assert len({cluster.worker_of(pid) for pid in at_the_gate(gate)}) == 2
        study.terminate()
        errors = study.communicate(timeout=60)[1]
    finally:
        study.kill()
    assert study.returncode == 143 and "Traceback" not in errors, errors
    wait_until(lambda: all(map(is_gone, at_the_gate(gate))))


def test_workers_of_another_release_get_one_line(tmp_path, cluster):
    cluster.fill()
    write_graph(tmp_path / "graph.txt")
    other = tmp_path / "qals"
    other.write_text("#!/bin/sh\necho qals 99.0\n")
    other.chmod(0o755)
    command = [sys.executable, "-m", "qals", "study", write_plan(tmp_path, GRAPH + COIN_FLIPS)]
    environment = os.environ | cluster.environment | {"QALS_BINARY": str(other)}
    done = subprocess.run(
        [*command, "--scheduler", cluster.address], env=environment, capture_output=True, text=True
    )
    (line,) = done.stderr.splitlines()
    assert done.returncode == 2 and "Install qals 99.0" in line
