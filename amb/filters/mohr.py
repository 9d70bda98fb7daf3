"""Mohr's (2005) filters: trend-cycle (TC), trend-cycle-season (TCS) and extended exponential smoothing (EES)."""

import math
from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from amb.errors import InputError, ModelError
from amb.filters import penalised
from amb.filters.mohr_model import Iteration, TrendCycle, estimate_cycle
from amb.filters.result import Columns, FilterResult, Responses
from amb.filters.sample import Sample
from amb.support.checks import between, switch, whole
from amb.support.types import Array, Data, When

_ANNUAL_LAMB = 7.0  # Tödter's, as Mohr uses it
_HIGHEST_ORDER = 20  # far beyond what double precision can solve
_FINEST_FOR_SECOND_ORDER = 5  # observations a year
_CYCLE_YEARS = 8


def trend_cycle(
    y: Data,
    *,
    trend_order: int = 2,
    cycle_order: int | None = None,
    cycle_length: float | None = None,
    damping: float = 0.975,
    seasonal: bool | int = False,
    drift: bool = True,
    breaks: When | Iterable[When] | None = None,
    estimate: bool = False,
    tolerance: float = 1e-12,
    log: bool = False,
    period: int | None = None,
    start: When | None = None,
    column: str | None = None,
) -> FilterResult:
    """Split a series into a stochastic trend, a damped stochastic cycle and an irregular, by Mohr's filter.

    Unlike the HP filter, it gives the cycle a model of its own. With ``seasonal`` it also extracts a seasonal
    component. At a missing value the irregular is null, and the other components are estimated.

    Parameters
    ----------
    y : series or path
        One series: a list, an array, a pandas or polars object, or the path of a file.
    trend_order : int, default 2
        The number of differences that turn the trend into white noise.
    cycle_order : int, optional
        How many times the cycle's AR and MA factors are repeated. A higher order gives a smoother cycle. The default
        is 2, as in the paper, but 1 from six observations a year, or for a ``cycle_length`` over 40 if the frequency
        is unknown.
    cycle_length : float, optional
        The period of the cycle, in observations. The default is 8 years.
    damping : float, default 0.975
        The factor by which a cycle shrinks with each observation, between 0 and 1.
    seasonal : bool or int, default False
        Whether to extract a seasonal component. A whole number gives the length of the season in observations, such
        as 7 for the week in daily data.
    drift : bool, default True
        Whether a trend of order 1 has a drift.
    breaks : date or list of dates, optional
        The first dates of new levels. The shifts are estimated, and go wholly to the trend.
    estimate : bool, default False
        Estimate ``cycle_length`` and ``damping``, starting from the values given. This is a fixed-point iteration,
        not maximum likelihood. The paper uses it on annual data. On quarterly data it may end at a much shorter cycle.
    tolerance : float, default 1e-12
        The iteration stops when the squared changes in the cycle's frequency and damping sum to no more than this.
        The paper's 0.001 can stop far from the fixed point.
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
        Its ``components`` are ``date, observed, trend, cycle, irregular``, and ``seasonal`` if asked for. It has
        ``forecast``. Its ``parameters`` hold the settings, the estimated ``drift`` and ``breaks``, and with
        ``estimate`` also ``converged`` and ``iterations``.

    Raises
    ------
    ModelError
        If rounding errors would exceed a millionth of the range of the series. A long cycle of high order is almost
        a trend, so this happens with order 3 and a cycle of 96 observations. Aggregate daily data first.

    Notes
    -----
    No penalty restrains the cycle's starting values. At order 2 the first years of the cycle can therefore be far too
    large, and the trend offsets them. That is usual on monthly data. If it happens on quarterly data, give
    ``cycle_order=1``. If it happens at order 1, bring ``damping`` nearer to 1: 0.975 a quarter equals 0.992 a month
    and 0.998 a week.

    References
    ----------
    Mohr (2005).

    Examples
    --------
    >>> gas = amb.datasets.load("uk_gas")
    >>> result = amb.filters.trend_cycle(gas, trend_order=1, cycle_length=28, seasonal=True, log=True)
    >>> result.forecast(4)["observed"].round().to_list()
    [1172.0, 576.0, 307.0, 779.0]
    """
    sample = Sample("trend_cycle", y, period, start, column, log)
    if cycle_length is None:
        cycle_length = _CYCLE_YEARS * sample.need_period("cycle_length=")
    cycle_length = between("cycle_length", cycle_length, 2)
    if cycle_order is None:
        cycle_order = _usual_cycle_order(sample.period or cycle_length / _CYCLE_YEARS)
    model = TrendCycle(
        trend_order=_order("trend_order", trend_order),
        cycle_order=_order("cycle_order", cycle_order),
        cycle_length=cycle_length,
        damping=between("damping", damping, 0, 1),
        season=_season(sample, seasonal),
        drift=switch("drift", drift),
    )
    dates, steps = sample.level_shifts(breaks)
    sample.need_values(model.free_values + len(steps), "Use a longer series, or lower orders")
    if model.season:
        _require_every_season(sample, model.season)
    convergence = {}
    if switch("estimate", estimate):
        iteration = _estimated(sample, model, steps, tolerance)
        model = iteration.model
        convergence = {"converged": not iteration.failure, "iterations": iteration.count}
    parameters = {
        "trend_order": model.trend_order,
        "cycle_order": model.cycle_order,
        "cycle_length": model.cycle_length,
        "damping": model.damping,
        "seasonal": model.season or False,
        **convergence,
    }
    return _result(sample, model, dates, steps, parameters)


def exponential_smoothing(
    y: Data,
    lamb: float | None = None,
    *,
    drift: bool = True,
    breaks: When | Iterable[When] | None = None,
    log: bool = False,
    period: int | None = None,
    start: When | None = None,
    column: str | None = None,
) -> FilterResult:
    """Split a series by extended exponential smoothing, whose trend is a random walk with a drift.

    The trend g and the drift b minimise Σ(y - g)² + λΣ(Δg - b)², and the cycle is the series less the trend. The
    filter is two-sided. At a missing value the trend is estimated, and the cycle is null.

    Parameters
    ----------
    y : series or path
        One series: a list, an array, a pandas or polars object, or the path of a file.
    lamb : float, optional
        The smoothing parameter λ. The default is 7 for annual data, and at any other frequency the λ with the same
        cut-off of 16.5 years.
    drift : bool, default True
        Whether to estimate the drift. With False it is zero.
    breaks : date or list of dates, optional
        The first dates of new levels. The shifts are estimated, and go wholly to the trend.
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
        Its ``components`` are ``date, observed, trend, cycle``, and it has ``forecast``. Its ``parameters`` hold
        ``lamb``, the ``drift`` per observation, and the size of each of the ``breaks``.

    References
    ----------
    Mohr (2005).

    Examples
    --------
    Trend growth, in percent a quarter:

    >>> gdp = amb.datasets.load("us_gdp")
    >>> round(100 * amb.filters.exponential_smoothing(gdp, log=True).parameters["drift"], 2)
    0.68
    """
    sample = Sample("exponential_smoothing", y, period, start, column, log)
    if lamb is None:
        lamb = _usual_lamb(sample.need_period("lamb="))
    model = TrendCycle(
        trend_order=1, cycle_order=0, drift=switch("drift", drift), lamb=between("lamb", lamb, 1e-13, 1e60)
    )
    dates, steps = sample.level_shifts(breaks)
    sample.need_values(model.free_values + len(steps) + 1)
    return _result(sample, model, dates, steps, {"lamb": model.lamb})


def _estimated(sample: Sample, model: TrendCycle, steps: Array, tolerance: float) -> Iteration:
    """Estimate the cycle's length and damping, and warn if the iteration does not converge."""
    sample.need_values(model.free_values + len(steps) + 3, "Use a longer series, or estimate=False")
    iteration = estimate_cycle(sample.x, model, steps, tolerance=between("tolerance", tolerance, 0))
    if iteration.failure:
        last = iteration.model
        sample.notes.alert(
            f"The estimation of the cycle did not converge: {iteration.failure}. The last values are used, "
            f"length {last.cycle_length:.4g} and damping {last.damping:.3g}. Try another trend_order, "
            "or give cycle_length and damping without estimate=True."
        )
    return iteration


def _usual_lamb(per_year: int) -> float:
    """Return the λ of exponential smoothing that has the same cut-off in years as the annual default."""
    if per_year == 1:
        return _ANNUAL_LAMB
    half_omega = math.asin(0.5 / math.sqrt(_ANNUAL_LAMB))  # the gain is one half where λ(2 sin(ω/2))² = 1
    return (2 * math.sin(half_omega / per_year)) ** -2


def _usual_cycle_order(per_year: float) -> int:
    """Return Mohr's order of 2 for the frequencies that he filters, and 1 for finer ones.

    The cycle's starting values are free. At order 2 they include the wave t·ρᵗcos μt, and in monthly data that has
    died down before one cycle is over. It then fits the first years as a huge cycle, which the trend offsets.
    """
    return 2 if per_year <= _FINEST_FOR_SECOND_ORDER else 1


def _order(name: str, value: Any) -> int:
    order = whole(name, value, 1)
    if order > _HIGHEST_ORDER:
        raise ModelError(f"{name}={order} is so high that rounding would leave no accuracy. Use an order near 2.")
    return order


def _season(sample: Sample, seasonal: Any) -> int | None:
    """Return the length of the season in observations, or None if no seasonal component is wanted."""
    if not isinstance(seasonal, bool | np.bool_):
        return whole("seasonal, if not True or False,", seasonal, 2)
    if seasonal and sample.need_period("seasonal= the season's length") == 1:
        raise InputError("Annual data have no seasons. Leave out seasonal=True.")
    return sample.period if seasonal else None


def _require_every_season(sample: Sample, season: int) -> None:
    counts = np.bincount(np.flatnonzero(~np.isnan(sample.x)) % season, minlength=season)
    if not counts.all():
        raise InputError(
            f"The season of {sample.label(counts.argmin())} has no value in any year, so its effect cannot "
            "be told from the level. Fill one of those gaps, or leave out seasonal=."
        )


def _names(model: TrendCycle) -> list[str]:
    """Name the parts, then the residual: without a model of its own, the cycle is what the trend leaves."""
    residual = "irregular" if model.cycle_order else "cycle"
    return [*model.parts, residual]


def _result(
    sample: Sample, model: TrendCycle, dates: list[str], steps: Array, parameters: dict[str, Any]
) -> FilterResult:
    """Run the filter, and add the estimated drift and breaks to `parameters`."""
    solution = model.split(sample.x, steps)
    *part_names, residual_name = _names(model)
    columns = dict(zip(part_names, solution.components, strict=True))
    columns[residual_name] = sample.x - solution.components.sum(0)
    sample.note_gaps(f"the {residual_name} is null there, and the rest is estimated")
    if model.cycle_order:
        _warn_of_oversized_cycle(sample, columns["cycle"])
    effects = solution.effects.tolist()
    if model.has_drift:
        parameters["drift"] = effects.pop(0)
    if dates:
        parameters["breaks"] = dict(zip(dates, effects, strict=True))
    forecast = partial(_forecast, model, sample.x, steps)
    return sample.result(columns, parameters, partial(_response, model), forecast=forecast)


def _warn_of_oversized_cycle(sample: Sample, cycle: Array) -> None:
    series_range = np.nanmax(sample.x) - np.nanmin(sample.x)
    if 0 < 2 * series_range < np.ptp(cycle):
        sample.notes.alert(
            f"The cycle spans {np.ptp(cycle) / series_range:.0f} times the range of the series, and the trend "
            "offsets it: the series is too short to tell them apart. Use a shorter cycle_length or lower orders."
        )


def _response(model: TrendCycle, omega: Array) -> Responses:
    gains = penalised.responses(list(model.parts.values()), omega)
    return dict(zip(_names(model), gains, strict=True))


def _forecast(model: TrendCycle, x: Array, steps: Array, h: int, ar_only: bool) -> Columns:
    parts = model.forecast(x, h, steps, ar_only=ar_only)
    residual = np.zeros(h)
    return dict(zip(_names(model), [*parts, residual], strict=True))
