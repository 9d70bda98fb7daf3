import datetime
import pickle

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import amb
from tests.triangles import long, triangle

TABLE = triangle(6, 30)
NAMES = TABLE.columns[1:]
DAYS = [datetime.date(1996, 5, 15) + datetime.timedelta(91 * i) for i in range(6)]
DATED = long(TABLE).with_columns(pl.col("vintage").replace_strict(NAMES, DAYS))


def assert_whole(found, names=None):
    assert names is None or found.names == names
    assert len(found) == len(NAMES)
    for name, column in zip(found, NAMES, strict=True):
        assert found[name][:, 1].to_list() == pytest.approx(TABLE[column].drop_nulls().to_list(), rel=1e-14)
        assert found[name]["date"][0] == datetime.date(1990, 1, 1)


def alfred():
    changed = DATED.sort("date", "vintage").filter(pl.col("value").ne_missing(pl.col("value").shift().over("date")))
    end = (pl.col("vintage").shift(-1).over("date") - pl.duration(days=1)).cast(pl.String).fill_null("9999-12-31")
    return changed.select(realtime_start="vintage", realtime_end=end, date="date", value="value")


LAYOUTS = {
    "triangle": TABLE,
    "newest first": TABLE.select("date", *NAMES[::-1]).reverse(),
    "two-digit years": TABLE.rename({x: "ROUTPUT" + x[5:] for x in NAMES}).with_columns(
        pl.col("date").str.replace("Q", ":Q")
    ),
    "days in the names": TABLE.rename({x: f"GDPC1_{day:%Y%m%d}" for x, day in zip(NAMES, DAYS, strict=True)}),
    "names without dates": TABLE.select("date", *NAMES[::-1]).rename(dict(zip(NAMES, "uvwxyz", strict=True))),
    "ordinal names": TABLE.rename({x: f"release {y}" for x, y in zip(NAMES, "abcdef", strict=True)}),
    "a row for each release": TABLE.transpose(include_header=True, header_name="Vintage", column_names="date"),
    "a row for each release, with no such heading": TABLE.transpose(
        include_header=True, column_names="date"
    ).with_columns(column=pl.Series(DAYS)),
    "long": long(TABLE).sample(fraction=1, shuffle=True, seed=0),
    "long, with other titles": DATED.select(made="vintage", period="date", gdp="value"),
    "long, day first": DATED.with_columns(pl.col("vintage").dt.strftime("%d/%m/%Y")),
    "real-time periods": alfred(),
    "real-time starts": alfred().drop("realtime_end"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_releases_oldest_first(layout, tmp_path):
    table = LAYOUTS[layout]
    assert_whole(amb.read_vintages(table))
    (tmp_path / "x.csv").write_text("Real GDP\n\n" + table.write_csv(null_value="#N/A") + "\nSource: made up\n")
    assert_whole(amb.read_vintages(tmp_path / "x.csv"))


def test_workbooks_and_pandas_frames(tmp_path):
    import pandas as pd

    DATED.write_excel(tmp_path / "x.xlsx", worksheet="GDP")
    assert_whole(amb.read_vintages(tmp_path / "x.xlsx", sheet="gdp"), list(map(str, DAYS)))
    wide = pd.DataFrame(TABLE[NAMES].to_numpy(), pd.period_range("1990Q1", periods=30, freq="Q"), pd.to_datetime(DAYS))
    assert_whole(amb.read_vintages(wide), list(map(str, DAYS)))
    assert_whole(amb.read_vintages(pd.DataFrame(long(TABLE).to_dict(as_series=False))), NAMES)
    with pytest.raises(amb.InputError, match=r"no sheet 2.*'GDP'"):
        amb.read_vintages(tmp_path / "x.xlsx", sheet=2)


def test_column_picks_a_series_by_label_heading_or_stem():
    stacked = pl.concat(
        [DATED.with_columns(variable=pl.lit(x), value=pl.col("value") * k) for x, k in (("a", 2), ("b", 1))]
    )
    beside = DATED.select("date", "vintage", a=2 * pl.col("value"), b="value")
    stems = TABLE.select("date", *((k * pl.col(x)).alias(s + x[3:]) for s, k in (("a", 2), ("b", 1)) for x in NAMES))
    for table in (stacked, beside, stems):
        assert_whole(found := amb.read_vintages(table, column="b"))
        assert found[found.names[0]].columns == ["date", "b"]
        for column in (None, "c"):
            with pytest.raises(amb.InputError, match=r"column=.*'a', 'b'"):
                amb.read_vintages(table, column=column)


def test_releases_may_share_a_last_date_and_start_later():
    table = TABLE.with_columns(TABLE[NAMES[-1]].clone().scatter([0, 1, 29], None))
    found = amb.read_vintages(table)
    assert found[NAMES[-1]]["date"][[0, -1]].to_list() == [datetime.date(1990, 7, 1), found[NAMES[-2]]["date"][-1]]
    assert amb.decompose(found).components["date"].equals(found[NAMES[-1]]["date"])


def test_as_of_takes_a_name_or_a_date():
    found = amb.read_vintages(DATED)
    assert found.as_of(found.names[2]).names == found.as_of(DAYS[3] - datetime.timedelta(1)).names == found.names[:3]
    assert_frame_equal(pickle.loads(pickle.dumps(found))["1996"], found[found.names[2]])
    with pytest.raises(amb.InputError, match=r"no release '1995'.*1996-05-15"):
        found.as_of("1995")


def test_the_sources_own_revisions_by_age():
    growth = 100 * np.diff(np.log(TABLE[NAMES].to_numpy()), axis=0)
    table = amb.read_vintages(TABLE).revisions
    for age in (0, 3):
        changes = np.array([growth[23 + i - age, -1] - growth[23 + i - age, i] for i in range(5)])
        assert table.row(age) == pytest.approx((age, 5, changes.mean(), np.sqrt(np.mean(changes**2))))


ONE = pl.col("vintage") == NAMES[2]
MONTHS = pl.DataFrame({"date": [f"1990-{i:02}" for i in range(1, 13)], "vintage": NAMES[2], "value": 1.0})


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (long(TABLE).filter(~(ONE & (pl.col("date") == "1993Q2"))), "'GDP1996Q4' skips 1993Q2"),
        (TABLE.with_columns(TABLE[NAMES[2]].clone().scatter(13, None)), "'GDP1996Q4' skips 1993Q2"),
        (TABLE.filter(pl.col("date") != "1993Q2"), "skips 1993Q2"),
        (long(TABLE).filter(~ONE | pl.col("date").str.ends_with("1")), "'GDP1996Q4' has another frequency.*1990-01-01"),
        (pl.concat([long(TABLE).filter(~ONE), MONTHS]), "'GDP1996Q4' has another frequency.*1990Q1 twice"),
        (TABLE.with_columns(pl.lit(None, pl.Float64).alias(NAMES[2])), "'GDP1996Q4' is empty.*1990-01-01"),
        (pl.concat([long(TABLE), long(TABLE).head(1)]), "two values for 1990-01-01. Delete one"),
        (TABLE.with_columns(TABLE[NAMES[2]].cast(pl.String).scatter(3, "1O4")), r"'1O4' \(cell D5\) is not a number"),
        (TABLE.with_columns(TABLE["date"].clone().scatter(3, "soon")), r"'soon' \(cell A5\) is not a date"),
        (TABLE.head(0), "empty"),
        (TABLE.drop("date"), "no column of dates"),
        ([1.0, 2.0], "no table"),
    ],
)
def test_faults_are_named(table, message):
    with pytest.raises(amb.InputError, match=message):
        amb.read_vintages(table)


def test_a_date_that_every_release_leaves_empty_is_a_gap():
    table = TABLE.with_columns(TABLE[x].clone().scatter(13, None) for x in NAMES)
    with pytest.warns(amb.AmbWarning, match="No release has a value for 1993Q2"):
        assert amb.read_vintages(table)[NAMES[0]][13, 1] is None


def test_a_plain_read_that_spreads_the_releases_points_to_read_vintages(tmp_path):
    LAYOUTS["long"].write_csv(tmp_path / "x.csv")
    with pytest.warns(amb.AmbWarning, match="series of its own.*read_vintages"):
        amb.read(tmp_path / "x.csv")


@pytest.mark.parametrize("layout", ["long, with other titles", "long, day first", "real-time periods"])
def test_a_plain_read_does_not_advise_deleting_a_release(layout, tmp_path):
    LAYOUTS[layout].write_csv(tmp_path / "x.csv")
    with pytest.raises(amb.InputError, match="read_vintages") as caught:
        amb.read(tmp_path / "x.csv")
    assert "Delete" not in str(caught.value)


def test_a_long_frame_of_releases_is_sent_to_read_vintages():
    with pytest.raises(amb.InputError, match="read_vintages"):
        amb.decompose(long(TABLE).select("date", "value"))


def test_empty_releases_before_the_first_date_do_not_turn_the_table():
    table = triangle(24, 30).rename(lambda x: x.removeprefix("GDP"))[20:]
    with pytest.raises(amb.InputError, match="'1991Q4' is empty"):
        amb.read_vintages(table)
