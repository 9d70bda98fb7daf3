import pytest

from amb.series import Timeline


@pytest.mark.parametrize(
    ("timeline", "adjective", "step", "seasonal_cycle"),
    [
        (Timeline(4, "month", step=3), "quarterly", "quarter", "year"),
        (Timeline(52, "day", step=7, fractional=True), "weekly", "week", "year"),
        (Timeline(260, "business_day"), "daily", "day", "week"),
        (Timeline(365), "daily", "day", "year"),  # without dates there are no weekdays
        (Timeline(36, "ten_days"), "ten-daily", "period", "year"),
        (Timeline(5), "5-a-year", "period", "year"),
    ],
)
def test_each_frequency_has_its_words(timeline, adjective, step, seasonal_cycle):
    sampling = timeline.sampling
    assert (sampling.adjective, sampling.step, sampling.seasonal_cycle) == (adjective, step, seasonal_cycle)
