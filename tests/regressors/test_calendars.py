import numpy as np
import pytest
from dateutil.easter import easter
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import solve, toeplitz

from amb.errors import InputError
from amb.io.inputs import as_series
from amb.regressors.calendars import calendar_columns, candidate_terms, parse_calendar
from amb.regressors.calendars.countries import national_days
from amb.regressors.calendars.days import almanac, year_of
from amb.regressors.calendars.festivals import easter_sundays, festival_days
from tests import reference

DAY_TERMS = ["trading_days", "working_days", "leap_year"]
FESTIVALS = ["orthodox_easter", "chinese_new_year", "ramadan", "eid_al_fitr", "eid_al_adha", "diwali"]


def timeline(period=12, start="2000-01"):
    return as_series([1.0], period=period, start=start).timeline


def matrix(term, line, count, first=0, country=None):
    return np.column_stack(list(calendar_columns(term, line, count, first, country).values()))


@pytest.mark.parametrize(
    ("name", "terms"),
    [
        ("AirPassengers", ["working_days", "leap_year", "easter"]),
        ("USAccDeaths", ["trading_days", "leap_year"]),
        ("co2", ["easter"]),
    ],
)
def test_dense_gls_gives_the_coefficients_of_jdemetra(name, terms):
    run = reference.AUTOMATIC[name]
    peer, n = run["with_calendar"]["jdemetra"], run["n"]
    logs = np.log(reference.table("series", name)["value"].to_numpy())
    calendar = [matrix(term, timeline(start=run["start"]), n) for term in terms]
    pulses = np.eye(n)[:, [outlier["index"] for outlier in peer["outliers"]]]
    data = np.diff(np.column_stack([logs, *calendar, pulses]), axis=0)
    y, x = np.hsplit(data[12:] - data[:-12], [1])
    ma = np.convolve([1, *peer["model"]["ma"]], [1, *[0] * 11, *peer["model"]["sma"]])
    weighted = solve(toeplitz(np.correlate(np.pad(ma, (0, len(y) - 1)), ma, "valid")), x)
    expected = [term["coef"] for term in peer["calendar"] + peer["outliers"]]
    assert_allclose(solve(x.T @ weighted, weighted.T @ y).ravel(), expected, rtol=2e-5)


def test_easter_is_that_of_dateutil():
    years = np.arange(1583, 4100)
    assert easter_sundays(years).view("M8[D]").tolist() == [easter(year) for year in years.tolist()]


def test_easter_windows_end_on_the_sunday():
    line = timeline(start="2018-02")  # Easter fell on 1 April
    assert_allclose(matrix("easter", line, 4).ravel(), [0, 1 / 3, -1 / 3, 0])
    assert_allclose(matrix("easter[1]", line, 4).ravel(), [0, -0.5, 0.5, 0])


@pytest.mark.parametrize("start", ["1700-01", "2090-01"])
def test_days_are_counted_rightly_inside_and_outside_the_table(start):
    line = timeline(start=start)
    edges = line.dates(241)
    counts = np.column_stack([np.busday_count(edges[:-1], edges[1:], mask) for mask in np.eye(7, dtype=int)])
    assert_array_equal(matrix("trading_days", line, 240), counts[:, :6] - counts[:, 6:])
    assert_array_equal(matrix("leap_year", line, 240)[1::12, 0], counts.sum(axis=1)[1::12] - 28.25)
    assert_array_equal(matrix("easter", line, 240)[:60], matrix("easter", line, 60))


@pytest.mark.parametrize("term", [*DAY_TERMS, "easter", *FESTIVALS])
def test_quarters_sum_their_months_from_any_row(term):
    months = matrix(term, timeline(), 120, -24, "DE")
    quarters = matrix(term, timeline(4, "1997Q2"), 40, 3, "DE")
    assert_allclose(quarters, months.reshape(40, 3, -1).sum(axis=1), atol=1e-9)


@pytest.mark.parametrize(
    ("term", "month"),
    [
        ("chinese_new_year", "2024-02"),
        ("ramadan", "2024-03"),
        ("eid_al_fitr", "2024-04"),
        ("diwali", "2025-10"),
        ("eid_al_adha", "2024-06"),
        ("orthodox_easter", "2024-05"),
    ],
)
def test_a_festival_peaks_in_its_month_and_has_no_seasonal_mean(term, month):
    line = timeline(start=month[:4])
    assert line.label(int(matrix(term, line, 12).argmax())) == month
    first, last = year_of(festival_days(term)[[0, -1]]).tolist()
    values = matrix(term, timeline(start=first), 12 * (last - first + 1))
    assert_allclose(values.reshape(-1, 12).mean(axis=0), 0, atol=1e-9)
    with pytest.raises(InputError, match=f"known only from {first} to {last}, and 2101-01"):
        matrix(term, timeline(start="2100-01"), 13)


@pytest.mark.parametrize("term", FESTIVALS)
def test_no_year_of_a_festival_is_missing(term):
    assert set(np.diff(festival_days(term))) <= set(range(345, 390))


def test_weekly_easter_peaks_in_holy_week():
    line = timeline(52, "2024-01-01")
    values = matrix("easter", line, 52).ravel()
    assert line.label(int(values.argmax())) == "2024-03-25" and abs(values.sum()) < 1e-9


def test_holidays_count_as_sundays_less_their_seasonal_mean():
    line = timeline(start="1995-01")
    change = (matrix("working_days", line, 672, country="US") - matrix("working_days", line, 672)).reshape(-1, 12)
    assert_allclose(change.mean(axis=0), 0, atol=1e-9)
    line = timeline(start="2020-10")  # German Unity Day: a Saturday, a Sunday, then a Monday
    change = (matrix("trading_days", line, 25, country="DE") - matrix("trading_days", line, 25))[::12]
    assert_allclose(change[0] - change[1], [-1, -1, -1, -1, -1, -2], atol=1e-9)
    assert_allclose(change[2] - change[1], [-2, -1, -1, -1, -1, -1], atol=1e-9)


def test_regular_holidays_reach_back_before_the_table():
    days = almanac()
    in_1985 = (national_days("DE").holiday > 0) & (days.year == 1985)
    found = [str(day)[5:] for day in days.day[in_1985].view("M8[D]")]
    assert found == ["01-01", "04-05", "04-08", "05-01", "05-16", "05-27", "10-03", "12-25", "12-26"]


@pytest.mark.parametrize(
    ("line", "country", "terms"),
    [
        (timeline(), None, [*DAY_TERMS, "easter"]),
        (timeline(4), "ES", [*DAY_TERMS, "easter"]),
        (timeline(), "CN", [*DAY_TERMS, "easter", "chinese_new_year"]),
        (timeline(4), "CN", [*DAY_TERMS, "easter"]),
        (timeline(), "GR", [*DAY_TERMS, "orthodox_easter"]),
        (timeline(52), "IN", ["easter", "ramadan", "eid_al_fitr", "eid_al_adha", "diwali"]),
        (timeline(2), None, DAY_TERMS),
        (timeline(1), "ES", []),
        (timeline(12, None), "ES", []),
    ],
)
def test_candidates_follow_the_frequency_and_the_country(line, country, terms):
    assert candidate_terms(line, country) == terms
    assert all(np.ptp(matrix(term, line, 5 * line.period, country=country)) > 0 for term in terms)


def test_calendars_are_parsed_into_one_form():
    assert parse_calendar("es") == ("ES", [])
    assert parse_calendar("DE-BY, easter[8]") == ("DE-BY", ["easter[8]"])
    assert parse_calendar(["Easter[6]", "US", "working-days", "easter"]) == ("US", ["working_days", "easter"])


@pytest.mark.parametrize(
    ("calendar", "message"),
    [
        ("XX", "'XX'.*ISO"),
        ("DE-XX", "no region 'XX'"),
        ("christmas", "'christmas' is not a calendar term"),
        (["ES", "FR"], "two countries"),
        (["trading_days", "working_days"], "both"),
        (["easter", "easter[8]"], "two Easter windows"),
        ("easter[0]", "1 to 22"),
        ([3], "cannot be used"),
    ],
)
def test_a_bad_calendar_is_explained(calendar, message):
    with pytest.raises(InputError, match=message):
        parse_calendar(calendar)


def test_terms_that_the_dates_cannot_carry_are_refused():
    with pytest.raises(InputError, match="start="):
        matrix("easter", timeline(12, None), 5)
    with pytest.raises(InputError, match="all weeks"):
        matrix("trading_days", timeline(52), 5)
