"""Values with their periods, from and to numpy, pandas, polars and files; calendars."""

from amb.series.inputs import as_many, as_series
from amb.series.series import Series
from amb.series.timeline import Timeline

__all__ = ["Series", "Timeline", "as_many", "as_series"]
