import pytest


@pytest.fixture(autouse=True)
def no_stored_series(monkeypatch, tmp_path):
    """Keep the tests from the series that this machine may have fetched."""
    monkeypatch.setenv("AMB_DATA", str(tmp_path / "data"))
