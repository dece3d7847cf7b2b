"""Spends up to 0.1 s of your own Leap quota, and only if QALS_TEST_REAL_QPU is set."""

import os

import pytest

from helpers import solve, write_qubo


@pytest.mark.skipif(
    not os.environ.get("QALS_TEST_REAL_QPU"), reason="spends real quota: set QALS_TEST_REAL_QPU=1"
)
def test_a_tiny_job_on_a_real_qpu(tmp_path):
    weights = {(0, 0): -1, (1, 1): -2, (2, 2): -1, (0, 1): 3, (1, 2): 1, (0, 2): -1}
    result = solve(
        *(write_qubo(tmp_path / "triangle.qubo", weights), "--method", "embedding"),
        *("--sampler", "qpu", "--reads", 50, "--qpu-seconds", 0.1),
        timeout=400,
    )
    assert (result["objective"], result["solution"]) == (-3, [1, 0, 1])
    assert result["sampler"]["name"].startswith("qpu:")
    assert result["sampler"]["calls"] == 1
    assert 0 < result["sampler"]["qpu_access_us"] <= 100000
