import pytest
from hypothesis import HealthCheck, settings

from benchmarks.problems import DATA

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=30,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared_data():
    """Other people's models and benchmark problems, which the project does not carry."""
    if not DATA.is_dir():
        pytest.skip("WDN_BENCHMARK_DATA names no folder of third-party models and benchmarks")
    return DATA


@pytest.fixture(autouse=True)
def private_data_folder(tmp_path, monkeypatch):
    """No test touches the runs that the user has saved."""
    monkeypatch.setenv("WDN_DATA_DIR", str(tmp_path / "wdn-data"))
