"""X-11 on a regARIMA fit: what it needs of the series, its input B1, and its tables on the model's scale."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from amb.arima.forecast import extend
from amb.arima.regression import Fit
from amb.arima.x13_forecasts import extend_as_x13
from amb.errors import InputError
from amb.regressors.design import Design
from amb.regressors.outliers import KINDS, Outlier
from amb.regressors.own import Regressor
from amb.series import Series
from amb.series.transform import LOGS, Transform
from amb.spec.spec import Spec
from amb.support import wording
from amb.support.types import Array
from amb.x11.modes import ADDITIVE, LOG_ADDITIVE, MODES, MULTIPLICATIVE, PSEUDO_ADDITIVE, Mode, Span
from amb.x11.options import X11, filters_by_season
from amb.x11.passes import Tables, next_factors, x11
from amb.x11.quality import Effects

FEWEST_YEARS = 3
MOST_YEARS = 1_000  # the seasonal filters are matrices of years by years
SETTLED_YEARS = 5  # of forecasts, after which the end filters no longer matter
NO_EXTREMES = (1e6, 2e6)  # sigma limits that no value reaches


def check_for_x11(series: Series, options: X11) -> None:
    """Refuse a series of the wrong frequency or length."""
    timeline = series.timeline
    count = series.extent.stop - series.extent.start
    period = timeline.per_year
    if period not in (4, 12):
        found = "is daily" if timeline.is_daily else f"has {wording.count(period, 'value')} a year"
        raise InputError(f'X-11 adjusts months and quarters, and this series {found}. Use method="model".')
    filters_by_season(options, period)  # refuses a list of the wrong length
    if count < FEWEST_YEARS * period:
        raise InputError(
            f"X-11 needs three years of data, which is {FEWEST_YEARS * period} values, and the series has {count}. "
            "Pass a longer series."
        )
    if count > MOST_YEARS * period:
        raise InputError(
            f"The series covers {count // period:,} years, and X-11's limit is {MOST_YEARS:,}. Pass a part of it, or "
            'use method="model".'
        )
    if options.henderson is not None and options.henderson > count:
        raise InputError(f"henderson={options.henderson} is longer than the {count} values. Give fewer terms.")


def on_scale_of_mode(series: Series, spec: Spec) -> Spec:
    """Return the spec with the `log` that a given mode calls for, and refuse values that the mode cannot take."""
    if not isinstance(spec.method, X11) or spec.method.mode is None or isinstance(spec.log, str):
        return spec
    mode = MODES[spec.method.mode]
    if mode is not ADDITIVE:
        is_refused = series.values < 0 if mode is PSEUDO_ADDITIVE else series.values <= 0
        if is_refused.any():
            kind = "negative" if mode is PSEUDO_ADDITIVE else "zero or negative"
            raise InputError(
                f'X-11 cannot use mode="{mode.name}", because the series is {kind} at '
                f"{series.timeline.describe(np.flatnonzero(is_refused))}. Leave out the mode, so that a closure is "
                'recognised, or make those values missing, or give mode="additive".'
            )
    if spec.log is not None:
        return spec
    return replace(spec, log=mode is not ADDITIVE and not (series.values == 0).any())


class Estimates(NamedTuple):
    """X-11's components of the linearised series, on the model's scale, from its first date on.

    `seasonal` runs on into the projected factors, and `trend_cycle` ends with the sample.
    """

    seasonal: Array
    trend_cycle: Array


@dataclass(frozen=True, eq=False)
class X11Run:
    """The `tables` that X-11 made of a `fit` with this `design`."""

    options: X11
    design: Design
    fit: Fit
    transform: Transform
    tables: Tables

    @property
    def shares_scale(self) -> bool:
        """Whether the mode has factors where the model has logs, and amounts where it has levels."""
        return (self.tables.mode is not ADDITIVE) == (self.transform is LOGS)

    def estimates(self, cycle_from: str) -> Estimates:
        """Return the seasonal, and the series that the HP filter is to split: table D12, or D11 for "adjusted"."""
        tables = self.tables
        span = tables.span
        forward = self.transform.forward
        dates = slice(span.backcasts, None)
        seasonal = forward(tables.series[dates]) - forward(tables.adjusted[dates])
        projected = next_factors(tables)[: max(span.period - span.forecasts, 0)]
        if self.shares_scale and (self.transform is not LOGS or (projected > 0).all()):
            seasonal = np.append(seasonal, forward(projected))
        seasonal -= _fixed_seasons(self.design, self.fit, np.arange(len(seasonal)))
        smooth = tables.adjusted if cycle_from == "adjusted" else tables.trend_cycle
        return Estimates(seasonal, forward(smooth[span.observed]))

    def seasonal_irregular(self) -> Array:
        """Return table D8 on the observed dates: as factors if the model is in logs, and otherwise as amounts."""
        tables = self.tables
        observed = tables.span.observed
        series = tables.series[observed]
        d8 = tables.seasonal_irregular[observed]
        if tables.mode is LOG_ADDITIVE:
            d8 = np.exp(d8)
        if self.shares_scale:
            return d8
        if tables.mode is ADDITIVE:
            return series / (series - d8)
        return tables.trend_cycle[observed] * (d8 - 1)

    def settled(self) -> "X11Run | None":
        """Return the run without extreme values and end filters, or `None` if its long forecasts turn negative."""
        forecasts = max(SETTLED_YEARS * self.tables.span.period, self.tables.span.forecasts)
        options = replace(self.options, sigma_limits=NO_EXTREMES, forecasts=forecasts)
        try:
            return run_x11(options, self.design, self.fit, self.transform, self.tables.filters.seasonal)
        except InputError:
            return None

    def effects(self) -> Effects:
        """Return the regression effects as the quality statistics take them."""
        fit = self.fit
        inverse = self.transform.inverse
        sums = {name: np.zeros(len(fit.y)) for name in ("calendar", "irregular", "trend_cycle", "trend")}
        for beta, column in zip(fit.beta, self.design.columns(len(fit.y)), strict=True):
            component = KINDS[column.term.kind].component if isinstance(column.term, Outlier) else column.component
            if component in sums:
                sums[component] += beta * column.values
        b1 = self.tables.series[self.tables.span.observed]

        def in_mode(effect: Array) -> Array:
            if self.shares_scale:
                return inverse(effect)
            if self.tables.mode is ADDITIVE:
                return b1 * np.expm1(effect)
            return 1 + effect / np.where(b1 > 0, b1, np.inf)

        return Effects(
            calendar=in_mode(sums["calendar"]),
            passing=in_mode(sums["irregular"]),
            lasting=in_mode(sums["trend_cycle"] + sums["trend"]),
            series=inverse(fit.linearized + fit.beta.dot(fit.regressors)),
        )


def run_x11(
    options: X11, design: Design, fit: Fit, transform: Transform, last_filters: tuple[str, ...] | None = None
) -> X11Run:
    """Run X-11 on B1: the linearised series with its mean and its fixed seasons, extended by the model."""
    timeline = design.timeline
    period = timeline.per_year
    backcasts = options.backcasts
    forecasts = period if options.forecasts is None else options.forecasts
    dates = np.arange(-backcasts, len(fit.y) + forecasts)
    extended = extend_as_x13 if options.x13_forecasts else extend
    b1 = transform.inverse(extended(fit, backcasts, forecasts) + _fixed_seasons(design, fit, dates))
    span = Span(period, timeline.season(design.first - backcasts), len(b1), backcasts, forecasts)
    mode = _mode(options, transform)

    def require_positive(values: Array, subject: str, way_out: str) -> None:
        if not values.min() > 0:
            where = timeline.describe(design.first + dates[~(values > 0)])
            raise InputError(f'With mode="{mode.name}", {subject} is not positive at {where}. {way_out}')

    if mode in (MULTIPLICATIVE, LOG_ADDITIVE):
        require_positive(b1, "the series that the model extends and corrects", 'Pass log=True, or mode="additive".')
    with np.errstate(divide="ignore", invalid="ignore"):
        tables = x11(b1, span, mode, options, last_filters=last_filters)
    if not np.isfinite(tables.irregular).all():
        raise InputError(
            f'With mode="{mode.name}", X-11 cannot take a season or a year that is all zeros. Leave out the mode, so '
            "that the closure is recognised."
        )
    if transform is LOGS:
        lowest = np.minimum(tables.adjusted, tables.trend_cycle)
        require_positive(lowest, "the adjusted series or its trend", "Pass log=False, or leave out the mode.")
    return X11Run(options, design, fit, transform, tables)


def _fixed_seasons(design: Design, fit: Fit, dates: np.ndarray) -> Array:
    """Return the effect of the seasonal regressors that repeat every year. X-11 finds that pattern for itself."""
    period = design.timeline.per_year
    pattern = np.zeros(period)
    for at, regressor in enumerate(design.regressors):
        if _repeats_every_year(regressor, fit.regressors[at], period):
            pattern += fit.beta[at] * (fit.regressors[at, :period] - regressor.centre)
    return pattern[dates % period]


def _repeats_every_year(regressor: Regressor, values: Array, period: int) -> bool:
    changes = np.abs(values[period:] - values[:-period])
    return regressor.component == "seasonal" and bool(changes.max() <= 1e-9 * np.abs(values).max())


def _mode(options: X11, transform: Transform) -> Mode:
    """Return the mode that was asked for, or else the one that matches the model's scale."""
    if options.mode:
        return MODES[options.mode]
    return MULTIPLICATIVE if transform is LOGS else ADDITIVE
