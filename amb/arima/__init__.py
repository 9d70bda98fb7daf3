"""The model, its exact likelihood, regression with ARIMA errors, and forecasts."""

from amb.arima.forecast import extend
from amb.arima.model import Arima
from amb.arima.regression import Fit, estimate, evaluate

__all__ = ["Arima", "Fit", "estimate", "evaluate", "extend"]
