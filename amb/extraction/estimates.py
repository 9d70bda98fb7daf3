"""Estimate the components: the Burman-Wilson filter on the series with its exact forecasts and backcasts."""

from collections.abc import Sequence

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
    return extract_each(models, [fit], horizon)[0]


def extract_each(models: ComponentModels, fits: Sequence[Fit], horizon: int = 0) -> Array:
    """Return the rows of several fits of one model and length, at little more than the cost of one."""
    filters, model = estimators(models), fits[0].model
    margin, count = filters.margin, len(fits[0].y) + horizon
    x = extend_without_mean(fits, margin, margin + horizon)
    # The trend's filter passes these lines untouched, and their size would cost digits.
    unit_roots, line = model.d + model.seasonal_d, np.zeros(1)
    if unit_roots >= 2:
        line = x[:, :1] + (x[:, -1:] - x[:, :1]) / (x.shape[1] - 1) * np.arange(x.shape[1])
    elif unit_roots:
        line = x[:, margin, None]
    parts = filters.apply(x - line, forecasts=True)
    parts[:, Row.TREND] += line
    parts = parts[..., margin : margin + count]
    if model.mean:
        parts[:, Row.TREND] += np.outer([fit.mean for fit in fits], mean_path(model, count))
    return parts
