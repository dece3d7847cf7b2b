"""However a run ends, its answer is delivered."""

import json
import os
import resource
import signal
import subprocess

import psutil
import pytest

from helpers import (
    read_trace,
    refusal,
    run,
    solve,
    solve_until_the_limit,
    start,
    wait_until,
    write_qubo,
)

GRAPH = ("--problem", "maxcut", "--n", 400, "--seed", 1)
CLASSICAL = (*GRAPH, "--method", "classical")
GUIDED = (*GRAPH, "--sampler", "random", "--topology", "chimera:4")
ENDLESS = ("--time-limit", 100)


def has_lines(path):
    return lambda: path.exists() and "\n" in path.read_text()


def test_a_stall_ends_a_run_at_the_same_point_every_time():
    flags = ("--problem", "qubo", "--n", 50, "--seed", 1, "--method", "classical", "--threads", 1)
    first, second = solve(*flags), solve(*flags)
    assert first["stop_reason"] == "converged" and not first["proven_optimal"]
    assert first["iterations"] == second["iterations"]
    longer = solve(*flags, "--iterations", first["iterations"] + 5)
    assert (longer["stop_reason"], longer["iterations"]) == ("iterations", first["iterations"] + 5)


@pytest.mark.threaded
@pytest.mark.parametrize("way", [CLASSICAL, GUIDED])
def test_the_time_limit_ends_a_run(way):
    result = solve_until_the_limit(*way, "--threads", 2, seconds=0.5)
    assert result["stop_reason"] == "time" and result["seconds"] >= 0.5
    assert len(result["solution"]) == 400


@pytest.mark.threaded
@pytest.mark.parametrize("way", [CLASSICAL, GUIDED])
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_yields_the_best_answer_so_far(tmp_path, way, ending):
    trace = tmp_path / "trace"
    restore_hangup = lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL)  # noqa: E731
    flags = (*way, *ENDLESS, "--threads", 2, "--json", "--trace", trace)
    with start(*flags, preexec_fn=restore_hangup) as process:
        wait_until(has_lines(trace))
        children = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(ending)
        process.send_signal(ending)
        result = json.loads(process.communicate(timeout=30)[0])
    assert (process.returncode, result["stop_reason"]) == (128 + ending, "interrupted")
    lines = read_trace(trace)
    assert (lines[-1]["best"], len(lines)) == (result["objective"], result["iterations"])
    assert not psutil.wait_procs(children, timeout=10)[1]


def test_the_time_limit_holds_while_the_input_is_still_coming():
    with start("-", "--time-limit", 0.2, stdin=subprocess.PIPE) as process:
        assert process.wait(timeout=30) == 2
        assert "before the problem was read" in process.stderr.read()


def test_an_interrupt_while_the_input_is_still_coming(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with start(tmp_path / "pipe") as process, open(tmp_path / "pipe", "w"):
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=30) == (
            "",
            "qals: interrupted before there was an answer\n",
        )
    assert process.returncode == 130


def test_a_run_ends_when_the_reader_of_its_progress_has_gone():
    reader, writer = os.pipe()
    os.close(reader)
    result = solve(*CLASSICAL, *ENDLESS, "--progress-fd", writer, pass_fds=[writer], status=130)
    os.close(writer)
    assert result["stop_reason"] == "interrupted"


def test_a_closed_output_pipe_gets_a_message():
    reader, writer = os.pipe()
    os.close(reader)
    with start(*CLASSICAL, "--iterations", 1, "--quiet", stdout=writer) as process:
        assert process.stderr.read() == "qals: cannot write to standard output: Broken pipe\n"
    os.close(writer)
    assert process.returncode == 2


@pytest.mark.parametrize("flag", ["--output", "--trace", "--checkpoint"])
def test_a_full_disk_does_not_cost_the_answer(flag):
    done = run(*CLASSICAL, "--iterations", 3, "--json", "--quiet", flag, "/dev/full", status=2)
    assert done.stderr == "qals: cannot write /dev/full: No space left on device\n"
    assert json.loads(done.stdout)["iterations"] == 3


def test_a_failed_write_leaves_the_old_file(tmp_path):
    output = tmp_path / "result.json"
    output.write_text("the old result")
    flags = (*CLASSICAL, "--iterations", 1, "--output", output)
    done = run(
        *flags, status=2, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (99, 99))
    )
    assert json.loads(done.stdout)["feasible"]
    assert output.read_text() == "the old result" and os.listdir(tmp_path) == [output.name]


@pytest.mark.parametrize("flag", ["--output", "--trace", "--checkpoint", "--save-instance"])
def test_an_unwritable_path_is_found_before_the_search(tmp_path, flag):
    assert "No such file" in refusal(*CLASSICAL, *ENDLESS, flag, tmp_path / "absent" / "file")
    assert "Is a directory" in refusal(*CLASSICAL, *ENDLESS, flag, tmp_path)


@pytest.mark.parametrize("flag", ["--trace", "--checkpoint", "--save-instance"])
def test_a_dash_is_not_taken_for_a_files_name(flag):
    assert "needs a file's name" in refusal(*CLASSICAL, *ENDLESS, flag, "-")


def test_one_file_is_never_written_over_another(tmp_path):
    problem = write_qubo(tmp_path / "q.qubo", {(0, 0): -1})
    (tmp_path / "link").symlink_to(problem)
    assert "would overwrite the problem" in refusal(problem, "--output", tmp_path / "link")
    assert "would overwrite" in refusal(problem, "-o", tmp_path / "x", "--trace", tmp_path / "x")


def test_output_follows_a_link_and_keeps_the_files_mode(tmp_path):
    (tmp_path / "real").touch(mode=0o600)
    (tmp_path / "link").symlink_to("real")
    run(*CLASSICAL, "--iterations", 1, "--output", tmp_path / "link")
    assert (tmp_path / "real").read_text().startswith("cut")
    assert (tmp_path / "real").stat().st_mode & 0o777 == 0o600
