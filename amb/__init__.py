"""ARIMA-model-based signal extraction: seasonal adjustment and business cycles, with revision bands."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from amb import pickles as _pickles  # noqa: F401  (it lets the pickles of version 0.1 open)
from amb.errors import AmbError, AmbWarning, InputError, ModelError

if TYPE_CHECKING:
    from amb import datasets, filters
    from amb.aggregates.total import aggregate
    from amb.arima.model import Arima
    from amb.batch.many import Batch, decompose_many
    from amb.cycles.comovement import comovement
    from amb.importers.calls import import_jdemetra, import_x13
    from amb.io.reading import read
    from amb.io.reading.vintages import read_vintages
    from amb.io.write import write
    from amb.loading import load
    from amb.papers.reproduce import reproduce
    from amb.regressors.calendars import Calendar, Festival
    from amb.regressors.search import Search
    from amb.results.comparison import compare
    from amb.results.decompose import decompose
    from amb.results.decomposition import Decomposition
    from amb.results.models import canonical
    from amb.results.revisions import revisions
    from amb.series.vintages import Vintages
    from amb.spec.spec import Spec
    from amb.x11.options import X11

__version__ = "0.2.0"
__all__ = [
    "X11",
    "AmbError",
    "AmbWarning",
    "Arima",
    "Batch",
    "Calendar",
    "Decomposition",
    "Festival",
    "InputError",
    "ModelError",
    "Search",
    "Spec",
    "Vintages",
    "aggregate",
    "canonical",
    "comovement",
    "compare",
    "datasets",
    "decompose",
    "decompose_many",
    "filters",
    "import_jdemetra",
    "import_x13",
    "load",
    "read",
    "read_vintages",
    "reproduce",
    "revisions",
    "write",
]

# Each name is imported on first use, so a script pays only for what it calls.
_MODULES = {
    "Arima": "arima.model",
    "Batch": "batch.many",
    "Calendar": "regressors.calendars",
    "Decomposition": "results.decomposition",
    "Festival": "regressors.calendars",
    "Search": "regressors.search",
    "Spec": "spec.spec",
    "Vintages": "series.vintages",
    "X11": "x11.options",
    "aggregate": "aggregates.total",
    "canonical": "results.models",
    "comovement": "cycles.comovement",
    "compare": "results.comparison",
    "decompose": "results.decompose",
    "decompose_many": "batch.many",
    "import_jdemetra": "importers.calls",
    "import_x13": "importers.calls",
    "load": "loading",
    "read": "io.reading",
    "read_vintages": "io.reading.vintages",
    "reproduce": "papers.reproduce",
    "revisions": "results.revisions",
    "write": "io.write",
}


def _imported(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'amb' has no attribute {name!r}")
    value = getattr(import_module(f"amb.{_MODULES[name]}"), name) if name in _MODULES else import_module(f"amb.{name}")
    globals()[name] = value
    return value


if not TYPE_CHECKING:  # a type checker would take it to allow any name
    __getattr__ = _imported


def __dir__() -> list[str]:
    return list(__all__)
