"""Reports on real results, traces and studies."""

import json
import subprocess
import sys
from collections import Counter
from html.parser import HTMLParser

import pytest
from PIL import Image

from helpers import FIXTURES, ROOT, read_trace, run
from qals.report.cli import main
from study_helpers import COIN_FLIPS, write_graph, write_plan

MARKUP = "<script>$\\x{$&amp;"


class Page(HTMLParser):
    """Parses a report, and checks that it loads and runs nothing."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.texts = Counter(), []
        self.feed(path.read_text(encoding="utf-8"))
        self.text = " ".join(self.texts)
        assert not self.tags.keys() & {"script", "link", "iframe", "object"}

    def handle_starttag(self, tag, attributes):
        self.tags[tag] += 1
        for name, value in attributes:
            assert not name.startswith("on")
            if name in ("src", "href", "xlink:href"):
                assert value.startswith(("#", "data:"))

    def handle_data(self, data):
        if data.strip():
            self.texts.append(data.strip())


def traced(folder, *arguments):
    result, trace = folder / "result.json", folder / "trace.jsonl"
    run(*arguments, "--seed", 1, "--json", "--output", result, "--trace", trace)
    return result, trace


def draw(*arguments, status=0):
    """In this process, which saves importing matplotlib for each page."""
    assert main(list(map(str, arguments))) == status


def report(folder, *arguments):
    draw(*arguments, "--output", folder / "report.html")
    return Page(folder / "report.html")


@pytest.fixture(scope="module")
def partition(tmp_path_factory):
    problem = ["--problem", "npp", "--n", 40, "--range", 10**9]
    method = ["--method", "paper", "--sampler", "random", "--topology", "pegasus:4"]
    return traced(
        tmp_path_factory.mktemp("npp"), *problem, *method, "--qubits", "compact", "--i-max", 200
    )


def test_a_page_shows_who_found_what_the_partition_and_the_chip(tmp_path, partition):
    result, trace = partition
    page = report(tmp_path, result, "--trace", trace)
    lines = read_trace(trace)
    found = Counter(step["source"] for line in lines for step in line["improvements"])
    table = page.texts[page.texts.index("found by") :]
    assert found["sampler"] > 0
    for source in ("sampler", "perturbation", "polish"):
        count = table[table.index(source) + 3] if source in table else None
        assert count == (str(found[source]) if found[source] else None)
    assert all(f"sum {total}" in page.texts for total in json.loads(result.read_text())["sums"])
    shown = [line for line in lines if line["improvements"]][-1]
    assert f"Iteration {shown['iteration']}: 40 qubits" in page.text
    assert f"the {len(shown['couplers']) // 2} couplers" in page.text
    assert "Pegasus 4" in page.texts and page.tags["svg"] == 3


def test_png_writes_the_figures_alone(tmp_path, partition):
    result, trace = partition
    draw(result, "--trace", trace, "--png", "--output", tmp_path / "figures")
    names = {path.name for path in tmp_path.rglob("*.*")}
    assert names == {"progress.png", "solution.png", "chip.png"}
    heights = [Image.open(tmp_path / "figures" / name).height for name in names]
    draw(result, "--trace", trace, "--png", "--output", tmp_path / "all.png")
    assert Image.open(tmp_path / "all.png").height == sum(heights)


def test_city_and_file_names_stay_text(tmp_path):
    cities = tmp_path / "<img src=x onerror=y>.csv"
    cities.write_text(f"name,x,y\n{MARKUP},0,0\n東京,5,0\nc,5,5\nd,0,5\ne,2,7\n", encoding="utf-8")
    result, _ = traced(tmp_path, cities, "--problem", "tsp", "--method", "exact")
    page = report(tmp_path, result)
    assert MARKUP in page.texts and "東京" in page.texts and cities.name in page.text
    assert "img" not in page.tags and "This needs a trace" in page.text


def test_a_study_shows_its_methods_side_by_side_and_its_failures(tmp_path):
    write_graph(tmp_path / "graph.txt")
    plan = write_plan(
        tmp_path,
        f"""title = '{MARKUP}'
        trace = true
        instances = [{{ file = "graph.txt", name = '{MARKUP}' }}]
        {COIN_FLIPS}
        [[methods]]
        name = '_{MARKUP}'
        method = "classical"
        iterations = 1
        [[methods]]
        method = "ckk"
        """,
    )
    run("study", plan, status=2)
    page = report(tmp_path, plan)
    # Once in the table, and once in each of the two figures. The sampler's card adds one.
    assert (page.texts.count(f"_{MARKUP}"), page.texts.count("coin flips")) == (3, 4)
    assert "Runs without an answer" in page.texts and "2 done, 1 failed" in page.texts


def test_a_store_of_version_1_still_draws(tmp_path):
    run("report", FIXTURES / "study-v1" / "plan.study", "--output", tmp_path / "report.html")
    page = Page(tmp_path / "report.html")
    assert "4 done" in page.texts and "Each dot is a run. A round starts" in page.text


def test_bad_input_gets_one_line_and_writes_nothing(tmp_path, partition, capsys):
    def refusal(*arguments):
        draw(*arguments, status=2)
        (line,) = capsys.readouterr().err.splitlines()
        return line

    result, trace = partition
    output = ["--output", tmp_path / "report.html"]
    assert "no result of qals" in refusal(trace, *output)
    assert "no study is stored here" in refusal(tmp_path, *output)
    assert "overwrite its own input" in refusal(result, "--output", result)
    changed = tmp_path / "changed.json"
    for change, cause in [({"seed": 2}, "another run"), ({"gains": None}, "damaged")]:
        changed.write_text(json.dumps(json.loads(result.read_text()) | change))
        assert cause in refusal(changed, "--trace", trace, *output)
    assert not output[1].exists()


@pytest.mark.parametrize(
    ("package", "arguments"),
    [
        ("matplotlib", ["report", "x.json", "--output", "x.html"]),
        ("distributed", ["study", "plan.toml", "--scheduler", "inproc://unused"]),
    ],
)
def test_a_missing_extra_names_its_install_command(tmp_path, package, arguments):
    write_plan(tmp_path, 'instances = [{ problem = "npp", n = 5 }]')
    program = (
        f"import sys; sys.modules[{package!r}] = None; sys.path.insert(0, {str(ROOT / 'python')!r})"
        "\nfrom qals.__main__ import main; sys.exit(main())"
    )
    command = [sys.executable, "-c", program, *arguments]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 2 and done.stderr.endswith(f" -m pip install {package}\n")


def test_the_default_search_is_drawn_on_a_cliques_chains(tmp_path):
    problem = ["--problem", "qubo", "--n", 60, "--topology", "pegasus:3", "--iterations", 2]
    result, trace = traced(tmp_path, *problem, "--polish", "off")
    page = report(tmp_path, result, "--trace", trace)
    assert "Pegasus 3" in page.texts and "simulated annealing" in page.texts
    assert "a clique of" in page.text and "without chains" in page.text


def test_a_model_with_rows_is_shown_by_its_own_names(tmp_path):
    bakery = (ROOT / "examples/bakery.lp").read_text()
    (tmp_path / "bakery.lp").write_text(bakery)
    (tmp_path / "greedy.lp").write_text(bakery.replace("bread >= 2", "bread >= 12"))
    (tmp_path / "pick.opb").write_text("min: +1 x1 +2 x2 ;\n+1 x1 +1 x2 >= 1 ;\n")
    (tmp_path / "plan.toml").write_text(
        'instances = [{file = "*.lp"}, {file = "pick.opb"}]\ntrace = true\nseeds = 1\n'
        'methods = [{method = "classical", iterations = 3}]\n'
    )
    run("study", tmp_path / "plan.toml", "--jobs", 1)
    study = report(tmp_path, tmp_path / "plan.study")
    assert "2 done" in study.text and "1 infeasible" in study.text

    path, trace = traced(tmp_path, tmp_path / "bakery.lp", "--method", "classical")
    result, lines = json.loads(path.read_text()), read_trace(trace)
    steps = [step for line in lines for step in line["improvements"]]
    page = report(tmp_path, path, "--trace", trace)
    assert "feasible yes" in page.text and "bread 2" in page.text

    broken = [{"constraint": MARKUP, "amount": 4}, {"constraint": "b", "amount": 9, "soft": True}]
    labels = [MARKUP] * len(result["labels"])
    path.write_text(
        json.dumps(result | {"feasible": False, "violations": broken, "labels": labels})
    )
    trace.write_text(json.dumps({"improvements": [s | {"feasible": False} for s in steps]}) + "\n")
    page = report(tmp_path, path, "--trace", trace)
    assert f"{MARKUP} hard 4 b soft 9" in page.text and f"{MARKUP} 2" in page.text
    assert "feasible no" in page.text and "The trace holds no feasible answer" in page.text


def test_a_page_counts_what_was_recovered(tmp_path, partition):
    found = {"rows": 4, "slack_bits": 3, "product_bits": 2, "breaks": 1}
    result = tmp_path / "result.json"
    result.write_text(json.dumps(json.loads(partition[0].read_text()) | {"recovered": found}))
    assert {"4 / 1", "3 / 2"} <= set(report(tmp_path, result).texts)
