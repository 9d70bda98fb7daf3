"""The model, its exact likelihood, regression with ARIMA errors, and forecasts."""
