"""Every kind of object that a release could pickle opens with its figures, and its methods work."""

import io
import lzma
import pickle
from pathlib import Path

import pytest

import amb
from tests.storage.pickled import AIR, GAS, PARTS, plain, read

pytestmark = pytest.mark.filterwarnings("ignore::amb.AmbWarning")

FOLDER = Path(__file__).parent / "pickles"
ARCHIVES = {path.stem: pickle.loads(lzma.decompress(path.read_bytes())) for path in sorted(FOLDER.glob("*.xz"))}
CASES = [(release, name) for release, archive in ARCHIVES.items() for name in archive]

# The releases computed this band from later data too. It is not stored, so a pickle gets the corrected one.
CORRECTED = {("filter hp(GDP, one_sided=True)", "bands()")}

# These are no results, and pickle as any exception or named tuple does.
PLAIN_VALUES = {
    "error": {"amb.errors"},
    "polynomials": {"amb.arima.model"},
    "dominant cycle": {"amb.components.theory"},
}


def pickled_again(item):
    """Return the item after a round trip, and the modules of amb that its pickle named."""
    modules = set()

    class Recording(pickle.Unpickler):
        def find_class(self, module, name):
            modules.add(module)
            return loads if name == "loads" else super().find_class(module, name)

    def loads(stored):
        return Recording(io.BytesIO(stored)).load()

    return loads(pickle.dumps(item)), {module for module in modules if module.startswith("amb")}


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
    again, modules = pickled_again(used)
    assert_has_its_figures(again, name, entry)
    assert modules <= PLAIN_VALUES.get(name, {"amb.pickles"})


@pytest.mark.parametrize("release", ARCHIVES)
def test_an_old_history_knows_the_length_of_its_sliding_spans(release):
    assert pickle.loads(ARCHIVES[release]["history"]["used"]).span_years == 9


@pytest.mark.parametrize(
    "make",
    [
        lambda: amb.X11(henderson=9),
        lambda: amb.Festival("fair", ["1950-09-22", "1951-09-22"], weekday="saturday"),
        lambda: amb.canonical(amb.Arima.airline(period=4)),
        lambda: amb.decompose(GAS).analysis,
        lambda: amb.comovement(PARTS, "uk_gas"),
        lambda: amb.decompose(AIR, method="x11").history(start="1953-09"),
        lambda: amb.filters.hp(FOLDER.parents[2] / "data/examples/gas.csv", breaks="1970Q1"),
    ],
)
def test_the_pickle_of_a_newer_kind_names_no_inner_module(make):
    item = make()
    again, modules = pickled_again(item)
    assert (type(again), repr(again), modules) == (type(item), repr(item), {"amb.pickles"})
