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
    """Split a series into trend, business cycle, seasonal, calendar effect and irregular.

    amb chooses an ARIMA model, with its outliers and calendar effects, and derives from it the filters that estimate
    each component. Every choice is automatic unless you give it, and choices that contradict each other are refused.

    The cycle is a statistical one: the movements of the trend-cycle that are shorter than about ten years, or than
    the ``cutoff`` that you give. It is no estimate of potential output.

    Parameters
    ----------
    data : Series, frame, path, list, array or amb.Vintages
        One series: a pandas or polars Series or frame, a file that ``amb.read`` takes, or plain values. Missing values
        are estimated. With ``amb.Vintages``, the latest release is decomposed, and the bands allow for revisions of
        the source data.
    period : float, optional
        The number of values a year, such as 4 or 12. It is needed only for values without dates.
    start : str or date, optional
        The date of the first of such values, such as "1990Q1" or "1990-06".
    column : str, optional
        The series to take from a frame or file that holds several.
    method : {"model", "x11"} or amb.X11, default "model"
        "model" derives the filters from the ARIMA model, as SEATS does. "x11", or an ``amb.X11`` with your settings,
        runs X-11 on months or quarters that the model has corrected and extended.
    log : bool or {"already", "percent"}, optional
        True models the logs, so that the components multiply. False models the levels, so that they add. "already"
        says that the data are natural logs, and "percent" that they are 100 times those. By default it is tested.
    seasonal : bool, optional
        False says that the data are already adjusted, so there is no seasonal and no calendar effect. True insists on
        a seasonal. By default it is tested.
    order : (p, d, q), optional
        The regular AR order, differences and MA order. The coefficients are estimated.
    seasonal_order : (P, D, Q), optional
        The seasonal AR order, differences and MA order.
    mean : bool, optional
        Whether the differenced series has a mean. With one difference, that is a drift.
    model : amb.Arima, or a fitted statsmodels ARIMA or SARIMAX, optional
        A model whose coefficients are kept as they are.
    outliers : list of str, or False, optional
        Outliers of your own, such as ``["LS 2008-10", "AO 2020-03..2021-06", "auto"]``. The kinds are AO (one date),
        TC (a jump that dies away), LS (a level shift), RP (a ramp), TL (a temporary level shift) and SO (a change in
        one season). A list turns the search off, unless it holds "auto" or an ``amb.Search``. False allows no
        outliers. By default amb searches for them.
    tc_rate : float, default 0.7
        The share of a TC outlier that is left after each period.
    shocks : {"lasting", "all", "none"} or list of str, default "lasting"
        The outliers that count as part of the cycle. "lasting" takes a run of them that covers two months, or one
        quarter of a series as smooth as GDP. "none" leaves each AO and TC in the irregular, as X-13 does.
    breaks : date or list of dates, optional
        Level shifts that belong wholly to the trend, such as a change of definition. Other level shifts are shared
        between the trend and the cycle.
    calendar : str, amb.Calendar, list or False, optional
        A country code such as "US", or an ``amb.Calendar``, whose working days and holidays are then tested. A list of
        terms, such as ``["US", "working_days", "easter"]``, is included without a test. False allows no calendar
        effect. By default a dated series is tested for weekdays, leap years and Easter.
    harmonics : int or list of int, optional
        For daily and weekly data: the sine waves that make up the fixed annual pattern, as their number (up to 50) or
        as a list. 0 leaves that pattern out.
    week_ends : str, optional
        For weekly data: the day that ends each week, such as "Sat". By default each date is the last day of its week.
    regressors : frame, Series or mapping, optional
        Explanatory variables of your own, which are aligned with the series by date.
    regressor_components : str or mapping, default "irregular"
        The component that gets the effect of every regressor, or a mapping from each name to its component: "trend",
        "cycle", "trend_cycle", "seasonal", "calendar" or "irregular".
    test_regressors : bool, default False
        True keeps only the regressors that are significant at 5%.
    fixed : mapping, optional
        Coefficients that are not estimated, as in ``{"easter": 0.02, "AO 2020-04": -0.3, "ma2": 0.0}``. Effects are in
        logs if the model is, so give ``log`` too.
    seasonal_root : float, optional
        The least modulus at which an AR root of a seasonal frequency counts as seasonal. By default any complex root
        does, and a real one from 0.8. X-13 uses 0.5.
    span : (first, last), optional
        The dates on which the model is chosen and estimated, with its mean and σ. Either may be None. The whole series
        is still decomposed.
    lamb : float, optional
        The λ of the Hodrick-Prescott (HP) filter that parts the trend from the cycle. The default is 1600 for
        quarters, and the λ with the same cut-off for other frequencies.
    cutoff : float, default 9.9
        In place of ``lamb``: the length, in years, of a wave that goes half to the trend and half to the cycle.
    cycle_from : {"trend_cycle", "adjusted"}, default "trend_cycle"
        What the HP filter splits. With "adjusted", the cycle also holds the short-lived noise.
    long_run_growth : float, optional
        The growth, in percent a year, to which the forecasts behind the end of the trend return. By default a model
        with a drift returns to the mean growth of the sample. Where growth has slowed for good, that makes the first
        estimates of the cycle too low.
    centring : {"year", "sample"}, default "year"
        In logs: whether the seasonal factors average one over each moving year, or over the sample, as in SEATS.
    annual_totals : bool or "calendar_adjusted", default False
        True makes each year's total of the adjusted series equal that of the data. "calendar_adjusted" matches the
        totals of the calendar-adjusted series instead.
    spec : amb.Spec, optional
        Any of these choices as one object, such as the ``spec`` of an earlier result. Keywords override it.
    projection : Series, frame, path, list or amb.Vintages, optional
        Your own forecasts of the series. The latest estimates then rest on them, and on the model's forecasts beyond
        their end. They play no part in estimating the model.

    Returns
    -------
    Decomposition
        Start with its ``summary()``, ``components`` and ``plot()``.

    Raises
    ------
    amb.InputError
        If the data cannot be read, or a choice is invalid.
    amb.ModelError
        If the model cannot do what is asked.

    See Also
    --------
    decompose_many : The same for many series at once.

    References
    ----------
    Kaiser and Maravall (1999), for the cycle and its revisions. Hillmer and Tiao (1982), for the canonical
    decomposition.

    Examples
    --------
    >>> fit = amb.decompose(amb.datasets.load("air_passengers"))
    >>> fit
    <Decomposition of 'air_passengers', 1949-01 to 1960-12: ARIMA(0,1,0)(0,1,1)[12] in logs>
    >>> round(fit.components["adjusted"][-1])
    488

    Plain values need their period. Here the model is chosen by hand:

    >>> values = amb.datasets.load("uk_gas")["uk_gas"].to_list()
    >>> amb.decompose(values, period=4, start="1960Q1", log=True, order=(0, 1, 1), seasonal_order=(0, 1, 1))
    <Decomposition, 1960Q1 to 1986Q4: ARIMA(0,1,1)(0,1,1)[4] in logs>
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
    if projection is not None:
        series = with_projection(series, projection, choices.log)
    return announced(run(series, choices))


# `help` would open with a screen of types, which the docstring gives in words. Type checkers read the source.
decompose.__annotations__ = {}
