import pytest

from amb.errors import InputError
from amb.x11.options import X11, filters_by_season


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"mode": "mult"}, "must be 'multiplicative', 'additive'"),
        ({"seasonal_filter": "3x7"}, "seasonal_filter='3x7' must be"),
        ({"seasonal_filter": 5}, "seasonal_filter=5 must be"),
        ({"seasonal_filter": ["3x3"] * 5}, "names 5 filters"),
        ({"henderson": 3}, "leaves no irregular"),
        ({"henderson": 12}, "odd number"),
        ({"henderson": 103}, "from 5 to 101"),
        ({"sigma_limits": 2.5}, "two numbers"),
        ({"sigma_limits": (2.5, 1.5)}, "lower limit first"),
        ({"sigma_limits": (0, 1.5)}, "positive"),
        ({"sigma_by_season": "all"}, "True or False"),
        ({"forecasts": -1}, "0 or more"),
        ({"backcasts": 121}, "limit of 120"),
        ({"final": ["AO", "SO"]}, "final='SO' must be"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        X11(**settings)


def test_settings_that_say_the_same_are_equal():
    spelled = X11(seasonal_filter=["3x9"], sigma_limits=[1, 2], final=["TC", "AO", "TC"])
    assert {spelled} == {X11(seasonal_filter="3x9", sigma_limits=(1.0, 2.0), final=("AO", "TC"))}


def test_filters_for_quarters_do_not_suit_months():
    with pytest.raises(InputError, match="names 4 filters, and the series has 12 seasons"):
        filters_by_season(X11(seasonal_filter=["3x3"] * 4), 12)
