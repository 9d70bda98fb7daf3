"""The checks of a result: of its model (`model`), of its figures (`figures`), and the verdict on both (`verdict`).

Those by which offices judge a seasonal adjustment (`seasonal` and `x11`) do not count in the verdict.
"""

import polars as pl

from amb.diagnostics.model import further_checks, moment_table
from amb.diagnostics.seasonal import seasonal_checks
from amb.diagnostics.verdict import Quality, quality
from amb.diagnostics.x11 import x11_checks
from amb.pipeline.fitted import FittedSeries

__all__ = ["Quality", "diagnostics", "moment_table", "quality"]


def diagnostics(fitted: FittedSeries) -> pl.DataFrame:
    """Return every check that applies: those behind the verdict, and then the further ones."""
    checks = [*quality(fitted).checks, *seasonal_checks(fitted), *x11_checks(fitted), *further_checks(fitted)]
    rows = [(check.test, check.statistic, check.p_value, check.verdict) for check in checks]
    schema = {"test": pl.String, "statistic": pl.Float64, "p_value": pl.Float64, "verdict": pl.String}
    return pl.DataFrame(rows, schema=schema, orient="row")
