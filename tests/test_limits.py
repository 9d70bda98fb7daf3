"""A request that would exhaust memory is refused before anything large is made."""

import tracemalloc

import numpy as np
import polars as pl
import pytest

import amb
from amb import filters

GAS = amb.datasets.load("uk_gas")
WALK = np.random.default_rng(0).normal(size=100_000).cumsum()
KNOWN = {"period": 4, "model": amb.Arima.airline(), "log": False}
CYCLE = amb.canonical(amb.Arima.airline(period=4)).estimator("cycle")
MANY = range(10, len(WALK), 50)
REQUESTS = {
    "hp ahead": (lambda: filters.hp(GAS).forecast(10**9), "100,000 periods"),
    "trend_cycle ahead": (lambda: filters.trend_cycle(GAS).forecast(10**9), "100,000 periods"),
    "30 years of days": (lambda: filters.trend_cycle(WALK[:10_957], period=365, seasonal=True), "limit is 1.25"),
    "a filter's breaks": (lambda: filters.hp(WALK, period=4, breaks=MANY), "limit at this length is 100"),
    "lags": (lambda: filters.hamilton(WALK, 8, 30_000), "limit at this length is 2,000"),
    "a model's breaks": (lambda: amb.decompose(WALK, breaks=MANY, **KNOWN), "limit at this length is 100"),
    "regressors": (lambda: amb.Spec(regressors=pl.DataFrame(np.ones((60, 1001)))), "limit at this length is 1,000"),
    "crowded": (lambda: amb.decompose(WALK[:450], period=12, regressors=WALK[:90_000].reshape(450, -1)), "is 150"),
    "autocorrelations": (lambda: CYCLE.autocorrelations(10**9), "limit"),
    "vintages": (lambda: amb.decompose(WALK[:10_000], outliers=False, **KNOWN).history(start=99), "is 2,500"),
}


@pytest.mark.parametrize("name", REQUESTS)
def test_the_refusal_states_the_limit(name):
    request, limit = REQUESTS[name]
    tracemalloc.start()
    try:
        with pytest.raises(amb.AmbError, match=limit):
            request()
        assert tracemalloc.get_traced_memory()[1] < 150e6
    finally:
        tracemalloc.stop()
