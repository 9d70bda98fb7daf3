"""A result's bands, growth tests, forecasts and turning points."""
