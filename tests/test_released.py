"""What a release offered stays: see `tests/interface.py`."""

from pathlib import Path

from tests.interface import interface


def test_no_released_name_parameter_column_or_flag_is_lost():
    released = (Path(__file__).parent / "released.txt").read_text(encoding="utf-8").splitlines()
    assert len(released) > 500
    assert not set(released) - set(interface())
