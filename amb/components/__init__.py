"""The component models of an ARIMA model, their estimators, and the estimates and errors that those give."""
