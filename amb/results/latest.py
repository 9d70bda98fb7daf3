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
    timeline = fitted.series.timeline
    last = fitted.series.extent.stop - 1

    cycle_unit = fitted.estimates.swing_unit(fitted.growth_in_percent)
    cycle = bands(fitted, "cycle", level).select("estimate", "lower", "upper")[last].to_numpy()[0]
    cycle = fitted.estimates.at(last).converted("cycle", cycle, cycle_unit)
    (above,) = chance_above(outlook(fitted, 0), "cycle", known_model=False, source=True, dates=slice(-1, None))

    request = Request("trend_cycle", level, percent=None, against=None)
    with captured_warnings():  # earlier dates without a growth rate are of no concern
        rates = growth(fitted, request, Uncertainty(error=None), horizon=0, lag=1, average=1, annualize=False)
    latest_growth = rates.select("growth", "lower", "upper", "unit").row(last)
    periods_to_settle = revisions(fitted.solution, "cycle").periods(SETTLED)

    row = (timeline.label(last), *cycle, cycle_unit, above, *latest_growth, periods_to_settle)
    table = pl.DataFrame([row], SCHEMA, orient="row").fill_nan(None)
    return table.insert_column(0, timeline.key_column([last]))
