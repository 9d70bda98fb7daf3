"""Fixed filters and penalised trends. Each takes a series and returns a `FilterResult`.

Every filter also takes `log=True`, to run on natural logs, and `period=`, `start=` and `column=`, which say
how to read the series. Lengths count observations, and their defaults follow the frequency.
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
