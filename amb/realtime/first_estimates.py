"""The cycle at each date as it was first estimated, in a form that later data never change."""

import numpy as np

from amb.errors import AmbError, InputError
from amb.pipeline.fitted import FittedSeries
from amb.realtime.revision_sources import data_vintages
from amb.realtime.windows import Rerun, attempt, fewest_values, vintage_of
from amb.support.types import Array
from amb.uncertainty.bands import latest_band

MOST_VINTAGES = 2_000


def first_estimates(fitted: FittedSeries, level: float | None) -> Array:
    """Return, for every row, the first estimate of the cycle and the two limits of its band at that time.

    Unlike `history`, this begins at a date that does not depend on the length of the series, and its unit does not
    depend on the latest transform: it is a factor wherever growth is in percent.
    """
    series = fitted.series
    if level is not None:
        latest_band(fitted, "cycle", level, known_model=False, source=None)  # refuses a bad level before the work
    first = series.extent.start + fewest_values(series) - 1
    later_dates = series.extent.stop - 1 - first
    if series.timeline.is_frequent or not 0 < later_dates <= MOST_VINTAGES:
        fewest = fewest_values(series)
        raise InputError(
            f"cycle_real_time decomposes the series again at each date. It takes {fewest + 1} to "
            f'{fewest + MOST_VINTAGES:,} values, and no days or weeks. Use history("cycle", start).estimates for a '
            "part."
        )

    start = None if series.releases else series.timeline.label(first)
    rerun = Rerun(fitted)
    estimates = np.full((3, len(series)), np.nan)
    for data in data_vintages(fitted, start):
        if not np.isnan(estimates[0, data.row]):  # an earlier release had that date
            continue
        result = attempt(rerun.of, data.series)
        if isinstance(result, AmbError):
            continue
        vintage = vintage_of(result, "cycle")
        if level is not None:
            vintage = vintage._replace(band=latest_band(result, "cycle", level, known_model=False, source=None))
        vintage = vintage.in_units(log=fitted.growth_in_percent)
        estimates[:, data.row] = (vintage.values[-1], *vintage.band)
    return estimates
