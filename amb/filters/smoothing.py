"""Conversions between the HP parameter λ and the lengths that it stands for (Kaiser and Maravall 1999, 4.3).

The cut-off is the period at which trend and cycle each have a gain of one half: λ = (2 sin(ω/2))⁻⁴. The
dominant period is the peak in the spectrum of the HP cycle of a random walk: λ = 3(2 sin(ω/2))⁻⁴.
Lengths are in years of `period` observations, so `period=1` counts observations.
"""

from amb.components import hp
from amb.errors import InputError
from amb.support.checks import between


def lamb_from_cutoff(years: float, *, period: float) -> float:
    """Return the λ whose gain is one half for waves of that many years.

    >>> round(lamb_from_cutoff(8, period=4))
    677
    """
    observations = between("years", years, 0) * between("period", period, 0)
    if not 2 <= observations <= 1e12:
        raise InputError(f"{years:g} years is {observations:g} observations. A wave needs from 2 to 1e12 of them.")
    return hp.lamb_from_cutoff(observations)


def cutoff_from_lamb(lamb: float, *, period: float) -> float:
    """Return the length in years of the wave whose gain is one half."""
    return hp.cutoff_from_lamb(between("lamb", lamb, 1 / 16)) / between("period", period, 0)


def lamb_from_dominant(years: float, *, period: float) -> float:
    """Return the λ at which the HP cycle of a random walk has its spectral peak at that many years."""
    return 3 * lamb_from_cutoff(years, period=period)


def dominant_from_lamb(lamb: float, *, period: float) -> float:
    """Return the length in years of the wave that dominates the HP cycle of a random walk.

    >>> round(dominant_from_lamb(1600, period=4), 1)
    7.5
    """
    return cutoff_from_lamb(between("lamb", lamb, 3 / 16) / 3, period=period)


def convert_lamb(lamb: float, *, period: float, to: float) -> float:
    """Return the λ with the same cut-off in years, for `to` observations a year instead of `period`.

    >>> int(convert_lamb(1600, period=4, to=12))
    129119
    """
    return lamb_from_cutoff(cutoff_from_lamb(lamb, period=period), period=between("to", to, 0))
