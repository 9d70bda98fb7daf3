import numpy as np
import pytest

from amb import Calendar
from amb.io.inputs import as_series
from amb.regressors.calendars import calendar_columns, candidate_terms, parse_calendar


def dates_of(term, country, period=365, start="2024-01-01", count=366):
    timeline = as_series(np.zeros(count), period=period, start=start).timeline
    values = calendar_columns(term, timeline, count, 0, country)[term]
    return [str(day)[5:] for day in timeline.dates(count)[values > 0]]


@pytest.mark.parametrize(
    ("term", "country", "expected"),
    [
        ("holiday[ascension_day]", "FR", ["05-09"]),
        ("before_holiday[easter_monday]", "DE", ["03-28"]),
        ("after_holiday[good_friday]", "DE", ["04-02"]),
        ("bridge_days", "DE", ["05-10", "10-04", "12-27"]),
        ("weekend_holiday[sunday]", Calendar(holidays="07-14"), ["07-14"]),
        ("long_weekends", Calendar(holidays="11-01"), ["11-02", "11-03"]),
        ("holiday[easter-2]", Calendar(holidays="easter-2"), ["03-29"]),
        ("turn_of_year[12-27]", None, ["12-27"]),
        ("turn_of_year[12-28]", None, []),
    ],
)
def test_the_days_of_each_term(term, country, expected):
    assert dates_of(term, country) == expected


def test_the_weeks_of_a_holiday():
    terms = [f"{side}holiday[thanksgiving_day]" for side in ("before_", "", "after_")]
    assert [dates_of(term, "US", 52.1775, "2024-01-06", 52) for term in terms] == [["11-23"], ["11-30"], ["12-07"]]


@pytest.mark.parametrize("period", [365, 260, 52.1775])
@pytest.mark.parametrize("country", ["US", "CN", "SA"])
def test_candidates_are_centred_and_can_be_named(period, country):
    count = round(56 * {365: 365.25, 260: 260.89}.get(period, period))
    timeline = as_series(np.zeros(9), period=period, start="1995-01-02").timeline
    terms = candidate_terms(timeline, country)
    assert parse_calendar([country, *terms])[1] == terms
    for term in (term for term in terms if "holiday" in term):
        values = calendar_columns(term, timeline, count, 0, country)[term]
        assert abs(values.mean()) <= 0.05 * np.abs(values).mean()
