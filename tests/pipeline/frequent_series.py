"""Simulated days and weeks whose patterns and holidays are known."""

import holidays
import numpy as np
import pandas as pd

WEEK = np.array([0.06, 0.04, 0.03, 0.02, 0.05, -0.08, -0.12])


def year_wave(index, size=0.1):
    turn = 2 * np.pi * index.day_of_year.to_numpy() / 365.25
    return size * (np.sin(turn) + 0.4 * np.cos(2 * turn))


def noise(count, seed):
    shocks = np.random.default_rng(seed).standard_normal((2, count))
    return 0.002 * shocks[0].cumsum() + 0.01 * shocks[1]


def is_holiday(index, name=""):
    table = holidays.country_holidays("US", years=range(index[0].year - 1, index[-1].year + 2))
    return np.array([day.weekday() < 5 and day in table and name in table[day] for day in index.date])


def days(count=1100, seed=0, freq="D"):
    """A week, a year, and a fall of 20% in logs on American holidays."""
    index = pd.date_range("2016-01-04", periods=count, freq=freq)
    x = WEEK[index.day_of_week] + year_wave(index) - 0.2 * is_holiday(index) + noise(count, seed)
    return pd.Series(100 * np.exp(x), index, name="payments")


def weeks(count=420, seed=0):
    """Weeks to Saturday, with a year, and a fall of 10% in logs in the week of Labor Day."""
    index = pd.date_range("2010-01-09", periods=count, freq="W-SAT")
    x = year_wave(index) - 0.1 * is_holiday(index - pd.Timedelta(days=5), "Labor") + noise(count, seed)
    return pd.Series(100 * np.exp(x), index, name="claims")
