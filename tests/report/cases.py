"""One result of every kind that text, plots and pages must cope with."""

from functools import cache

import numpy as np
import polars as pl

import amb
from tests.pipeline.series import airline, simulate, values

HOSTILE = "<img src=x> =1+1 [/b] $\\frac{$ \x1b[2J"
SHOWN = "<img src=x> =1+1 [/b] $\\frac{$ \\x1b[2J"


def walk(length, level=100.0):
    return simulate(amb.Arima(d=1, ma=(0.3,)), length, seed=3, level=level)


def gaps():
    y = values("air_passengers")
    y[[0, 1, 50, 51, 90, -2, -1]] = np.nan
    return amb.decompose(y, period=12, start="1949-01")


def hostile():
    """The regressor ends with the series, so nothing can be forecast."""
    gas = amb.datasets.load("uk_gas")
    weather = pl.DataFrame({"date": gas["date"], HOSTILE: np.random.default_rng(1).standard_normal(len(gas))})
    return amb.decompose(gas.rename({"uk_gas": HOSTILE}), regressors=weather)


MAKERS = {
    "uk_gas": lambda: amb.decompose(amb.datasets.load("uk_gas")),
    "us_gdp": lambda: amb.decompose(amb.datasets.load("us_gdp")),
    "gaps": gaps,
    "hostile": hostile,
    "undated levels": lambda: amb.decompose(airline(96, seed=1), period=12, log=False),
    "annual before 1678": lambda: amb.decompose(walk(80), period=1, start="1500"),
    "weekly": lambda: amb.decompose(airline(220, seed=2, period=52), period=52, start="2019-01-07"),
    "12 quarters": lambda: amb.decompose(values("uk_gas")[:12], period=4, start="1960Q1"),
    "constant": lambda: amb.decompose([7.0] * 40, period=4, start="2000Q1"),
    "three unit roots": lambda: amb.decompose(
        values("uk_gas"), period=4, start="1960Q1", order=(0, 2, 2), seasonal_order=(0, 1, 1)
    ),
    "negative trend": lambda: amb.decompose(walk(60, level=-50.0), period=4, start="2000Q1"),
    "white noise": lambda: amb.decompose(np.random.default_rng(5).normal(size=48), period=4, order=(0, 0, 0)),
    "long": lambda: amb.decompose(
        airline(100_000, seed=4), period=12, model=amb.Arima.airline(), log=False, outliers=False
    ),
}


@cache
def case(name):
    return MAKERS[name]()
