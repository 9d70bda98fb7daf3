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
    margin, count = filters.margin, len(fits[0].y) + horizon
    x = extend_without_mean(fits, margin, margin + horizon)
    # The trend's filter passes these lines untouched, and their size would cost digits.
    if (unit_roots := model.d + model.seasonal_d) >= 2:
        first, length = x[:, :1], x.shape[1]
        line = first + (x[:, -1:] - first) / (length - 1.0) * np.arange(float(length))
    else:
        line = x[:, margin, None] if unit_roots else np.zeros(1)
    parts = filters.apply(x - line, forecasts=True)
    parts[:, Row.TREND] += line
    parts = parts[..., margin : margin + count]
    if model.mean:
        parts[:, Row.TREND] += mean_paths(fits, count)
    return parts
