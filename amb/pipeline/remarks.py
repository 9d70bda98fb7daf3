"""The notes of a run: what it chose, and what it made of gaps and zeros."""

import numpy as np

from amb.identify.request import Identified
from amb.io.spacing import skips_holidays
from amb.pipeline.closures import Closures
from amb.pipeline.fitted import FittedSeries
from amb.pipeline.frequent import lacks_years_of_weeks, note_week_end
from amb.pipeline.method import Method
from amb.pipeline.sample_trend import cutoff, is_too_short
from amb.pipeline.solution import Solution
from amb.pipeline.totals import missed_totals
from amb.pipeline.validate import calendar_choices, estimation_rows
from amb.pipeline.x11_method import X11Method
from amb.series import Series
from amb.series.transform import LOGS
from amb.spec.spec import Spec, given_seasonal_order
from amb.support.notes import Notes
from amb.support.types import WEEKS_A_YEAR
from amb.support.wording import listing


def remark_on_choices(found: Identified, method: Method, series: Series, spec: Spec, notes: Notes) -> None:
    """Note the automatic choices that a user may not expect."""
    for sentence in found.notes:
        notes.alert(sentence)
    design = found.design
    if spec.test_regressors:
        kept = {x.name for x in design.regressors}
        dropped = [x.name for x in spec.regressors or () if x.name not in kept]
        if dropped:
            notes.add(f"Of the regressors that were tested, these are left out: {listing(dropped)}.")
    note_week_end(series, spec, notes)
    if design.calendar and not design.country and calendar_choices(spec, series.timeline).country:
        notes.add(
            "The calendar's holidays did not improve the fit, so only weekdays are used. To include them anyway, "
            'list the terms, as in calendar=["US", "working_days"].'
        )
    if isinstance(method, X11Method):
        _remark_on_x11(method, spec, notes)
    elif not method.has_seasonal_model:
        _remark_on_no_seasonal(found, series, spec, notes)
    else:
        _remark_on_52_weeks(series, spec, notes)


def _remark_on_no_seasonal(found: Identified, series: Series, spec: Spec, notes: Notes) -> None:
    """Say what adjustment does under a model without a seasonal part, unless the user knows that there is none."""
    timeline = series.timeline
    if found.design.harmonics:
        notes.add(
            f"The model has no moving seasonal pattern over the {timeline.sampling.seasonal_cycle}, so the seasonal "
            "holds only a fixed annual pattern."
        )
        return
    if spec.seasonal is False or timeline.period == 1:
        return
    if any(x.component == "seasonal" for x in found.design.regressors):
        return
    if lacks_years_of_weeks(series, spec, estimation_rows(series, spec)):  # that has its own note
        return
    finding = "No seasonality was found" if given_seasonal_order(spec) is None else "The model has no seasonality"
    notes.add(f"{finding}, so `adjusted` is the series less any calendar effects.")


def _remark_on_52_weeks(series: Series, spec: Spec, notes: Notes) -> None:
    timeline = series.timeline
    if timeline.seasonal_lag != 52 or timeline.unit != "day":
        return
    notes.add(
        "The seasonal repeats every 52 weeks. A year is a day or two longer, so a 53rd week counts as the "
        "first of the next round, and the pattern is allowed to move with the calendar."
    )
    if calendar_choices(spec, timeline).country:
        notes.add(f"The calendar's holidays are tested only at the period {WEEKS_A_YEAR}, and not at 52.")


def _remark_on_x11(method: X11Method, spec: Spec, notes: Notes) -> None:
    run = method.run
    if not method.has_seasonal_model and spec.model is None and spec.seasonal_order is None:
        notes.add("The model found no seasonality. X-11 adjusts the series all the same, so check M7 in `diagnostics`.")
    if not run.shares_scale:
        scale, unit = ("logs", "factors") if run.transform is LOGS else ("levels", "amounts")
        mode = run.tables.mode.name.replace("_", "-")
        notes.add(f"X-11 is {mode} and the model is in {scale}, so the seasonal and the irregular are given as {unit}.")


def remark_on_data(solution: Solution, notes: Notes) -> None:
    """Note the gaps and zeros of a series, and a sample that is too short for its trend."""
    _remark_on_gaps(solution, notes)
    if is_too_short(solution):
        per_year = solution.timeline.per_year
        notes.add(
            f"A sample of {len(solution.y) / per_year:.1f} years cannot separate trend from cycle at a cut-off of "
            f"{cutoff(solution) / per_year:.1f} years. The trend is a straight line through the trend-cycle, kept "
            "within the data's range. Read the adjusted series and the trend-cycle, or give a shorter cutoff=."
        )
    if solution.closures is not None:
        _remark_on_closures(solution.closures, solution.series, notes)


def _remark_on_gaps(solution: Solution, notes: Notes) -> None:
    timeline = solution.timeline
    first = solution.design.first
    is_missing = np.isnan(solution.data)
    if not is_missing.any():
        return
    is_in_empty_season = solution.in_empty_season(len(is_missing)) & is_missing
    if is_in_empty_season.any():
        empty = np.flatnonzero(is_in_empty_season[: round(timeline.seasonal_lag)])
        sampling = timeline.sampling
        notes.alert(
            f"The series has no value at {timeline.describe(first + empty)}, nor then in any other "
            f"{sampling.seasonal_cycle}. Those {sampling.seasons} get no seasonal effect, so their forecasts are of "
            "the adjusted series, and the effects of the others are centred among themselves."
        )
    gaps = first + np.flatnonzero(is_missing & ~is_in_empty_season)
    if len(gaps) and skips_holidays(timeline, np.flatnonzero(~is_missing)):
        notes.add(f"Weekdays without a value are taken as holidays: {timeline.describe(gaps, 3)}.")
    elif len(gaps):
        where = timeline.describe(gaps)
        notes.add(f"The series has no value at {where}. The components there are interpolated by the model.")


def _remark_on_closures(closures: Closures, series: Series, notes: Notes) -> None:
    """Say how each kind of zero was treated."""

    def dates(zeros: np.ndarray) -> str:
        return series.timeline.describe(series.extent.start + np.flatnonzero(zeros))

    if closures.seasonal.any():
        notes.add(
            f"The series is zero in the same season of successive years, at {dates(closures.seasonal)}. The seasonal "
            "factor is zero there, and the adjusted series is interpolated."
        )
    if closures.inactive.any():
        notes.add(
            f"The series is zero at {dates(closures.inactive)}, before it began or after it ended. The trend is zero "
            "there."
        )
    temporary = closures.lasting | closures.brief
    if temporary.any():
        notes.alert(
            f"The series is zero at {dates(temporary)}. The model in logs rests on the other dates, and the adjusted "
            "series keeps those zeros. If a zero stands for a missing value, leave it empty."
        )
    if temporary[-1] and closures.is_plausible:
        notes.alert("The latest value is zero. The forecasts assume that the closure ends with it.")


def remark_on_components(fitted: FittedSeries, notes: Notes) -> None:
    """Note negative adjusted values, and annual totals that are missed.

    The components are computed only where either can happen. Otherwise they wait until they are asked for.
    """
    solution = fitted.solution
    series = fitted.series
    can_turn_negative = solution.annual_totals or not solution.log
    if can_turn_negative and not (solution.y < 0).any():
        negative = np.flatnonzero(fitted.columns["adjusted"] < 0)
        if len(negative):
            notes.alert(
                f"The adjusted series is negative at {series.timeline.describe(negative)}, although no value is. For "
                "small counts, aggregate to a lower frequency, or add a constant and pass log=True. For a closure, "
                "make the zeros missing."
            )
    if solution.annual_totals and solution.published is not None:
        missed = missed_totals(series, fitted.columns, solution.annual_totals, solution.transform)
        if len(missed):
            notes.add(
                f"The annual totals do not hold from {series.timeline.describe(missed)}, where the factors are kept as "
                "published. An update that revises some date of each such year restores them."
            )
