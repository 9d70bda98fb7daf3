"""Fixed waves of the year: cos(2πjt/Y) and sin(2πjt/Y), with t and Y in days.

They are the whole pattern of days over the year. Weeks need only the short ones: a fractional lag averages two weeks,
which damps them, so the model's seasonal would leave much of a sharp peak in the adjusted series.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from amb.errors import InputError
from amb.series.timeline import Timeline
from amb.support.checks import whole
from amb.support.types import DAYS_A_YEAR, Array

OF_DAYS = tuple(range(1, 31))  # down to waves of 12 days
OF_WEEKS = tuple(range(5, 27))  # from waves of ten weeks down to the shortest
MOST_HARMONICS = 50  # the 52nd is the week


def harmonics_of(name: str, value: Any) -> tuple[int, ...]:
    """Return the harmonics that a count, a list or False stands for."""
    if value is True:
        raise InputError(f"{name}=True does not say which. Leave it out to have them tested, or give their number.")
    if value is False:
        return ()
    harmonics: Sequence[int]
    if hasattr(value, "__iter__") and not isinstance(value, str):
        harmonics = sorted({whole(name, j, 1) for j in value})
    else:
        harmonics = range(1, whole(name, value, 0) + 1)
    if harmonics and harmonics[-1] > MOST_HARMONICS:
        raise InputError(f"{name}={value!r} goes beyond {MOST_HARMONICS} waves a year. Give fewer.")
    return tuple(harmonics)


def year_columns(harmonic: int, timeline: Timeline, count: int, first: int) -> dict[str, Array]:
    """Return the cosine and the sine of a harmonic, by name, for `count` rows from row `first`."""
    wave = _yearly_wave(timeline, first, count) ** harmonic
    return {f"year[{harmonic}] cos": wave.real, f"year[{harmonic}] sin": wave.imag}


@lru_cache(maxsize=4)
def _yearly_wave(timeline: Timeline, first: int, count: int) -> np.ndarray:
    # Weekdays are evenly spaced. With a jump over each weekend, a smooth series would shrink the waves to avoid it.
    units = timeline.origin + timeline.step * np.arange(first, first + count)
    days = units * 7 / 5 if timeline.unit == "business_day" else units
    return np.exp(2j * np.pi * days / DAYS_A_YEAR)
