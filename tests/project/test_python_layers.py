"""The Python package's imports run one way, even those inside functions or for type checkers."""

import ast
import graphlib

from helpers import ROOT

LAYERS = ["_results", "_process", "_models", "_api", "adapters", "_foreign", "study", "report"]


def imports():
    """Each module of the package's folders, and those of the package that it imports."""
    paths = {
        ".".join(path.relative_to(ROOT / "python").with_suffix("").parts): path
        for path in (ROOT / "python" / "qals").glob("*/**/*.py")
    }
    graph = {module: set() for module in paths}
    for module, path in paths.items():
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                graph[module] |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{module} has a relative import"
                graph[module] |= {node.module, *(f"{node.module}.{a.name}" for a in node.names)}
        assert "qals" not in graph[module], f"{module} imports the package's face, which imports it"
    return {module: names & set(paths) for module, names in graph.items()}


def test_no_module_is_in_a_circle():
    graph = imports()
    assert "qals._results.printing" in graph["qals._results.result"]
    graphlib.TopologicalSorter(graph).prepare()  # raises CycleError, with the circle


def test_a_folder_imports_only_those_before_it():
    def layer(module):
        return LAYERS.index(module.split(".")[1])

    pairs = [(module, name) for module, names in imports().items() for name in names]
    assert [pair for pair in pairs if layer(pair[1]) > layer(pair[0])] == []
