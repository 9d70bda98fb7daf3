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

_BLOCK = 4096  # rows of Hamilton's regression that are factorised at a time, so that they stay in the processor's cache
_LARGEST_ORDER = 999  # stands for any larger p or q, which `Arima` then refuses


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
    """Split a series by Hamilton's regression, whose cycle is the error of a forecast made two years earlier.

    The trend is the fitted value of a regression of y(t) on a constant and y(t - horizon), ...,
    y(t - horizon - lags + 1). The first ``horizon + lags - 1`` dates have no estimate, and nor has any date that
    needs a missing value.

    The coefficients are estimated on the whole sample, so later values revise the past.
    ``amb.compare(..., real_time=True)`` gives the cycle as it was first estimated.

    Parameters
    ----------
    y : series or path
        One series: a list, an array, a pandas or polars object, or the path of a file.
    horizon : int, optional
        How far ahead the regression forecasts, in observations. The default is two years.
    lags : int, optional
        The number of successive values in the regression. The default is one year of them.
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
        Its ``components`` are ``date, observed, trend, cycle``. Its ``parameters`` hold the regression's
        ``constant`` and ``coefficients``, from the latest value to the earliest.

    References
    ----------
    Hamilton (2018).

    Examples
    --------
    >>> gdp = amb.datasets.load("us_gdp")
    >>> result = amb.filters.hamilton(gdp, log=True)
    >>> [round(coefficient, 3) for coefficient in result.parameters["coefficients"]]
    [0.884, -0.002, -0.061, 0.159]
    """
    sample = Sample("hamilton", y, period, start, column, log)
    if horizon is None:
        horizon = 2 * sample.need_period("horizon= and lags=")
    if lags is None:
        lags = sample.need_period("horizon= and lags=")
    horizon = whole("horizon", horizon, 1)
    lags = whole("lags", lags, 1)
    sample.need_values(horizon + 2 * lags + 1, "Use a longer series, a shorter horizon, or fewer lags")
    limit_terms(lags, min(len(sample.x), _BLOCK), "lags")

    constant, slopes = _hamilton_regression(sample, horizon, lags)
    fitted = constant + np.convolve(sample.x[:-horizon], slopes, "valid")
    trend = np.concatenate([np.full(horizon + lags - 1, np.nan), fitted])
    parameters = {"horizon": horizon, "lags": lags, "constant": constant, "coefficients": tuple(slopes.tolist())}
    response = partial(_hamilton_response, horizon, slopes)
    return sample.result({"trend": trend, "cycle": sample.x - trend}, parameters, response)


def _hamilton_regression(sample: Sample, horizon: int, lags: int) -> tuple[float, Array]:
    """Return the constant and the slopes, by least squares on the dates that need no missing value."""
    mean = np.nanmean(sample.x)
    x = sample.x - mean
    past = sliding_window_view(x[:-horizon], lags)[:, ::-1]
    target = x[horizon + lags - 1 :]
    row_sums = np.convolve(x[:-horizon], np.ones(lags), "valid") + target
    complete = ~np.isnan(row_sums)
    if complete.sum() < lags + 2:
        raise InputError(
            f"The gaps, from {sample.label(sample.gaps[0])}, leave {complete.sum()} complete rows for "
            f"{lags + 1} coefficients. Use fewer lags, or fill the gaps."
        )
    sample.note_gaps("the dates that need them are left out of the regression, and are null")

    # The constant's regressor has the size of the data, so that the rank does not depend on their units.
    scale = np.nanmax(np.abs(x)) or 1.0
    triangle = np.empty((0, lags + 2))  # R in the QR factorisation of [constant, past, target]
    for first in range(0, len(target), _BLOCK):
        rows = slice(first, first + _BLOCK)
        block = np.column_stack([np.full(len(target[rows]), scale), past[rows], target[rows]])
        triangle = np.asarray(np.linalg.qr(np.vstack([triangle, block[complete[rows]]]), mode="r"))
    coefficients = np.linalg.lstsq(triangle[:, :-1], triangle[:, -1], rcond=1e-13)[0].astype(np.float64)
    slopes = coefficients[1:]
    constant = coefficients[0] * scale + mean * (1 - slopes.sum())
    return float(constant), slopes


def _hamilton_response(horizon: int, slopes: Array, omega: Array) -> Responses:
    """Return 1 - Bʰβ(B) for the cycle, where β(B) has the slopes."""
    lag = np.exp(-1j * omega)
    return trend_and_cycle(1 - np.exp(-1j * omega * horizon) * np.polyval(slopes[::-1], lag))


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
    """Split a series by the Beveridge-Nelson decomposition, whose trend is the long-run forecast less its drift.

    The forecasts come from an ARIMA(p,1,q) model with a drift, which also interpolates missing values. The cycle
    depends heavily on p and q. The series should be seasonally adjusted.

    The model is estimated on the whole sample, by exact maximum likelihood, so later values revise the past.
    ``amb.compare(..., real_time=True)`` gives the cycle as it was first estimated.

    Parameters
    ----------
    y : series or path
        One series: a list, an array, a pandas or polars object, or the path of a file.
    order : tuple of three ints, optional
        ``(p, 1, q)``. By default, p and q are the orders up to 2 that minimise BIC.
    model : amb.Arima, optional
        In place of ``order``: a model with one difference, whose coefficients are used as given.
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
        Its ``components`` are ``date, observed, trend, cycle``. Its ``parameters`` hold the ``model``, the ``drift``
        per observation, the standard deviation ``sigma`` of the innovations, and ``loglik``.

    References
    ----------
    Beveridge and Nelson (1981).

    Examples
    --------
    Trend growth, in percent a quarter:

    >>> gdp = amb.datasets.load("us_gdp")
    >>> result = amb.filters.beveridge_nelson(gdp, (2, 1, 0), log=True)
    >>> round(100 * float(result.parameters["drift"]), 2)
    0.68
    """
    sample = Sample("beveridge_nelson", y, period, start, column, log)
    if model is None:
        model = _estimated_model(sample, order)
    elif order is not None:
        raise InputError("order= estimates the coefficients and model= keeps them. Give one of the two.")
    elif not isinstance(model, Arima) or model.d != 1 or model.seasonal_d:
        raise InputError(f"model must be an amb.Arima with d=1 and no seasonal difference; got {model}.")
    fit = fit_arima(sample, model)
    is_random_walk = len(fit.model.polynomials.stationary) == len(fit.model.polynomials.ma) == 1
    if is_random_walk:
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
    ar = fit.model.polynomials.stationary
    w = np.diff(fit.linearized) - fit.mean
    cholesky = fit.last_band_rows()  # column k has the weight of each error in the z that comes k dates later
    errors = fit.residuals * np.sqrt(cholesky[:, 0])
    ar_tails = ar.sum() - np.cumsum(ar)
    total = -np.convolve(w, ar_tails)[: len(w)]  # φ(1)Σŵ, so far without Σẑ
    still_to_come = np.zeros(len(w))  # of the effect of each error, `age` dates after it
    for age in reversed(range(cholesky.shape[1] - 1)):
        still_to_come += errors * cholesky[:, age + 1]
        total[age:] += still_to_come[: max(len(w) - age, 0)]
    return np.concatenate([[0.0], 0.0 - total / ar.sum()])  # subtracting from 0.0 avoids a cycle of -0.0


def _estimated_model(sample: Sample, order: Any) -> Arima:
    """Estimate the model of that order, or else choose among the orders up to (2, 1, 2) by BIC."""
    orders = [(p, 1, q) for p, q in product(range(3), repeat=2)] if order is None else [order]
    candidates = [_of_order(each) for each in orders]
    largest = candidates[-1]
    sample.need_values(sum(largest.order) + 4, "Use a longer series, or a smaller order")
    fits = (estimate(candidate, sample.x) for candidate in candidates)
    return min(fits, key=_bic).model


def _of_order(order: Any) -> Arima:
    """Return the ARIMA(p,1,q) model with a drift, and zeros for its coefficients."""
    if not isinstance(order, tuple | list) or len(order) != 3 or order[1] != 1:
        raise InputError(f"order must be (p, 1, q), since the trend is a random walk; got {order!r}.")
    p, _, q = order
    p = min(whole("p", p, 0), _LARGEST_ORDER)
    q = min(whole("q", q, 0), _LARGEST_ORDER)
    return Arima(ar=(0.0,) * p, d=1, ma=(0.0,) * q, mean=True)


def _bic(fit: Fit) -> float:
    return -2 * fit.loglik + (len(fit.model.ar) + len(fit.model.ma)) * math.log(fit.size)


def _beveridge_nelson_response(model: Arima, omega: Array) -> Responses:
    """Return 1 - ψ(1)/ψ(B) for the cycle, with ψ = θ/φ."""
    ar = model.polynomials.stationary
    ma = model.polynomials.ma
    long_run_effect = ma.sum() / ar.sum()  # ψ(1)
    numerator = add(ma, -long_run_effect * ar)
    lag = np.exp(-1j * omega)
    return trend_and_cycle(np.polyval(numerator[::-1], lag) / np.polyval(ma[::-1], lag))
