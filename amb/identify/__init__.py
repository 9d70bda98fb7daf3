"""Choose the transform, regressors, outliers and orders."""

from amb.identify.automatic import select_arima

__all__ = ["select_arima"]
