"""Bands, growth tests and probabilities: the known model's errors, and the sources that the default adds."""
