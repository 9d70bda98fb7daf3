"""The notes of a run: what it chose, and what it made of gaps and zeros."""

import numpy as np

from amb.identify.request import Identified
from amb.io.spacing import skips_holidays
from amb.pipeline.closures import Closures
from amb.pipeline.frequent import lacks_years_of_weeks, note_week_end
from amb.pipeline.method import Method
from amb.pipeline.sample_trend import cutoff, is_too_short
from amb.pipeline.solution import Solution
from amb.pipeline.validate import calendar_choices, estimation_rows
from amb.pipeline.x11_method import X11Method
from amb.series import Series
from amb.series.transform import LOGS
from amb.spec.spec import Spec
from amb.support.notes import Notes
from amb.support.types import WEEKS_A_YEAR
from amb.support.wording import listing


def remark_on_choices(found: Identified, method: Method, series: Series, spec: Spec, notes: Notes) -> None:
    timeline = series.timeline
    for sentence in found.notes:
        notes.alert(sentence)
    kept = {x.name for x in found.design.regressors}
    if spec.test_regressors and (weak := [x.name for x in spec.regressors or () if x.name not in kept]):
        notes.add(f"Of the regressors that were tested, these are left out: {listing(weak)}.")
    note_week_end(series, spec, notes)
    if found.design.calendar and not found.design.country and calendar_choices(spec, timeline)[0]:
        notes.add(
            "Plain weekdays fit better than the calendar's holidays, which are left out. List terms to force them."
        )
    if isinstance(method, X11Method):
        _remark_on_x11(method, spec, notes)
    elif not method.has_seasonal_model and found.design.harmonics:
        notes.add(f"The model has no moving {timeline.sampling.seasonal_cycle}, so the seasonal is the fixed year.")
    elif not method.has_seasonal_model:
        has_fixed_seasons = any(x.component == "seasonal" for x in found.design.regressors)
        is_short = lacks_years_of_weeks(series, spec, estimation_rows(series, spec))
        if spec.seasonal is not False and timeline.period != 1 and not has_fixed_seasons and not is_short:
            was_tested = spec.model is None and spec.seasonal_order is None
            found_or_given = "No seasonality was found" if was_tested else "The model has no seasonality"
            notes.add(f"{found_or_given}, so `adjusted` is the series less any calendar effects.")
    elif timeline.seasonal_lag == 52 and timeline.unit == "day":
        notes.add(
            "The seasonal repeats every 52 weeks. A year is a day or two longer, so a 53rd week counts as the "
            "first of the next round, and the pattern is allowed to move with the calendar."
        )
        if calendar_choices(spec, timeline)[0]:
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
    _remark_on_gaps(solution, notes)
    if is_too_short(solution):
        per_year = solution.timeline.per_year
        notes.add(
            f"A sample of {len(solution.y) / per_year:.1f} years cannot part trend from cycle at a cut-off of "
            f"{cutoff(solution) / per_year:.1f} years. The trend is a straight line through the trend-cycle, kept "
            "within the data's range. Read the adjusted series and the trend-cycle, or give a shorter cutoff=."
        )
    if solution.closures is not None:
        _remark_on_closures(solution.closures, solution.series, notes)


def _remark_on_gaps(solution: Solution, notes: Notes) -> None:
    timeline, first = solution.timeline, solution.design.first
    is_missing = np.isnan(solution.data)
    if not is_missing.any():
        return
    is_in_empty_season = solution.in_empty_season(len(is_missing)) & is_missing
    if is_in_empty_season.any():
        empty = np.flatnonzero(is_in_empty_season[: round(timeline.seasonal_lag)])
        sampling = timeline.sampling
        notes.alert(
            f"The series has no value at {timeline.spell(first + empty)}, nor then in any other "
            f"{sampling.seasonal_cycle}. Those {sampling.seasons} get no seasonal effect, so their forecasts are of "
            "the adjusted series, and the effects of the others are centred among themselves."
        )
    gaps = first + np.flatnonzero(is_missing & ~is_in_empty_season)
    if len(gaps) and skips_holidays(timeline, np.flatnonzero(~is_missing)):
        notes.add(f"Weekdays without a value are taken as holidays: {timeline.spell(gaps, 3)}.")
    elif len(gaps):
        where = timeline.spell(gaps)
        notes.add(f"The series has no value at {where}. The components there are interpolated by the model.")


def _remark_on_closures(closures: Closures, series: Series, notes: Notes) -> None:
    """Say what was made of each kind of zero."""
    passing = closures.lasting | closures.brief
    sentences = {
        "The series is zero in the same season of successive years, at {}. The seasonal factor is zero there, and "
        "the adjusted series is interpolated.": closures.seasonal,
        "The series is zero at {}, before it began or after it ended. The trend is zero there.": closures.inactive,
        "The series is zero at {}. The model in logs rests on the other dates, and the adjusted series keeps those "
        "zeros. If a zero stands for a missing value, leave it empty.": passing,
    }
    for sentence, dates in sentences.items():
        if dates.any():
            where = series.timeline.spell(series.extent.start + np.flatnonzero(dates))
            notes.add(sentence.format(where), urgent=dates is passing)
    if passing[-1] and closures.is_plausible:
        notes.alert("The latest value is zero. The forecasts assume that the closure ends with it.")
