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

_LARGEST_RHO = 0.995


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
    """Split `y`, observed at any dates, by the trend g that minimises Σ(y - g)² + λ∫g″²: a cubic spline.

    Time is counted in the series' own periods; for dates without a frequency, in months if they keep to
    months, and else in days. `times` gives the dates of undated values, or numbers that are used as they are.
    `lamb` is in those units, and is estimated by maximum likelihood unless it or a `cutoff` in years is
    given.

    `cycle="ar1"` lets the cycle be autocorrelated. `rho`, its correlation over one period (or over the median
    step, if there is no period), is estimated unless given. The result has `bands()` and `trend_at(when)`.
    """
    if times is not None and not _are_numbers(times):
        y, times = _dated(y, times, column), None
    sample = Sample("generalized_hp", y, period, start, column, log, regular=False)
    sample.need_values(3)
    every, clock = _times(sample, times)
    seen = ~np.isnan(sample.x)
    x, spacing = sample.x[seen], float(np.median(np.diff(every[seen])))
    # The model counts time in the unit to which rho refers, and λ has the unit of time cubed.
    unit = 1.0 if times is None and sample.period else spacing
    model = SmoothTrend(every[seen] / unit, math.inf)
    year = clock.period if clock else sample.period
    fixed = _fixed_lamb(lamb, cutoff, year)
    if fixed is not None:
        model = replace(model, lamb=between("lamb, in units of the usual step,", fixed / unit**3, 1e-30, 1e60))

    parameters: dict[str, Any] = {"lamb": fixed, "cycle": one_of("cycle", cycle, "white", "ar1")}
    if cycle == "ar1":
        model = replace(model, rho=_rho(sample, model, x, rho, estimate_lamb=fixed is None))
        parameters["rho"] = model.rho
    elif rho is not None:
        raise InputError("rho is the autocorrelation of an AR(1) cycle. Give it with cycle='ar1'.")
    if fixed is None:
        sample.need_values(5, "Use a longer series, or give lamb=")
        parameters |= estimated_lamb(sample, model, x[:, None])
        model = replace(model, lamb=schlicht.usable(parameters["lamb"], model.times))
        parameters["lamb"] *= unit**3
        parameters["trend_variance"] /= unit**3
    if clock:
        parameters["period"] = year
    sample.note_gaps("the trend is estimated there, and the cycle is null")

    smoothed = model.smooth(x)
    trend = smoothed.at(every / unit)[0] if len(sample.gaps) else smoothed.states[:, 0].copy()
    return sample.result(
        {"trend": trend, "cycle": sample.x - trend},
        parameters,
        partial(_response, model.lamb, model.rho, spacing / unit),
        errors=partial(_errors, model, sample.x, every / unit),
        trend_at=partial(_trend_at, model, x, None if times is not None else clock, unit),
    )


def _are_numbers(times: Any) -> bool:
    first = next(iter(times), 0.0) if np.iterable(times) and not isinstance(times, str) else times
    return isinstance(first, Real | np.ndarray)


def _numbers(name: str, values: Any) -> Array:
    try:
        numbers = np.array(values, dtype=np.float64, ndmin=1)
    except (TypeError, ValueError):
        numbers = np.array(np.nan)
    if numbers.ndim != 1 or not np.isfinite(numbers).all():
        raise InputError(f"{name} must be a list of finite numbers, since this series has no dates.")
    return numbers


def _require_one_each(times: int, values: int) -> None:
    if times != values:
        raise InputError(f"There are {times} times for {values} values. Give one time for each value.")


def _dated(y: Any, times: Any, column: str | None) -> pl.DataFrame:
    series = as_series(y, column=column, need_period=False, regular=False)
    if series.timeline.dated:
        raise InputError("The series has dates of its own. Leave out times=, or give it numbers.")
    days = days_of(times)
    _require_one_each(len(days), len(series))
    return pl.DataFrame({"date": days.view("M8[D]"), series.name or "value": series.values})


def _times(sample: Sample, times: Any) -> tuple[Array, Clock | None]:
    """Return the time of each position in the sample, and the clock if it is that of the dates."""
    timeline, rows = sample.series.timeline, np.arange(sample.extent.start, sample.extent.stop)
    if times is not None:
        given = _numbers("times", times)
        _require_one_each(len(given), len(sample.series))
        if (late := np.flatnonzero(np.diff(given) <= 0)).size:
            at = late[0] + 1
            raise InputError(
                f"times must rise, but {given[at]:g} in row {at} follows {given[at - 1]:g}. Sort the values "
                "by time, and average those that share one."
            )
        return given[rows], None
    clock = Clock.of(timeline) if timeline.dated else None
    listed = clock is not None and timeline.unit == "listed"
    return (clock(timeline.days(rows)) if clock and listed else rows.astype(np.float64)), clock


def _fixed_lamb(lamb: Any, cutoff: float | None, year: float | None) -> float | None:
    if isinstance(lamb, str) and cutoff is None:
        one_of("lamb, if not a number,", lamb, "ml")
        return None
    return None if lamb is None and cutoff is None else choose_lamb(lamb, cutoff, round(year) if year else None)


def _rho(sample: Sample, model: SmoothTrend, x: Array, rho: float | None, estimate_lamb: bool) -> float:
    """Return the autocorrelation given, or the one that maximises the likelihood: by a grid, then Brent."""
    from scipy.optimize import minimize_scalar

    steps = np.diff(model.times)
    whole_steps = bool((steps == np.rint(steps)).all())
    if rho is not None:
        if between("rho", rho, -1, 1) < 0 and not whole_steps:
            raise InputError(f"rho={rho!r} has no meaning over a fraction of a period. Give a positive value.")
        return float(rho)
    sample.need_values(6, "Use a longer series, or give rho=")
    schlicht.require_variation(model, x)

    def loss(value: float) -> float:
        if estimate_lamb:
            return -schlicht.estimate_variances(x, times=model.times, discrete=False, rho=value).score[0]
        squares, logdet = schlicht.residual_squares(replace(model, rho=value), x[:, None])
        return logdet + (len(x) - 2) * math.log(squares[0])

    # Where every step is even, ρ and -ρ are the same model.
    lowest = -_LARGEST_RHO if whole_steps and (steps % 2).any() else 0.0
    grid = np.tanh(np.linspace(math.atanh(lowest), math.atanh(_LARGEST_RHO), 17))
    losses = [loss(value) for value in grid]
    best = int(np.argmin(losses))
    bounds = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    fine = minimize_scalar(loss, bounds=bounds, method="bounded", options={"xatol": 1e-6})
    found = float(fine.x if fine.fun < losses[best] else grid[best])
    if abs(found) > _LARGEST_RHO - 1e-4:
        sample.notes.alert(
            f"The cycle's autocorrelation is estimated on its bound, {found:.3f}: it is barely stationary."
        )
    return found


def _response(lamb: float, rho: float, step: float, omega: Array) -> Responses:
    """Return the gains at equal steps h, where the trend's second differences have spectrum h³(2 + cos ω)/3λ."""
    phi = rho ** (round(step) if rho < 0 else step)
    cycle = (1 - phi**2) / squared_gain(np.array([1, -phi]), omega) * (2 * np.sin(omega / 2)) ** 4
    trend = step**3 * (2 + np.cos(omega)) / (3 * lamb)
    return trend_and_cycle(cycle / np.maximum(cycle + trend, 1e-300))


def _level(model: SmoothTrend, x: Array, times: Array) -> tuple[Array, Array]:
    """Return the trend at `times` and its standard error, with the cycle's variance at its best for this λ."""
    level, variance = model.smooth(x).at(times)
    squares, _ = schlicht.residual_squares(model, x[:, None])
    return level, np.sqrt(variance * squares[0] / (len(x) - 2))


def _errors(model: SmoothTrend, x: Array, times: Array) -> Columns:
    _, sd = _level(model, x[~np.isnan(x)], times)
    return {"trend": sd, "cycle": np.where(np.isnan(x), np.nan, sd)}


def _trend_at(
    model: SmoothTrend, x: Array, clock: Clock | None, unit: float, when: Any
) -> tuple[pl.Series, Array, Array]:
    if clock:
        days = days_of(when)
        key, times = pl.Series("date", days.view("M8[D]")), clock(days)
    else:
        times = _numbers("when", as_list(when))
        key = pl.Series("t", times)
    return key, *_level(model, x, times / unit)
