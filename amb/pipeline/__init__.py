"""One run: a series and a spec in, a `FittedSeries` out."""
