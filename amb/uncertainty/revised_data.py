"""The errors from revisions of the source data. Past data revisions are taken as a sample of future ones.

The revision of each earlier release, up to the latest, is moved to the end of today's sample and passed through
today's filters. The RMS of the results is the scale of a Student's t, with a degree of freedom for each year of
releases, since those of a year share their revisions. It is taken as independent of the errors that new dates remove.
"""

from dataclasses import dataclass, replace

import numpy as np

from amb.arima.regression import evaluate
from amb.components.errors import Tap, through
from amb.components.estimates import extract
from amb.pipeline.projection import comparable_releases
from amb.pipeline.solution import Solution
from amb.pipeline.validate import in_data_units
from amb.series.series import Series
from amb.series.vintages import last_row, overlapping_values, revision
from amb.spec.spec import Spec
from amb.support.types import Array
from amb.uncertainty.known_model import Spread, Spreads
from amb.uncertainty.volatility import FEWEST_DEGREES


@dataclass(frozen=True, eq=False)
class SourceErrors:
    """`shifts` has an axis for the earlier releases, one for the rows and one for the dates.

    `ages` says how many dates before the series each of those releases ends.
    """

    shifts: Array
    ages: list[int]
    degrees: float

    def added_to(self, others: Spreads, taps: list[Tap], dates: slice) -> Spreads:
        """Return the `others` errors of a figure, widened by the revisions of the data."""
        return widened(others, np.sqrt(np.mean(through(taps, self.shifts) ** 2, axis=0))[dates], self.degrees)

    def revisions(self, taps: list[Tap], rng: np.random.Generator, count: int) -> Array:
        """Return `count` draws at every date, with the releases' own correlations between dates."""
        paths = rng.standard_normal((count, len(self.shifts))) @ through(taps, self.shifts)
        return paths * np.sqrt(self.degrees / rng.chisquare(self.degrees, (count, 1)) / len(self.shifts))


def widened(others: Spreads, rms: Array, degrees: float) -> Spreads:
    """Add revisions of the source, which have this `rms` at each date, to the other errors."""
    from scipy.special import stdtrit

    def spread(tail: Array | float) -> Spread:
        sd, half_width = others(tail)
        return Spread(np.hypot(sd, rms), np.hypot(half_width, stdtrit(degrees, tail) * rms))

    return spread


def source_errors(solution: Solution, own: Spec, horizon: int) -> SourceErrors | None:
    """Return the errors, or None if the releases are too few or were never revised."""
    series = solution.series
    n = len(solution.y)

    def modelled(release: Series) -> Series:
        return replace(release, values=np.append(np.full(release.extent.start, np.nan), in_data_units(release, own)))

    paths, ages = [], []
    for earlier in comparable_releases(series):
        path = revision(*overlapping_values(modelled(series), modelled(earlier.series)), solution.log)
        known = np.flatnonzero(~np.isnan(path))
        if len(known):  # the revision is taken as constant before its first date, and as linear across gaps
            paths.append(np.interp(np.arange(len(path) - n, len(path)), known, path[known]))
            ages.append(series.extent.stop - 1 - last_row(earlier.series, series))
    if not np.any(paths):
        return None
    shifts = np.array([extract(solution.method.filters, evaluate(solution.fit.model, path), horizon) for path in paths])
    return SourceErrors(shifts, ages, max(len(paths) / series.timeline.per_year, FEWEST_DEGREES))
