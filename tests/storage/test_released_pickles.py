"""Every kind of object that a release could pickle opens with its figures, and its methods work."""

import lzma
import pickle
from pathlib import Path

import pytest

from tests.storage.pickled import plain, read

pytestmark = pytest.mark.filterwarnings("ignore::amb.AmbWarning")

FOLDER = Path(__file__).parent / "pickles"
ARCHIVES = {path.stem: pickle.loads(lzma.decompress(path.read_bytes())) for path in sorted(FOLDER.glob("*.xz"))}
CASES = [(release, name) for release, archive in ARCHIVES.items() for name in archive]

# The releases computed this band from later data too. It is not stored, so a pickle gets the corrected one.
CORRECTED = {("filter hp(GDP, one_sided=True)", "bands()")}


def assert_holds(new, old, place):
    """Check that `new` has all that `old` has. A table may have gained columns."""
    if isinstance(old, dict):
        for key, value in old.items():
            assert_holds(new[key], value, f"{place}: {key}")
    elif isinstance(old, list):
        assert len(new) == len(old), place
        for new_item, old_item in zip(new, old, strict=True):
            assert_holds(new_item, old_item, place)
    elif isinstance(old, float):
        assert new == pytest.approx(old, rel=1e-7, abs=1e-9, nan_ok=True), place
    elif isinstance(old, str):
        assert new.replace(" CY", " ") == old, place  # a quarter of version 0.1 is now marked as the calendar's
    else:
        assert new == old, place


def assert_has_its_figures(item, name, entry):
    for member, figures in entry["own"].items():
        if (name, member) not in CORRECTED:
            assert_holds(plain(read(item, member)), figures, member)


@pytest.mark.parametrize(("release", "name"), CASES)
def test_a_pickle_opens_with_its_figures_and_its_methods(release, name):
    entry = ARCHIVES[release][name]
    assert_has_its_figures(pickle.loads(entry["unused"]), name, entry)
    used = pickle.loads(entry["used"])
    assert_has_its_figures(used, name, entry)
    for member in entry["computed"]:
        assert read(used, member) is not None
    assert_has_its_figures(pickle.loads(pickle.dumps(used)), name, entry)


@pytest.mark.parametrize("release", ARCHIVES)
def test_an_old_history_knows_the_length_of_its_sliding_spans(release):
    assert pickle.loads(ARCHIVES[release]["history"]["used"]).span_years == 9
