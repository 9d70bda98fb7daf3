"""Estimate the components: the Burman-Wilson filter on the series with its exact forecasts and backcasts."""

from collections.abc import Sequence

import numpy as np

from amb.arima.forecast import extend_without_mean, mean_paths
from amb.arima.regression import Fit
from amb.components.filters import Filters
from amb.components.rows import Row
from amb.support.types import Array


def extract(filters: Filters, fit: Fit, horizon: int = 0) -> Array:
    """Return the rows of the linearised series, over the sample and `horizon` more dates.

    These are the exact finite-sample estimates. The mean belongs to the trend.
    """
    return extract_each(filters, [fit], horizon)[0]


def extract_each(filters: Filters, fits: Sequence[Fit], horizon: int = 0) -> Array:
    """Return the rows of several fits of one model and length, at little more than the cost of one."""
    model = fits[0].model
    margin = filters.margin
    count = len(fits[0].y) + horizon
    x = extend_without_mean(fits, margin, margin + horizon)
    line = _line_in_trend(x, model.d + model.seasonal_d, margin)
    parts = filters.apply(x - line, forecasts=True)
    parts[:, Row.TREND] += line
    parts = parts[..., margin : margin + count]
    if model.mean:
        parts[:, Row.TREND] += mean_paths(fits, count)
    return parts


def _line_in_trend(x: Array, unit_roots: int, margin: int) -> Array:
    """Return a line near each series that the trend's filter passes unchanged. Filtering it would only cost digits."""
    if unit_roots == 0:
        return np.zeros(1)
    if unit_roots == 1:
        return x[:, margin, None]  # the first observation
    length = x.shape[1]
    slope = (x[:, -1:] - x[:, :1]) / (length - 1.0)
    return x[:, :1] + slope * np.arange(float(length))
