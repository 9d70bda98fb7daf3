"""Data files against what X-13ARIMA-SEATS reads from them."""

import json
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

import amb
from tests.importers.x13_files import FILES, LIKE, MODEL, Y, cards, dated, fields, write

X13 = json.loads((Path(__file__).parent / "recorded" / "x13_files.json").read_text())


@pytest.mark.parametrize("name", FILES)
def test_values_and_dates_are_those_that_x13_reads(tmp_path, name):
    components = amb.import_x13(write(tmp_path, name)).components
    theirs = X13[LIKE.get(name, name)]
    first, second = components["date"][:2]
    months = (second.month - first.month) % 12
    assert 100 * first.year + (first.month - 1) // months + 1 == theirs["start"]
    assert 12 // months == theirs["period"]
    assert_allclose(components["observed"], theirs["values"], rtol=1e-12)


@pytest.mark.parametrize(
    ("arguments", "lines", "message"),
    [
        ("format=2l name=other", cards("2l", 12, Y), "no series called 'other'. .* give one of 'abc'"),
        ("format=1r", cards("1r", 12, Y), "the spec file gives none. .* give one of 'abc'"),
        ("format=1l name=abc", cards("1l", 12, Y)[::2], "The year 1998 of 'abc' is missing"),
        ("format=1l name=abc period=6", cards("1l", 12, Y), "months or quarters"),
        ("format=tramo period=12", ["Sales", "60 2000 1 4", *fields(Y, "7.1f")], "period=12} contradicts .* says 4"),
        ("format=tramo", ["Sales", "72 2000 1 12", *fields(Y, "7.1f")], "announces 72 dates, and 60 values follow"),
        ("format=datevalue", dated(Y, period=4), r"line 5 does not follow .* series\{period\}"),
        ('format="(12f7.1,h)"', fields(Y, "7.1f"), "'h' in the format is none"),
        ('format="(12(f7.1)"', fields(Y, "7.1f"), "never closed"),
        ('format="(999(999(999f7.1)))"', fields(Y, "7.1f"), "limit of 1,000 fields"),
        ('format="(999f7.1)"', ["1"] * 3000, "limit of 2,000,000 values"),
        ("", ["9999*1"] * 300, "limit of 2,000,000 values"),
    ],
)
def test_a_file_that_does_not_fit_its_format_is_refused(tmp_path, arguments, lines, message):
    (tmp_path / "a.dat").write_text("\n".join(lines))
    (tmp_path / "a.spc").write_text(f'series{{file="a.dat" {arguments}}} {MODEL}')
    with pytest.raises(amb.InputError, match=message):
        amb.import_x13(tmp_path / "a.spc")
