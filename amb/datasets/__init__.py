"""Sample series, and the papers' models and series, by name."""

from amb.datasets.models import model, model_names
from amb.datasets.samples import describe, load, names
from amb.datasets.spain import fetch

__all__ = ["describe", "fetch", "load", "model", "model_names", "names"]
