"""ARIMA-model-based signal extraction: seasonal adjustment and business cycles, with revision bands."""
