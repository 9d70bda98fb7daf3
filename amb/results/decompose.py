"""`amb.decompose`: the whole job in one call."""

from collections.abc import Iterable, Mapping, Sequence

from amb.arima.model import Arima
from amb.io.dated import with_projection
from amb.io.inputs import as_series
from amb.io.values import is_bare
from amb.pipeline.solve import run
from amb.regressors.calendars import CalendarChoice
from amb.results.decomposition import Decomposition, announced
from amb.spec.keywords import combine
from amb.spec.spec import CHOICES, Outliers, Spec
from amb.support.notes import warn
from amb.support.types import (
    AnnualTotals,
    Centring,
    CycleSource,
    Data,
    Dates,
    Destination,
    FittedArima,
    Log,
    MethodName,
    Order,
    Shocks,
    When,
)
from amb.x11.options import X11


def decompose(
    data: Data,
    *,
    period: float | None = None,
    start: When | None = None,
    column: str | None = None,
    method: MethodName | X11 | None = None,
    log: Log | None = None,
    seasonal: bool | None = None,
    order: Order | None = None,
    seasonal_order: Order | None = None,
    mean: bool | None = None,
    model: Arima | FittedArima | None = None,
    outliers: Outliers | None = None,
    tc_rate: float | None = None,
    shocks: Shocks | Sequence[str] | None = None,
    breaks: Dates | None = None,
    calendar: CalendarChoice | None = None,
    harmonics: int | Iterable[int] | None = None,
    week_ends: str | None = None,
    regressors: Data = None,
    regressor_components: Destination | Mapping[str, Destination] | None = None,
    test_regressors: bool | None = None,
    fixed: Mapping[str, float] | None = None,
    seasonal_root: float | None = None,
    span: Sequence[When | None] | None = None,
    lamb: float | None = None,
    cutoff: float | None = None,
    cycle_from: CycleSource | None = None,
    long_run_growth: float | None = None,
    centring: Centring | None = None,
    annual_totals: AnnualTotals | None = None,
    spec: Spec | None = None,
    projection: Data = None,
) -> Decomposition:
    """Split a series into trend, cycle, seasonal, calendar and irregular. Each choice is automatic unless given.

    data            a list or array (with `period`, and `start` if it has dates), a pandas or polars Series or
                    frame, or the path of a file; `column` picks one of several series. With `amb.Vintages`, it
                    is the latest release, and the bands allow for the source's revisions
    method          "model" (the default) derives the filters from the ARIMA model; "x11", or an `amb.X11` with
                    your settings, runs X-11 on months or quarters that the model has corrected and extended
    log             True, False, "already" for data in natural logs, or "percent" for 100 times those
    seasonal        False if the data are already adjusted; True to insist on a seasonal
    order, seasonal_order, mean
                    (p, d, q), (P, D, Q), and whether the differenced series has a mean
    model           an `amb.Arima`, or a fitted statsmodels ARIMA or SARIMAX, whose coefficients are kept
    outliers        False, or a list such as ["LS 2008-10", "AO 2020-03..2021-06", "auto"]; an `amb.Search` may
                    stand for "auto"
    tc_rate         the share of a TC that is left after each period; 0.7 by default
    shocks          the outliers that go to the cycle: "lasting" (the default), "all", "none", or a list of them
    breaks          dates of level shifts that go wholly to the trend
    calendar        False, a country code or `Calendar` whose terms are tested, or a list of terms to force
    harmonics       for days and weeks: the fixed waves of the year, as their number or a list; 0 for none
    week_ends       for weeks: the day that ends each, such as "Sat"; by default that of the dates
    regressors      a dated table; `regressor_components` names one component for all, or maps names to theirs
    test_regressors True keeps only those of the `regressors` that are significant
    fixed           coefficients that are held, as in {"easter": 0.02, "AO 2020-04": -0.3, "ma2": 0.0}
    seasonal_root   the least modulus of an AR root that joins the seasonal; X-13's is 0.5
    span            (first, last): the dates on which the model is chosen and estimated, with its mean and σ
    lamb, cutoff    the HP smoothing, or its half-gain period in years
    cycle_from      "trend_cycle" (the default), or "adjusted"
    long_run_growth the growth, in percent a year, to which the forecasts behind the end of the trend return
    centring        in logs, seasonal factors average one over a moving "year" (the default), or over the "sample"
    annual_totals   True makes the adjusted series' annual totals equal the raw ones; "calendar_adjusted", those
    spec            an `amb.Spec` with any of these choices; keywords override it
    projection      your own forecasts, on which the latest estimates then rest. They enter no estimation
    """
    arguments = locals()
    keywords = {name: arguments[name] for name in CHOICES if arguments[name] is not None}
    choices = combine(spec, keywords)
    if span is not None and choices.model is not None:
        warn(
            f"span={span!r} has no effect on the model's coefficients, which are given. It sets σ and any mean. "
            f"To estimate them on the span, give order={choices.model.order} and no model=."
        )
    if period is None and choices.model is not None and is_bare(data):
        period = choices.model.period
    series = as_series(data, period=period, start=start, column=column, week_ends=choices.week_ends)
    return announced(run(series if projection is None else with_projection(series, projection, choices.log), choices))
