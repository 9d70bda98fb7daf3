"""`amb.decompose`: the whole job in one call."""

import os
from typing import Any

from amb.errors import InputError, warn
from amb.pipeline.choices.spec import CHOICES, Spec, overridden
from amb.pipeline.result import Decomposition, run
from amb.series import as_series


def decompose(
    data: Any,
    *,
    period: int | None = None,
    start: Any = None,
    column: str | None = None,
    log: bool | str | None = None,
    seasonal: bool | None = None,
    order: tuple[int, int, int] | None = None,
    seasonal_order: tuple[int, int, int] | None = None,
    mean: bool | None = None,
    model: Any = None,
    outliers: Any = None,
    breaks: Any = None,
    calendar: Any = None,
    regressors: Any = None,
    regressor_components: Any = None,
    span: tuple[Any, Any] | None = None,
    lamb: float | None = None,
    cutoff: float | None = None,
    cycle_from: str | None = None,
    annual_totals: bool | None = None,
    spec: Spec | None = None,
) -> Decomposition:
    """Split a series into trend, cycle, seasonal, calendar and irregular. Each choice is automatic unless given.

    data            a list or array (with `period`, and `start` if it has dates), a pandas or polars Series or
                    frame, or the path of a file; `column` picks one of several series
    log             True, False, or "already" for data in natural logs
    seasonal        False if the data are already adjusted; True to insist on a seasonal
    order, seasonal_order, mean
                    (p, d, q), (P, D, Q), and whether the differenced series has a mean
    model           an `amb.Arima`, or a fitted statsmodels ARIMA or SARIMAX, whose coefficients are kept
    outliers        False, or a list such as ["LS 2008-10", "AO 2020-03..2021-06", "auto"]
    breaks          dates of level shifts that go wholly to the trend
    calendar        False, a country code whose terms are tested, or a list of terms to force
    regressors      a dated table; `regressor_components` names one component for all, or maps names to theirs
    span            (first, last): the dates on which the model is chosen and estimated
    lamb, cutoff    the HP smoothing, or its half-gain period in years
    cycle_from      "trend_cycle" (the default), or "adjusted"
    annual_totals   True makes the adjusted series' annual totals equal the raw ones
    spec            an `amb.Spec` with any of these choices; keywords override it
    """
    arguments = locals()
    keywords = {name: arguments[name] for name in CHOICES if arguments[name] is not None}
    choices = combine(spec, keywords)
    if span is not None and choices.model is not None:
        warn(
            f"span={span!r} has no effect, because the model's coefficients are given. "
            f"To estimate them on the span, give order={choices.model.order} and no model=."
        )
    if period is None and choices.model is not None and _is_bare(data):
        period = choices.model.period
    return run(as_series(data, period=period, start=start, column=column), choices)


def combine(spec: Spec | None, keywords: dict[str, Any]) -> Spec:
    """Return one spec from a spec and the keywords that override it."""
    if "model" in keywords and (clash := {"order", "seasonal_order"} & keywords.keys()):
        raise InputError(
            f"model= keeps its coefficients and {min(clash)}= asks for them to be estimated. Give one of them."
        )
    if spec is None:
        return Spec(**keywords)
    if not isinstance(spec, Spec):
        hint = "Open it with amb.load." if isinstance(spec, str | os.PathLike) else "A result has one as `.spec`."
        raise InputError(f"spec= needs an amb.Spec, not a {type(spec).__name__}. {hint}")
    return overridden(spec, keywords)


def _is_bare(data: Any) -> bool:
    """Say whether the data cannot carry dates, so that a given model's period can stand for theirs."""
    return isinstance(data, list | tuple) or type(data).__module__.startswith("numpy")
