"""A replay on true releases, and where each revision came from (after Orphanides and van Norden 2002).

Three steps lead from a release's estimate to the latest. Its own model on today's data, cut at its last date, shows
what the source changed. Today's model on those data shows what the model changed. The later dates do the rest.
"""

from dataclasses import replace
from typing import Any, NamedTuple

from amb.errors import AmbError, InputError
from amb.io.dated import as_projected, linked
from amb.pipeline.fitted import FittedSeries
from amb.pipeline.solve import run
from amb.realtime.windows import Rerun, attempt, first_row, growing, window
from amb.series.series import Series
from amb.series.vintages import change_of_base, last_row, latest_of, overlapping_values
from amb.spec.spec import Spec
from amb.support.types import Array

PARTS = ("revision", "source", "new_data", "model")  # the whole, and its three parts


class DataVintage(NamedTuple):
    """The data that were known at one time, with the row of their last date, and the name of their release."""

    row: int
    series: Series
    name: str | None = None


class Steps(NamedTuple):
    """The steps from a release's estimate for its last date towards the latest estimate of that date.

    `real_time` is the release's own, with its band. `on_todays_data` is that of the same model on today's data up to
    that date, and `with_todays_model` that of today's model on them.
    """

    row: int
    real_time: float
    lower: float
    upper: float
    on_todays_data: float
    with_todays_model: float


def data_vintages(fitted: FittedSeries, start: Any) -> list[DataVintage]:
    """Return each release from `start` on, or without releases the series cut at each date."""
    series = fitted.series
    if series.releases:
        vintages = _releases_from(series, start)
    else:
        windows = growing(series, first_row(series, start))
        vintages = [DataVintage(rows.stop - 1, window(series, rows)) for rows in windows]
    return [x._replace(series=as_projected(x.series, series.projections, fitted.asked.log)) for x in vintages]


def _releases_from(series: Series, start: Any) -> list[DataVintage]:
    """Return the releases from the one named `start`, or those that reach the date `start`."""
    releases = series.releases
    names = [release.name for release in releases]
    first_release = 0
    earliest_row = series.extent.start
    if str(start) in names:
        first_release = names.index(str(start))
    elif start is not None:
        earliest_row = first_row(series, start)

    vintages = []
    for position in range(first_release, len(releases) - 1):
        row = last_row(releases[position].series, series)
        if earliest_row <= row < series.extent.stop:
            vintages.append(DataVintage(row, latest_of(releases[: position + 1]), names[position]))
    if not vintages:
        raise InputError(f"There is no release to replay before {names[-1]!r}. Give more, or an earlier start.")
    return [*vintages, DataVintage(series.extent.stop - 1, replace(series, notes=()), names[-1])]


def to_todays_base(then: FittedSeries, today: FittedSeries) -> float:
    """Return the factor that puts an earlier release on today's base year."""
    later = replace(today.series, values=today.columns["observed"])
    earlier = replace(then.series, values=then.columns["observed"])
    return change_of_base(*overlapping_values(later, earlier))


def counterparts(release: DataVintage, spec: Spec, latest: FittedSeries) -> list[FittedSeries | AmbError]:
    """Decompose today's data up to a release's last date: by that release's `spec`, and by today's."""
    today = latest.series
    then = release.series
    cut = window(today, slice(today.extent.start, release.row + 1))
    if cut.extent.stop <= release.row:
        return [InputError("Today's data have no value for that date.")] * 2
    if then.projection is not None:
        last_value = then.values[then.extent.stop - 1]
        cut = replace(cut, projection=linked(then.projection, last_value, cut, spec.log))

    by_own_spec = attempt(lambda series: run(series, spec), cut)
    if cut.extent == today.extent:  # then nothing in today's spec is still to come
        return [by_own_spec, attempt(lambda series: run(series, latest.spec), cut)]
    return [by_own_spec, attempt(Rerun(latest, "hindsight").of, cut)]


def split(steps: Array, latest: Array) -> dict[str, Array]:
    """Return the parts of the revision, from the three estimates of `Steps` on the scale of revisions."""
    real_time, on_todays_data, with_todays_model = steps
    return {
        "revision": latest - real_time,
        "source": on_todays_data - real_time,
        "new_data": latest - with_todays_model,
        "model": with_todays_model - on_todays_data,
    }
