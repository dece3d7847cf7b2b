"""Small QUBOs of known structure, as {(i, j): weight}, and oracles for them."""

import itertools
from collections import defaultdict

import dimod
from dwave.samplers import TreeDecompositionSolver


def energy(weights, bits):
    return sum(weight for (i, j), weight in weights.items() if bits[i] and bits[j])


def lowest_energy(weights):
    """Exact, for a QUBO of small tree width."""
    model = dimod.BinaryQuadraticModel.from_qubo(weights)
    return float(TreeDecompositionSolver().sample(model).first.energy)


def add(weights, i, j, weight):
    weights[min(i, j), max(i, j)] += weight


def add_bond(weights, i, j, strength):
    """Costs `strength` where the two bits differ."""
    add(weights, i, i, strength)
    add(weights, j, j, strength)
    add(weights, i, j, -2 * strength)


def band(rng, n, width, draw, density=0.8):
    """A spin glass whose couplings span at most `width`, which bounds its tree width."""
    weights = defaultdict(int, {(i, i): 0 for i in range(n)})
    for i, j in itertools.combinations(range(n), 2):
        if j - i <= width and rng.random() < density:
            add_bond(weights, i, j, draw())
    return weights


def add_one_hot(weights, group, penalty):
    """penalty * (sum - 1)^2, less the constant."""
    for i, j in itertools.combinations_with_replacement(group, 2):
        add(weights, i, j, -penalty if i == j else 2 * penalty)


def colouring(rng, vertices, colours, penalty):
    weights = defaultdict(int)
    for v in range(vertices):
        add_one_hot(weights, range(v * colours, (v + 1) * colours), penalty)
        for u, c in itertools.product(range(max(v - 3, 0), v), range(colours)):
            add(weights, u * colours + c, v * colours + c, rng.randint(1, 50))
    return weights


def assignment(flow, distance, penalty, names):
    """A QAP, in which variable names[i * n + p] puts facility i in place p."""
    n = len(flow)
    weights = defaultdict(int)
    for k in range(n):
        add_one_hot(weights, names[k * n : (k + 1) * n], penalty)
        add_one_hot(weights, names[k::n], penalty)
    for (i, j), (p, q) in itertools.product(itertools.permutations(range(n), 2), repeat=2):
        if flow[i][j]:
            add(weights, names[i * n + p], names[j * n + q], flow[i][j] * distance[p][q])
    return weights


def random_table(rng, n, symmetric):
    table = [[rng.randint(1, 99) * (i != j) for j in range(n)] for i in range(n)]
    return (
        [[table[max(i, j)][min(i, j)] for j in range(n)] for i in range(n)] if symmetric else table
    )


def round_trip(n, closed=True):
    """The flow that makes a QAP a travelling salesman."""
    return [
        [int(j == i + 1 or (closed and (i, j) == (n - 1, 0))) for j in range(n)] for i in range(n)
    ]


def assignment_cost(flow, distance, places):
    return sum(
        weight * distance[places[i]][places[j]]
        for i, row in enumerate(flow)
        for j, weight in enumerate(row)
        if weight
    )


def cheapest_assignment(flow, distance):
    orders = itertools.permutations(range(len(flow)))
    return min(assignment_cost(flow, distance, places) for places in orders)
