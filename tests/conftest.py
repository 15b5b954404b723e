import pytest
from hypothesis import settings

from benchmarks.data import DATA, SHARED

pytest.register_assert_rewrite("tests.flights.missions")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of public data: $COVEY_DATA, or `shared` beside the project."""
    if not DATA.is_dir():
        pytest.skip(f"no public data in {SHARED}; set COVEY_DATA")
    return SHARED
