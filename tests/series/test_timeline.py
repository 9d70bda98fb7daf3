import datetime

import numpy as np
import pandas as pd
import pytest

from amb.errors import InputError
from amb.io.inputs import as_series
from amb.storage.series import timeline_from_dict, timeline_to_dict


def timeline(period, start):
    return as_series([1.0], period=period, start=start, need_period=False).timeline


@pytest.mark.parametrize(
    ("period", "start", "labels", "second_date", "season"),
    [
        (12, "1990-12", ["1990-11", "1990-12", "1991-01"], "1991-01-01", 11),
        (4, "1990Q4", ["1990Q3", "1990Q4", "1991Q1"], "1991-01-01", 3),
        (4, "1960-05-20", ["1960Q1", "1960Q2", "1960Q3"], "1960-07-01", 1),
        (2, "1990H2", ["1990-01", "1990-07", "1991-01"], "1991-01-01", 1),
        (1, 1990, ["1989", "1990", "1991"], "1991-01-01", 0),
        (24, "1990-02", ["1990-01-16", "1990-02-01", "1990-02-16"], "1990-02-16", 2),
        (13, "1990-01-29", ["1990-01-01", "1990-01-29", "1990-02-26"], "1990-02-26", 1),
        (52, "2020-W02", ["2019-12-30", "2020-01-06", "2020-01-13"], "2020-01-13", 0),
        (260, "2024-01-06", ["2024-01-05", "2024-01-08", "2024-01-09"], "2024-01-09", 4),
        (365, "2024-02-29", ["2024-02-28", "2024-02-29", "2024-03-01"], "2024-03-01", 59),
    ],
)
def test_rows_labels_and_dates_map_onto_each_other(period, start, labels, second_date, season):
    line = timeline(period, start)
    assert [line.label(row) for row in (-1, 0, 1)] == labels
    assert str(line.dates(1, 1)[0]) == second_date
    assert line.season(0) == season
    assert timeline_from_dict(timeline_to_dict(line)) == line
    for row, date in enumerate(line.dates(400, -200), start=-200):
        assert line.locate(line.label(row)) == line.locate(date) == row
        assert 0 <= line.season(row) < period


@pytest.mark.parametrize(
    "when",
    [
        "1991q2",
        "1991-Q2",
        "1991-05",
        datetime.date(1991, 6, 30),
        pd.Timestamp("1991-04-01"),
        pd.Period("1991Q2"),
    ],
)
def test_locate_takes_every_spelling(when):
    assert timeline(4, "1990Q1").locate(when) == 5


@pytest.mark.parametrize("when", ["1990-13", "1990Q5", "1990-02-30", "soon", "t=3", 17, True, None, pd.NaT, 1.5])
def test_locate_refuses_what_is_no_date(when):
    with pytest.raises(InputError, match="not a date"):
        timeline(12, "1990-01").locate(when)


def test_a_year_of_months_needs_an_edge():
    line = timeline(12, "1990-01")
    assert (line.locate("1991", edge="first"), line.locate("1991", edge="last")) == (12, 23)
    with pytest.raises(InputError, match="1991-01 to 1991-12"):
        line.locate("1991")


def test_undated_rows_are_counted():
    line = timeline(12, None)
    assert (line.key, line.dated, line.label(17), line.season(17)) == ("t", False, "t=17", 5)
    assert line.locate("t=17") == line.locate("17") == line.locate(np.int64(17)) == 17
    with pytest.raises(InputError, match="no dates"):
        line.locate("1990-01")


def test_a_fiscal_year_keeps_its_own_first_day():
    line = as_series(pd.Series([1, 2, 3], pd.period_range("1991", periods=3, freq="Y-MAR"))).timeline
    assert str(line.dates(1)[0]) == "1990-04-01"
    assert line.locate(line.label(1)) == line.locate("1992-03-31") == line.locate(pd.Period("1992", "Y-MAR")) == 1
