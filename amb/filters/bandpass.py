"""The band-pass filters that Otsu compares.

Each keeps the periods from `low` to `high` observations as the cycle: by default 1.5 to 8 years. The trend is
the series less the cycle, so it also holds whatever is shorter than `low`. `drift` first removes the line
through the end points, and `fold` extends the series backwards by its mirror image through the first point.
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
    """Extract the periods from `low` to `high` observations by Baxter and King's (1999) moving average.

    It has `lags` leads and lags, and leaves that many values at each end null. The default is three years,
    or 3/8 of `high` if the data are finer than monthly or of unknown frequency. At the default `high` the two agree.
    """
    sample = Sample("baxter_king", y, period, start, column, log)
    low, high = _band(sample, low, high)
    if lags is None:
        lags = 3 * sample.period if sample.period and sample.period <= 12 else round(3 * high / 8)
    lags = whole("lags", lags, 1)
    sample.need_values(2 * lags + 1, "Use a longer series, or fewer lags")
    x = sample.bridged()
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
    """Extract the periods from `low` to `high` by Christiano and Fitzgerald's (2003) random-walk filter.

    It uses the whole sample at every date. `drift` first removes the line through the end points, and `fold`
    extends the series backwards by its mirror image (Otsu).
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
    """Extract the periods from `low` to `high` by Iacobucci and Noullez's (2005) windowed Fourier filter.

    `alpha` is the window's central weight: 0.54 for Hamming's, 0.5 for Hann's. `drift` and `fold` are as in
    `christiano_fitzgerald`.
    """
    sample = Sample("hamming", y, period, start, column, log)
    low, high = _band(sample, low, high)
    x, extended = _prepare(sample, drift, fold)
    window = HammingWindow(low, high, len(extended), between("alpha", alpha, 0, 1))
    if not window(2 * np.pi * np.arange(window.n // 2 + 1) / window.n).any():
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
    """Extract the periods from `low` to `high` by two Butterworth filters, applied by Fourier transform.

    `kind` is "tangent" (Pollock 2000) or "sine" (Gómez 2001). Each filter gets the lowest order at which its
    gain is within `tolerance` of 1 inside the band and of 0 outside `edges`. By default the edges lie one
    observation outside the band, and the tolerance is 0.07; a pair gives one for inside and one for outside.
    With `order`, nothing is designed, and `low` and `high` are the periods of half gain.
    `low=2` gives a high-pass filter. `drift` and `fold` are as in `christiano_fitzgerald`.
    """
    sample = Sample("butterworth", y, period, start, column, log)
    low, high = _band(sample, low, high)
    parameters: dict[str, Any] = {"low": low, "high": high, "kind": one_of("kind", kind, "tangent", "sine")}
    if order is None:
        edges, tolerance = _edges(low, high, edges), _tolerances(tolerance)
        gain = Butterworth.design(low, high, edges, tolerance, kind)
        parameters |= {"edges": edges, "tolerance": tolerance}
    elif edges is not None or tolerance is not None:
        raise InputError("edges= and tolerance= choose the order, so they contradict order=. Give one or the other.")
    else:
        order = whole("order", order, 1)
        gain = Butterworth(LowPass(order, low, kind) if low > 2 else None, LowPass(order, high, kind))
    for side, part in (("low", gain.short), ("high", gain.long)):
        if part:
            parameters |= {f"{side}_order": part.order, f"{side}_cutoff": part.cutoff}
    x, extended = _prepare(sample, drift, fold)
    cycle = ideal_band.fourier_cycle(extended, gain)[-len(x) :]
    parameters |= {"drift": drift, "fold": fold}
    return sample.result({"trend": x - cycle, "cycle": cycle}, parameters, partial(_gain_response, gain))


def _band(sample: Sample, low: float | None, high: float | None) -> tuple[float, float]:
    if low is None or high is None:
        period = sample.need_period("low= and high=")
        low, high = max(2, 1.5 * period) if low is None else low, 8 * period if high is None else high
    low, high = between("low", low, 0), between("high", high, 0)
    if not 2 <= low < high:
        raise InputError(
            f"low and high are periods in observations, with 2 ≤ low < high; got low={low:g} and high={high:g}."
        )
    return low, high


def _prepare(sample: Sample, drift: bool, fold: bool) -> tuple[Array, Array]:
    sample.need_values(3)
    x = sample.bridged()
    return x, ideal_band.prepare(x, drift=switch("drift", drift), fold=switch("fold", fold))


def _edges(low: float, high: float, edges: Any) -> tuple[float, float]:
    if edges is None:
        return (low - 1 if low > 3 else (low + 2) / 2), high + 1
    if not isinstance(edges, tuple | list) or len(edges) != 2:
        raise InputError(f"edges must be two periods, one below low and one above high; got {edges!r}.")
    shorter = between("The first of edges", edges[0], 2, low) if low > 2 else low
    return shorter, between("The second of edges", edges[1], high)


def _tolerances(tolerance: Any) -> tuple[float, float]:
    if tolerance is None:
        return 0.07, 0.07
    inside, outside = tolerance if isinstance(tolerance, tuple | list) and len(tolerance) == 2 else [tolerance] * 2
    return between("tolerance", inside, 0, 0.5), between("tolerance", outside, 0, 0.5)


def _gain_response(gain: Callable[[Array], Array], omega: Array) -> Responses:
    return trend_and_cycle(gain(omega))


def _weights_response(weights: Array, date: int, omega: Array) -> Responses:
    leads = np.arange(len(weights)) - date
    return trend_and_cycle(np.array([weights @ np.exp(1j * w * leads) for w in omega]))


def _middle_response(low: float, high: float, n: int, drift: bool, fold: bool, omega: Array) -> Responses:
    """Return the Christiano-Fitzgerald response at the middle date, undoing each step of the preparation."""
    front = n - 2 if fold else 0
    weights = ideal_band.christiano_fitzgerald_weights(low, high, front + n, front + n // 2)
    if fold:
        weights = _before_drift(weights) if drift else weights
        mirrored, weights = weights[:front], weights[front:]
        weights[0] += 2 * mirrored.sum()
        weights[1:-1] -= mirrored[::-1]
    return _weights_response(_before_drift(weights) if drift else weights, n // 2, omega)


def _before_drift(weights: Array) -> Array:
    """Turn weights on the drift-adjusted series into weights on the series."""
    moved = weights @ np.linspace(0, 1, len(weights))
    return np.concatenate([[weights[0] + moved], weights[1:-1], [weights[-1] - moved]])
