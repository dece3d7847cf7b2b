"""Samplers for --sampler MODULE:CALLABLE."""

import os

import dimod


class Noisy(dimod.ExactSolver):
    """Exact, but prints, and answers in spins with the columns reversed."""

    def sample(self, bqm, **parameters):
        print("a library's print")
        os.write(1, b"a C library's printf\n")
        exact = super().sample(bqm.spin)
        order = list(exact.variables)[::-1]
        samples = (exact.record.sample[:, ::-1], order)
        return dimod.SampleSet.from_samples(samples, "SPIN", exact.record.energy, sort_labels=False)


def structured():
    """A complete graph with names for nodes, which refuses any other variable."""
    nodes = [f"q{k}" for k in range(8)]
    edges = [(u, v) for u in nodes for v in nodes if u < v]
    return dimod.StructureComposite(dimod.ExactSolver(), nodes, edges)


class Raising(dimod.RandomSampler):
    calls = 0

    def sample(self, bqm, **parameters):
        self.calls += 1
        if self.calls == 4:
            raise RuntimeError("the fridge is warm")
        return super().sample(bqm, **parameters)


class Twos(dimod.RandomSampler):
    def sample(self, bqm, **parameters):
        return dimod.SampleSet.from_samples(dict.fromkeys(bqm.variables, 2), "BINARY", 0)


def needs_package():
    import no_such_package  # noqa: F401
