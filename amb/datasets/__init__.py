"""Sample series and the papers' models, by name."""

from amb.datasets.models import model, model_names
from amb.datasets.samples import describe, load, names

__all__ = ["describe", "load", "model", "model_names", "names"]
