import pytest

pytest.register_assert_rewrite("helpers")

import helpers  # noqa: E402

helpers.use_this_build()


@pytest.fixture(scope="session")
def data():
    """The directory of public benchmark files."""
    if not helpers.DATA.is_dir():
        pytest.skip(f"no benchmark data at {helpers.DATA}: set QALS_DATA")
    return helpers.DATA
