import datetime
import pickle
from itertools import pairwise

import numpy as np
import polars as pl
import pytest
import xlsxwriter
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
        (
            pl.concat([long(TABLE), long(TABLE).head(1).with_columns(value=1.0)]),
            "two values for 1990-01-01. Delete one",
        ),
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
    with pytest.warns(amb.AmbWarning, match="without a value were left out: '1991Q4'"):
        assert amb.read_vintages(table).names == table.columns[15:]


LONGER = triangle(12, 60)


def only_changes(table):
    """Empty each cell that repeats the release before."""
    names = table.columns[1:]
    changed = (pl.when(pl.col(x).ne_missing(pl.col(old))).then(pl.col(x)) for old, x in pairwise(names))
    return table.select("date", names[0], *changed)


def valid_periods(table):
    """As the ECB lists them: a value ends at the moment at which the next begins."""
    stamps = {x: f"{2002 + i // 4}-{3 * (i % 4) + 2:02}-28T15:30:00.000+01:00" for i, x in enumerate(table.columns[1:])}
    rows = long(only_changes(table)).with_columns(pl.col("vintage").replace_strict(stamps)).sort("date", "vintage")
    return rows.select(
        KEY=pl.lit("Q.S0"),
        TIME_PERIOD="date",
        OBS_VALUE="value",
        ACTION=pl.lit("Replace"),
        VALID_FROM="vintage",
        VALID_TO=pl.col("vintage").shift(-1).over("date"),
    )


def assert_same(found, table):
    assert [found[name][:, 1].to_list() for name in found] == [x.drop_nulls().to_list() for x in table[:, 1:]]


@pytest.mark.parametrize(
    "listed",
    [
        only_changes,
        lambda x: only_changes(x).select("date", *x.columns[:0:-1]).reverse(),
        lambda x: only_changes(x).transpose(include_header=True, header_name="release", column_names="date"),
        lambda x: long(only_changes(x)),
        valid_periods,
        lambda x: valid_periods(x).drop("VALID_TO"),
        lambda x: valid_periods(x).with_columns(VALID_TO=None).rename(str.lower),
    ],
    ids=["triangle", "newest first", "rows", "long", "valid from and to", "valid from", "no ends"],
)
def test_a_list_of_changes_gives_whole_releases(listed):
    assert_same(amb.read_vintages(listed(LONGER)), LONGER)


def test_a_withdrawn_value_is_not_carried_on():
    rows = valid_periods(LONGER)
    last = rows["VALID_FROM"].max()
    deleted = rows.head(1).with_columns(OBS_VALUE=None, ACTION=pl.lit("Delete"), VALID_FROM=None, VALID_TO=pl.lit(last))
    found = amb.read_vintages(pl.concat([rows, deleted], how="vertical_relaxed"))
    assert [found[name]["date"][0].month for name in found.names[-2:]] == [1, 4]


def rebased(table, since):
    later = (pl.when(pl.int_range(pl.len()) >= 40).then(pl.col(x) * 1.3) for x in table.columns[since:])
    return table.with_columns(*later)


@pytest.mark.parametrize("is_long", [False, True])
@pytest.mark.parametrize("always_revised", [False, True])
def test_releases_that_start_later_on_a_new_base_are_whole(is_long, always_revised):
    table = LONGER.with_columns(pl.col(x) + i * always_revised / 64 for i, x in enumerate(LONGER.columns[1:]))
    table = rebased(table, 6)
    assert_same(amb.read_vintages(long(table) if is_long else table), table)


@pytest.mark.parametrize(
    "table",
    [only_changes(LONGER)[:, :3], only_changes(rebased(LONGER, 6))],
    ids=["two releases", "a new base among changes"],
)
def test_in_doubt_nothing_is_carried_forward(table):
    with pytest.raises(amb.InputError, match="Fill in the values that did not change"):
        amb.read_vintages(table)


def test_moving_windows_are_no_list_of_changes():
    rows = pl.int_range(pl.len())
    windows = (pl.when(rows >= 30 + i).then(pl.col(x) + i / 64) for i, x in enumerate(LONGER.columns[1:]))
    table = LONGER.select("date", *windows)
    assert_same(amb.read_vintages(table), table)


def test_empty_releases_are_left_out():
    table = TABLE.select("date", pl.lit("#N/A").alias("GDP1995Q4"), *NAMES)
    with pytest.warns(amb.AmbWarning, match="left out: 'GDP1995Q4'"):
        assert_whole(amb.read_vintages(table), NAMES)


MONTH_NAMES = [f"{day:%b-%y}" for day in DAYS]


@pytest.mark.parametrize("remark", ["", " [1995 prices] M1", " 1st"])
def test_a_corner_that_names_both_publication_and_period(remark):
    table = TABLE.rename({x: name + remark for x, name in zip(NAMES, MONTH_NAMES, strict=True)})
    assert_whole(amb.read_vintages(table.rename({"date": "Publication date and time period"})))


@pytest.mark.parametrize("corner", ["Relating to Period", "", "Estimate"])
@pytest.mark.parametrize("first", [0, 23])
def test_a_row_for_each_release_is_known_by_its_shape(corner, first):
    table = TABLE[first:].transpose(include_header=True, header_name=corner, column_names="date")
    assert_same(amb.read_vintages(table.with_columns(pl.Series(corner, MONTH_NAMES))), TABLE[first:])


def test_the_options_of_read(tmp_path):
    rows = TABLE.write_csv(separator=";").replace("date", "čtvrtletí").splitlines()
    rows[3] += ";break in series"
    (tmp_path / "x.csv").write_text("\n".join(rows), encoding="cp1250")
    assert_whole(amb.read_vintages(tmp_path / "x.csv", encoding="cp1250"))
    assert amb.read_vintages(tmp_path / "x.csv", cells="A:C").names == NAMES[:2]
    stacked = pl.concat(
        [DATED.with_columns(geo=k, item=j, value=pl.col("value") * k * j) for k in (1, 2) for j in (1, 3)]
    )
    assert_whole(amb.read_vintages(stacked, by=["geo", "item"], column="1/1"))


def test_releases_on_several_sheets(tmp_path, unrehearsed):
    with xlsxwriter.Workbook(tmp_path / "x.xlsx") as book:
        TABLE.select("date", *NAMES[:2]).write_excel(book, "early")
        TABLE.select("date", *NAMES[2:]).write_excel(book, "late")
    assert_whole(amb.read_vintages(tmp_path / "x.xlsx", sheet="all"), NAMES)
    assert amb.read_vintages(tmp_path / "x.xlsx", sheet=["early"]).names == NAMES[:2]
