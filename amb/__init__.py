"""ARIMA-model-based signal extraction: seasonal adjustment and business cycles, with revision bands."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from amb.errors import AmbError, AmbWarning, InputError, ModelError

if TYPE_CHECKING:
    from amb import datasets, filters
    from amb.arima.model import Arima
    from amb.components.canonical import canonical
    from amb.papers.reproduce import reproduce
    from amb.pipeline.batch.many import Batch, decompose_many
    from amb.pipeline.choices.spec import Spec
    from amb.pipeline.decompose import decompose
    from amb.pipeline.replay.compare import compare
    from amb.pipeline.result import Decomposition
    from amb.pipeline.saved import load
    from amb.series.reading import read

__version__ = "0.1.0"
__all__ = [
    "AmbError",
    "AmbWarning",
    "Arima",
    "Batch",
    "Decomposition",
    "InputError",
    "ModelError",
    "Spec",
    "canonical",
    "compare",
    "datasets",
    "decompose",
    "decompose_many",
    "filters",
    "load",
    "read",
    "reproduce",
]

# Each name is imported on first use, so a script pays only for what it calls.
_HOMES = {
    "Arima": "arima.model",
    "Batch": "pipeline.batch.many",
    "Decomposition": "pipeline.result",
    "Spec": "pipeline.choices.spec",
    "canonical": "components.canonical",
    "compare": "pipeline.replay.compare",
    "decompose": "pipeline.decompose",
    "decompose_many": "pipeline.batch.many",
    "load": "pipeline.saved",
    "read": "series.reading",
    "reproduce": "papers.reproduce",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'amb' has no attribute {name!r}")
    value = getattr(import_module(f"amb.{_HOMES[name]}"), name) if name in _HOMES else import_module(f"amb.{name}")
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return list(__all__)
