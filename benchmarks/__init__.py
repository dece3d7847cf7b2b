"""The suites of `scripts/bench`. docs/benchmarks.md has their methods."""

from typing import NamedTuple


class Suite(NamedTuple):
    summary: str
    extras: tuple[str, ...] = ()  # the extras of pyproject.toml that it needs


# Each name is a module of benchmarks/suites.
SUITES = {
    "peers": Suite("the default method against open solvers", ("bench", "plot")),
    "engine": Suite("the engine's update rates, best known values and scaling", ("bench",)),
    "constrained": Suite("models with constraints, against open MIP solvers", ("bench",)),
    "recovered": Suite("QUBOs with constraints folded in, against open annealers", ("bench",)),
    "mixed": Suite("models with real variables, and schedules, against MIP solvers", ("bench",)),
    "proofs": Suite("proofs and bounds, against open MIP solvers", ("bench",)),
    "guided": Suite("what the sampler adds to the guided search and to the paper's"),
    "chip": Suite("the guided search on a noisy chip with a small budget, against dwave-hybrid"),
    "npp": Suite("the default search on the paper's partitioning table"),
    "paper": Suite("the pipe, an iteration of the paper's search, and its classical rivals"),
    "python": Suite("the cost of a call from Python"),
    "compare": Suite("this build against another, before and after a change"),
    "loops": Suite("default calls on small problems from Python, against neal"),
    "maxsat": Suite("MaxSAT formulas of 10^5 clauses, against RC2", ("bench",)),
    "read": Suite("the readers, on large files"),
}
