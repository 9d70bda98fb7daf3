"""Conversions between the HP parameter λ and the lengths that it stands for (Kaiser and Maravall 1999, 4.3).

The cut-off is the period at which trend and cycle each have a gain of one half: λ = (2 sin(ω/2))⁻⁴. The
dominant period is the peak in the spectrum of the HP cycle of a random walk: λ = 3(2 sin(ω/2))⁻⁴.
Lengths are in years of `period` observations, so `period=1` counts observations.
"""

from amb.components import hp
from amb.errors import InputError
from amb.support.checks import between


def lamb_from_cutoff(years: float, *, period: float) -> float:
    """Return the HP parameter λ that has a given cut-off.

    The cut-off is the length of the wave that goes half to the trend and half to the cycle. Longer waves go mostly
    to the trend. At its frequency ω, λ = 1 / (2 sin(ω/2))⁴.

    Parameters
    ----------
    years : float
        The cut-off, in years. It must span at least two observations.
    period : float
        Observations a year. With 1, lengths count observations.

    Returns
    -------
    float
        λ.

    References
    ----------
    Kaiser and Maravall (1999), section 4.3.

    Examples
    --------
    >>> round(amb.filters.lamb_from_cutoff(8, period=4))
    677
    """
    observations = between("years", years, 0) * between("period", period, 0)
    if not 2 <= observations <= 1e12:
        raise InputError(f"{years:g} years is {observations:g} observations. A wave needs from 2 to 1e12 of them.")
    return hp.lamb_from_cutoff(observations)


def cutoff_from_lamb(lamb: float, *, period: float) -> float:
    """Return the cut-off of the HP filter: the length of the wave that goes half to the trend and half to the cycle.

    Parameters
    ----------
    lamb : float
        The HP parameter λ, above 1/16.
    period : float
        Observations a year. With 1, lengths count observations.

    Returns
    -------
    float
        The cut-off, in years.

    References
    ----------
    Kaiser and Maravall (1999), section 4.3.

    Examples
    --------
    >>> round(amb.filters.cutoff_from_lamb(1600, period=4), 1)
    9.9
    """
    return hp.cutoff_from_lamb(between("lamb", lamb, 1 / 16)) / between("period", period, 0)


def lamb_from_dominant(years: float, *, period: float) -> float:
    """Return the HP parameter λ at which waves of a given length dominate the cycle of a random walk.

    Parameters
    ----------
    years : float
        The period, in years, at which the spectrum of that cycle should peak.
    period : float
        Observations a year. With 1, lengths count observations.

    Returns
    -------
    float
        λ.

    References
    ----------
    Kaiser and Maravall (1999), section 4.3.

    Examples
    --------
    >>> round(amb.filters.lamb_from_dominant(8, period=4))
    2031
    """
    return 3 * lamb_from_cutoff(years, period=period)


def dominant_from_lamb(lamb: float, *, period: float) -> float:
    """Return the length of the wave that dominates the HP cycle of a random walk.

    Parameters
    ----------
    lamb : float
        The HP parameter λ, above 3/16.
    period : float
        Observations a year. With 1, lengths count observations.

    Returns
    -------
    float
        The period, in years, at which the spectrum of that cycle peaks.

    References
    ----------
    Kaiser and Maravall (1999), section 4.3.

    Examples
    --------
    >>> round(amb.filters.dominant_from_lamb(1600, period=4), 1)
    7.5
    """
    return cutoff_from_lamb(between("lamb", lamb, 3 / 16) / 3, period=period)


def convert_lamb(lamb: float, *, period: float, to: float) -> float:
    """Convert the HP parameter λ to another frequency, so that its cut-off in years stays the same.

    Parameters
    ----------
    lamb : float
        λ at the original frequency, above 1/16.
    period : float
        Observations a year at the original frequency.
    to : float
        Observations a year at the new frequency.

    Returns
    -------
    float
        λ at the new frequency.

    Examples
    --------
    The monthly equivalent of the quarterly 1600:

    >>> int(amb.filters.convert_lamb(1600, period=4, to=12))
    129119
    """
    return lamb_from_cutoff(cutoff_from_lamb(lamb, period=period), period=between("to", to, 0))
