import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def private_data_folder(tmp_path, monkeypatch):
    """No test touches the scenarios of the person who runs it."""
    monkeypatch.setenv("EVPLANNER_DATA_DIR", str(tmp_path / "user-data"))


@pytest.fixture
def private_cache(tmp_path, monkeypatch):
    """An empty cache, for tests of what is downloaded or routed."""
    monkeypatch.setenv("EVPLANNER_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"
