"""Series to try amb on, and the models and series of Kaiser and Maravall (1999).

``names``, ``load`` and ``describe`` serve the series that come with amb. ``model_names`` and ``model`` serve the
paper's four models, and ``fetch`` downloads its four series.
"""

from amb.datasets.models import model, model_names
from amb.datasets.samples import describe, load, names
from amb.datasets.spain import fetch

__all__ = ["describe", "fetch", "load", "model", "model_names", "names"]
