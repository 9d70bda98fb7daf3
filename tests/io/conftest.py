import pytest

from amb.io.reading import parquet, workbook


@pytest.fixture
def unrehearsed(monkeypatch):
    """Spare sound workbooks and Parquet files their trial in another process, which takes most of their time."""
    for module in (parquet, workbook):
        monkeypatch.setattr(module, "rehearse", lambda library, data: None)
