"""Error variances, bands, growth tests, diagnostics and turning points. Fits nothing."""
