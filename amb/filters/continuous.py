"""The HP filter in continuous time (Iannaccone and Otranto), for observations at any dates."""

import math
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import Any, Literal

import numpy as np
import polars as pl

from amb.algebra.polynomials import squared_gain
from amb.components.hp import choose_lamb
from amb.errors import InputError
from amb.filters import schlicht
from amb.filters.clock import Clock, as_list, days_of
from amb.filters.hodrick_prescott import estimated_lamb
from amb.filters.level_slope import SmoothTrend
from amb.filters.result import Columns, FilterResult, Responses, trend_and_cycle
from amb.filters.sample import Sample
from amb.io.inputs import as_series
from amb.support.checks import between, one_of
from amb.support.types import Array, Data, When

_LARGEST_RHO = 0.995  # the bound on the estimate of the cycle's autocorrelation


def generalized_hp(
    y: Data,
    lamb: float | Literal["ml"] | None = None,
    *,
    times: Data = None,
    cycle: Literal["white", "ar1"] = "white",
    rho: float | None = None,
    cutoff: float | None = None,
    log: bool = False,
    period: int | None = None,
    start: When | None = None,
    column: str | None = None,
) -> FilterResult:
    """Split a series observed at any dates by the HP filter in continuous time.

    The trend g minimises Σ(y - g)² + λ∫g″², which makes it a cubic smoothing spline. The dates may be irregular, or
    change frequency. On regular dates the result is near that of ``hp`` for λ = 1600, but not for λ = 1. At a missing
    value the trend is estimated, and the cycle is null.

    Parameters
    ----------
    y : series or path
        One series: a list, an array, a pandas or polars object, or the path of a file.
    lamb : float or "ml", optional
        The smoothing parameter λ, whose unit is time cubed: see the notes. By default it is estimated by maximum
        likelihood. It is the variance of the cycle over that of the trend's shocks.
    times : list of dates or of numbers, optional
        The time of each value, in rising order. Dates are for a series that has none of its own.
    cycle : {"white", "ar1"}, default "white"
        The model of the cycle: white noise, or a first-order autoregression.
    rho : float, optional
        The autocorrelation of an ``"ar1"`` cycle over one period, or over the median step if the series has no
        frequency. By default it is estimated.
    cutoff : float, optional
        In place of ``lamb``: the length in years of the wave that goes half to the trend and half to the cycle.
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
        Its ``components`` are ``date, observed, trend, cycle``, and it has ``bands`` and ``trend_at``. Its
        ``parameters`` hold ``lamb``, ``rho``, and for dated series the units of time in a year as ``period``. An
        estimated λ adds ``noise_variance``, ``trend_variance``, ``loglik`` and ``boundary``, as in ``hp``.

    Notes
    -----
    The unit of time is the first of these that applies:

    - that of ``times``, if they are numbers;
    - the series' own period, if it has a frequency or you give ``period``;
    - the month, if all dates fall on the same day of the month, or all at its end;
    - the day.

    References
    ----------
    Iannaccone and Otranto, on signal extraction in continuous time.

    Examples
    --------
    A quarterly survey that became monthly:

    >>> dates = ["2020-01", "2020-04", "2020-07", "2020-10", "2020-11", "2020-12"]
    >>> result = amb.filters.generalized_hp([3.1, 3.4, 3.3, 3.9, 4.0, 4.4], lamb=50, times=dates)
    >>> result.components["trend"].round(2).to_list()
    [3.05, 3.29, 3.56, 3.93, 4.06, 4.21]
    """
    if times is not None and not _are_numbers(times):
        y = _dated(y, times, column)
        times = None
    sample = Sample("generalized_hp", y, period, start, column, log, regular=False)
    sample.need_values(3)
    all_times, clock = _times(sample, times)
    observed = ~np.isnan(sample.x)
    x = sample.x[observed]
    median_step = float(np.median(np.diff(all_times[observed])))

    # The model counts time in the unit to which rho refers, and λ has the unit of time cubed.
    unit = 1.0 if times is None and sample.period else median_step
    model = SmoothTrend(all_times[observed] / unit, math.inf)
    per_year = clock.period if clock else sample.period
    given_lamb = _given_lamb(lamb, cutoff, per_year)
    if given_lamb is not None:
        model = replace(model, lamb=between("lamb, in units of the usual step,", given_lamb / unit**3, 1e-30, 1e60))

    parameters: dict[str, Any] = {"lamb": given_lamb, "cycle": one_of("cycle", cycle, "white", "ar1")}
    if cycle == "ar1":
        model = replace(model, rho=_rho(sample, model, x, rho, estimate_lamb=given_lamb is None))
        parameters["rho"] = model.rho
    elif rho is not None:
        raise InputError("rho is the autocorrelation of an AR(1) cycle. Give it with cycle='ar1'.")
    if given_lamb is None:
        sample.need_values(5, "Use a longer series, or give lamb=")
        parameters |= estimated_lamb(sample, model, x[:, None])
        model = replace(model, lamb=schlicht.usable(parameters["lamb"], model.times))
        parameters["lamb"] *= unit**3
        parameters["trend_variance"] /= unit**3
    if clock:
        parameters["period"] = per_year
    sample.note_gaps("the trend is estimated there, and the cycle is null")

    smoothed = model.smooth(x)
    if len(sample.gaps):
        trend, _ = smoothed.at(all_times / unit)
    else:
        trend = smoothed.states[:, 0].copy()
    return sample.result(
        {"trend": trend, "cycle": sample.x - trend},
        parameters,
        partial(_response, model.lamb, model.rho, median_step / unit),
        errors=partial(_errors, model, sample.x, all_times / unit),
        trend_at=partial(_trend_at, model, x, clock, unit),
    )


def _are_numbers(times: Any) -> bool:
    """Say whether `times` holds numbers rather than dates, going by its first item."""
    first = times
    if np.iterable(times) and not isinstance(times, str):
        first = next(iter(times), 0.0)
    return isinstance(first, Real | np.ndarray)


def _numbers(name: str, values: Any) -> Array:
    """Return the argument `name` as an array of times, or refuse it."""
    refusal = InputError(f"{name} must be a list of finite numbers, since this series has no dates.")
    try:
        numbers = np.array(values, dtype=np.float64, ndmin=1)
    except (TypeError, ValueError):
        raise refusal from None
    if numbers.ndim != 1 or not np.isfinite(numbers).all():
        raise refusal
    return numbers


def _require_one_each(times: int, values: int) -> None:
    if times != values:
        raise InputError(f"There are {times} times for {values} values. Give one time for each value.")


def _dated(y: Any, times: Any, column: str | None) -> pl.DataFrame:
    """Return the undated values `y` as a table, with the dates in `times`."""
    series = as_series(y, column=column, need_period=False, regular=False)
    if series.timeline.dated:
        raise InputError("The series has dates of its own. Leave out times=, or give it numbers.")
    days = days_of(times)
    _require_one_each(len(days), len(series))
    return pl.DataFrame({"date": days.view("M8[D]"), series.name or "value": series.values})


def _times(sample: Sample, times: Any) -> tuple[Array, Clock | None]:
    """Return the time of each position in the sample. If they come from dates, also return the clock that made them."""
    timeline = sample.series.timeline
    rows = np.arange(sample.extent.start, sample.extent.stop)
    if times is not None:
        given = _numbers("times", times)
        _require_one_each(len(given), len(sample.series))
        _require_rising(given)
        return given[rows], None
    if not timeline.dated:
        return rows.astype(np.float64), None
    clock = Clock.of(timeline)
    if timeline.unit == "listed":  # irregular dates
        return clock(timeline.days(rows)), clock
    return rows.astype(np.float64), clock


def _require_rising(times: Array) -> None:
    out_of_order = 1 + np.flatnonzero(np.diff(times) <= 0)
    if out_of_order.size:
        row = out_of_order[0]
        raise InputError(
            f"times must rise, but {times[row]:g} in row {row} follows {times[row - 1]:g}. Sort the values "
            "by time, and average those that share one."
        )


def _given_lamb(lamb: Any, cutoff: float | None, per_year: float | None) -> float | None:
    """Return the λ given, or that of the cut-off, or None if λ is to be estimated."""
    if cutoff is None and lamb is None:
        return None
    if cutoff is None and isinstance(lamb, str):
        one_of("lamb, if not a number,", lamb, "ml")
        return None
    return choose_lamb(lamb, cutoff, round(per_year) if per_year else None)


def _rho(sample: Sample, model: SmoothTrend, x: Array, rho: float | None, estimate_lamb: bool) -> float:
    """Return the cycle's autocorrelation: the one given, once checked, or else its estimate."""
    steps = np.diff(model.times)
    whole_steps = bool((steps == np.rint(steps)).all())
    if rho is not None:
        if between("rho", rho, -1, 1) < 0 and not whole_steps:
            raise InputError(f"rho={rho!r} has no meaning over a fraction of a period. Give a positive value.")
        return float(rho)

    sample.need_values(6, "Use a longer series, or give rho=")
    schlicht.require_variation(model, x)
    may_be_negative = whole_steps and (steps % 2).any()  # if every step is even, ρ and -ρ are the same model
    estimate = _likeliest_rho(model, x, -_LARGEST_RHO if may_be_negative else 0.0, estimate_lamb)
    if abs(estimate) > _LARGEST_RHO - 1e-4:
        sample.notes.alert(
            f"The cycle's autocorrelation is estimated on its bound, {estimate:.3f}: it is barely stationary."
        )
    return estimate


def _likeliest_rho(model: SmoothTrend, x: Array, lowest: float, estimate_lamb: bool) -> float:
    """Maximise the likelihood over ρ: on a grid, and then by Brent's method around the grid's best point."""
    from scipy.optimize import minimize_scalar

    def loss(rho: float) -> float:
        if estimate_lamb:
            return -schlicht.estimate_variances(x, times=model.times, discrete=False, rho=rho).score[0]
        squares, logdet = schlicht.residual_squares(replace(model, rho=rho), x[:, None])
        return logdet + (len(x) - 2) * math.log(squares[0])

    grid = np.tanh(np.linspace(math.atanh(lowest), math.atanh(_LARGEST_RHO), 17))
    losses = [loss(rho) for rho in grid]
    best = int(np.argmin(losses))
    neighbours = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    refined = minimize_scalar(loss, bounds=neighbours, method="bounded", options={"xatol": 1e-6})
    return float(refined.x if refined.fun < losses[best] else grid[best])


def _response(lamb: float, rho: float, step: float, omega: Array) -> Responses:
    """Return the gains at equal steps h, where the trend's second differences have spectrum h³(2 + cos ω)/3λ."""
    phi = rho ** (round(step) if rho < 0 else step)  # a negative ρ has only whole powers
    cycle = (1 - phi**2) / squared_gain(np.array([1, -phi]), omega) * (2 * np.sin(omega / 2)) ** 4
    trend = step**3 * (2 + np.cos(omega)) / (3 * lamb)
    return trend_and_cycle(cycle / np.maximum(cycle + trend, 1e-300))


def _level(model: SmoothTrend, x: Array, times: Array) -> tuple[Array, Array]:
    """Return the trend at `times` and its standard error, with the cycle's variance estimated for this λ."""
    level, variance = model.smooth(x).at(times)
    squares, _ = schlicht.residual_squares(model, x[:, None])
    return level, np.sqrt(variance * squares[0] / (len(x) - 2))


def _errors(model: SmoothTrend, x: Array, times: Array) -> Columns:
    """Return the standard errors of trend and cycle at `times`, where `x` has a value or NaN."""
    _, sd = _level(model, x[~np.isnan(x)], times)
    return {"trend": sd, "cycle": np.where(np.isnan(x), np.nan, sd)}


def _trend_at(
    model: SmoothTrend, x: Array, clock: Clock | None, unit: float, when: Any
) -> tuple[pl.Series, Array, Array]:
    """Return the dates or times `when` as a column, the trend at each, and its standard error."""
    if clock:
        days = days_of(when)
        times = clock(days)
        column = pl.Series("date", days.view("M8[D]"))
    else:
        times = _numbers("when", as_list(when))
        column = pl.Series("t", times)
    trend, sd = _level(model, x, times / unit)
    return column, trend, sd
