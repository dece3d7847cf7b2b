"""Adaptive large-neighbourhood search (Ropke and Pisinger; Hendel for mixed-integer programs).

Most integers stay as they are in the best answer, and HiGHS briefly searches the rest together
with the reals. There are several ways to choose the free ones. Each has a size, which settles
where about half of its searches finish in time, and those that have gained lately get more time.

Products of two free reals are replaced by their tangents, except for convex squares, so the part
is a linear model that is right near the answer. The reals of what it proposes are then settled.
While no answer is feasible, the same search lowers the violation.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from solver_bridge.highs.dive import dive
from solver_bridge.highs.model import NONE, Mask, Model, Reals, sums
from solver_bridge.highs.parent import Parent
from solver_bridge.highs.rays import has_ray
from solver_bridge.highs.relaxation import Relaxation
from solver_bridge.highs.restriction import Restriction
from solver_bridge.highs.settling import settle
from solver_bridge.highs.slack import Softened
from solver_bridge.highs.solving import Options, Solver

#: A part is too small to repay these, and HiGHS cannot be interrupted in its own sub-searches.
BRIEF: Options = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
    "mip_find_analytic_centre": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
}
#: The time for a part, to which each term of the model adds a little. It grows while none gains.
PART_SECONDS = 0.15
PART_SECONDS_PER_TERM = 5e-7
PATIENCE_GROWTH = 1.03
MOST_IDLE_TRIES = 25
#: With so many reals, and few integers to switch them off, parts are slow. A dive then goes first.
MANY_REALS = 10_000
DIVE_SECONDS = 4.0
#: Most models are bounded, so the search for a ray gets one part in so many of the time.
RAY_SEARCH_PERIOD = 40
#: Sizes change quickly at first, and then by this factor.
FINE_GROWTH = 1.15
#: A gain below this part of the cost is rounding.
NEGLIGIBLE = 1e-9


@dataclass
class Way:
    """One kind of move. `ranks` puts the variables in the order in which they are freed."""

    ranks: Callable[[], Reals] | None  #: None for a kick
    size: float
    growth: float = 2.0
    grew: bool = True
    merit: float = 1.0  #: how often it has gained lately
    due: float = 0.0  #: the way with the lowest goes next

    def resize(self, grows: bool, most: int) -> None:
        if grows != self.grew:
            self.growth = max(math.sqrt(self.growth), FINE_GROWTH)
        self.grew = grows
        self.size = min(max(self.size * self.growth ** (1 if grows else -1), 2), most)


class Neighbourhoods:
    def __init__(self, parent: Parent) -> None:
        self._parent = parent
        self._rng = parent.rng
        self._statement = parent.statement
        self._whole = whole = parent.statement.model
        is_choice = whole.integer & (whole.lower < whole.upper)
        self._choices = np.flatnonzero(is_choice[: parent.statement.size])
        uses = whole.sides.factors != NONE
        self._use_rows = np.broadcast_to(whole.sides.rows[:, None], uses.shape)[uses]
        self._use_columns = whole.sides.factors[uses]
        self._row_lengths = np.maximum(np.bincount(self._use_rows, minlength=whole.row_count), 1)
        self._is_exact = not _needs_tangent(whole).any()
        self._relaxed: Reals | None = None
        self._restlessness = np.zeros(whole.size)
        self._patience = 1.0
        self._next_ray_search = 0.0

        # `_model` is the whole model, or while `_point` is infeasible, an elastic one.
        self._followed: Reals | None = None
        self._elastic: Softened | None = None
        self._model, self._point = whole, parent.best

        size = max(min(len(self._choices) / 8, 50), 2)
        rankings = (
            self._by_rows,
            self._by_closeness,
            self._by_use,
            self._by_relaxation,
            self._by_change,
        )
        self._ways = [Way(ranks, size) for ranks in rankings if len(self._choices) > 0]
        if not whole.is_linear:
            self._ways.append(Way(None, 2))

    def run(self) -> None:
        parent = self._parent
        reals = self._whole.size - len(self._choices)
        dives = self._whole.is_linear and reals > max(MANY_REALS, 10 * len(self._choices))
        if dives and (found := dive(self._whole, parent, DIVE_SECONDS)) is not None:
            parent.offer(settle(self._whole, found, parent))
        self._follow()
        idle = 0
        while self._ways:
            way = min(self._ways, key=lambda way: way.due)
            begun = parent.seconds()
            gained = self._try(way)
            parent.charge(1e-3 + 1e-7 * len(self._whole.terms))
            way.merit += 0.2 * (gained - way.merit)
            way.due += (parent.seconds() - begun) / (0.15 + way.merit)
            if way.ranks is not None:
                self._patience = max(self._patience * (0.8 if gained else PATIENCE_GROWTH), 1)
            idle = 0 if gained else idle + 1
            if idle >= MOST_IDLE_TRIES and self._leap():
                idle = 0
            self._follow()

    def _leap(self) -> bool:
        """Leaves a local optimum: kicks the best answer, and goes there whatever it costs."""
        self._stand_at(self._parent.best, self._parent.is_feasible)
        found = self._kick()
        if found is not None and not self._consider(found):
            point = self._statement.complete(found)
            self._stand_at(point, self._statement.holds(point))
        return found is not None

    def _try(self, way: Way) -> bool:
        found = self._kick() if way.ranks is None else self._search_part(way, way.ranks())
        return found is not None and self._consider(found)

    def _follow(self) -> None:
        """Moves to a new best answer, and settles its reals."""
        parent = self._parent
        if parent.best is self._followed:
            return
        self._followed = point = parent.best
        self._stand_at(point, parent.is_feasible)
        self._consider(settle(self._model, self._point, parent))
        if parent.is_feasible and self._is_unbounded():
            parent.report(end="unbounded")

    def _is_unbounded(self) -> bool:
        """The tree tells that of a linear model. A ray of another depends on where it starts."""
        if self._whole.is_linear or self._parent.seconds() < self._next_ray_search:
            return False
        begun = self._parent.seconds()
        found = has_ray(self._whole, self._parent.best, self._parent)
        self._next_ray_search = begun + RAY_SEARCH_PERIOD * (self._parent.seconds() - begun)
        return found

    def _stand_at(self, point: Reals, is_feasible: bool) -> None:
        size = self._whole.size
        self._restlessness = 0.8 * self._restlessness + (point[:size] != self._point[:size])
        self._elastic, self._model, self._point = None, self._whole, point
        if not is_feasible:
            # Rows that hold mostly stay hard, since that keeps the parts easy.
            may_break = self._statement.broken_rows(point)
            may_break |= self._rng.random() < 0.25
            self._elastic = Softened(self._whole.with_objective(), np.where(may_break, 1, np.inf))
            self._model, self._point = self._elastic.model, self._elastic.complete(point)

    def _consider(self, found: Reals) -> bool:
        """Moves to `found` unless it is worse, and says whether it is better."""
        parent = self._parent
        point = self._statement.complete(found)
        holds = self._statement.holds(point)
        if self._elastic is None and not holds:
            return False
        cost = self._model.cost(self._elastic.complete(point) if self._elastic else point)
        old = self._model.cost(self._point)
        is_mended = holds and self._elastic is not None
        gained = is_mended or cost < old - NEGLIGIBLE * abs(old)
        if gained and (
            self._whole.cost(point) < parent.best_cost if holds else not parent.is_feasible
        ):
            parent.offer(point)
            if np.array_equal(parent.best, point):
                self._followed = parent.best
        if gained or cost <= old + NEGLIGIBLE * abs(old):
            self._stand_at(point, holds)
        if is_mended:  # its reals were chosen with no regard to the objective
            self._consider(settle(self._whole, point, parent))
        return gained

    def _search_part(self, way: Way, ranks: Reals) -> Reals | None:
        model = self._model
        fixed = np.zeros(model.size, bool)
        # Tangents mislead far from the answer, so a large part is not always the better one.
        size = way.size if self._is_exact else way.size ** self._rng.uniform(0.5, 1.1)
        fixed[self._choices[np.argsort(ranks[self._choices])[max(round(size), 2) :]]] = True
        restriction = Restriction(model, fixed, self._point)
        start = restriction.restrict(self._point)
        if restriction.model.size == 0:
            way.resize(True, len(self._choices))
            return None
        relaxation = _linear_near(restriction.model, start)
        seconds = self._patience * (PART_SECONDS + PART_SECONDS_PER_TERM * len(model.terms))
        outcome = Solver(relaxation.model, self._parent, BRIEF).solve(
            seconds, relaxation.lift(start)
        )
        if outcome.is_optimal and not fixed.any() and self._whole.is_linear and not self._elastic:
            self._ways.clear()  # that was the whole model, and the tree will prove it
        is_finished = outcome.is_optimal or outcome.is_infeasible
        if not is_finished or size > way.size / 2:
            way.resize(is_finished, len(self._choices))
        if outcome.point is None:
            return None
        found = model.nearest(restriction.expand(outcome.point))
        is_unmoved = np.array_equal(found[self._choices], self._point[self._choices])
        return None if is_unmoved else settle(model, found, self._parent)

    def _kick(self) -> Reals | None:
        """Forces a few variables to change, mends the rest with few changes, and settles."""
        model, rng, point = self._model, self._rng, self._point
        target = point.copy()
        if len(self._choices) == 0 or (not self._is_exact and rng.random() < 0.1):
            reach = np.minimum(model.upper - model.lower, 2 + 2 * np.abs(point))
            shaken = ~model.integer & (rng.random(model.size) < rng.random())
            target += shaken * reach * rng.uniform(-1, 1, model.size)
            return settle(model, target, self._parent)

        is_on = point[self._choices] > model.lower[self._choices]
        lower, upper = model.lower.copy(), model.upper.copy()
        for side, step in ((is_on, -1), (~is_on, 1)):
            for i in rng.permutation(self._choices[side])[: rng.choice([0, 1, 1, 1, 2])]:
                target[i] = lower[i] = upper[i] = point[i] + step * (1 + model.spin[i])
        is_product = model.terms.degrees > 1
        distance = np.zeros(model.size)
        distance[self._choices] = np.where(is_on, -1, 1) * rng.uniform(1, 2, len(is_on))
        mending = replace(model.with_objective(), lower=lower, upper=upper)
        mending = mending.with_only_rows(~model.rows_with(is_product))
        restriction = Restriction(mending, lower == upper, target)
        solver = Solver(Relaxation(restriction.model).model, self._parent, BRIEF)
        solver.set_costs(distance[restriction.free])
        mended = solver.solve(PART_SECONDS).point
        if mended is None:
            return None
        return settle(
            model, np.where(model.integer, restriction.expand(mended), point), self._parent
        )

    # The rankings.

    def _noise(self) -> Reals:
        return self._rng.random(self._whole.size)

    def _by_use(self) -> Reals:
        """At random, with as many of those that are off their lower bounds as of the others."""
        is_on = self._point[: self._whole.size] > self._whole.lower
        share = np.clip(is_on[self._choices].mean(), 0.01, 0.99)
        rarity: Reals = np.where(is_on, share, 1 - share)
        return self._noise() * rarity

    def _by_rows(self) -> Reals:
        """Whole rows at random, and short ones first."""
        counts = sums(
            self._use_rows, self._whole.integer[self._use_columns] * 1.0, self._whole.row_count
        )
        turns = self._rng.exponential(np.where(counts > 1, np.sqrt(counts), 1e3))
        ranks: Reals = np.full(self._whole.size, 1e6)
        np.minimum.at(ranks, self._use_columns, turns[self._use_rows])
        return ranks * (1 + 1e-6 * self._noise())

    def _by_closeness(self) -> Reals:
        """As heat spreads through shared rows from a few variables, or from a broken row."""
        whole, rows, columns = self._whole, self._use_rows, self._use_columns
        heat = np.zeros(whole.size)
        heat[
            self._choices[np.argsort(self._by_use()[self._choices])[: self._rng.integers(1, 4)]]
        ] = 1
        if self._elastic is not None:
            broken = self._statement.broken_rows(self._point[: whole.size])
            heat[columns[rows == np.argmax(broken * self._rng.random(whole.row_count))]] = 1
        conductance = self._rng.exponential(size=whole.row_count) / self._row_lengths**2
        for _ in range(5):
            flow = sums(rows, heat[columns], whole.row_count) * conductance
            heat += sums(columns, flow[rows], whole.size)
        return np.negative((heat + 1e-300) * (1 + self._noise()))

    def _by_relaxation(self) -> Reals:
        """Where the linear relaxation disagrees: RINS, after Danna, Rothberg and Le Pape."""
        point = self._point[: self._whole.size]
        if self._relaxed is None or not self._whole.is_linear:
            linear = self._whole.with_tangents(self._whole.terms.degrees > 1, point).continuous()
            found = Solver(linear, self._parent).solve(4 * PART_SECONDS).point
            self._relaxed = point if found is None else found
        disagreement: Reals = np.minimum(np.abs(self._relaxed - point), 1)
        return self._by_use() / (0.01 + disagreement)

    def _by_change(self) -> Reals:
        """Where the latest answers differed."""
        return self._by_use() / (0.1 + self._restlessness)


def _needs_tangent(model: Model) -> Mask:
    """The terms that are neither exact between planes, nor convex squares."""
    terms = model.terms
    is_smooth: Mask = terms.count_factors(~model.two_valued) > 1
    is_capped = np.append(np.isinf(model.row_lower), True)[terms.rows]
    is_square = (terms.degrees == 2) & (terms.count_factors(model.two_valued) == 0)
    is_square &= terms.factors[:, 0] == terms.factors[:, :2][:, -1]
    is_convex: Mask = is_square & is_capped & (terms.weights > 0)
    return is_smooth & ~is_convex


def _linear_near(model: Model, point: Reals) -> Relaxation:
    """A linear model that agrees with this one at `point`, and wherever its products allow."""
    if model.is_linear:
        return Relaxation(model)
    terms = model.terms
    # Planes need bounds, and these are far enough for a search.
    far = np.where(
        model.variables_in(terms[terms.degrees > 1]), 100 * (1 + np.abs(point).max()), np.inf
    )
    boxed = replace(
        model,
        lower=np.where(np.isinf(model.lower), point - far, model.lower),
        upper=np.where(np.isinf(model.upper), point + far, model.upper),
    )
    return Relaxation(boxed.with_tangents(_needs_tangent(model), point), point)
