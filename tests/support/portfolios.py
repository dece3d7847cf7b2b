"""Seeded models with reals as LP text, and their optima by enumerating faces."""

import itertools

import numpy as np

LEAST_WEIGHT, MOST_WEIGHT = 0.05, 0.6


def linear(weights, name):
    return " ".join(f"{float(weight):+.17g} {name}{i}" for i, weight in enumerate(weights))


def quadratic(matrix, name):
    """The terms of x' matrix x."""
    pairs = itertools.combinations_with_replacement(range(len(matrix)), 2)
    return " ".join(
        f"{matrix[i, i]:+.17g} {name}{i}^2"
        if i == j
        else f"{2 * matrix[i, j]:+.17g} {name}{i} * {name}{j}"
        for i, j in pairs
    )


def market(seed, assets):
    """The covariances and the returns of a factor model, and a return that is hard to reach."""
    rng = np.random.default_rng(seed)
    loadings = rng.normal(0.3, 1, (assets, 4))
    risks = loadings @ loadings.T + np.diag(rng.uniform(0.5, 3, assets))
    returns = rng.uniform(0, 1, assets).round(4)
    return risks.round(4), returns, round(float(np.quantile(returns, 0.7)), 3)


def portfolio(seed, assets, held, form):
    """The least risk for a return. With a "risk row", the most return for a risk of 1 instead.

    The other forms hold "exactly" or "at most" `held` assets, or any number with "semi-continuous"
    weights, or exactly `held` on a grid of as many whole steps as the form says.
    """
    risks, returns, wanted = market(seed, assets)
    steps = form if isinstance(form, int) else 1
    least, most = round(LEAST_WEIGHT * steps, 2), round(MOST_WEIGHT * steps, 2)
    ones, every = np.ones(assets), range(assets)
    weights = " ".join(f"w{i}" for i in every)
    goal = f"Minimize\nobj: [ {quadratic(2 * risks / steps**2, 'w')} ]/2"
    rows = [f"{linear(returns, 'w')} >= {wanted * steps!r}", f"{linear(ones, 'w')} = {steps}"]
    if form == "risk row":
        goal = f"Maximize\nobj: {linear(returns, 'w')}"
        rows[0] = f"[ {quadratic(risks, 'w')} ] <= 1"
    if form == "semi-continuous":
        ending = ["Bounds", *(f"{least} <= w{i} <= {most}" for i in every)]
        ending += ["Semi-continuous", weights]
    else:
        rows.append(f"{linear(ones, 'z')} {'<=' if form == 'at most' else '='} {held}")
        rows += [f"w{i} - {most} z{i} <= 0" for i in every]
        rows += [f"w{i} - {least} z{i} >= 0" for i in every]
        ending = ["Binary", " ".join(f"z{i}" for i in every)]
        ending += ["General", weights] * (steps > 1)
    named = [f"c{k}: {row}" for k, row in enumerate(rows)]
    return "\n".join([goal, "Subject To", *named, *ending, "End", ""])


def box_problem(seed, size):
    """An indefinite x' matrix x + costs x over the unit box, and its LP text."""
    rng = np.random.default_rng(seed)
    matrix = np.triu(rng.integers(-20, 21, (size, size))).astype(float)
    matrix += matrix.T + 15 * np.eye(size)
    costs = rng.integers(-50, 51, size).astype(float)
    bounds = "\n".join(f"0 <= x{i} <= 1" for i in range(size))
    goal = f"obj: {linear(costs, 'x')} + [ {quadratic(2 * matrix, 'x')} ]/2"
    return matrix, costs, f"Minimize\n{goal}\nSubject To\nBounds\n{bounds}\nEnd\n"


def stationary_points(matrix, costs, least, most, rows=(), totals=()):
    """Of x' matrix x + costs x on each face of a box, where `rows` x = `totals`."""
    size = len(costs)
    for face in itertools.product((least, most, None), repeat=size):
        fixed = [i for i in range(size) if face[i] is not None]
        sides = np.vstack([np.eye(size)[fixed], *rows])
        system = np.block([[2 * matrix, sides.T], [sides, np.zeros((len(sides), len(sides)))]])
        right = np.concatenate([-costs, [face[i] for i in fixed], totals])
        if len(sides) <= size and abs(np.linalg.det(system)) > 1e-12:
            point = np.linalg.solve(system, right)[:size]
            if point.min() > least - 1e-9 and point.max() < most + 1e-9:
                yield point


def least_risk(seed, assets, counts):
    """Of the portfolios that hold one of these numbers of assets."""
    risks, returns, wanted = market(seed, assets)
    best = np.inf
    for count in counts:
        for held in map(list, itertools.combinations(range(assets), count)):
            part, rows = risks[np.ix_(held, held)], [np.ones(count), returns[held]]
            for tight in (1, 2):
                limits = (LEAST_WEIGHT, MOST_WEIGHT, rows[:tight], [1, wanted][:tight])
                for point in stationary_points(part, np.zeros(count), *limits):
                    if point @ returns[held] > wanted - 1e-9:
                        best = min(best, point @ part @ point)
    return best
