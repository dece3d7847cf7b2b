"""The clique embedding, its cache, and the weights that go onto a QPU's graph."""

import dataclasses
import itertools

import dimod
import minorminer.utils
import networkx as nx
import numpy as np
import pytest

from solver_bridge.backend import Parent, Request, SamplerError
from solver_bridge.chips import clique
from solver_bridge.chips.clique_layout import CliqueEmbedding, Embedded
from solver_bridge.chips.topology import chip_of_graph, load_chip
from solver_bridge.cloud.qpu_limits import WeightLimits
from solver_bridge.local.dimod_backend import to_bqm
from solver_bridge.local.neal import NealBackend
from stand_in import StructuredSolver


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    return tmp_path / "qals"


def damaged(family):
    properties = StructuredSolver.lattice(family, 4).properties
    chip = chip_of_graph(properties["qubits"], properties["couplers"], properties["topology"])
    return dataclasses.replace(chip, graph_id="id/1"), properties


def random_request(rng, slots, density=1.0, scale=1.0):
    pairs = [pair for pair in itertools.combinations(range(slots), 2) if rng.random() < density]
    heads, tails = rng.permuted(np.array(pairs, np.uint32).reshape(-1, 2), axis=1).T
    linear, weights = rng.normal(size=slots) * scale, rng.normal(size=len(pairs)) * scale
    return Request("clique", np.zeros(0, np.uint32), linear, heads, tails, weights, 1, 0)


def energies(request, rows):
    return to_bqm(request, range(request.slots)).energies((rows, range(request.slots)))


def largest_clique(chip):
    return clique.cliques(chip)[-1]


def assert_clique(chip, chains):
    source, target = nx.complete_graph(len(chains)), nx.Graph(chip.couplers.tolist())
    assert minorminer.utils.is_valid_embedding(dict(enumerate(chains)), source, target)


@pytest.mark.parametrize("family", ["pegasus", "zephyr"])
def test_the_clique_avoids_dead_qubits(family):
    chip, _ = damaged(family)
    assert len(largest_clique(chip)) >= 18
    for chains in clique.cliques(chip):
        assert_clique(chip, chains)


def test_a_graph_of_no_known_family_gets_a_clique_of_single_qubits():
    chip = dataclasses.replace(damaged("pegasus")[0], family="")
    chains = largest_clique(chip)
    assert len(chains) >= 3
    assert_clique(chip, chains)
    assert largest_clique(load_chip("complete:3")) == [[0], [1], [2]]


def test_the_clique_is_computed_once_for_each_graph(cache, monkeypatch):
    chip, _ = damaged("pegasus")
    first = largest_clique(chip)
    (path,) = cache.iterdir()
    assert "id_1" in path.name
    with monkeypatch.context() as patch:
        patch.setattr(clique, "_search_lattice", None)
        assert largest_clique(chip) == first

    path.write_text(path.read_text().replace(str(first[0]), "[7]"))
    assert largest_clique(chip) == first

    lost = first[0][0]
    smaller = dataclasses.replace(
        chip,
        qubits=chip.qubits[chip.qubits != lost],
        couplers=chip.couplers[(chip.couplers != lost).all(axis=1)],
    )
    assert_clique(smaller, largest_clique(smaller))


def test_a_cache_that_cannot_be_written_is_no_obstacle(cache):
    cache.write_text("a file where the directory should be")
    assert len(largest_clique(damaged("pegasus")[0])) >= 18


@pytest.mark.parametrize("family", ["pegasus", "zephyr"])
def test_unbroken_chains_have_the_energies_of_the_piece(family):
    chip, _ = damaged(family)
    layout = CliqueEmbedding(chip)
    couplers = set(map(tuple, chip.couplers.tolist()))
    rng = np.random.default_rng(1)
    for slots, density in itertools.product([1, 2, 7, layout.size], [0, 0.2, 1]):
        request = random_request(rng, slots, density)
        embedded = layout.embed(request, None)
        on_chip = embedded.request
        pairs = np.sort([on_chip.qubits[on_chip.heads], on_chip.qubits[on_chip.tails]], axis=0)
        assert set(map(tuple, pairs.T.tolist())) <= couplers
        rows = rng.integers(0, 2, (20, slots), np.uint8)
        spread = np.repeat(rows, embedded.lengths, axis=1)
        assert energies(on_chip, spread) == pytest.approx(energies(request, rows))
        assert embedded.vote(spread)[0].tolist() == rows.tolist()


def test_a_small_piece_gets_short_chains():
    chip = load_chip("zephyr:12")
    layout = CliqueEmbedding(chip)
    rng = np.random.default_rng(4)
    whole, small = (layout.embed(random_request(rng, n), None).lengths for n in (layout.size, 20))
    assert small.max() <= whole.max() / 3


def test_the_chains_hold_in_the_ground_state():
    chip = load_chip("chimera:2")
    layout = CliqueEmbedding(chip)
    rng = np.random.default_rng(2)
    for _ in range(20):
        request = random_request(rng, 5)
        embedded = layout.embed(request, None)
        qubits = range(embedded.request.slots)
        assert len(qubits) > 5
        ground = dimod.ExactSolver().sample(to_bqm(embedded.request, qubits)).first.sample
        bits, broken = embedded.vote(np.array([[ground[k] for k in qubits]], np.uint8))
        optimum = dimod.ExactSolver().sample(to_bqm(request, range(5))).first.energy
        assert (broken, energies(request, bits)[0]) == (0, pytest.approx(optimum))


def test_the_chains_hold_when_all_couplings_pull_one_way():
    chip = load_chip("pegasus:8")
    numbers = np.random.default_rng(5).uniform(0.5, 1, 80)
    heads, tails = (index.astype(np.uint32) for index in np.triu_indices(len(numbers), 1))
    linear, weights = numbers * (numbers - numbers.sum()), 2 * numbers[heads] * numbers[tails]
    partition = Request("clique", np.zeros(0, np.uint32), linear, heads, tails, weights, 10, 1)
    embedded = CliqueEmbedding(chip).embed(partition, None)
    bits, broken = embedded.vote(NealBackend(chip, {}).sample(embedded.request, Parent()))
    assert broken < 0.25 * bits.size
    assert np.abs((2.0 * bits - 1) @ numbers).min() < 1


def test_broken_chains_follow_their_majority_and_are_counted():
    embedded = Embedded(None, np.array([3, 2, 1]))
    bits, broken = embedded.vote(np.array([[0, 1, 1, 1, 0, 1], [1, 0, 0, 0, 0, 0]], np.uint8))
    assert (bits.tolist(), broken) == ([[1, 1, 1], [0, 0, 0]], 3)


@pytest.mark.parametrize("family", ["pegasus", "zephyr"])
@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
def test_weights_are_scaled_by_one_factor_into_every_range(family, scale):
    chip, properties = damaged(family)
    heads, tails = np.searchsorted(chip.qubits, chip.couplers).T
    slots = range(len(chip.qubits))
    # A ferromagnet with no fields: the limit on sums binds before the one on single couplings.
    ferromagnet = dimod.BQM.from_ising({}, dict.fromkeys(zip(heads, tails, strict=True), -1)).binary
    linear = np.array([ferromagnet.linear[slot] for slot in slots]) * scale
    weights = np.full(len(heads), -4.0 * scale)
    request = Request("qubits", chip.qubits, linear, heads, tails, weights, 1, 0)
    fields, couplings = WeightLimits(chip, properties).ising(request)
    assert fields == pytest.approx(0, abs=1e-9)
    assert couplings == pytest.approx(-18 / 15 if family == "pegasus" else -13 / 10)


def test_a_weight_that_is_not_finite_is_never_sent():
    chip, properties = damaged("pegasus")
    request = random_request(np.random.default_rng(3), 1, scale=np.nan)
    with pytest.raises(SamplerError, match="not finite"):
        WeightLimits(chip, properties).ising(request)
