import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import toeplitz

import amb

COMPONENTS = ("trend", "cycle", "seasonal", "calendar", "irregular", "trend_cycle", "adjusted")
AIRLINE = amb.Arima.airline(-0.4, -0.6, period=4)
MODELS = [
    AIRLINE,
    amb.Arima(ar=(-0.4,), d=2, ma=(-0.7,), seasonal_d=1, seasonal_ma=(-0.6,), period=4),
    amb.Arima(ar=(0.7,), seasonal_ar=(0.6,), period=4, mean=True),
    amb.Arima(ar=(0.3,), d=1, period=4, mean=True),
    amb.Arima.airline(-0.9, -0.98, period=12),
]


@pytest.mark.parametrize("model", MODELS, ids=str)
def test_weights_give_the_estimate_with_gaps_outliers_and_a_calendar(model):
    y = np.random.default_rng(2).standard_normal(62).cumsum()
    y[[0, 17, 30]] = np.nan
    start, outliers = ("2000Q1" if model.period == 4 else "2000-01"), ["LS 2003-01", "AO 2004-04"]
    fit = amb.decompose(
        y, period=model.period, start=start, model=model, log=False, outliers=outliers, calendar=["working_days"]
    )
    for component in COMPONENTS:
        for row in (1, 17, 40, 61):
            weights = fit.weights(component, fit.components["date"][row])["weight"].to_numpy()
            assert np.isnan(weights[0]) and weights[17] == 0
            assert_allclose(np.nansum(weights * y), fit.components[component][row], atol=2e-6)


def test_weights_are_the_rows_of_the_dense_filter():
    """McElroy (2008): the filter is (P_signal + P_noise)⁻¹P_noise, with P = Δ′Σ⁻¹Δ."""
    n = 30
    fit = amb.decompose(np.random.default_rng(3).standard_normal(n), period=4, model=AIRLINE, outliers=False)

    def precision(part):
        delta = np.array([np.convolve(row, part.ar, "valid") for row in np.eye(n)]).T
        lags = part.variance * np.correlate(part.ma, part.ma, "full")[len(part.ma) - 1 :]
        return delta.T @ np.linalg.solve(toeplitz(np.pad(lags, (0, len(delta) - len(lags)))), delta)

    signal, noise = precision(fit.models.seasonal), precision(fit.models.adjusted)
    rows = [fit.weights("seasonal", t)["weight"].to_numpy() for t in range(n)]
    assert_allclose(rows, np.linalg.solve(signal + noise, noise), atol=1e-7)


def test_bad_requests_are_named():
    fit = amb.decompose(amb.datasets.load("uk_gas"))
    with pytest.raises(amb.InputError, match="1960Q1 to 1986Q4"):
        fit.weights("cycle", "1990Q1")
    with pytest.raises(amb.InputError, match="no weights"):
        fit.weights("observed")
