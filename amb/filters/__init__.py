"""Fixed filters and penalised trends, with which a model-based cycle is usually compared.

Each filter takes one series and returns a ``FilterResult``, whose ``components`` hold the trend and the cycle.

- Penalised trends: ``hp``, ``generalized_hp``, ``trend_cycle`` and ``exponential_smoothing``.
- Band-pass filters: ``baxter_king``, ``christiano_fitzgerald``, ``butterworth`` and ``hamming``.
- Seasonal adjustment followed by the HP filter: ``x11`` and ``hp_x11``.
- Trends that are forecasts: ``hamilton`` and ``beveridge_nelson``.

Filters work on the data as given, unless you pass ``log=True``. Lengths count observations, except ``cutoff``, which
is in years. Their defaults follow the frequency of the series.
"""

from amb.filters.bandpass import baxter_king, butterworth, christiano_fitzgerald, hamming
from amb.filters.continuous import generalized_hp
from amb.filters.forecast_based import beveridge_nelson, hamilton
from amb.filters.hodrick_prescott import hp
from amb.filters.linear_x11 import hp_x11, x11
from amb.filters.mohr import exponential_smoothing, trend_cycle
from amb.filters.result import FilterResult
from amb.filters.smoothing import (
    convert_lamb,
    cutoff_from_lamb,
    dominant_from_lamb,
    lamb_from_cutoff,
    lamb_from_dominant,
)

__all__ = [
    "FilterResult",
    "baxter_king",
    "beveridge_nelson",
    "butterworth",
    "christiano_fitzgerald",
    "convert_lamb",
    "cutoff_from_lamb",
    "dominant_from_lamb",
    "exponential_smoothing",
    "generalized_hp",
    "hamilton",
    "hamming",
    "hp",
    "hp_x11",
    "lamb_from_cutoff",
    "lamb_from_dominant",
    "trend_cycle",
    "x11",
]
