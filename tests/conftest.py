import gc
import os
import signal

import pytest

pytest.register_assert_rewrite("helpers")

import helpers  # noqa: E402

helpers.use_this_build()
# The tests start over a thousand Pythons. None should compile qals afresh, or start a BLAS pool.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
os.environ["OPENBLAS_NUM_THREADS"] = "1"
# At the usual threshold, collections take up to a quarter of the time of a large import.
gc.set_threshold(100_000)
# A shell starts background jobs with SIGINT ignored, which the tests of Ctrl-C would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)

# The one test that may be skipped in CI: it spends a user's real quota.
OPT_IN_TEST = "real_qpu"


@pytest.fixture(scope="session", autouse=True)
def private_settings(tmp_path_factory):
    """Keeps the user's D-Wave account and caches away from the tests."""
    with pytest.MonkeyPatch.context() as patch:
        if not os.environ.get("QALS_TEST_REAL_QPU"):
            for name in [name for name in os.environ if name.startswith("DWAVE_")]:
                patch.delenv(name)
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session", autouse=True)
def pinned_python_runs():
    """Pins the runs that the Python package starts in this process, as `helpers.run` does."""
    from qals._api import solve

    def pinned_launch(program, arguments, **options):
        return launch(program, helpers.pinned(arguments), **options)

    launch = solve.launch
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(solve, "launch", pinned_launch)
        yield


@pytest.fixture(scope="session")
def data():
    """The directory of public benchmark files."""
    if not helpers.DATA.is_dir():
        pytest.skip(f"no benchmark data at {helpers.DATA}: set QALS_DATA")
    return helpers.DATA


def forbid_skip(report):
    required = os.environ.get("QALS_REQUIRE_ALL_TESTS") and OPT_IN_TEST not in report.nodeid
    if required and report.skipped:
        report.outcome = "failed"
        report.longrepr = f"skipped, though QALS_REQUIRE_ALL_TESTS is set: {report.longrepr}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return forbid_skip((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return forbid_skip((yield))
