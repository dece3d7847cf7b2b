"""Dicts and graphs become the arrays that their terms spell."""

import enum
import random
import struct
from collections import Counter, OrderedDict, defaultdict, namedtuple
from fractions import Fraction
from types import MappingProxyType

import networkx as nx
import numpy as np
import pytest

from qals import InputError, solve
from qals._models.objects import model_of

Colour = enum.IntEnum("Colour", "red green blue")
Cell = namedtuple("Cell", "row column")

# Each call makes a new object, so that equal labels are not the same one.
LABELS = {
    "strings": lambda k, rng: f"x{k}",
    "long strings": lambda k, rng: f"shift_of_nurse[{k % 3}]_on_day_{k}",
    "any script": lambda k, rng: ("", "\0", "é", "\uffff", "😀", "z")[k % 6] * (1 + k // 6),
    "surrogates": lambda k, rng: f"\ud800{k}",
    "integers": lambda k, rng: 1000 * (k - 7) if k > 2 else -k,  # -1 and -2 hash alike
    "vast integers": lambda k, rng: k * (2**61 - 1),  # and so do these
    "equal numbers": lambda k, rng: rng.choice([int, float, np.int64, np.uint16])(k),
    "equal strings": lambda k, rng: rng.choice([str, np.str_])(f"x{k}"),
    "strings of every length": lambda k, rng: ("\0" * (k // 2), "abcdefghijklmnop"[-k // 2 :])[
        k % 2
    ],
    "late aliases": lambda k, rng: (bool(k) if k < 2 else float(k)) if rng.random() < 0.02 else k,
    "integers of every width": lambda k, rng: (-1) ** k * (2 ** (28 + k // 4 * 6) - k // 2 % 2),
    "NumPy's int64": lambda k, rng: rng.choice([int, np.int64])((k - 9) ** 9),
    "tuples": lambda k, rng: (f"x{k % 5}", (k // 5,)),
    "mixed": lambda k, rng: (k, f"{k - 1}", (k,), k + 0.5, b"%d" % k)[k % 5],
    "own types": lambda k, rng: Cell(k, Colour.red),
}


def spelt(model):
    """The weight of each set of labels, read back from the arrays."""
    start, linear, heads, tails, weights = model.buffers
    found = Counter({frozenset(): struct.unpack("<d", start[-8:])[0]})
    found.update({frozenset([label]): w for label, w in zip(model.labels, linear, strict=True)})
    for head, tail, weight in zip(heads, tails, weights, strict=True):
        found[frozenset([model.labels[head], model.labels[tail]])] += weight
    return {key: weight for key, weight in found.items() if weight}


def summed(terms):
    total = Counter()
    for key, weight in terms:
        total[frozenset(key)] += float(weight)
    return {key: weight for key, weight in total.items() if weight}


@pytest.mark.parametrize("name", LABELS)
def test_any_mapping_is_read_as_its_terms_spell(name):
    rng, make = random.Random(name), LABELS[name]
    size = 700 if name in ("strings", "long strings", "integers") else 30
    terms = {}
    for _ in range(3 * size):
        key = tuple(make(k, rng) for k in rng.sample(range(size), rng.choice([2] * 8 + [1, 0])))
        terms[key] = rng.choice([int, float, np.float64, np.int8, np.float32])(rng.randint(-3, 3))
    del terms[next(iter(terms))]
    couplings = {key: weight for key, weight in terms.items() if len(key) == 2}
    fields = {key[0]: weight for key, weight in terms.items() if len(key) == 1}
    proxy, parts = MappingProxyType, [*couplings.items(), *(((v,), w) for v, w in fields.items())]
    for given, other, expected in [
        (terms, proxy(terms), terms.items()),
        (defaultdict(int, couplings), OrderedDict(couplings), couplings.items()),
        ((fields, couplings, 4), (fields, proxy(couplings), 4), [*parts, ((), 4)]),
    ]:
        quick, general = model_of(given), model_of(other)
        assert spelt(quick) == summed(expected)
        assert quick.labels == general.labels
        assert [*map(bytes, quick.views())] == [*map(bytes, general.views())]
        assert len(quick.labels) == len({label for key, _ in expected for label in key})
        assert name == "mixed" or quick.labels == sorted(quick.labels)


@pytest.mark.parametrize("make", ["x{}".format, "the_variable_{}".format, lambda k: k * 2**20, int])
def test_many_labels_in_a_dict_with_holes_are_sorted(make):
    rng = random.Random(1)
    terms = {(make(rng.randrange(5000)), make(rng.randrange(5000))): k for k in range(9000)}
    for key in list(terms)[::7]:
        del terms[key]
    model = model_of(terms)
    labels, (*_, heads, tails, weights) = model.labels, model.buffers
    assert labels == sorted({label for key in terms for label in key})
    read = zip(heads, tails, weights, strict=True)
    assert [((labels[i], labels[j]), w) for i, j, w in read] == list(terms.items())


def test_unusual_terms_keep_their_meaning():
    assert model_of({(Colour.blue, Colour.red): Fraction(1, 2)}).labels[0] is Colour.red
    assert [*map(type, model_of({(np.int64(5), np.int8(2)): 1}).labels)] == [int, int]
    assert spelt(model_of({("a", "b"): 2**60})) == {frozenset("ab"): 2**60}


@pytest.mark.parametrize(
    ("key", "weight", "cause"),
    [
        ("ab", 1, "keys are pairs"),
        (7, 1, "keys are pairs"),
        (("a", "b"), "1", "real numbers"),
        (("a", "b"), 1j, "real numbers"),
        (("a", "b"), [1, 2], "real numbers"),
        (("a", "b"), 10**400, "real numbers"),
        (("a", "b"), 2**53 + 1, "cannot hold"),
        (("a", "b"), np.int64(-(2**53) - 1), "cannot hold"),
        (("a", "b"), float("nan"), r"\('a', 'b'\) is nan"),
        (("a", "b"), None, r"\('a', 'b'\) is None"),
        (("a",), None, r"\('a',\) is None"),
        (("a", "b", "c"), None, r"\('a', 'b', 'c'\) is None"),
        ((), float("inf"), "offset"),
    ],
)
def test_one_bad_term_among_many_is_refused(key, weight, cause):
    with pytest.raises(InputError, match=cause):
        model_of({(f"x{k}", "y"): 1.0 for k in range(200)} | {key: weight})


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph])
@pytest.mark.parametrize("name", ["strings", "integers", "equal numbers", "mixed", "own types"])
def test_a_graph_is_read_as_networkx_lists_it(kind, name):
    rng, make = random.Random(name), LABELS[name]
    graph = kind()
    graph.add_node(make(99, rng))
    for _ in range(200):
        data = rng.choice([{}, {"weight": rng.randint(-9, 9)}, {"cost": 3, "weight": 0.5}])
        graph.add_edge(make(rng.randrange(20), rng), make(rng.randrange(20), rng), **data)
    some = graph.edge_subgraph(list(graph.edges)[::3])
    for view in (
        graph,
        graph.subgraph(list(graph)[2:]),
        graph.subgraph(list(graph)[:5]),
        some,
        kind(),
    ):
        model = model_of(view)
        assert set(model.labels) == set(view)
        assert spelt(model) == summed(((u, v), w) for u, v, w in view.edges.data("weight", 1))


@pytest.mark.parametrize(
    ("weight", "cause"), [("1", "real"), (2**53 + 1, "hold"), (None, r"\(150, 151\) is None")]
)
def test_one_bad_edge_among_many_is_refused(weight, cause):
    graph = nx.path_graph(200)
    graph.edges[150, 151]["weight"] = weight
    with pytest.raises(InputError, match=cause):
        model_of(graph)


@pytest.mark.parametrize("other", [(1, 2), (3,)])
def test_numpy_integers_beside_tuples(other):
    one, two = np.int64(1), np.int64(2)
    terms = {(one, one): -1, (other, other): -2, (one, other): 4, frozenset([two, other]): 1}
    result = solve({**terms, (two,): 1}, method="exact")
    assert result.sample == {1: 0, 2: 0, other: 1}
