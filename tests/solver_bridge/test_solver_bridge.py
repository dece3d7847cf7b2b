"""The child's parts in this process, against Ocean and brute force."""

import itertools
import os
import signal
import threading
import time

import dimod
import dwave.graphs
import numpy as np
import pytest
from minorminer import busclique

from solver_bridge.backend import BudgetError, Parent, Request, Settings
from solver_bridge.chips.topology import load_chip
from solver_bridge.local import neal_kernel
from solver_bridge.local.controls import ExhaustiveBackend
from solver_bridge.local.dimod_backend import DimodBackend, to_bits
from solver_bridge.local.neal import NealBackend
from solver_bridge.wire.framing import Pipes
from solver_bridge.wire.server import serve

CHIP = load_chip("complete:24")


def request_for(matrix, seed=1, reads=10):
    heads, tails = (side.astype(np.uint32) for side in np.triu_indices(len(matrix), 1))
    linear, weights = np.diag(matrix).astype(float), matrix[heads, tails].astype(float)
    return Request("clique", heads[:0], linear, tails, heads, weights, reads, seed)


def random_matrix(seed, size):
    return np.triu(np.random.default_rng(seed).integers(-9, 10, (size, size)))


def lowest(matrix, rows):
    rows = np.array(list(rows), float)
    return ((rows @ matrix) * rows).sum(axis=1).min()


def neal(request, **parameters):
    return NealBackend(CHIP, parameters).sample(request, Parent())


@pytest.mark.parametrize(
    ("family", "size"),
    [
        ("pegasus", 2),
        ("pegasus", 3),
        ("pegasus", 16),
        ("zephyr", 1),
        ("zephyr", 12),
        ("chimera", 1),
        ("chimera", 16),
    ],
)
def test_ideal_graphs_and_their_cliques_are_oceans(family, size):
    chip = load_chip(f"{family}:{size}")
    graph = getattr(dwave.graphs, f"{family}_graph")(size)
    assert chip.qubits.tolist() == sorted(graph)
    assert chip.couplers.tolist() == sorted(sorted(edge) for edge in graph.edges)
    assert chip.clique_size == len(busclique.busgraph_cache(graph).largest_clique())


@pytest.mark.parametrize("backend", [ExhaustiveBackend(CHIP), NealBackend(CHIP, {})])
def test_small_problems_are_solved(backend):
    for seed in range(40):
        size = 1 + seed % 14
        matrix = random_matrix(seed, size)
        rows = backend.sample(request_for(matrix, seed), Parent())
        assert rows.shape == (10, size)
        assert lowest(matrix, rows) == lowest(matrix, itertools.product((0, 1), repeat=size))


@pytest.mark.parametrize("scale", [2.0**30, 2.0**-30, 2.0**900, 2.0**-900])
def test_neal_is_free_of_scale(scale):
    matrix = random_matrix(0, 60)
    assert np.array_equal(neal(request_for(matrix * scale)), neal(request_for(matrix)))


def test_dust_does_not_freeze_neal():
    matrix = random_matrix(0, 60) * (random_matrix(1, 60) > 4)
    dusty = np.where(matrix == 0, 1e-17, matrix)
    assert lowest(matrix, neal(request_for(dusty))) == lowest(matrix, neal(request_for(matrix)))


def test_neal_settles_weights_far_below_the_largest():
    matrix = np.diag([1e6, -1e-30, 1e-30, -1.0])
    assert neal(request_for(matrix)).tolist() == [[0, 1, 0, 1]] * 10


def test_neal_follows_its_seed_and_parameters():
    matrix = random_matrix(0, 100)
    request = request_for(matrix, seed=2**64 - 1)
    assert np.array_equal(neal(request), neal(request))
    assert not np.array_equal(neal(request), neal(request_for(matrix, seed=0)))
    usual = lowest(matrix, neal(request))
    assert usual < lowest(matrix, neal(request, num_sweeps=1))
    assert usual < lowest(matrix, neal(request, beta_range=[1e-5, 1e-4])) / 0.5


def with_arguments_changed(model):
    raise AssertionError("no call of the old kind gets this far")


def with_bits_for_spins(reads, fields, *rest):
    return np.zeros((reads, len(fields)), np.int8), np.zeros(reads)


@pytest.mark.parametrize("kernel", [None, with_arguments_changed, with_bits_for_spins])
def test_neal_falls_back_to_the_public_sampler(kernel, monkeypatch):
    if kernel:
        monkeypatch.setattr(neal_kernel, "_load_kernel", lambda: kernel)
    else:
        monkeypatch.setattr(neal_kernel, "KERNEL", "dwave.samplers.sa.removed")
    for size, parameters in [(1, {}), (9, {"randomize_order": True}), (12, {})]:
        matrix = random_matrix(size, size)
        request = request_for(matrix, seed=2**64 - size)
        rows = neal(request, **parameters)
        assert rows.shape == (10, size)
        assert np.array_equal(rows, neal(request, **parameters))
        assert lowest(matrix, rows) == lowest(matrix, itertools.product((0, 1), repeat=size))


def test_neal_uses_the_quick_kernel_of_the_installed_release():
    assert neal_kernel.load_annealer() is not neal_kernel.by_public_sampler


def test_merged_and_surplus_reads_become_the_count_asked_for():
    samples = ([[1, 0], [0, 1]], ["b", "a"])
    merged = dimod.SampleSet.from_samples(samples, "BINARY", [5, 1], num_occurrences=[1, 2])
    assert to_bits(merged, ["a", "b"], 3).tolist() == [[0, 1], [1, 0], [1, 0]]
    assert to_bits(merged, ["a", "b"], 2).tolist() == [[1, 0], [1, 0]]
    assert len(to_bits(merged, ["a", "b"], 7)) == 7


def test_a_wrapped_cloud_sampler_is_billed_and_held_to_the_budget():
    class Billing(dimod.RandomSampler):
        client = solver = None

        def sample(self, bqm, **parameters):
            result = super().sample(bqm, **parameters)
            result.info["timing"] = {"qpu_access_time": 300}
            return result

    settings = Settings(qpu_budget_us=1500, qpu_spent_us=500)
    backend = DimodBackend(dimod.TrackingComposite(Billing()), settings, "wrapped")
    parent = Parent()
    with pytest.raises(BudgetError):
        for _ in range(10):
            backend.sample(request_for(np.eye(2)), parent)
    assert backend.remote
    assert parent.usage.qpu_access_us == 900


@pytest.fixture
def pipe_ends():
    """The descriptors to read and to write, for each of two sides."""
    (near_read, far_write), (far_read, near_write) = os.pipe(), os.pipe()
    yield (near_read, near_write), (far_read, far_write)
    for fd in (near_read, near_write, far_read, far_write):
        os.close(fd)


@pytest.mark.parametrize("blocking", [True, False])
def test_large_frames_cross_under_a_rain_of_signals(pipe_ends, blocking):
    for fd in pipe_ends[0]:
        os.set_blocking(fd, blocking)
    near, far = (Pipes(*ends) for ends in pipe_ends)
    echo = threading.Timer(0.05, lambda: far.send(far.receive()))
    interruptions = []
    before = signal.signal(signal.SIGALRM, lambda *_: interruptions.append(time.time()))
    signal.setitimer(signal.ITIMER_REAL, 0.001, 0.001)
    try:
        echo.start()
        message = {"bits": os.urandom(3_000_000)}
        near.send(message)
        assert near.receive() == message
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
    assert interruptions


@pytest.mark.parametrize(
    ("sent", "words"),
    [
        (b"\0\0\0\x15\x82\xa4type\xa5hello\xa7version\x02", "version 2"),
        (b"\xff\xff\xff\xff", "above the limit"),
        (b"\0\0\0\1\xc1", "not msgpack"),
        (b"\0\0\0\1\x01", "not hold a map"),
    ],
)
def test_the_child_answers_a_bad_parent_with_an_error(pipe_ends, sent, words):
    near, far = pipe_ends
    os.write(near[1], sent)
    serve(*far, ExhaustiveBackend(CHIP))
    assert words in Pipes(*near).receive()["message"]
