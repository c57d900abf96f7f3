import pytest


@pytest.fixture(autouse=True)
def _no_shared_cache(private_cache):
    """Nothing routed or downloaded by one test is seen by another."""
