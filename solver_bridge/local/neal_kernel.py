"""The two ways into dwave-samplers' annealer: its private kernel, and else its public sampler."""

import contextlib
import importlib
import importlib.machinery
import importlib.util
import os
import sys
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from solver_bridge.backend import SamplerError

KERNEL = "dwave.samplers.sa.simulated_annealing"
PUBLIC_SEED_LIMIT = 2**31

Array = np.ndarray[Any, np.dtype[Any]]


class Anneal(NamedTuple):
    """An Ising problem, and how to cool it."""

    fields: Array
    heads: Array
    tails: Array
    couplings: Array
    betas: Array  # an inverse temperature for each sweep
    start: Array  # a row of int8 spins for each read
    seed: int
    randomize_order: bool = False
    acceptance: str = "Metropolis"


def load_annealer() -> Callable[[Anneal], Array]:
    """A function that gives the last spins of each read.

    The kernel is preferred, since the public sampler imports dimod and more, tripling the child's
    start. But no release promises to keep it, so it must first solve a small problem.
    """
    try:
        installed = importlib.util.find_spec("dwave.samplers") is not None
    except ModuleNotFoundError:
        installed = False
    if not installed:
        raise SamplerError(
            f"{sys.executable} lacks the package dwave-samplers. Install it there with pip."
        )
    with contextlib.suppress(Exception):
        annealer = partial(_by_kernel, _load_kernel())
        if _solves_a_chain(annealer):
            return annealer
    return by_public_sampler


def by_public_sampler(anneal: Anneal) -> Array:
    import dimod
    from dwave.samplers import SimulatedAnnealingSampler

    slots = range(len(anneal.fields))
    pairs = anneal.heads, anneal.tails, anneal.couplings
    samples = SimulatedAnnealingSampler().sample(
        dimod.BQM.from_numpy_vectors(anneal.fields, pairs, 0, "SPIN"),
        beta_schedule_type="custom",
        beta_schedule=anneal.betas,
        initial_states=(anneal.start, slots),
        seed=anneal.seed % PUBLIC_SEED_LIMIT,
        randomize_order=anneal.randomize_order,
        proposal_acceptance_criteria=anneal.acceptance,
    )
    spins: Array = samples.record.sample[:, [samples.variables.index(slot) for slot in slots]]
    return spins


def _by_kernel(kernel: Any, anneal: Anneal) -> Array:
    sweeps_per_beta = 1
    # The kernel converts lists several times faster than arrays.
    spins, _ = kernel(
        len(anneal.start),
        anneal.fields.tolist(),
        anneal.heads.tolist(),
        anneal.tails.tolist(),
        anneal.couplings.tolist(),
        sweeps_per_beta,
        anneal.betas.tolist(),
        anneal.seed,
        anneal.start,
        anneal.randomize_order,
        anneal.acceptance,
    )
    return np.asarray(spins)


def _solves_a_chain(annealer: Callable[[Anneal], Array]) -> bool:
    """Each spin is held harder by the one before it than by the next, so one sweep settles all."""
    chain = Anneal(
        fields=np.array([4.0, 0.0, 0.0]),
        heads=np.array([0, 1]),
        tails=np.array([1, 2]),
        couplings=np.array([2.0, -1.0]),
        betas=np.full(4, 100.0),
        start=np.array([[1, -1, -1], [1, 1, -1]], np.int8),
        seed=2**64 - 1,
    )
    return np.array_equal(annealer(chain), [[-1, 1, 1]] * 2)


def _load_kernel() -> Any:
    """The compiled module alone, without running its package's imports."""
    package = importlib.util.find_spec("dwave.samplers")
    roots = package.submodule_search_locations if package else None
    folders = [os.path.join(root, "sa") for root in roots or ()]
    spec = importlib.machinery.PathFinder.find_spec(KERNEL, folders)
    if KERNEL in sys.modules or spec is None or spec.loader is None:
        return importlib.import_module(KERNEL).simulated_annealing
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module.simulated_annealing
