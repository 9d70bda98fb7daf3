"""The Hodrick-Prescott filter: two-sided, one-sided, extended by an ARIMA model (HPA), or with λ estimated."""

import math
from collections.abc import Iterable
from functools import partial
from typing import Any, Literal

import numpy as np

from amb.arima import Arima
from amb.components.hp import HodrickPrescott, choose_lamb
from amb.errors import InputError, ModelError
from amb.filters import penalised, schlicht
from amb.filters.extension import fit_arima, hpa_cycle
from amb.filters.level_slope import SmoothTrend, hp_into
from amb.filters.result import Columns, FilterResult, Responses, trend_and_cycle
from amb.filters.sample import Sample
from amb.support.checks import between, one_of, switch
from amb.support.types import Array, Data, When


def hp(
    y: Data,
    lamb: float | Literal["ml", "moments"] | None = None,
    *,
    cutoff: float | None = None,
    one_sided: bool = False,
    extend: Arima | Literal["arima"] | bool | None = False,
    breaks: When | Iterable[When] | None = None,
    printed: bool = False,
    log: bool = False,
    period: int | None = None,
    start: When | None = None,
    column: str | None = None,
) -> FilterResult:
    """Split `y` by the Hodrick-Prescott filter, whose trend g minimises Σ(y - g)² + λΣ((1 - B)²g)².

    `lamb` is λ: by default 1600 on quarters, and the same cut-off at any other frequency. `cutoff` gives it
    as the period of half gain, in years. `lamb="ml"` or `"moments"` estimates it (Schlicht 2004); the two
    agree unless `printed=True` asks for the paper's own biased criteria.

    `one_sided` uses at each date only the values up to it, for the bands too, so λ cannot be estimated.
    `extend="arima"`, or an `amb.Arima`, first continues the series with forecasts and backcasts (HPA, Kaiser and
    Maravall 1999). `breaks` are the first dates of new levels, whose shifts go wholly to the trend. The result has
    `bands()` and `forecast(h)`, except for HPA.
    """
    sample = Sample("hp", y, period, start, column, log)
    dates, steps = sample.steps(breaks)
    sample.need_values(3 + len(steps))
    if switch("one_sided", one_sided) and isinstance(lamb, str):
        raise InputError(
            f"one_sided=True needs a number for lamb, not {lamb!r}: a λ estimated from the whole sample would let "
            "later values move the past. Leave lamb out, or estimate it on the first years alone and give that number."
        )
    parameters = _smoothing(sample, lamb, cutoff, switch("printed", printed), steps)
    value, x = parameters["lamb"], sample.x
    parameters["one_sided"] = bool(one_sided)
    if extend is not False and extend is not None:
        if one_sided or not 0 < value < math.inf:
            raise InputError(
                "extend= contradicts one_sided=True: at the last date HPA is already one-sided. Give one of them."
                if one_sided
                else f"λ is estimated at {value:g}, and extend= needs a positive, finite one. Give lamb a number."
            )
        fit = fit_arima(sample, extend, steps)
        cycle = hpa_cycle(fit, value)
        trend = fit.linearized + fit.beta @ steps - cycle
        parameters |= {"model": fit.model, **_sizes(dates, fit.beta)}
        return sample.result({"trend": trend, "cycle": cycle}, parameters, partial(_response, value, False))

    sample.note_gaps("the trend is estimated there, and the cycle is null")
    value = value or schlicht.usable(value, np.arange(2.0))
    if one_sided:
        trend, _ = concurrent_trend(x, value, steps)
        cycle = x - trend
        parameters |= (
            _sizes(dates, penalised.solve(x, [penalised.trend_part(2, value)], steps).effects) if dates else {}
        )
    elif len(steps) or len(sample.gaps):
        solution = penalised.solve(x, [penalised.trend_part(2, value)], steps)
        trend, cycle = solution.components[0], x - solution.components[0]
        parameters |= _sizes(dates, solution.effects)
    else:
        trend, cycle = hp_split(x, value)
    return sample.result(
        {"trend": trend, "cycle": cycle},
        parameters,
        partial(_response, value, one_sided),
        errors=partial(_errors, x, value, steps, one_sided, parameters.get("noise_variance") or None),
        forecast=partial(_forecast, x, value, steps),
    )


def hp_split(x: Array, lamb: float) -> tuple[Array, Array]:
    """Return the HP trend and cycle of a series without gaps, or of each row of a matrix."""
    x = np.ascontiguousarray(x, np.float64)
    trend, cycle = np.empty(x.shape), np.empty(x.shape)
    for row in np.ndindex(x.shape[:-1]) if x.ndim > 1 else [()]:
        hp_into(x[row], float(lamb), trend[row], cycle[row])
    return trend, cycle


def concurrent_trend(x: Array, lamb: float, steps: Array | None = None) -> tuple[Array, Array]:
    """Return the last value of the HP trend of each first stretch of `x`, and its variance over the cycle's.

    That is the Kalman filter's level. The breaks are estimated anew at each date, from the innovations so
    far.
    """
    z = np.empty((0, len(x))) if steps is None else steps
    model, data = _observed(x, lamb, z)
    states, variances = model.filter(data)
    level, variance = states[:, 0], variances[:, 0, 0]
    latest = np.cumsum(~np.isnan(x)) - 1
    if len(data) < len(x):  # a gap continues the last state along its slope
        ahead = np.arange(len(x)) - model.times[latest]
        level = level[latest] + ahead[:, None] * states[latest, 1]
        variance = model.variance_ahead(variances[latest], ahead)
    trend = level[:, 0].copy()
    if len(z):
        errors, _ = model.innovations(data)
        products, covariance = (each[latest] for each in _break_regressions(errors))
        missed = z.T - level[:, 1:]
        trend += np.einsum("ti,tij,tj->t", missed, covariance, products)
        variance = variance + np.einsum("ti,tij,tj->t", missed, covariance, missed)
    # In a gap the past may show no slope yet, or nothing of a break that has begun.
    unknown = np.isnan(x) & ((latest == 0) | (z != data[latest, 1:].T).any(0))
    return np.where(unknown, np.nan, trend), np.where(unknown, np.nan, variance)


def _break_regressions(errors: Array) -> tuple[Array, Array]:
    """Return Z′y and (Z′Z)⁻¹ up to each date. The first column of innovations is y, and those of the steps are Z."""
    moments = np.cumsum(errors[:, 1:, None] * errors[:, None, :], axis=0)
    covariance = np.linalg.pinv(moments[..., 1:], rcond=1e-12, hermitian=True)
    return moments[..., 0], np.asarray(covariance, np.float64)


def _observed(x: Array, lamb: float, steps: Array) -> tuple[SmoothTrend, Array]:
    """Return the model at the dates that have values, and those values with the steps as further columns."""
    seen = np.flatnonzero(~np.isnan(x))
    return SmoothTrend(seen.astype(np.float64), lamb, discrete=True), np.column_stack([x, steps.T])[seen]


def _smoothing(sample: Sample, lamb: Any, cutoff: float | None, printed: bool, steps: Array) -> dict[str, Any]:
    if not isinstance(lamb, str):
        if printed:
            raise InputError("printed=True chooses how λ is estimated. Give it with lamb='ml' or lamb='moments'.")
        return {"lamb": fixed_lamb(sample, lamb, cutoff)}
    method = one_of("lamb, if not a number,", lamb, "ml", "moments")
    if cutoff is not None:
        raise InputError(f"lamb={lamb!r} and cutoff={cutoff!r} both set the HP smoothing. Give one of them.")
    sample.need_values(5 + len(steps))
    model, data = _observed(sample.x, math.inf, steps)
    criterion = f"printed-{method}" if printed else "diffuse"
    return {**estimated_lamb(sample, model, data, criterion), "criterion": criterion}


def fixed_lamb(sample: Sample, lamb: float | None, cutoff: float | None) -> float:
    """Return the λ given, or that of the cut-off, or the default for the frequency."""
    value = choose_lamb(lamb, cutoff, sample.need_period("lamb=") if lamb is None else sample.period)
    return between("lamb", value, 1e-13, 1e60)


def estimated_lamb(sample: Sample, model: SmoothTrend, data: Array, criterion: str = "diffuse") -> dict[str, Any]:
    """Estimate the λ of `model` from the first column of `data`, the others being regressors; and report on it."""
    x, regressors = data[:, 0], data[:, 1:].T
    schlicht.require_variation(model, x, regressors)
    found = schlicht.estimate_variances(
        x, criterion, times=model.times, discrete=model.discrete, rho=model.rho, regressors=regressors
    )
    lamb = float(found.lamb[0])
    if math.isnan(lamb):
        raise ModelError(
            f"Schlicht's {criterion} criterion has no interior maximum for this series. Leave out "
            "printed=True: the exact likelihood always has a maximum."
        )
    if boundary := lamb in (0, math.inf):
        outcome = "the trend is a straight line" if lamb else "the trend is the series itself, and the cycle zero"
        sample.notes.alert(f"The likelihood is highest on the boundary, at λ = {lamb:g}: {outcome}.")
    report = {"noise_variance": float(found.noise[0]), "trend_variance": float(found.trend[0])}
    if criterion == "diffuse":
        report["loglik"] = schlicht.loglik(float(found.score[0]), len(x) - 2 - len(regressors))
    return {"lamb": lamb, **report, "boundary": boundary}


def _sizes(dates: list[str], effects: Array) -> dict[str, Any]:
    return {"breaks": dict(zip(dates, effects.tolist(), strict=True))} if dates else {}


def _response(lamb: float, one_sided: bool, omega: Array) -> Responses:
    """Return λ|1 - B|⁴/(1 + λ|1 - B|⁴) for the cycle, or kc(1 - B)²/H(B) when it is one-sided."""
    if lamb == math.inf:
        return trend_and_cycle(1.0 * (np.sin(omega / 2) != 0))
    model, lag = HodrickPrescott(lamb), np.exp(-1j * omega)
    if one_sided:
        return trend_and_cycle(model.kc * (1 - lag) ** 2 / np.polyval(model.ma[::-1], lag))
    return trend_and_cycle(model.cycle_gain(omega))


def _errors(x: Array, lamb: float, steps: Array, one_sided: bool, noise: float | None) -> Columns:
    """Return the standard errors of trend and cycle. `noise` is the cycle's variance, if it came with λ."""
    variance = _one_sided_variance(x, lamb, steps) if one_sided else _two_sided_variance(x, lamb, steps, noise)
    sd = np.sqrt(variance)
    return {"trend": sd, "cycle": np.where(np.isnan(x), np.nan, sd)}


def _two_sided_variance(x: Array, lamb: float, steps: Array, noise: float | None) -> Array:
    """Return the diagonal of σ²(I + λP′P)⁻¹ (Schlicht's (50)), plus what the breaks' sizes add."""
    model, data = _observed(x, lamb, steps)
    if noise is None:
        squares, _ = schlicht.residual_squares(model, data[:, :1], data[:, 1:].T)
        noise = squares[0] / (len(data) - 2 - len(steps))
    every = np.arange(len(x), dtype=np.float64)
    _, variance = model.smooth(data[:, 0]).at(every)
    if len(steps):
        missed = steps - [model.smooth(step).at(every)[0] for step in data[:, 1:].T]
        errors, _ = model.innovations(data[:, 1:])
        variance += (missed * np.linalg.solve(errors.T @ errors, missed)).sum(0)
    return noise * variance


def _one_sided_variance(x: Array, lamb: float, steps: Array) -> Array:
    """Return the variance of the concurrent trend, with σ² estimated at each date from the values up to it."""
    model, data = _observed(x, lamb, steps)
    errors, _ = model.innovations(data)
    squares = np.cumsum(errors[:, 0] ** 2)
    if len(steps):
        products, covariance = _break_regressions(errors)
        squares -= np.einsum("ti,tij,tj->t", products, covariance, products)
    freedom = np.arange(1, len(data) + 1) - 2 - data[:, 1:].sum(axis=1)
    noise = np.maximum(squares, 0.0) / np.where(freedom > 0, freedom, np.nan)
    latest = np.cumsum(~np.isnan(x)) - 1
    return noise[latest] * concurrent_trend(x, lamb, steps)[1]


def _forecast(x: Array, lamb: float, steps: Array, h: int, ar_only: bool) -> Columns:
    """Continue the trend along its last slope. There are no MA terms, so `ar_only` changes nothing."""
    future = np.pad(x, (0, h), constant_values=np.nan), np.pad(steps, ((0, 0), (0, h)), constant_values=1.0)
    trend = penalised.solve(future[0], [penalised.trend_part(2, lamb)], future[1]).components[0]
    return {"trend": trend[len(x) :], "cycle": np.zeros(h)}
