"""The accuracy of forecasts (Mohr 2005, section 4.2)."""

import numpy as np

from amb.support.types import Array


def forecast_accuracy(actual: Array, forecast: Array) -> dict[str, float]:
    """Return the RMSE, the mean absolute relative error, Theil's coefficient, and three shares of the MSE.

    Theil's coefficient is RMSE/(RMS(forecast) + RMS(actual)), from 0 to 1. The MSE is the sum of the squared gap
    between the means (bias), that between the sds (variance), and the rest (covariance). Dates with a NaN are
    left out, and a measure that would divide by zero is NaN or infinite.
    """
    both = ~np.isnan(actual + forecast)
    actual = actual[both]
    forecast = forecast[both]
    with np.errstate(divide="ignore", invalid="ignore"):
        mse = np.mean((actual - forecast) ** 2)
        bias = (actual.mean() - forecast.mean()) ** 2 / mse
        variance = (actual.std() - forecast.std()) ** 2 / mse
        return {
            "rmse": np.sqrt(mse),
            "mape": np.mean(np.abs(1 - forecast / actual)),
            "theil": np.sqrt(mse) / (np.sqrt(np.mean(forecast**2)) + np.sqrt(np.mean(actual**2))),
            "bias": bias,
            "variance": variance,
            "covariance": 1 - bias - variance,
        }
