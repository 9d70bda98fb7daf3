"""A replay on true releases, and where each revision came from (after Orphanides and van Norden 2002).

Three steps lead from a release's estimate to the latest. Its own model on today's data, cut at its last date, shows
what the source changed. Today's model on those data shows what the model changed. The later dates do the rest.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from amb.errors import AmbError, InputError
from amb.io.dated import as_projected, linked
from amb.pipeline.fitted import FittedSeries
from amb.pipeline.solve import run
from amb.realtime.windows import Rerun, attempt, first_row, growing, window
from amb.series.series import Series
from amb.series.vintages import change_of_base, last_row, latest_of, shared
from amb.spec.spec import Spec
from amb.support.types import Array

PARTS = ("revision", "source", "new_data", "model")  # the whole, and its three parts


class DataVintage(NamedTuple):
    """The data that were known at one time, with the row of their last date, and the name of their release."""

    row: int
    series: Series
    name: str | None = None


class Steps(NamedTuple):
    """A release's estimate for its last date with its band, then on today's data, and then with today's model too."""

    row: int
    real_time: float
    lower: float
    upper: float
    on_todays_data: float
    with_todays_model: float


def data_vintages(fitted: FittedSeries, start: Any) -> list[DataVintage]:
    """Return each release from `start` on, or without releases the series cut at each date."""
    series = fitted.series
    if not series.releases:
        found = [DataVintage(rows.stop - 1, window(series, rows)) for rows in growing(series, first_row(series, start))]
    else:
        releases, names = series.releases, [x.name for x in series.releases]
        since, first = 0, series.extent.start
        if str(start) in names:
            since = names.index(str(start))
        elif start is not None:
            first = first_row(series, start)
        found = [
            DataVintage(row, latest_of(releases[: at + 1]), x.name)
            for at, x in enumerate(releases[:-1])
            if at >= since and first <= (row := last_row(x.series, series)) < series.extent.stop
        ]
        if not found:
            raise InputError(f"There is no release to replay before {names[-1]!r}. Give more, or an earlier start.")
        found.append(DataVintage(series.extent.stop - 1, replace(series, notes=()), names[-1]))
    return [x._replace(series=as_projected(x.series, series.projections, fitted.asked.log)) for x in found]


def to_todays_base(found: FittedSeries, today: FittedSeries) -> float:
    later, earlier = (replace(x.series, values=x.columns["observed"]) for x in (today, found))
    return change_of_base(*shared(later, earlier))


def counterparts(data_vintage: DataVintage, spec: Spec, latest: FittedSeries) -> list[FittedSeries | AmbError]:
    """Decompose today's data up to a release's last date: by that release's `spec`, and by today's."""
    series, then = latest.series, data_vintage.series
    cut = window(series, slice(series.extent.start, data_vintage.row + 1))
    if cut.extent.stop <= data_vintage.row:
        return [InputError("Today's data have no value for that date.")] * 2
    if then.projection is not None:
        cut = replace(cut, projection=linked(then.projection, then.values[then.extent.stop - 1], cut, spec.log))
    is_whole = cut.extent == series.extent  # then nothing in today's spec is still to come
    today = (lambda x: run(x, latest.spec)) if is_whole else Rerun(latest, "hindsight").of
    return [attempt(lambda x: run(x, spec), cut), attempt(today, cut)]


def split(steps: Array, latest: Array) -> dict[str, Array]:
    """Return the parts of the revision, from the three estimates of `Steps` on the scale of revisions."""
    source, model, new_data = np.diff([*steps, latest], axis=0)
    return dict(zip(PARTS, (latest - steps[0], source, new_data, model), strict=True))
