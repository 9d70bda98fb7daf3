"""The band-pass filters that Otsu compares.

Each keeps the periods from `low` to `high` observations as the cycle. The trend is the series less the cycle.
This module checks the settings and builds the results. The mathematics is in `ideal_band`.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, Literal

import numpy as np

from amb.errors import InputError
from amb.filters import ideal_band
from amb.filters.ideal_band import Butterworth, HammingWindow, LowPass
from amb.filters.result import FilterResult, Responses, trend_and_cycle
from amb.filters.sample import Sample
from amb.support.checks import between, one_of, switch, whole
from amb.support.types import Array, Data, When


def baxter_king(
    y: Data,
    low: float | None = None,
    high: float | None = None,
    *,
    lags: int | None = None,
    log: bool = False,
    period: int | None = None,
    start: When | None = None,
    column: str | None = None,
) -> FilterResult:
    """Extract a band of periods by Baxter and King's symmetric moving average.

    The first and last ``lags`` dates have no estimate. The trend is the series less the cycle, so it also holds the
    waves shorter than ``low``. Missing values are first filled by a straight line.

    Parameters
    ----------
    y : series or path
        One series: a list, an array, a pandas or polars object, or the path of a file.
    low, high : float, optional
        The shortest and the longest period to keep, in observations. The default is 1.5 to 8 years, so 6 and 32 for
        quarterly data. ``low`` is at least 2.
    lags : int, optional
        The number of observations on each side of the average. The default is three years. For data finer than
        monthly, or of unknown frequency, it is 3/8 of ``high``, which is the same at the default ``high``.
    log : bool, default False
        Filter the natural logs. The trend is then in the units of the data, and the other components are factors
        near 1: a cycle of 1.02 is 2% above trend.
    period : int, optional
        Observations a year. By default it is read from the dates.
    start : str or date, optional
        The first date of a series that has no dates, such as ``"1990Q1"``.
    column : str, optional
        The column to filter, if the table has several.

    Returns
    -------
    FilterResult
        Its ``components`` are ``date, observed, trend, cycle``. The cycle equals that of statsmodels' ``bkfilter``.

    References
    ----------
    Baxter and King (1999).

    Examples
    --------
    Twelve quarters are lost at each end:

    >>> gdp = amb.datasets.load("us_gdp")
    >>> amb.filters.baxter_king(gdp, log=True).components["cycle"].null_count()
    24
    """
    sample = Sample("baxter_king", y, period, start, column, log)
    low, high = _band(sample, low, high)
    if lags is None:
        is_monthly_or_coarser = sample.period is not None and sample.period <= 12
        lags = 3 * sample.need_period("lags=") if is_monthly_or_coarser else round(3 * high / 8)
    lags = whole("lags", lags, 1)
    sample.need_values(2 * lags + 1, "Use a longer series, or fewer lags")
    x = sample.interpolated()
    cycle = ideal_band.baxter_king_cycle(x, low, high, lags)
    response = partial(_weights_response, ideal_band.baxter_king_weights(low, high, lags), lags)
    return sample.result({"trend": x - cycle, "cycle": cycle}, {"low": low, "high": high, "lags": lags}, response)


def christiano_fitzgerald(
    y: Data,
    low: float | None = None,
    high: float | None = None,
    *,
    drift: bool = True,
    fold: bool = False,
    log: bool = False,
    period: int | None = None,
    start: When | None = None,
    column: str | None = None,
) -> FilterResult:
    """Extract a band of periods by Christiano and Fitzgerald's filter for a random walk.

    It uses the whole sample at every date, so it reaches both ends. The trend is the series less the cycle, so it
    also holds the waves shorter than ``low``. Missing values are first filled by a straight line.

    Parameters
    ----------
    y : series or path
        One series: a list, an array, a pandas or polars object, or the path of a file.
    low, high : float, optional
        The shortest and the longest period to keep, in observations. The default is 1.5 to 8 years, so 6 and 32 for
        quarterly data. ``low`` is at least 2.
    drift : bool, default True
        First remove the straight line through the first and the last value. It stays in the trend.
    fold : bool, default False
        First extend the series backwards by its mirror image through the first point, as Otsu does.
    log : bool, default False
        Filter the natural logs. The trend is then in the units of the data, and the other components are factors
        near 1: a cycle of 1.02 is 2% above trend.
    period : int, optional
        Observations a year. By default it is read from the dates.
    start : str or date, optional
        The first date of a series that has no dates, such as ``"1990Q1"``.
    column : str, optional
        The column to filter, if the table has several.

    Returns
    -------
    FilterResult
        Its ``components`` are ``date, observed, trend, cycle``. The cycle equals that of statsmodels' ``cffilter``.
        The trend differs, since statsmodels leaves the drift out of it.

    References
    ----------
    Christiano and Fitzgerald (2003).

    Examples
    --------
    >>> gdp = amb.datasets.load("us_gdp")
    >>> cycle = amb.filters.christiano_fitzgerald(gdp, 6, 32, log=True).components["cycle"]
    >>> round(cycle.min(), 3), round(cycle.max(), 3)
    (0.96, 1.04)
    """
    sample = Sample("christiano_fitzgerald", y, period, start, column, log)
    low, high = _band(sample, low, high)
    x, extended = _prepare(sample, drift, fold)
    if drift and fold:
        extended = ideal_band.remove_drift(extended)
    cycle = ideal_band.christiano_fitzgerald_cycle(extended, low, high)[-len(x) :]
    parameters = {"low": low, "high": high, "drift": drift, "fold": fold}
    response = partial(_middle_response, low, high, len(x), drift, fold)
    return sample.result({"trend": x - cycle, "cycle": cycle}, parameters, response)


def hamming(
    y: Data,
    low: float | None = None,
    high: float | None = None,
    *,
    alpha: float = 0.54,
    drift: bool = True,
    fold: bool = False,
    log: bool = False,
    period: int | None = None,
    start: When | None = None,
    column: str | None = None,
) -> FilterResult:
    """Extract a band of periods by a Fourier transform with a Hamming window.

    The filter treats the series as circular, so it works best when the length of the series is a multiple of the
    periods sought. The trend is the series less the cycle. Missing values are first filled by a straight line.

    Parameters
    ----------
    y : series or path
        One series: a list, an array, a pandas or polars object, or the path of a file.
    low, high : float, optional
        The shortest and the longest period to keep, in observations. The default is 1.5 to 8 years, so 6 and 32 for
        quarterly data. ``low`` is at least 2.
    alpha : float, default 0.54
        The central weight of the window, between 0 and 1. It is 0.54 for Hamming's window, and 0.5 for Hann's.
    drift : bool, default True
        First remove the straight line through the first and the last value. It stays in the trend.
    fold : bool, default False
        First extend the series backwards by its mirror image through the first point, as Otsu does.
    log : bool, default False
        Filter the natural logs. The trend is then in the units of the data, and the other components are factors
        near 1: a cycle of 1.02 is 2% above trend.
    period : int, optional
        Observations a year. By default it is read from the dates.
    start : str or date, optional
        The first date of a series that has no dates, such as ``"1990Q1"``.
    column : str, optional
        The column to filter, if the table has several.

    Returns
    -------
    FilterResult
        Its ``components`` are ``date, observed, trend, cycle``. Its ``gain`` is exact at the Fourier frequencies.

    References
    ----------
    Iacobucci and Noullez (2005).

    Examples
    --------
    >>> gdp = amb.datasets.load("us_gdp")
    >>> cycle = amb.filters.hamming(gdp, log=True).components["cycle"]
    >>> round(cycle.min(), 3), round(cycle.max(), 3)
    (0.959, 1.041)
    """
    sample = Sample("hamming", y, period, start, column, log)
    low, high = _band(sample, low, high)
    x, extended = _prepare(sample, drift, fold)
    window = HammingWindow(low, high, len(extended), between("alpha", alpha, 0, 1))
    fourier_frequencies = 2 * np.pi * np.arange(window.n // 2 + 1) / window.n
    if not window(fourier_frequencies).any():
        raise InputError(
            f"No Fourier period of {window.n} values ({window.n}/k) lies from {low:g} to {high:g}, so the "
            "cycle would be zero. Widen the band, or use christiano_fitzgerald."
        )
    cycle = ideal_band.fourier_cycle(extended, window)[-len(x) :]
    parameters = {"low": low, "high": high, "alpha": window.alpha, "drift": drift, "fold": fold}
    return sample.result({"trend": x - cycle, "cycle": cycle}, parameters, partial(_gain_response, window))


def butterworth(
    y: Data,
    low: float | None = None,
    high: float | None = None,
    *,
    kind: Literal["tangent", "sine"] = "tangent",
    edges: tuple[float, float] | None = None,
    tolerance: float | tuple[float, float] | None = None,
    order: int | None = None,
    drift: bool = True,
    fold: bool = False,
    log: bool = False,
    period: int | None = None,
    start: When | None = None,
    column: str | None = None,
) -> FilterResult:
    """Extract a band of periods as the difference of two Butterworth low-pass filters.

    Each gets the lowest order that keeps the gain within ``tolerance`` of 1 inside the band, and of 0 outside
    ``edges``. They are applied by Fourier transform, which treats the series as circular. ``low=2`` gives a high-pass
    filter. The trend is the series less the cycle. Missing values are first filled by a straight line.

    Parameters
    ----------
    y : series or path
        One series: a list, an array, a pandas or polars object, or the path of a file.
    low, high : float, optional
        The shortest and the longest period to keep, in observations. The default is 1.5 to 8 years, so 6 and 32 for
        quarterly data. ``low`` is at least 2.
    kind : {"tangent", "sine"}, default "tangent"
        The family of the filters: that of Pollock (2000), or that of Gómez (2001).
    edges : tuple of two floats, optional
        A period below ``low`` and one above ``high``, in observations, beyond which waves are to be removed. By
        default they lie one observation outside the band.
    tolerance : float or tuple of two floats, optional
        The error allowed in the gain, below 0.5. The default is 0.07. A pair gives one for inside the band and one
        for outside ``edges``.
    order : int, optional
        The order of both filters, in place of ``edges`` and ``tolerance``. ``low`` and ``high`` are then the periods
        at which the gain is one half.
    drift : bool, default True
        First remove the straight line through the first and the last value. It stays in the trend.
    fold : bool, default False
        First extend the series backwards by its mirror image through the first point, as Otsu does.
    log : bool, default False
        Filter the natural logs. The trend is then in the units of the data, and the other components are factors
        near 1: a cycle of 1.02 is 2% above trend.
    period : int, optional
        Observations a year. By default it is read from the dates.
    start : str or date, optional
        The first date of a series that has no dates, such as ``"1990Q1"``.
    column : str, optional
        The column to filter, if the table has several.

    Returns
    -------
    FilterResult
        Its ``components`` are ``date, observed, trend, cycle``. Its ``parameters`` give the order of each filter and
        its period of half gain, as ``low_order``, ``low_cutoff``, ``high_order`` and ``high_cutoff``. Its ``gain`` is
        exact at the Fourier frequencies.

    References
    ----------
    Pollock (2000); Gómez (2001).

    Examples
    --------
    >>> gdp = amb.datasets.load("us_gdp")
    >>> design = amb.filters.butterworth(gdp, edges=(4, 40), tolerance=0.01, log=True).parameters
    >>> design["low_order"], design["high_order"]
    (9, 21)
    """
    sample = Sample("butterworth", y, period, start, column, log)
    low, high = _band(sample, low, high)
    parameters: dict[str, Any] = {"low": low, "high": high, "kind": one_of("kind", kind, "tangent", "sine")}
    if order is None:
        edges = _edges(low, high, edges)
        tolerance = _tolerances(tolerance)
        gain = Butterworth.design(low, high, edges, tolerance, kind)
        parameters |= {"edges": edges, "tolerance": tolerance}
    elif edges is not None or tolerance is not None:
        raise InputError("edges= and tolerance= choose the order, so they contradict order=. Give one or the other.")
    else:
        order = whole("order", order, 1)
        short = LowPass(order, low, kind) if low > 2 else None
        gain = Butterworth(short, long=LowPass(order, high, kind))
    for side, part in (("low", gain.short), ("high", gain.long)):
        if part:
            parameters |= {f"{side}_order": part.order, f"{side}_cutoff": part.cutoff}
    x, extended = _prepare(sample, drift, fold)
    cycle = ideal_band.fourier_cycle(extended, gain)[-len(x) :]
    parameters |= {"drift": drift, "fold": fold}
    return sample.result({"trend": x - cycle, "cycle": cycle}, parameters, partial(_gain_response, gain))


def _band(sample: Sample, low: float | None, high: float | None) -> tuple[float, float]:
    """Return the band's shortest and longest periods, checked, with 1.5 and 8 years as the defaults."""
    if low is None:
        low = max(2, 1.5 * sample.need_period("low= and high="))
    if high is None:
        high = 8 * sample.need_period("low= and high=")
    low = between("low", low, 0)
    high = between("high", high, 0)
    if not 2 <= low < high:
        raise InputError(
            f"low and high are periods in observations, with 2 ≤ low < high; got low={low:g} and high={high:g}."
        )
    return low, high


def _prepare(sample: Sample, drift: bool, fold: bool) -> tuple[Array, Array]:
    """Return the series with its gaps filled, and the same without its drift and with its mirror image, as asked."""
    sample.need_values(3)
    x = sample.interpolated()
    return x, ideal_band.prepare(x, drift=switch("drift", drift), fold=switch("fold", fold))


def _edges(low: float, high: float, edges: Any) -> tuple[float, float]:
    """Return the periods beyond which the Butterworth filter removes waves."""
    if edges is None:
        shorter = low - 1 if low > 3 else (low + 2) / 2  # no period is shorter than 2
        return shorter, high + 1
    if not isinstance(edges, tuple | list) or len(edges) != 2:
        raise InputError(f"edges must be two periods, one below low and one above high; got {edges!r}.")
    shorter = between("The first of edges", edges[0], 2, low) if low > 2 else low
    return shorter, between("The second of edges", edges[1], high)


def _tolerances(tolerance: Any) -> tuple[float, float]:
    """Return the errors allowed in the Butterworth gain, inside the band and outside its edges."""
    if tolerance is None:
        return 0.07, 0.07
    is_pair = isinstance(tolerance, tuple | list) and len(tolerance) == 2
    inside, outside = tolerance if is_pair else (tolerance, tolerance)
    return between("tolerance", inside, 0, 0.5), between("tolerance", outside, 0, 0.5)


def _gain_response(gain: Callable[[Array], Array], omega: Array) -> Responses:
    return trend_and_cycle(gain(omega))


def _weights_response(weights: Array, date: int, omega: Array) -> Responses:
    """Return the frequency responses of a weighted sum that estimates the cycle at position `date`."""
    leads = np.arange(len(weights)) - date
    return trend_and_cycle(np.array([weights @ np.exp(1j * w * leads) for w in omega]))


def _middle_response(low: float, high: float, n: int, drift: bool, fold: bool, omega: Array) -> Responses:
    """Return the Christiano-Fitzgerald responses at the middle date.

    The weights apply to the prepared series. Each step of the preparation is undone, from the last to the first.
    """
    mirrored = n - 2 if fold else 0
    weights = ideal_band.christiano_fitzgerald_weights(low, high, mirrored + n, date=mirrored + n // 2)
    if fold and drift:
        weights = _before_drift(weights)
    if fold:
        weights = _before_fold(weights, mirrored)
    if drift:
        weights = _before_drift(weights)
    return _weights_response(weights, n // 2, omega)


def _before_fold(weights: Array, mirrored: int) -> Array:
    """Turn weights on the folded series into weights on the series. Each mirrored value is 2x(0) - x(t)."""
    on_mirror, on_series = np.split(weights.copy(), [mirrored])
    on_series[0] += 2 * on_mirror.sum()
    on_series[1:-1] -= on_mirror[::-1]
    return on_series


def _before_drift(weights: Array) -> Array:
    """Turn weights on the series without its drift into weights on the series."""
    on_drift = weights @ np.linspace(0, 1, len(weights))
    return np.concatenate([[weights[0] + on_drift], weights[1:-1], [weights[-1] - on_drift]])
