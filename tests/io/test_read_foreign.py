"""Packed files, and the formats that Python's libraries read."""

import bz2
import gzip
import io
import itertools
import lzma
import os
import resource
import signal
import sys
import tarfile
import zipfile

import networkx as nx
import numpy as np
import openpyxl
import psutil
import pytest
import scipy.io
import scipy.sparse

from helpers import FIXTURES, refusal, run, solve, start, wait_until

EXACT = ("--method", "exact")
PATH = b"3 2\n1 2 4\n2 3 5\n"
Q = np.array([[-3, 4, 0], [0, -2, 1], [2, 0, -1]])
LEAST = min(x @ Q @ x for x in map(np.array, itertools.product((0, 1), repeat=3)))


@pytest.fixture
def saved(tmp_path):
    def save(content, name="file"):
        (tmp_path / name).write_bytes(content)
        return tmp_path / name

    return save


def written(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def tarred(content):
    file, member = io.BytesIO(), tarfile.TarInfo("g.txt")
    member.size = len(content)
    with tarfile.open(fileobj=file, mode="w:gz") as archive:
        archive.addfile(member, io.BytesIO(content))
    return file.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return written(book.save)


PACKERS = {
    "xz": lzma.compress,
    "bzip2": lambda content: bz2.compress(content, 1),
    "zip": lambda content: zipped({"d/": "", "d/g.txt": content, "__MACOSX/d/._g.txt": "?"}),
    "gzip": tarred,
}


@pytest.mark.parametrize("name", PACKERS)
def test_a_packed_file_is_known_by_its_content(saved, name):
    packed = PACKERS[name](PATH)
    assert solve(saved(packed), *EXACT)["objective"] == 9
    assert solve("-", *EXACT, input=packed)["objective"] == 9
    assert f"the {name} data is damaged" in refusal(saved(packed[:-12]))


def test_the_inner_file_is_named_and_a_solution_may_be_packed(saved):
    bad = saved(lzma.compress(PATH.replace(b"5", b"x")), "g.txt.xz")
    assert "g.txt.xz: g.txt:3: " in refusal(bad)
    solution = saved(bz2.compress(b"0 1 1\n"), "solution")
    assert solve("evaluate", saved(PATH), "--solution", solution)["objective"] == 4


def test_instance_picks_a_member(saved):
    archive = saved(zipped({"d/a.txt": PATH, "d/b.txt": b"2 1\n1 2 7\n"}))
    assert "'d/a.txt', 'd/b.txt'. Pick one with --instance" in refusal(archive)
    assert "'c' names no one file" in refusal(archive, "--instance", "c")
    for choice in ("b.txt", 2):
        assert solve(archive, "--instance", choice, *EXACT)["objective"] == 7
    assert "has a name" in refusal(saved(PATH), "--instance", "a")


def test_only_a_packed_file_starts_python(saved):
    without = {"QALS_PYTHON": "/no/python"}
    assert solve(saved(PATH), *EXACT, env=without)["objective"] == 9
    assert "cannot run /no/python" in refusal(saved(gzip.compress(PATH)), env=without)


def test_unpacking_imports_no_numpy_and_a_missing_library_is_named(saved, tmp_path):
    for name in ("numpy", "openpyxl"):
        saved(f"raise ModuleNotFoundError(name={name!r})".encode(), f"{name}.py")
    hiding = {"PYTHONPATH": f"{tmp_path}:{os.environ.get('PYTHONPATH', '')}"}
    assert solve(saved(zipped({"g": PATH})), *EXACT, env=hiding)["objective"] == 9
    advice = refusal(saved(workbook(Q=[[1]])), env=hiding)
    assert advice.endswith(f"{sys.executable} -m pip install openpyxl")


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_the_converter_ends_with_qals(saved, ending):
    stalling = saved(b"#!/bin/sh\nexec sleep 600\n", "python")
    stalling.chmod(0o755)
    with start(saved(gzip.compress(PATH)), *EXACT, env={"QALS_PYTHON": str(stalling)}) as process:
        binary = psutil.Process(process.pid)
        wait_until(lambda: len(binary.children(recursive=True)) == 2)  # it, and its keeper
        converter = binary.children()[0].children()[0]
        process.send_signal(ending)
        assert process.wait(60) in (130, -ending)

        def has_ended():
            try:
                return converter.status() == psutil.STATUS_ZOMBIE
            except psutil.NoSuchProcess:
                return True

        wait_until(has_ended)


def ring():
    graph = nx.Graph()
    graph.add_weighted_edges_from([("a", "b", 1), ("b", "Zürich", 2), ("Zürich", "d", 3)])
    graph.add_weighted_edges_from([("d", "a", 4.5), ("a", "Zürich", 1)])
    return graph


def test_a_graph_is_a_cut_or_roads(saved):
    graph = ring()
    cut = solve(saved(gzip.compress(written(lambda file: nx.write_gml(graph, file)))), *EXACT)
    side = [node for node, bit in zip(cut["labels"], cut["solution"], strict=True) if bit]
    assert cut["objective"] == nx.cut_size(graph, side, weight="weight") == 10.5
    roads = saved(written(lambda file: nx.write_graphml(graph, file)))
    tour = solve(roads, "--problem", "tsp", *EXACT)
    assert (tour["objective"], tour["labels"]) == (10.5, list(graph))
    # Without the road of length 2, b is a dead end.
    run(roads, "--problem", "tsp", "--no-road", 2, *EXACT, status=4)


def test_gml_as_other_programs_write_it(saved):
    text = 'Creator "x [1e5]"\r\ngraph\r\n[ node [ id 1 ] node [ id 2 ]\r\n'
    text += "edge [ source 1 target 2 value 1e3 ] edge [ source 2 target 1 value 25e-2 ] ]"
    done = run(saved(text.encode("utf-16")), *EXACT)
    assert "1000.25" in done.stdout
    assert "warning" not in done.stderr


def test_named_arrays(saved):
    archive = saved(written(lambda file: np.savez(file, Q=Q, other=np.eye(2), offset=1)))
    assert "2 matrices, 'Q', 'other'. Pick one with --instance" in refusal(archive)
    assert solve(archive, "--instance", "Q", *EXACT)["objective"] == LEAST
    sparse = saved(written(lambda file: scipy.sparse.save_npz(file, scipy.sparse.csr_array(Q))))
    spins = map(np.array, itertools.product((-1, 1), repeat=3))
    least = min(s @ Q @ s - Q.trace() + Q.diagonal() @ s for s in spins)
    assert solve(sparse, "--spin", *EXACT)["objective"] == least
    problem = {"A": scipy.sparse.csc_array([[0, 4.0], [4, 0]]), "id": 7, "title": "a graph"}
    matlab = saved(written(lambda file: scipy.io.savemat(file, {"Problem": problem})))
    done = run(matlab, "--problem", "maxcut", "--json", *EXACT)
    assert '"objective":4,' in done.stdout.replace(" ", "")
    assert "warning" not in done.stderr


def test_nothing_is_unpickled(saved, tmp_path):
    class Marker:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "unpickled"),)

    archive = saved(written(lambda file: np.savez(file, Q=np.array([Marker()]))))
    assert "pickled" in refusal(archive)
    assert not (tmp_path / "unpickled").exists()


def test_a_sheet_is_read_as_csv_would_be(saved):
    table = [[None, *"abc"], *([name, *row] for name, row in zip("abc", Q.tolist(), strict=True))]
    book = saved(workbook(Costs=table, Sums=[[1, "=A1+1"], [3, 4]]))
    result = solve(book, "--instance", "Costs", *EXACT)
    assert (result["objective"], result["labels"]) == (LEAST, list("abc"))
    assert "Sums!B1 has no stored value" in refusal(book, "--instance", "Sums")


@pytest.mark.parametrize(("version", "labels"), [(1, [0, 1, 2]), (2, ["a", 7, ["x", 1]])])
def test_each_version_of_the_arrays_format(version, labels):
    path = FIXTURES / "arrays" / f"version-{version}.arrays"
    result = solve(path, *EXACT)
    assert (result["objective"], result["solution"], result["labels"]) == (4.5, [0, 1, 1], labels)
    assert ("qals: warning: a doubt\n" in run(path, *EXACT).stderr) == (version == 2)


def test_matlabs_arrays_go_by_their_names(saved):
    path = saved(
        written(lambda file: scipy.io.savemat(file, {"h": [1, -2, 5], "J": np.triu(Q, 1)}))
    )
    spins = map(np.array, itertools.product((-1, 1), repeat=3))
    least = min(s @ [1, -2, 5] + s @ np.triu(Q, 1) @ s for s in spins)
    assert solve(path, *EXACT)["objective"] == least
    assert "MATLAB dense matrix" in run(path, *EXACT, "--instance", "J", "--spin").stderr


def within_limits():
    resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (15, 15))


def test_a_file_that_unpacks_without_end_is_refused(saved):
    bomb = saved(gzip.compress(b"1" * (16 << 20)) * 1800)  # 29 MB that hold 30 GB
    assert "unpacks beyond the limit" in refusal(bomb, preexec_fn=within_limits)


def test_a_workbook_ends_with_its_last_value_and_has_no_comments_in_its_table(saved):
    book = openpyxl.Workbook()
    for row in [["name", "x", "y"], ["# hub", 0, 0], ["!Xai", 3, 0], ["Mill", 3, 4]]:
        book.active.append(row)
    book.active["XFD1048576"].number_format = "0.00"
    result = solve(saved(written(book.save)), *EXACT, preexec_fn=within_limits)
    assert (result["objective"], result["labels"]) == (12, ["# hub", "!Xai", "Mill"])


def test_unpacking_writes_no_file(saved):
    def forbid_writing():
        resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))

    environment = {"TMPDIR": "/no/folder", "PYTHONDONTWRITEBYTECODE": "1"}
    assert (
        solve(saved(tarred(PATH)), *EXACT, env=environment, preexec_fn=forbid_writing)["objective"]
        == 9
    )


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        (["São Paulo", "Århus", "Besançon"], "cp1252"),
        (["Москва", "Казань", "Тверь"], "cp1251"),
        (["東京", "大阪", "京都"], "cp932"),
        (["Łódź", "Kraków", "Gdańsk"], "utf-32"),
    ],
)
def test_names_survive_their_encoding(saved, names, encoding):
    text = "name,x,y\n" + "".join(f"{name},{k},{k * k}\n" for k, name in enumerate(names))
    assert solve(saved(text.encode(encoding)), *EXACT)["labels"] == names


def test_arrays_that_may_belong_to_the_problem_are_not_left_out(saved):
    archive = saved(written(lambda file: np.savez(file, Q=Q, offset=1)))
    assert "also holds 'offset'" in refusal(archive)
    ising = saved(written(lambda file: np.savez(file, h=[1, 0], J=[[0, 2], [2, 0]], offset=10)))
    assert "--directed to count both" in refusal(ising)
    assert [solve(ising, flag, *EXACT)["objective"] for flag in ("--directed", "--undirected")] == [
        5,
        7,
    ]
