"""ARIMA-model-based signal extraction: seasonal adjustment and business cycles, with revision bands."""

import lazy_loader as _lazy_loader

from amb import pickles as _pickles  # noqa: F401  (it lets the pickles of earlier releases open)

__version__ = "0.2.0"

# The public names are listed in __init__.pyi. Each is imported on first use, so a script loads only what it calls.
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
