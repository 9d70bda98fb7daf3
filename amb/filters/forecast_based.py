"""Filters whose trend is a forecast: Hamilton's (2018) regression, and Beveridge and Nelson's (1981) long run."""

import math
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from amb.algebra.polynomials import add
from amb.arima import Arima, Fit, estimate
from amb.errors import InputError
from amb.filters.extension import fit_arima
from amb.filters.result import FilterResult, Responses, trend_and_cycle
from amb.filters.sample import Sample
from amb.support.checks import limit_terms, whole
from amb.support.types import Array, Data, When

_BLOCK = 4096


def hamilton(
    y: Data,
    horizon: int | None = None,
    lags: int | None = None,
    *,
    log: bool = False,
    period: int | None = None,
    start: When | None = None,
    column: str | None = None,
) -> FilterResult:
    """Take as the cycle the error of a regression of y(t) on 1, y(t - horizon), ..., y(t - horizon - lags + 1).

    The defaults are a `horizon` of two years and one year of `lags`. The first horizon + lags - 1 dates are
    null, and so is every date whose regressors have a gap.
    """
    sample = Sample("hamilton", y, period, start, column, log)
    h = whole("horizon", 2 * sample.need_period("horizon= and lags=") if horizon is None else horizon, 1)
    p = whole("lags", sample.need_period("horizon= and lags=") if lags is None else lags, 1)
    sample.need_values(h + 2 * p + 1, "Use a longer series, a shorter horizon, or fewer lags")
    limit_terms(p, min(len(sample.x), _BLOCK), "lags")
    origin = np.nanmean(sample.x)
    x = sample.x - origin
    past, later = sliding_window_view(x[:-h], p)[:, ::-1], x[h + p - 1 :]
    complete = ~np.isnan(np.convolve(x[:-h], np.ones(p), "valid") + later)
    if complete.sum() < p + 2:
        raise InputError(
            f"The gaps, from {sample.label(sample.gaps[0])}, leave {complete.sum()} complete rows for "
            f"{p + 1} coefficients. Use fewer lags, or fill the gaps."
        )
    sample.note_gaps("the dates that need them are left out of the regression, and are null")
    scale = np.nanmax(np.abs(x)) or 1.0  # the constant's regressor, so that the rank is free of units
    triangle = np.empty((0, p + 2))
    for first in range(0, len(later), _BLOCK):  # QR by blocks, which stay in the cache
        rows = slice(first, first + _BLOCK)
        block = np.column_stack([np.full(len(later[rows]), scale), past[rows], later[rows]])
        triangle = np.asarray(np.linalg.qr(np.vstack([triangle, block[complete[rows]]]), mode="r"))
    coefficients = np.linalg.lstsq(triangle[:, :-1], triangle[:, -1], rcond=1e-13)[0].astype(np.float64)
    constant, slopes = coefficients[0] * scale + origin * (1 - coefficients[1:].sum()), coefficients[1:]
    trend = np.concatenate([np.full(h + p - 1, np.nan), constant + np.convolve(sample.x[:-h], slopes, "valid")])
    parameters = {
        "horizon": h,
        "lags": p,
        "constant": float(constant),
        "coefficients": tuple(slopes.tolist()),
    }
    return sample.result(
        {"trend": trend, "cycle": sample.x - trend}, parameters, partial(_hamilton_response, h, slopes)
    )


def _hamilton_response(horizon: int, slopes: Array, omega: Array) -> Responses:
    return trend_and_cycle(1 - np.exp(-1j * omega * horizon) * np.polyval(slopes[::-1], np.exp(-1j * omega)))


def beveridge_nelson(
    y: Data,
    order: tuple[int, int, int] | None = None,
    *,
    model: Arima | None = None,
    log: bool = False,
    period: int | None = None,
    start: When | None = None,
    column: str | None = None,
) -> FilterResult:
    """Take as the trend the level at which the series is expected to settle, once its drift is set aside.

    The forecasts are those of an ARIMA(p,1,q) with a drift, estimated by exact maximum likelihood: of the
    given `order`, or with the p and q up to 2 that minimise BIC. `model` gives an `amb.Arima` whose
    coefficients are kept. The series should be seasonally adjusted.
    """
    sample = Sample("beveridge_nelson", y, period, start, column, log)
    if model is None:
        candidates = (
            [_of_order(order)] if order is not None else [_of_order((p, 1, q)) for p, q in product(range(3), repeat=2)]
        )
        sample.need_values(sum(candidates[-1].order) + 4, "Use a longer series, or a smaller order")
        model = min((estimate(candidate, sample.x) for candidate in candidates), key=_bic).model
    elif order is not None:
        raise InputError("order= estimates the coefficients and model= keeps them. Give one of the two.")
    elif not isinstance(model, Arima) or model.d != 1 or model.seasonal_d:
        raise InputError(f"model must be an amb.Arima with d=1 and no seasonal difference; got {model}.")
    fit = fit_arima(sample, model)
    if len(fit.model.polynomials.stationary) == len(fit.model.polynomials.ma) == 1:
        sample.notes.alert(
            "The model is a random walk, which is its own trend, so the cycle is zero. Try order=(2, 1, 2)."
        )
    cycle = beveridge_nelson_cycle(fit)
    parameters = {"model": fit.model, "drift": fit.mean, "sigma": math.sqrt(fit.sigma2), "loglik": fit.loglik}
    columns = {"trend": fit.linearized - cycle, "cycle": cycle}
    return sample.result(columns, parameters, partial(_beveridge_nelson_response, fit.model))


def beveridge_nelson_cycle(fit: Fit) -> Array:
    """Return minus the sum of all the forecasts of w = Δy - μ, at each date from the values up to it.

    Summing φ(B)w = z over the future gives φ(1)Σŵ = Σẑ - Σᵢ(φᵢ₊₁ + φᵢ₊₂ + ...)w(t - i). The forecasts of z
    are its one-step errors so far, carried forward by the Cholesky factor of its covariance.
    """
    ar, w = fit.model.polynomials.stationary, np.diff(fit.linearized) - fit.mean
    band = fit.last_band_rows()
    errors = fit.residuals * np.sqrt(band[:, 0])
    total = -np.convolve(w, ar.sum() - np.cumsum(ar))[: len(w)]
    still_to_come = np.zeros(len(w))
    for age in reversed(range(band.shape[1] - 1)):
        still_to_come += errors * band[:, age + 1]
        total[age:] += still_to_come[: max(len(w) - age, 0)]
    return np.concatenate([[0.0], 0.0 - total / ar.sum()])


def _of_order(order: Any) -> Arima:
    if not isinstance(order, tuple | list) or len(order) != 3 or order[1] != 1:
        raise InputError(f"order must be (p, 1, q), since the trend is a random walk; got {order!r}.")
    p, q = (min(whole(name, value, 0), 999) for name, value in (("p", order[0]), ("q", order[2])))
    return Arima(ar=(0.0,) * p, d=1, ma=(0.0,) * q, mean=True)


def _bic(fit: Fit) -> float:
    return -2 * fit.loglik + (len(fit.model.ar) + len(fit.model.ma)) * math.log(fit.size)


def _beveridge_nelson_response(model: Arima, omega: Array) -> Responses:
    """Return 1 - ψ(1)/ψ(B) for the cycle, with ψ = θ/φ."""
    ar, ma, lag = model.polynomials.stationary, model.polynomials.ma, np.exp(-1j * omega)
    return trend_and_cycle(np.polyval(add(ma, -ma.sum() / ar.sum() * ar)[::-1], lag) / np.polyval(ma[::-1], lag))
