"""Ways in which users wrap a QPU. Import this only where the stand-in confines the client."""

import contextlib
import functools
import json
from concurrent.futures import ThreadPoolExecutor
from urllib.request import Request, urlopen

import dimod


class Opaque(dimod.Sampler, dimod.Structured):
    """Has a QPU's graph, but shows no child, and drops the timing of what `draw` returns."""

    parameters = properties = nodelist = edgelist = None

    def __init__(self, qpu, draw):
        self.parameters, self.properties = {"num_reads": []}, {}
        self.nodelist, self.edgelist, self.draw = qpu.nodelist, qpu.edgelist, draw

    def sample(self, bqm, **parameters):
        def without_info(samples):
            return dimod.SampleSet(samples.record, samples.variables, {}, samples.vartype)

        return dimod.SampleSet.from_future(self.draw(bqm, **parameters), without_info)


def in_a_closure(qpu):
    return Opaque(qpu, lambda bqm, **parameters: qpu.sample(bqm, **parameters))


def on_its_own_thread(qpu):
    pool = ThreadPoolExecutor(1)

    def draw(bqm, **parameters):
        return dimod.SampleSet.from_future(pool.submit(qpu.sample, bqm, **parameters))

    return Opaque(qpu, draw)


def in_a_workflow(qpu):
    import hybrid

    branch = hybrid.IdentityDecomposer() | hybrid.QPUSubproblemAutoEmbeddingSampler(
        qpu_sampler=qpu, num_reads=10
    )
    return hybrid.HybridSampler(hybrid.Parallel(branch | hybrid.SplatComposer()) | hybrid.ArgMin())


def swallowing_errors(qpu):
    def draw(bqm, **parameters):
        with contextlib.suppress(Exception):
            return qpu.sample(bqm, **parameters)
        return dimod.RandomSampler().sample(bqm)

    return Opaque(qpu, draw)


class ConnectsWhenCalled(dimod.RandomSampler):
    """Imports and makes its client in its first call, as Kerberos makes its own."""

    qpu = None

    def sample(self, bqm, **parameters):
        from dwave.system import DWaveSampler

        self.qpu = self.qpu or DWaveSampler()
        self.qpu.sample_ising({self.qpu.nodelist[0]: 1}, {}, num_reads=10).resolve()
        return super().sample(bqm, **parameters)


class ThroughProblems(dimod.Sampler, dimod.Structured):
    """Submits and polls by itself, through Ocean's api.Problems. Its answers have no timing."""

    parameters = properties = nodelist = edgelist = None

    def __init__(self, qpu, post=None, copies=1):
        self.parameters, self.properties = {"num_reads": []}, {}
        self.nodelist, self.edgelist = qpu.nodelist, qpu.edgelist
        self._qpu, self._post, self._copies = qpu, post or by_problems, copies

    def sample(self, bqm, **parameters):
        from dwave.cloud.api import Problems
        from dwave.cloud.coders import decode_qp, encode_problem_as_qp

        solver, spins = self._qpu.solver, bqm.spin
        data = encode_problem_as_qp(solver, dict(spins.linear), dict(spins.quadratic))
        job = {"solver": solver.identity.dict(), "type": "ising", "data": data}
        job["params"] = parameters
        names = self._post(self._qpu.client.config, [job] * self._copies)
        with Problems.from_config(self._qpu.client.config) as problems:
            for name in names:
                while problems.get_problem_status(name, timeout=5).status.value == "PENDING":
                    pass
            answer = problems.get_problem_answer(names[0]).model_dump(mode="json")
        rows = decode_qp({"type": "ising", "answer": answer})["solutions"]
        samples = dimod.SampleSet.from_samples_bqm(
            [{qubit: row[qubit] for qubit in bqm.variables} for row in rows], spins
        )
        samples.info.update(self.info_of(answer))
        return samples

    def info_of(self, answer):
        return {}


def by_problems(config, jobs):
    from dwave.cloud.api import Problems, models

    jobs = [models.ProblemJob.model_validate(job) for job in jobs]
    with Problems.from_config(config) as problems:
        if len(jobs) == 1:
            return [problems.submit_problem(jobs[0]).id]
        return [status.id for status in problems.submit_problems(jobs)]


def by_requests(config, jobs):
    import requests

    headers = {"X-Auth-Token": config.token}
    reply = requests.post(config.endpoint + "problems", json=jobs, headers=headers)
    return [status["id"] for status in reply.json()]


class ThroughUrllib(ThroughProblems):
    """Its jobs pass nothing that qals can tap, so only its answers show their bills."""

    def __init__(self, qpu):
        super().__init__(qpu, self._by_urllib)

    def _by_urllib(self, config, jobs):
        headers = {"X-Auth-Token": config.token, "Accept": "application/json"}
        request = Request(config.endpoint + "problems/", json.dumps(jobs).encode(), headers)
        with urlopen(request) as reply:
            return [status["id"] for status in json.load(reply)]

    def info_of(self, answer):
        return {"timing": answer["timing"]}


def through_problems():
    from dwave.system import DWaveSampler

    return ThroughProblems(DWaveSampler())


def overriding(base, name, **settings):
    """A subclass whose method of that name adds the settings to each call."""

    def method(self, *args, **parameters):
        return getattr(base, name)(self, *args, **parameters | settings)

    return type("Mine", (base,), {name: method})


def slowed(base, name):
    return overriding(base, name, annealing_time=77)


def patched(qpu):
    qpu.sample = functools.partial(qpu.sample, annealing_time=77)
    return qpu
