"""Estimate the components: the Burman-Wilson filter on the series with its exact forecasts and backcasts."""

import numpy as np

from amb.arima.forecast import extend_without_mean, mean_path
from amb.arima.regression import Fit
from amb.components.canonical import ComponentModels, estimators
from amb.components.rows import Row
from amb.names import Array


def extract(models: ComponentModels, fit: Fit, horizon: int = 0) -> Array:
    """Return the rows of the linearised series, over the sample and `horizon` more dates.

    These are the exact finite-sample estimates. The mean belongs to the trend.
    """
    filters, model = estimators(models), fit.model
    margin, count = filters.margin, len(fit.y) + horizon
    x = extend_without_mean(fit, margin, margin + horizon)
    # The trend's filter passes these lines untouched, and their size would cost digits.
    unit_roots = model.d + model.seasonal_d
    line = np.linspace(x[0], x[-1], len(x)) if unit_roots >= 2 else x[margin] if unit_roots else 0.0
    parts = filters.apply(x - line, forecasts=True)
    parts[Row.TREND] += line
    parts = parts[:, margin : margin + count]
    if model.mean:
        parts[Row.TREND] += fit.mean * mean_path(model, count)
    return parts
