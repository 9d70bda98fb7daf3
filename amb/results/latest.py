"""`latest`: where a series stands at its last date, as one row of a table for a paper."""

import polars as pl

from amb.pipeline.fitted import FittedSeries
from amb.support.notes import captured_warnings
from amb.uncertainty.bands import bands, revisions
from amb.uncertainty.growth import Request, Uncertainty, growth
from amb.uncertainty.outlook import outlook
from amb.uncertainty.probability import chance_above

SETTLED = 0.95  # of the revision variance
SCHEMA = {
    "period": pl.String,
    **dict.fromkeys(("cycle", "cycle_lower", "cycle_upper"), pl.Float64),
    "cycle_unit": pl.String,
    **dict.fromkeys(("above", "growth", "growth_lower", "growth_upper"), pl.Float64),
    "growth_unit": pl.String,
    "periods_to_settle": pl.Int64,
}


def latest(fitted: FittedSeries, level: float) -> pl.DataFrame:
    """Return `date` and the columns of `SCHEMA`."""
    timeline, last = fitted.series.timeline, fitted.series.extent.stop - 1
    cycle = bands(fitted, "cycle", level).select("estimate", "lower", "upper")[last].to_numpy()[0]
    unit = fitted.estimates.swing_unit(fitted.growth_in_percent)
    cycle = fitted.estimates.at(last).converted("cycle", cycle, unit)
    (above,) = chance_above(outlook(fitted, 0), "cycle", False, True, slice(-1, None))
    with captured_warnings():  # earlier dates without a growth rate are of no concern
        table = growth(fitted, Request("trend_cycle", level, None, None), Uncertainty(None), 0, 1, 1, False)
    change = table.select("growth", "lower", "upper", "unit").row(last)
    wait = revisions(fitted.solution, "cycle").periods(SETTLED)
    row = (timeline.label(last), *cycle, unit, above, *change, wait)
    return pl.DataFrame([row], SCHEMA, orient="row").fill_nan(None).insert_column(0, timeline.key_column([last]))
