"""No run overwrites an input or a checkpoint, and a resume drops no setting or solution."""

import json
import os
import subprocess

import pytest

from helpers import ROOT, command, refusal, run, solve, write_qubo

GRAPH = ("--problem", "maxcut", "--n", 40, "--instance-seed", 1)
CLASSICAL = (*GRAPH, "--method", "classical")
GUIDED = (*GRAPH, "--polish", "off", "--topology", "pegasus:2")
SAMPLER_WITH_A_KEY = """
import dimod
class make(dimod.RandomSampler):
    def __init__(self):
        self.parameters, self.properties = {"num_reads": [], "key": []}, {}
    def sample(self, bqm, key, num_reads):
        return super().sample(bqm, num_reads=num_reads)
"""


@pytest.fixture
def saved(tmp_path):
    return tmp_path / "run.ckpt"


@pytest.fixture
def problem(tmp_path):
    return write_qubo(tmp_path / "p.qubo", {(0, 0): -1, (1, 1): -1, (0, 1): 3})


def summary(path):
    return json.loads(path.read_bytes().split(b"\n")[1])


def test_fresh_runs_keep_every_earlier_checkpoint(saved):
    earlier = []
    for iterations in (9, 1, 2, 3):
        solve(*CLASSICAL, "--iterations", iterations, "--checkpoint", saved)
        earlier.append(saved.read_bytes())
    assert sorted(path.read_bytes() for path in saved.parent.iterdir()) == sorted(earlier)


@pytest.mark.parametrize(
    "words",
    [
        (*CLASSICAL, "--output"),
        (*CLASSICAL, "--trace"),
        (*CLASSICAL, "--save-instance"),
        ("convert", *GRAPH, "--output"),
        ("random", "--output"),
    ],
)
def test_no_output_replaces_a_checkpoint(saved, words):
    solve(*CLASSICAL, "--iterations", 1, "--checkpoint", saved)
    before = saved.read_bytes()
    assert "would overwrite a checkpoint" in refusal(*words, saved)
    assert saved.read_bytes() == before


def test_no_output_takes_the_name_that_a_checkpoint_is_about_to_get(saved):
    solve(*CLASSICAL, "--iterations", 1, "--checkpoint", saved)
    line = refusal(*CLASSICAL, "--checkpoint", saved, "--output", f"{saved}.previous")
    assert "the earlier checkpoint" in line


@pytest.mark.parametrize("words", [("-", "-o"), ("-", "--trace"), ("convert", "-", "-o")])
def test_a_redirected_input_is_not_overwritten(problem, words):
    before = problem.read_bytes()
    with problem.open() as source:
        done = subprocess.run(command(*words, problem), stdin=source, capture_output=True)
    assert done.returncode == 2 and b"would overwrite the problem" in done.stderr
    assert problem.read_bytes() == before


@pytest.mark.parametrize("flag", ["--trace", "--output", "--checkpoint"])
@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_a_link_to_the_input_is_not_written(problem, tmp_path, flag, link):
    link(problem, tmp_path / "other")
    assert "would overwrite the problem" in refusal(problem, flag, tmp_path / "other")


@pytest.mark.parametrize("flag", ["--trace", "--checkpoint"])
def test_a_dangling_link_to_another_output_is_not_written(problem, tmp_path, flag):
    (tmp_path / "link").symlink_to("next")
    (tmp_path / "next").symlink_to("new")
    assert "would overwrite" in refusal(problem, flag, tmp_path / "new", "-o", tmp_path / "link")


def test_no_output_replaces_a_samplers_module(problem, tmp_path):
    module = tmp_path / "mine.py"
    module.write_text(SAMPLER_WITH_A_KEY)
    assert "a Python program" in refusal(problem, "--sampler", "mine:make", "-o", module)
    assert module.read_text() == SAMPLER_WITH_A_KEY


def test_an_input_with_the_name_of_a_spare_checkpoint_stays(problem, saved):
    problem = problem.rename(f"{saved}.previous")
    before = problem.read_bytes()
    for _ in range(2):
        solve(problem, "--method", "classical", "--checkpoint", saved)
    assert problem.read_bytes() == before


@pytest.mark.parametrize(
    "fewer", [("--solutions", 3), ("--method", "paper", "--sampler", "random")]
)
def test_a_resume_that_wants_fewer_solutions_keeps_the_rest(saved, fewer):
    first = solve(*CLASSICAL, "--solutions", 30, "--iterations", 20, "--checkpoint", saved)
    short = solve(*GRAPH, *fewer, "--iterations", 21, "--resume", saved, "--checkpoint", saved)
    assert len(short.get("solutions", [])) in (0, 3)
    again = solve(*CLASSICAL, "--solutions", 30, "--iterations", 0, "--resume", saved)
    assert len(again["solutions"]) == 30
    pairs = zip(again["solutions"], first["solutions"], strict=True)
    assert all(new["objective"] >= old["objective"] for new, old in pairs)


@pytest.mark.parametrize(
    "setting",
    [
        ("--noise", 0.3),
        ("--chains",),
        ("--in-flight", 3),
        ("--max-clique", 5),
        ("--reverse", 0.4),
        ("--sampler-param", "num_sweeps=1", "--sampler-param", "beta_range=[0.01, 0.02]"),
    ],
)
def test_a_resume_restores_the_samplers_settings(saved, setting):
    whole = solve(*GUIDED, *setting, "--iterations", 6)
    solve(*GUIDED, *setting, "--iterations", 2, "--checkpoint", saved)
    options = summary(saved)["options"]
    resumed = solve(*GRAPH, "--iterations", 6, "--resume", saved, "--checkpoint", saved)
    assert summary(saved)["options"] == options and options[setting[0][2:]]
    assert (resumed["solution"], resumed["gains"]) == (whole["solution"], whole["gains"])


def test_what_may_hold_a_secret_is_not_stored_but_asked_for(saved, tmp_path):
    (tmp_path / "mine.py").write_text(SAMPLER_WITH_A_KEY)
    mine = (*GUIDED, "--sampler", "mine:make", "--iterations", 1)
    solve(*mine, "--sampler-param", "key=s3cret", "--checkpoint", saved, cwd=tmp_path)
    assert b"s3cret" not in saved.read_bytes()
    assert "Give --sampler-param again" in refusal(*mine, "--resume", saved, cwd=tmp_path)
    run(*GUIDED, "--sampler", "random", "--iterations", 2, "--resume", saved)


def test_a_child_of_ones_own_is_asked_for(saved):
    child = ("--child", f"{os.environ['QALS_PYTHON']} {ROOT / 'examples' / 'minimal_child.py'}")
    solve(*GRAPH, *child, "--bound", "off", "--iterations", 1, "--checkpoint", saved)
    assert "Give --child again" in refusal(*GRAPH, "--resume", saved)
    assert solve(*GRAPH, *child, "--iterations", 2, "--resume", saved)["iterations"] == 2
