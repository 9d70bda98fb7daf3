"""The Hodrick-Prescott filter: two-sided, one-sided, extended by an ARIMA model (HPA), or with λ estimated.

Throughout, `x` is the series with NaN at its gaps, and `steps` has a row of zeros and ones for each break.
"""

import math
from collections.abc import Iterable
from functools import partial
from typing import Any, Literal

import numpy as np

from amb.arima import Arima
from amb.components.hp import HodrickPrescott, choose_lamb
from amb.errors import InputError, ModelError
from amb.filters import hp_kalman, penalised, schlicht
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
    """Split a series into trend and cycle by the Hodrick-Prescott (HP) filter.

    The trend g minimises Σ(y - g)² + λΣ(Δ²g)², and the cycle is the series less the trend. The filter does not
    remove seasonality. At a missing value the trend is estimated, and the cycle is null.

    Parameters
    ----------
    y : series or path
        One series: a list, an array, a pandas or polars object, or the path of a file.
    lamb : float or {"ml", "moments"}, optional
        The smoothing parameter λ. The default is 1600 for quarterly data, and at any other frequency the λ with
        the same cut-off of 9.9 years. ``"ml"`` estimates λ by maximising the exact diffuse likelihood, and
        ``"moments"`` gives the same estimate (Schlicht 2004). An estimate of 0 or infinity brings a warning.
    cutoff : float, optional
        In place of ``lamb``: the length in years of the wave that goes half to the trend and half to the cycle.
    one_sided : bool, default False
        Use at each date only the values up to that date, for the band too. λ cannot then be estimated. At the
        first two dates the cycle is zero, and has no band.
    extend : "arima", amb.Arima or False, default False
        First extend the series by forecasts and backcasts, which reduces the revisions of the latest values. This
        is the HPA filter of Kaiser and Maravall (1999). ``"arima"`` chooses and estimates a model, and an
        ``amb.Arima`` is used with its coefficients as given. The model also interpolates missing values.
    breaks : date or list of dates, optional
        The first dates of new levels. The shifts are estimated, and go wholly to the trend.
    printed : bool, default False
        Estimate λ by the criteria (87) and (114) as Schlicht printed them. They overestimate λ, and may have no
        maximum.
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
        Its ``components`` are ``date, observed, trend, cycle``. Without ``extend`` it has ``bands`` and
        ``forecast``. Its ``parameters`` hold ``lamb`` and ``one_sided``, the size of each of the ``breaks``, and
        the ``model`` of ``extend``. An estimated λ adds ``noise_variance``, ``trend_variance``, ``loglik``,
        ``criterion``, and ``boundary``, which is true if the estimate is 0 or infinite.

    References
    ----------
    Hodrick and Prescott (1997); Kaiser and Maravall (1999); Schlicht (2004).

    Examples
    --------
    US GDP in the first quarter of 1983, in percent of its trend:

    >>> gdp = amb.datasets.load("us_gdp")
    >>> cycle = amb.filters.hp(gdp, log=True).components["cycle"]
    >>> round(100 * (cycle[52] - 1), 1)
    -4.2
    """
    sample = Sample("hp", y, period, start, column, log)
    break_dates, steps = sample.level_shifts(breaks)
    sample.need_values(3 + len(steps))
    one_sided = switch("one_sided", one_sided)
    if one_sided and isinstance(lamb, str):
        raise InputError(
            f"one_sided=True needs a number for lamb, not {lamb!r}: a λ estimated from the whole sample would let "
            "later values move the past. Leave lamb out, or estimate it on the first years alone and give that number."
        )
    parameters = _smoothing(sample, lamb, cutoff, switch("printed", printed), steps)
    parameters["one_sided"] = bool(one_sided)
    if extend is False or extend is None:
        return _plain_hp(sample, parameters, break_dates, steps)
    return _extended_hp(sample, extend, parameters, break_dates, steps)


def _plain_hp(sample: Sample, parameters: dict[str, Any], break_dates: list[str], steps: Array) -> FilterResult:
    """Filter the series as it is, without forecasts."""
    sample.note_gaps("the trend is estimated there, and the cycle is null")
    x = sample.x
    one_sided = parameters["one_sided"]
    lamb = parameters["lamb"]
    if lamb == 0:
        lamb = schlicht.NEAR_ZERO_LAMB

    if one_sided:
        trend, _ = hp_kalman.concurrent_trend(x, lamb, steps)
        cycle = x - trend
        if break_dates:
            parameters |= _break_sizes(break_dates, _penalised_trend(x, lamb, steps).effects)
    elif break_dates or len(sample.gaps):
        solution = _penalised_trend(x, lamb, steps)
        trend = solution.components[0]
        cycle = x - trend
        parameters |= _break_sizes(break_dates, solution.effects)
    else:
        trend, cycle = hp_split(x, lamb)

    noise_variance = parameters.get("noise_variance") or None
    return sample.result(
        {"trend": trend, "cycle": cycle},
        parameters,
        partial(_response, lamb, one_sided),
        errors=partial(_errors, x, lamb, steps, one_sided, noise_variance),
        forecast=partial(_forecast, x, lamb, steps),
    )


def _extended_hp(
    sample: Sample, model: Any, parameters: dict[str, Any], break_dates: list[str], steps: Array
) -> FilterResult:
    """Filter the series once the forecasts and backcasts of an ARIMA model have extended it (HPA)."""
    lamb = parameters["lamb"]
    if parameters["one_sided"]:
        raise InputError(
            "extend= contradicts one_sided=True: at the last date the extended filter is already one-sided. "
            "Give one of them."
        )
    if not 0 < lamb < math.inf:
        raise InputError(f"λ is estimated at {lamb:g}, and extend= needs a positive, finite one. Give lamb a number.")
    fit = fit_arima(sample, model, steps)
    cycle = hpa_cycle(fit, lamb)
    trend = fit.linearized + fit.beta @ steps - cycle
    parameters |= {"model": fit.model, **_break_sizes(break_dates, fit.beta)}
    return sample.result({"trend": trend, "cycle": cycle}, parameters, partial(_response, lamb, False))


def hp_split(x: Array, lamb: float) -> tuple[Array, Array]:
    """Return the HP trend and cycle of a series without gaps, or of each row of a matrix."""
    x = np.ascontiguousarray(x, np.float64)
    trend = np.empty(x.shape)
    cycle = np.empty(x.shape)
    for row in np.ndindex(x.shape[:-1]):
        hp_into(x[row], float(lamb), trend[row], cycle[row])
    return trend, cycle


def _penalised_trend(x: Array, lamb: float, steps: Array) -> penalised.Solution:
    """Solve the HP problem in its general form, which allows gaps and breaks."""
    return penalised.solve(x, [penalised.trend_part(2, lamb)], steps)


def _break_sizes(dates: list[str], effects: Array) -> dict[str, Any]:
    """Return the entry of `parameters` for the breaks, which is absent if there are none."""
    if not dates:
        return {}
    return {"breaks": dict(zip(dates, effects.tolist(), strict=True))}


def _smoothing(sample: Sample, lamb: Any, cutoff: float | None, printed: bool, steps: Array) -> dict[str, Any]:
    """Return the entries of `parameters` for λ, whether it is given or estimated."""
    if not isinstance(lamb, str):
        if printed:
            raise InputError("printed=True chooses how λ is estimated. Give it with lamb='ml' or lamb='moments'.")
        return {"lamb": fixed_lamb(sample, lamb, cutoff)}
    method = one_of("lamb, if not a number,", lamb, "ml", "moments")
    if cutoff is not None:
        raise InputError(f"lamb={lamb!r} and cutoff={cutoff!r} both set the HP smoothing. Give one of them.")
    sample.need_values(5 + len(steps))
    model, data = hp_kalman.model_and_data(sample.x, math.inf, steps)
    criterion = f"printed-{method}" if printed else "diffuse"
    return {**estimated_lamb(sample, model, data, criterion), "criterion": criterion}


def fixed_lamb(sample: Sample, lamb: float | None, cutoff: float | None) -> float:
    """Return the λ given, or that of the cut-off, or the default for the frequency."""
    period = sample.need_period("lamb=") if lamb is None else sample.period
    return between("lamb", choose_lamb(lamb, cutoff, period), 1e-13, 1e60)


def estimated_lamb(sample: Sample, model: SmoothTrend, data: Array, criterion: str = "diffuse") -> dict[str, Any]:
    """Estimate the λ of `model`, and return the entries of `parameters` that report it.

    The first column of `data` is the series, and the others are regressors.
    """
    x = data[:, 0]
    regressors = data[:, 1:].T
    schlicht.require_variation(model, x, regressors)
    variances = schlicht.estimate_variances(
        x, criterion, times=model.times, discrete=model.discrete, rho=model.rho, regressors=regressors
    )
    lamb = float(variances.lamb[0])
    if math.isnan(lamb):
        raise ModelError(
            f"Schlicht's {criterion} criterion has no interior maximum for this series. Leave out "
            "printed=True: the exact likelihood always has a maximum."
        )
    on_boundary = lamb in (0, math.inf)
    if on_boundary:
        outcome = "the trend is the series itself, and the cycle zero" if lamb == 0 else "the trend is a straight line"
        sample.notes.alert(f"The likelihood is highest on the boundary, at λ = {lamb:g}: {outcome}.")
    entries = {"lamb": lamb, "noise_variance": float(variances.noise[0]), "trend_variance": float(variances.trend[0])}
    if criterion == "diffuse":
        entries["loglik"] = schlicht.loglik(float(variances.score[0]), len(x) - 2 - len(regressors))
    return {**entries, "boundary": on_boundary}


def _response(lamb: float, one_sided: bool, omega: Array) -> Responses:
    """Return the frequency responses. The cycle's is λ|1 - B|⁴/(1 + λ|1 - B|⁴), or kc(1 - B)²/H(B) if one-sided."""
    if lamb == math.inf:  # the trend is a line, so the cycle keeps every frequency but zero
        return trend_and_cycle(np.where(np.sin(omega / 2) == 0, 0.0, 1.0))
    model = HodrickPrescott(lamb)
    if one_sided:
        lag = np.exp(-1j * omega)
        return trend_and_cycle(model.kc * (1 - lag) ** 2 / np.polyval(model.ma[::-1], lag))
    return trend_and_cycle(model.cycle_gain(omega))


def _errors(x: Array, lamb: float, steps: Array, one_sided: bool, noise: float | None) -> Columns:
    """Return the standard errors of trend and cycle. `noise` is the cycle's variance, if it was estimated with λ."""
    if one_sided:
        variance = hp_kalman.one_sided_variance(x, lamb, steps)
    else:
        variance = hp_kalman.two_sided_variance(x, lamb, steps, noise)
    sd = np.sqrt(variance)
    return {"trend": sd, "cycle": np.where(np.isnan(x), np.nan, sd)}


def _forecast(x: Array, lamb: float, steps: Array, h: int, ar_only: bool) -> Columns:
    """Continue the trend along its last slope. There are no MA terms, so `ar_only` changes nothing."""
    with_future = np.pad(x, (0, h), constant_values=np.nan)
    longer_steps = np.pad(steps, ((0, 0), (0, h)), constant_values=1.0)
    trend = _penalised_trend(with_future, lamb, longer_steps).components[0]
    return {"trend": trend[len(x) :], "cycle": np.zeros(h)}
