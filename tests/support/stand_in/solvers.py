"""What the stand-in's solvers advertise, refuse, answer and bill."""

import base64
import gzip
import json
import random
from functools import cache

import dimod
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler

from stand_in.annealing import anneal, as_programmed
from stand_in.rules import check_anneal, is_reverse, require, within

PARAMETERS = ["num_reads", "annealing_time", "anneal_schedule", "answer_mode", "auto_scale"]
PARAMETERS += ["programming_thermalization", "readout_thermalization", "fast_anneal"]
PARAMETERS += ["initial_state", "reinitialize_state", "h_gain_schedule", "flux_biases"]
PARAMETERS += ["anneal_offsets"]
NOISE = "x_noise"  # how --noise gets here. No real solver has it
TIMING = {
    "version": "1.0.0",
    "typical_programming_time": 14000.0,
    "default_programming_thermalization": 1000.0,
    "default_annealing_time": 20.0,
    "default_readout_thermalization": 0.0,
    "qpu_delay_time_per_sample": 20.0,
    "readout_time_model": "pwl_log_log",
    "readout_time_model_parameters": [0.0, 4.0, 2.0, 2.0],  # 100 us, whatever the size
    "decorrelation_max_nominal_anneal_time": 2000.0,
    "decorrelation_time_range": [0.0, 0.0],
    "reverse_annealing_with_reinit_prog_time_delta": 0.0,
    "reverse_annealing_without_reinit_prog_time_delta": 30.0,
    "reverse_annealing_with_reinit_delay_time_delta": 100.0,
    "reverse_annealing_without_reinit_delay_time_delta": 0.0,
}


def pack(values, dtype):
    return base64.b64encode(np.asarray(values, dtype).tobytes()).decode()


def unpack(text):
    return np.frombuffer(base64.b64decode(text), "<f8")


@cache
def damaged_graph(family, size):
    """A lattice with 2% of its qubits and a few more couplers dead."""
    import dwave.graphs

    graph = getattr(dwave.graphs, f"{family}_graph")(size)
    rng = random.Random(size)
    graph.remove_nodes_from(rng.sample(sorted(graph), len(graph) // 50))
    graph.remove_edges_from(rng.sample(sorted(graph.edges), 5))
    return sorted(graph), sorted(sorted(edge) for edge in graph.edges)


class StructuredSolver:
    """Has a QPU's graph and limits. Set `noise` to give its h and J errors of those sizes."""

    def __init__(self, name, properties, graph_id):
        self.identity = {"name": name, "version": {"graph_id": graph_id}}
        self.properties = properties | {"parameters": properties["parameters"] | {NOISE: ""}}
        self.noise = (0, 0)
        self.online = True
        self.problems = []
        self.distinct_reads = []
        self._rng = random.Random(1)

    @classmethod
    def lattice(cls, family="pegasus", size=4):
        qubits, couplers = damaged_graph(family, size)
        pegasus = family == "pegasus"
        sums = "per_qubit_coupling_range" if pegasus else "per_group_coupling_range"
        properties = {
            "category": "qpu",
            "supported_problem_types": ["ising", "qubo"],
            "parameters": dict.fromkeys(PARAMETERS, ""),
            "topology": {"type": family, "shape": [size] if pegasus else [size, 4]},
            "qubits": qubits,
            "couplers": couplers,
            "num_qubits": qubits[-1] + 1,
            "h_range": [-4.0, 4.0] if pegasus else [-6.0, 6.0],
            "j_range": [-1.0, 1.0],
            "extended_j_range": [-2.0, 1.0],
            sums: [-18.0, 15.0] if pegasus else [-13.0, 10.0],
            "num_reads_range": [1, 10000],
            "annealing_time_range": [0.5, 2000.0],
            "programming_thermalization_range": [0.0, 10000.0],
            "readout_thermalization_range": [0.0, 10000.0],
            "default_annealing_time": 20.0,
            "fast_anneal_time_range": [0.005, 2000.0],
            "max_anneal_schedule_points": 12,
            "anneal_offset_ranges": [[-0.5, 0.5]] * (qubits[-1] + 1),
            "h_gain_schedule_range": [-3.0, 3.0],
            "max_h_gain_schedule_points": 20,
            "problem_run_duration_range": [0.0, 1e6],
            "problem_timing_data": TIMING,
            "quota_conversion_rate": 1,
        }
        return cls(f"stand_in_{family}", properties, f"{family}-{size}-a")

    @classmethod
    def saved(cls, path):
        """With the properties that a real solver once reported."""
        properties = json.loads(gzip.decompress(path.read_bytes()))["properties"]
        return cls("stand_in_saved", properties, path.name.partition(".")[0])

    def solve(self, job, uploads):
        """The answer, and the microseconds billed."""
        parameters = job["params"]
        model, couplers = self._decode(job)
        spins = self._scaled(model.spin.copy(), parameters.get("auto_scale", True))
        check_anneal(model, parameters, self.properties)
        bill = self._bill(model.num_variables, parameters)
        self.problems.append((model, parameters))

        seed = self._rng.randrange(2**31)
        noise = (parameters[NOISE],) * 2 if NOISE in parameters else self.noise
        spins = as_programmed(spins, couplers, noise, np.random.default_rng(seed))
        rows = anneal(spins, parameters, seed)
        rows = rows if model.vartype is dimod.SPIN else (rows + 1) // 2
        samples = dimod.SampleSet.from_samples_bqm((rows, spins.variables), model)
        usual_mode = "raw" if is_reverse(parameters) else "histogram"
        if parameters.get("answer_mode", usual_mode) == "histogram":
            samples = samples.aggregate().slice(sorted_by="energy")
        self.distinct_reads.append(len(samples))
        active = sorted(model.variables)
        rows = samples.record.sample[:, [samples.variables.index(qubit) for qubit in active]]
        answer = {
            "format": "qp",
            "num_variables": self.properties["num_qubits"],
            "active_variables": pack(active, "<i4"),
            "num_occurrences": pack(samples.record.num_occurrences, "<i4"),
            "energies": pack(samples.record.energy, "<f8"),
            "solutions": pack(np.packbits(rows > 0, axis=1), "u1"),
            "timing": {"qpu_access_time": bill},
        }
        return answer, bill

    def _decode(self, job):
        biases = zip(self.properties["qubits"], unpack(job["data"]["lin"]), strict=True)
        linear = {qubit: bias for qubit, bias in biases if not np.isnan(bias)}
        require(linear, "the problem uses no qubit")
        used = [(u, v) for u, v in self.properties["couplers"] if u in linear and v in linear]
        weights = zip(used, unpack(job["data"]["quad"]), strict=True)
        quadratic = {pair: weight for pair, weight in weights if weight != 0}
        vartype = "SPIN" if job["type"] == "ising" else "BINARY"
        return dimod.BQM(linear, quadratic, 0, vartype), used

    def _scaled(self, model, auto_scale):
        h, couplings = list(model.linear.values()), list(model.quadratic.values())
        require(np.isfinite(h + couplings).all(), "a weight is not finite")
        if auto_scale:
            model.normalize(self.properties["h_range"], self.properties["extended_j_range"])
            return model
        within("h", h, self.properties["h_range"])
        within("J", couplings, self.properties["extended_j_range"])
        if bounds := self.properties.get("per_qubit_coupling_range"):
            sums = [sum(model.adj[qubit].values()) for qubit in model.variables]
            within("a qubit's coupling", sums, bounds)
        if bounds := self.properties.get("per_group_coupling_range"):
            within("a group's coupling", self._group_sums(model), bounds)
        return model

    def _group_sums(self, model):
        import dwave.graphs
        from dwave.system.coupling_groups import coupling_groups

        graph = dwave.graphs.zephyr_graph(
            *self.properties["topology"]["shape"],
            node_list=list(model.variables),
            edge_list=list(model.quadratic),
        )
        return [sum(model.quadratic[pair] for pair in group) for group in coupling_groups(graph)]

    def _bill(self, qubits, parameters):
        timing = self.properties["problem_timing_data"]
        reads = parameters.get("num_reads", 1)
        within("num_reads", reads, self.properties["num_reads_range"])
        times = {}
        for name in ("annealing_time", "readout_thermalization", "programming_thermalization"):
            times[name] = parameters.get(name, timing[f"default_{name}"])
            fast = name == "annealing_time" and parameters.get("fast_anneal")
            bounds = self.properties["fast_anneal_time_range" if fast else f"{name}_range"]
            within(name, times[name], bounds)
        if "anneal_schedule" in parameters:
            require("annealing_time" not in parameters, "both a schedule and an annealing time")
            times["annealing_time"] = parameters["anneal_schedule"][-1][0]
        sizes, delays = np.split(np.array(timing["readout_time_model_parameters"]), 2)
        readout = 10 ** np.interp(np.log10(qubits), sizes, delays)
        read = times["annealing_time"] + readout + times["readout_thermalization"]
        programming = timing["typical_programming_time"]
        if is_reverse(parameters):
            kind = "with" if parameters.get("reinitialize_state", True) else "without"
            programming += timing[f"reverse_annealing_{kind}_reinit_prog_time_delta"]
            read += timing[f"reverse_annealing_{kind}_reinit_delay_time_delta"]
        run = reads * (read + timing["qpu_delay_time_per_sample"])
        run += times["programming_thermalization"]
        within("the run time", run, self.properties["problem_run_duration_range"])
        return float(round(run + programming))


class HybridSolver:
    """Takes an uploaded model of any shape, and bills its time limit without using it up."""

    def __init__(self):
        self.identity = {"name": "stand_in_hybrid"}
        self.online = True
        self.problems = []
        self.properties = {
            "category": "hybrid",
            "version": "2.2",
            "supported_problem_types": ["bqm"],
            "parameters": {"time_limit": ""},
            "minimum_time_limit": [[1, 3.0], [1024, 3.0], [4096, 10.0], [1000000, 600.0]],
            "maximum_time_limit_hrs": 24.0,
            "maximum_number_of_variables": 1000000,
            "quota_conversion_rate": 20,
        }

    def solve(self, job, uploads):
        parts = uploads[job["data"]["data"]]
        model = dimod.BQM.from_file(b"".join(parts[number] for number in sorted(parts)))
        sizes, seconds = zip(*self.properties["minimum_time_limit"], strict=True)
        limit = job["params"]["time_limit"]
        require(limit >= np.interp(model.num_variables, sizes, seconds), "time_limit is too low")
        self.problems.append((model, job["params"]))

        best = SimulatedAnnealingSampler().sample(model, num_reads=20, seed=1).truncate(1)
        charged = round(limit * 1e6) - 4000
        best.info.clear()
        best.info.update(charge_time=charged, run_time=charged, qpu_access_time=50000)
        bill = charged / self.properties["quota_conversion_rate"]
        return {"format": "bq", "data": best.to_serializable()}, bill
