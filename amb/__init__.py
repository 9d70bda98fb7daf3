"""Seasonal adjustment and business cycles by ARIMA-model-based signal extraction, with revision bands.

``decompose`` finds the ARIMA model of a series, with its outliers and calendar effects. It splits the series into
trend, cycle, seasonal and irregular, and says how far each figure will be revised as later data come in.

>>> import amb
>>> fit = amb.decompose(amb.datasets.load("us_gdp"))  # or a file's name, a DataFrame or an array
>>> fit.components.select("date", "trend", "cycle").columns  # a polars table with a row for each date
['date', 'trend', 'cycle']
>>> latest = fit.bands("cycle").row(-1, named=True)  # the range in which the revised figure should fall
>>> latest["lower"] < latest["estimate"] < latest["upper"]
True

``print(fit.summary())`` gives the findings in words, ``fit.plot()`` draws them, and ``fit.report("gdp.html")`` writes
a page to share. ``fit.update(longer_series)`` takes in new data.

Where to go next, each with a ``help()`` of its own:

- One series: ``decompose``, its result ``Decomposition``, and ``Spec``, which records every choice.
- Many series: ``decompose_many``, ``aggregate`` for totals, and ``comovement`` for leads and lags.
- Files: ``read``, ``read_vintages``, ``write``, ``load``, ``import_x13`` and ``import_jdemetra``.
- Models without data: ``Arima``, ``canonical`` and ``revisions``.
- Other filters, such as Hodrick-Prescott: ``filters``, and ``compare`` to set them side by side.
- Example data and published tables: ``datasets`` and ``reproduce``.

The command ``amb --help`` offers the same from a terminal.
"""

import lazy_loader as _lazy_loader

from amb import pickles as _pickles  # noqa: F401  (it lets the pickles of earlier releases open)

__version__ = "0.3.0"

# The public names are listed in __init__.pyi. Each is imported on first use, so a script loads only what it calls.
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
