"""The local samplers, swapped children and topologies, through the real binary."""

import gzip
import json
import shlex
import sys
from pathlib import Path

import pytest

from helpers import ROOT, refusal, run, solve, write_qubo

MOCKS = {"PYTHONPATH": str(Path(__file__).parents[1] / "support" / "children")}
MINIMAL_CHILD = ROOT / "examples" / "minimal_child.py"
# Its only minimum is 101101, at -9. It is lopsided, so that a mix-up of columns shows.
QUBO = {(0, 0): -1, (1, 1): 2, (2, 2): -3, (3, 3): 1, (4, 4): 1, (5, 5): -2, (0, 3): -4, (1, 4): -1}
MINIMUM = [1, 0, 1, 1, 0, 1]


@pytest.fixture
def qubo(tmp_path):
    return write_qubo(tmp_path / "small.qubo", QUBO)


def numbers(*args, **options):
    return solve("random", *args, **options)


@pytest.mark.parametrize(
    ("swap", "name"),
    [
        (["--topology", "complete:6"], "neal"),
        (["--topology", "complete:6", "--sampler", "exhaustive"], "exhaustive"),
        (["--topology", "complete:6", "--sampler", "mock_annealers:Noisy"], "mock_annealers:Noisy"),
        (["--sampler", "mock_annealers:structured"], "mock_annealers:structured"),
        (["--child", shlex.join([sys.executable, str(MINIMAL_CHILD)])], "child"),
    ],
)
@pytest.mark.parametrize("method", [["paper"], ["guided", "--polish", "off"]])
def test_each_sampler_finds_the_minimum_alone(qubo, swap, name, method):
    result = solve(qubo, "--method", *method, "--iterations", 1, "--seed", 1, *swap, env=MOCKS)
    assert (result["objective"], result["solution"]) == (-9, MINIMUM)
    assert result["sampler"]["name"] == name


def test_the_documented_child_is_the_tested_one():
    assert MINIMAL_CHILD.read_text() in (ROOT / "docs" / "protocol.md").read_text()


def test_oceans_mock_qpu_brings_its_own_graph_even_inside_a_composite(tmp_path, qubo):
    (tmp_path / "mine.py").write_text(
        "from dwave.system import EmbeddingComposite, testing\n"
        "def make(): return EmbeddingComposite(testing.MockDWaveSampler())"
    )
    flags = ["--sampler", "mine:make", "--polish", "off", "--iterations", 3, "--seed", 1]
    result = solve(qubo, *flags, cwd=tmp_path)
    assert result["objective"] == -9
    assert result["sampler"]["graph_id"] != "pegasus:16"


def test_a_module_is_found_in_the_working_directory(tmp_path):
    (tmp_path / "mine.py").write_text("from dimod import RandomSampler as make\nprint('loaded')")
    done = run("random", "--sampler", "mine:make", cwd=tmp_path)
    assert "mine:make" in done.stderr
    assert "child: loaded" in done.stderr


@pytest.mark.parametrize(
    ("sampler", "words"),
    [
        ("Raising", "RuntimeError: the fridge is warm (mock_annealers.py:"),
        ("Twos", "values other than 0 and 1"),
        ("needs_package", "No module named 'no_such_package'"),
    ],
)
def test_a_failing_sampler_gets_one_line(sampler, words):
    job = ["--problem", "tsp", "--n", 4, "--method", "paper", "--quiet"]
    done = run(*job, "--sampler", f"mock_annealers:{sampler}", env=MOCKS, status=3)
    assert len(done.stderr.splitlines()) == 1
    assert words in done.stderr


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--sampler", "nowhere:make"], "no module nowhere"),
        (["--sampler", "json:nothing"], "no function or class nothing"),
        (["--sampler", "dir/file.py:make"], "expected MODULE:CALLABLE"),
        (["--sampler", "builtins:dict"], "not a dimod sampler"),
        (["--sampler-param", "sweeps=5"], "num_sweeps"),
        (["--sampler-param", "num_sweeps=many"], "expected a count"),
        (["--sampler", "random", "--sampler-param", "a=1"], "takes no --sampler-param"),
        (["--topology", "pegasus:1"], "from 2 to"),
        (["--topology", "zephyr"], "such as zephyr:16"),
        (["--topology", "pegasos:16"], "no such file"),
        (["--topology", "complete:4", "--bits", 5], "only 4 qubits"),
        (["--bits", 65], "64"),
    ],
)
def test_bad_settings_are_refused(flags, words):
    assert words in refusal("random", *flags)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "is JSON"),
        (b"[" * 100_000, "is JSON"),
        (b'{"qubits": [0, 1]}', "no list of couplers"),
        (b'{"qubits": [], "couplers": []}', "no qubits"),
        (b'{"qubits": [0, 1.5], "couplers": []}', "not whole numbers"),
        (b'{"qubits": [0, 1], "couplers": [[0, 1], [1]]}', "not pairs"),
        (b'{"qubits": [0, 1], "couplers": [[0, 2]]}', "coupler [0, 2]"),
        (gzip.compress(b'{"qubits": [0], "couplers": []}')[:-12], "ended before"),
    ],
    ids=range(8),
)
def test_a_bad_saved_graph_is_refused(tmp_path, content, words):
    (tmp_path / "chip.json").write_bytes(content)
    line = refusal("random", "--topology", tmp_path / "chip.json")
    assert "chip.json" in line
    assert words in line


@pytest.mark.parametrize("pack", [str.encode, lambda text: gzip.compress(text.encode("utf-8-sig"))])
def test_a_saved_graph_with_gaps_is_used(tmp_path, qubo, pack):
    nodes = [70, 3, 11, 12, 40, 9]
    graph = {"nodes": nodes, "edges": [[u, v] for u in nodes for v in nodes if u != v]}
    (tmp_path / "chip").write_bytes(pack(json.dumps(graph)))
    result = solve(qubo, "--method", "paper", "--iterations", 1, "--topology", tmp_path / "chip")
    assert result["solution"] == MINIMUM


def test_a_real_working_graph_offers_exactly_its_qubits(data):
    path = data / "qpu" / "advantage2_system4_3.json.gz"
    working = len(json.loads(gzip.decompress(path.read_bytes()))["properties"]["qubits"])
    for count, calls in [(working, 1), (working + 1, 2)]:
        result = numbers("--bits", 1, "--count", count, "--topology", path)
        assert result["sampler"]["calls"] == calls


@pytest.mark.parametrize("sampler", ["neal", "random"])
def test_random_numbers_are_uniform_and_take_one_read_a_call(sampler):
    result = numbers("--bits", 4, "--count", 16_000, "--seed", 5, "--sampler", sampler)
    counts = [result["numbers"].count(value) for value in range(16)]
    assert sum(counts) == 16_000
    assert sum((count - 1000) ** 2 / 1000 for count in counts) < 38  # chi-squared, p = 0.001
    usage = result["sampler"]
    assert (usage["name"], usage["calls"], usage["reads"]) == (sampler, 12, 12)  # 1410 a call


def test_random_numbers_replay_and_name_their_maker():
    job = ["random", "--bits", 64, "--count", 100]
    first, again, other = (run(*job, "--seed", seed) for seed in (2**63, 2**63, 0))
    assert first.stdout == again.stdout != other.stdout
    assert len({int(word) for word in first.stdout.split()}) == 100
    assert "neal (local, so pseudorandom" in first.stderr


def test_bench_pipe_times_the_three_protocols():
    result = solve("bench-pipe", "--n", 100, "--topology", "complete:100")
    assert result["couplers"] == 4950
    assert 0 < result["bytes"] - (4950 * 16 + 100 * 13) < 300
    assert result["text_over_msgpack"] == pytest.approx(result["text_ms"] / result["msgpack_ms"])
    assert result["msgpack_over_raw"] == pytest.approx(result["msgpack_ms"] / result["raw_ms"])
    assert "MB/s" in run("bench-pipe", "--n", 10).stdout
    assert "5640 qubits" in refusal("bench-pipe", "--n", 6000)
