"""Sample series and the papers' models, by name."""

from amb.datasets.samples import describe, load, names

__all__ = ["describe", "load", "names"]
