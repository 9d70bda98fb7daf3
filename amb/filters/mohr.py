"""Mohr's (2005) filters: trend-cycle (TC), trend-cycle-season (TCS) and extended exponential smoothing (EES)."""

import math
from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from amb.errors import InputError, ModelError
from amb.filters import penalised
from amb.filters.mohr_model import TrendCycle, estimate_cycle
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
    """Split `y` at once into a stochastic trend, a damped stochastic cycle and an irregular (Mohr 2005).

    `cycle_length` counts observations, and is 8 years by default. `cycle_order` is by default 2 for annual and
    quarterly data, as in the paper, and 1 for finer data. `seasonal=True` adds a seasonal component, and a whole
    number gives its length, such as 7 for the week in daily data. A trend of order 1 has a drift unless
    `drift=False`. `breaks` are the first dates of new levels, whose shifts go wholly to the trend.

    `estimate=True` iterates from the given length and damping until the squares of the changes in frequency
    and damping sum to `tolerance`; `parameters["converged"]` says whether they did. The result has
    `forecast(h)`.
    """
    sample = Sample("trend_cycle", y, period, start, column, log)
    if cycle_length is None:
        cycle_length = _CYCLE_YEARS * sample.need_period("cycle_length=")
    cycle_length = between("cycle_length", cycle_length, 2)
    if cycle_order is None:
        cycle_order = _usual_cycle_order(sample.period or cycle_length / _CYCLE_YEARS)
    model = TrendCycle(
        _order("trend_order", trend_order),
        _order("cycle_order", cycle_order),
        cycle_length,
        between("damping", damping, 0, 1),
        _season(sample, seasonal),
        switch("drift", drift),
    )
    dates, steps = sample.steps(breaks)
    sample.need_values(model.free_values + len(steps), "Use a longer series, or lower orders")
    if model.season:
        _require_every_season(sample, model.season)
    report = {}
    if switch("estimate", estimate):
        sample.need_values(model.free_values + len(steps) + 3, "Use a longer series, or estimate=False")
        found = estimate_cycle(sample.x, model, steps, tolerance=between("tolerance", tolerance, 0))
        model, report = found.model, {"converged": not found.failure, "iterations": found.count}
        if found.failure:
            sample.notes.alert(
                f"The estimation of the cycle did not converge: {found.failure}. The last values are used, "
                f"length {model.cycle_length:.4g} and damping {model.damping:.3g}. Try another trend_order, "
                "or fix them."
            )
    names = ("trend_order", "cycle_order", "cycle_length", "damping")
    parameters = {name: getattr(model, name) for name in names} | {
        "seasonal": model.season or False,
        **report,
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
    """Split `y` by extended exponential smoothing: the trend g and drift b minimise Σ(y - g)² + λΣ(Δg - b)².

    `lamb` is 7 on annual data, and has the same cut-off (16.5 years) at any other frequency. `drift=False`
    sets b to zero. `breaks` are as in `trend_cycle`. The result has `forecast(h)`.
    """
    sample = Sample("exponential_smoothing", y, period, start, column, log)
    if lamb is None:  # the gain is one half where λ(2 sin(ω/2))² = 1
        year, half_omega = sample.need_period("lamb="), math.asin(0.5 / math.sqrt(_ANNUAL_LAMB))
        lamb = _ANNUAL_LAMB if year == 1 else (2 * math.sin(half_omega / year)) ** -2
    model = TrendCycle(1, 0, drift=switch("drift", drift), lamb=between("lamb", lamb, 1e-13, 1e60))
    dates, steps = sample.steps(breaks)
    sample.need_values(model.free_values + len(steps) + 1)
    return _result(sample, model, dates, steps, {"lamb": model.lamb})


def _usual_cycle_order(per_year: float) -> int:
    """Return Mohr's order of 2 for the frequencies that he filters, and 1 for finer ones.

    The cycle's starting values are free. At order 2 they include the wave t·ρᵗcos μt, and in monthly data that has
    died down before one cycle is over. It then fits the first years as a huge cycle, which the trend offsets.
    """
    return 2 if per_year <= _FINEST_FOR_SECOND_ORDER else 1


def _order(name: str, value: Any) -> int:
    if (order := whole(name, value, 1)) > _HIGHEST_ORDER:
        raise ModelError(f"{name}={order} repeats a root so often that no accuracy is left. Use an order near 2.")
    return order


def _season(sample: Sample, seasonal: Any) -> int | None:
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
    return [*model.parts, "irregular" if model.cycle_order else "cycle"]


def _result(
    sample: Sample, model: TrendCycle, dates: list[str], steps: Array, parameters: dict[str, Any]
) -> FilterResult:
    solution, names = model.split(sample.x, steps), _names(model)
    sample.note_gaps(f"the {names[-1]} is null there, and the rest is estimated")
    rows = [*solution.components, sample.x - solution.components.sum(0)]
    spread = np.nanmax(sample.x) - np.nanmin(sample.x)
    if model.cycle_order and 0 < 2 * spread < np.ptp(rows[1]):
        sample.notes.alert(
            f"The cycle spans {np.ptp(rows[1]) / spread:.0f} times the range of the series, and the trend "
            "offsets it: the series is too short to tell them apart. Use a shorter cycle_length or lower "
            "orders."
        )
    effects = solution.effects.tolist()
    if model.has_drift:
        parameters["drift"] = effects.pop(0)
    if dates:
        parameters["breaks"] = dict(zip(dates, effects, strict=True))
    forecast = partial(_forecast, model, sample.x, steps)
    return sample.result(dict(zip(names, rows, strict=True)), parameters, partial(_response, model), forecast=forecast)


def _response(model: TrendCycle, omega: Array) -> Responses:
    return dict(zip(_names(model), penalised.responses(list(model.parts.values()), omega), strict=True))


def _forecast(model: TrendCycle, x: Array, steps: Array, h: int, ar_only: bool) -> Columns:
    return dict(zip(_names(model), [*model.forecast(x, h, steps, ar_only=ar_only), np.zeros(h)], strict=True))
