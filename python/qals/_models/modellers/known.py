"""Which packages' models `solve` takes, and how the others can export theirs."""

from importlib import import_module
from typing import Any

from qals._models.arrays import Model
from qals._models.frames import is_instance
from qals._process.forks import no_fork
from qals._results.errors import InputError

# Each reader in this folder, and the module and class that it reads.
_READERS = {
    "pulp": ("pulp", "LpProblem"),
    "pyomo": ("pyomo.core.base.block", "BlockData"),
    "ommx": ("ommx.v1", "Instance"),
    "docplex": ("docplex.mp.model", "Model"),
    "qiskit": ("qiskit_addon_opt_mapper", "OptimizationProblem"),
}

_BY_FILE = "Save it by {}, and pass that path"
# By the start of the name of a class's module. The first that fits counts.
_WAYS_OUT = {
    "cvxpy": "Call problem.solve(solver=QALS()), with QALS from qals.adapters.cvxpy",
    "pulp": "Pass the LpProblem",
    "pyomo": "Pass a ConcreteModel, or the path of the file from model.write('model.lp')",
    "ommx": "Pass an Instance, as from with_parameters() if it has parameters",
    "jijmodeling": "Pass the OMMX instance that evaluating the problem on its data gives",
    "docplex": "Pass a Model of docplex.mp",
    "qiskit_optimization": "Pass the text from its export_as_lp_string()",
    "ortools.linear_solver.pywraplp": "Pass the text from its ExportModelAsLpFormat(False)",
    "ortools.linear_solver": "Pass the text from its export_to_lp_string()",
    "ortools": "State it with OR-Tools' model_builder, and pass its export_to_lp_string()",
    "gurobipy": _BY_FILE.format("model.write('model.lp')"),
    "cplex": _BY_FILE.format("model.write('model.lp')"),
    "mip": _BY_FILE.format("model.write('model.lp')"),
    "highspy": _BY_FILE.format("highs.writeModel('model.mps')"),
    "pyscipopt": _BY_FILE.format("model.writeProblem('model.lp')"),
    "linopy": _BY_FILE.format("model.to_file('model.lp')"),
    "pysat": _BY_FILE.format("formula.to_file('formula.wcnf')"),
    "cpp_pyqubo": "Pass the to_bqm() of the model that compile() returns",
    "dwave.optimization": "State it as dimod's ConstrainedQuadraticModel",
}


def modeller_model(problem: Any) -> Model | None:
    """None if the object is from no modelling package."""
    for name, (module, kind) in _READERS.items():
        if is_instance(problem, module, kind):
            with no_fork:
                reader = import_module(f"qals._models.modellers.{name}")
            model: Model = reader.read(problem)
            return model
    for kind_of_problem in type(problem).__mro__:
        for package, way_out in _WAYS_OUT.items():
            if f"{kind_of_problem.__module__}.".startswith(f"{package}."):
                raise InputError(
                    f"cannot solve a {type(problem).__name__} of {package}. {way_out}."
                )
    return None
