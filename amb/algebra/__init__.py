"""Lag polynomials, spectra and symmetric filters. No data, no dates."""
