"""Tiles, packed jobs, noise, gauges and reverse anneals, seen from the sampler underneath."""

import dataclasses
import itertools

import dimod
import networkx as nx
import numpy as np
import pytest

from solver_bridge.backend import CHAIN_FREE, Backend, Parent, Request, SamplerError, Settings
from solver_bridge.chips.chains import ChainedBackend
from solver_bridge.chips.topology import load_chip
from solver_bridge.choose import choose_backend

NONE = np.zeros(0, np.uint32)


class Spy(Backend):
    """Keeps each job, and answers with its starting state or with zeros."""

    name = "spy"
    reverses = True

    def __init__(self, topology):
        self.chip, self.jobs = load_chip(topology), []

    def sample(self, request, parent):
        self.jobs.append(request)
        row = np.zeros(request.slots, np.uint8) if request.initial is None else request.initial
        return np.tile(row, (request.reads, 1))


def spied(topology, **settings):
    spy = Spy(topology)
    return ChainedBackend(lambda _: spy, Settings(**settings)), spy.jobs


def model(request):
    pairs = request.heads, request.tails, request.weights
    return dimod.BQM.from_numpy_vectors(request.linear, pairs, 0, "BINARY")


def ising(request):
    fields, (_, _, couplings), _ = model(request).spin.to_numpy_vectors(range(request.slots))
    return fields, couplings


def dense(size, seed=0, scale=1.0):
    rng = np.random.default_rng(seed)
    heads, tails = (side.astype(np.uint32) for side in np.triu_indices(size, 1))
    linear, weights = rng.normal(0, scale, size), rng.normal(0, scale, len(heads))
    return Request("clique", NONE, linear, heads, tails, weights, 20, seed)


def packed(pieces, tiles, qubits=NONE):
    starts = np.cumsum([0] + [piece.slots for piece in pieces]).tolist()
    return Request(
        "packed",
        np.array(qubits, np.uint32),
        np.concatenate([piece.linear for piece in pieces]),
        np.concatenate([piece.heads + start for piece, start in zip(pieces, starts, strict=False)]),
        np.concatenate([piece.tails + start for piece, start in zip(pieces, starts, strict=False)]),
        np.concatenate([piece.weights for piece in pieces]),
        reads=30,
        seed=5,
        parts=np.array([(p.slots, t) for p, t in zip(pieces, tiles, strict=True)], np.uint32),
        gauge=True,
    )


def assert_tilings_are_sound(chip):
    neighbours = nx.Graph(chip.couplers.tolist())
    sizes = [len(tiling[0]) for tiling in chip.tilings]
    assert sizes == sorted(set(sizes))
    assert sizes[-1] == chip.clique_size
    for tiling in chip.tilings:
        qubits = [qubit for tile in tiling for chain in tile for qubit in chain]
        assert len(qubits) == len(set(qubits))
        for tile in tiling:
            reach = [set().union(*(neighbours[qubit] for qubit in chain)) for chain in tile]
            for i, j in itertools.combinations(range(len(tile)), 2):
                assert not reach[i].isdisjoint(tile[j])
    # The largest clique's chains are Ocean's, and need not be listed along a path.
    for tile in [tile for tiling in chip.tilings for tile in tiling if len(tile) < sizes[-1]]:
        for chain in tile:
            joined = {chain[0]}
            for _ in chain:
                joined |= {qubit for qubit in chain if not joined.isdisjoint(neighbours[qubit])}
            assert len(joined) == len(chain)


@pytest.mark.parametrize("topology", ["chimera:6", "pegasus:4", "zephyr:3"])
def test_tiles_are_disjoint_cliques(topology):
    chip = spied(topology, chains=True)[0].chip
    assert_tilings_are_sound(chip)
    assert len(chip.tilings[0]) >= 6


@pytest.mark.parametrize(
    ("name", "job_ms", "read_ms"),
    [("advantage_system4_1", 15.8, 0.276), ("advantage2_system4_3", 9.0, 0.081)],
)
def test_tiles_avoid_the_faults_of_real_chips(data, name, job_ms, read_ms):
    chip = spied(str(data / "qpu" / f"{name}.json.gz"), chains=True)[0].chip
    assert_tilings_are_sound(chip)
    assert sum(map(len, chip.tilings[0])) > len(chip.qubits) / 4
    costs = chip.timing.job_us / 1000, chip.timing.read_us / 1000
    assert costs == pytest.approx((job_ms, read_ms), rel=0.01)


def test_each_part_is_solved_under_noise_whatever_the_others_weigh():
    backend = choose_backend(Settings(topology="pegasus:4", chains=True, noise=0.01))
    tiles = backend.chip.tilings[0][:4]
    taken = [qubit for tile in tiles for chain in tile for qubit in chain]
    free = backend.chip.couplers[~np.isin(backend.chip.couplers, taken).any(axis=1)][0]
    pieces = [dense(8, 1, 1e9), dense(2, 2), dense(7, 3, 1e-9), dense(8, 4), dense(1, 5)]
    pieces[3].linear[0] = 1e7
    request = packed(pieces, [0, CHAIN_FREE, 1, 2, 3], free)
    bits = backend.sample(request, Parent())
    assert np.array_equal(bits, backend.sample(request, Parent()))
    columns = np.split(bits, np.cumsum([piece.slots for piece in pieces]), axis=1)
    for piece, rows in zip(pieces, columns, strict=False):
        lowest = dimod.ExactSolver().sample(model(piece)).first.sample
        assert [lowest[k] for k in range(piece.slots)] in rows.tolist()


def test_a_packed_job_lies_on_the_chip_and_within_its_ranges():
    backend, jobs = spied("zephyr:3", chains=True)
    tiles = backend.chip.tilings[0]
    pieces = [dense(len(tile), seed, 10.0**seed) for seed, tile in enumerate(tiles)]
    backend.sample(packed(pieces, range(len(tiles))), Parent())
    (job,) = jobs
    pairs = np.sort([job.qubits[job.heads], job.qubits[job.tails]], axis=0).T
    assert set(map(tuple, pairs.tolist())) <= set(map(tuple, backend.chip.couplers.tolist()))
    fields, couplings = ising(job)
    assert max(np.abs(fields).max() / 4, couplings.max(), -couplings.min() / 2) == pytest.approx(1)
    with pytest.raises(SamplerError, match="same qubit"):
        backend.sample(packed(pieces[:1] * 2, [0, 0]), Parent())


def test_noise_has_its_size_on_the_scale_of_a_chip():
    backend, jobs = spied("complete:200", noise=0.05)
    request = dense(200)
    request.weights[:] = 4000
    request.linear[:] = -2000 * 199  # no fields, and equal couplings
    for seed in (1, 1, 2):
        backend.sample(dataclasses.replace(request, seed=seed), Parent())
    fields, couplings = ising(jobs[0])
    assert (couplings.mean(), couplings.std()) == pytest.approx((1, 0.05), rel=0.03)
    assert (fields.mean(), fields.std()) == pytest.approx((0, 0.05), abs=0.01)
    assert jobs[0].weights.tolist() == jobs[1].weights.tolist() != jobs[2].weights.tolist()


def test_a_gauge_changes_with_each_job_and_a_reverse_anneal_starts_from_zeros():
    backend, jobs = spied("pegasus:4", chains=True, reverse=0.4)
    for seed in (1, 2):
        request = dataclasses.replace(dense(20), seed=seed, gauge=True, from_zeros=True)
        assert not backend.sample(request, Parent()).any()
    assert jobs[0].initial.tolist() != jobs[1].initial.tolist()
    spin_energies = [model(job).spin.energy(2.0 * job.initial - 1) for job in jobs]
    offsets = [model(job).spin.offset for job in jobs]
    assert spin_energies[0] - offsets[0] == pytest.approx(spin_energies[1] - offsets[1])


def test_the_imitation_strays_further_the_earlier_it_turns():
    request = dense(100)
    request.weights[:] = -1
    request.linear[:] = 99 / 2  # all zeros and all ones are the two minima
    request.from_zeros = True
    late, early = (
        choose_backend(Settings(topology="complete:100", reverse=turn, parameters=hot))
        .sample(request, Parent())
        .mean()
        for turn, hot in itertools.product((0.9, 0.05), [{"beta_range": [1e-3, 1]}])
    )
    assert late == 0
    assert 0.2 < early < 0.8
