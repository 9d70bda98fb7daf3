"""The report's tables on seasonal adjustment: the latest adjusted figures, and the ratios by season."""

from collections.abc import Collection

import numpy as np

from amb.diagnostics.seasonal import PEAKS, seasonal_irregular
from amb.diagnostics.spectral_peaks import SIGNIFICANT
from amb.pipeline.solution import known_horizon
from amb.report import words
from amb.report.findings import LEVEL, Findings
from amb.report.markup import NOTHING, Table, cells
from amb.results.decomposition import fitted_of
from amb.uncertainty.outlook import outlook

LATEST_ROWS = 6
RATIO_YEARS = 4
MOST_SEASONS = 36  # rows in the table of ratios


def latest(found: Findings) -> Table:
    """Return the last adjusted values and their changes, each with its revision band."""
    series = fitted_of(found.result).series
    rows = range(max(series.extent.stop - LATEST_ROWS, series.extent.start + 1), series.extent.stop)
    bands = found.result.bands("adjusted", LEVEL).select("estimate", "lower", "upper")
    levels = bands[rows.start : rows.stop].to_numpy()
    like = float(np.nanmax(levels[:, 2] - levels[:, 1])) / 2 or float(np.nanmax(np.abs(levels))) / 100
    body = []
    for row, values, change in zip(rows, levels, found.changes("adjusted", rows, error="revision"), strict=True):
        level, lower, upper = cells(values, like)
        has_change = bool(np.isfinite(change.value))
        body.append(
            (
                series.timeline.label(row),
                level,
                NOTHING if values[1] == values[2] else f"{lower} to {upper}",
                change.signed if has_change else NOTHING,
                change.band if has_change and not change.is_exact else NOTHING,
            )
        )
    band = words.band_name(LEVEL, "revision")
    header = (series.timeline.key.replace("date", "Date"), "Adjusted", band, f"Change on the {found.step}", band)
    return Table("The latest adjusted figures", header, body, text=())  # as a figure, a date is never broken


def by_season(found: Findings) -> Table:
    """Return each season's latest seasonal-irregular values, its latest seasonal, and that of the year to come.

    Weeks and days have too many seasons for a table, so theirs has no rows.
    """
    fitted, units = fitted_of(found.result), found.units
    timeline, extent = fitted.series.timeline, fitted.series.extent
    period = timeline.per_year
    if not 1 < period <= min(extent.stop - extent.start, MOST_SEASONS):
        return Table("", (), [])
    # The latest row of each season, from the first season of the year.
    last_rows = np.arange(extent.stop - period, extent.stop)
    last_rows = last_rows[np.argsort((timeline.season(extent.start) + last_rows - extent.start) % period)]
    years = min(RATIO_YEARS, (extent.stop - extent.start) // period)
    ratios = units.shown("seasonal", seasonal_irregular(fitted))
    columns = {_years_before(back): ratios[last_rows - back * period] for back in reversed(range(years))}
    columns["Seasonal"] = units.column("seasonal")[last_rows]
    if known_horizon(fitted.solution, period) == period:
        projected = outlook(fitted, period).columns
        ahead = last_rows + period - extent.start
        columns["A year on"] = units.at(slice(None), projected).column("seasonal")[ahead]

    like = 0.1 if units.percent else float(np.nanmax(np.abs(columns["Seasonal"]))) / 100
    dates = [timeline.label(row) for row in last_rows]
    names = words.season_names(period, timeline.dated)
    rows = list(zip(names, dates, *(cells(values, like) for values in columns.values()), strict=True))
    caption = f"Seasonal-irregular values by {found.step}, with the latest and the projected seasonal"
    header = (words.capital(found.step), "Latest date", *columns)
    return Table(f"{caption}, in {units.label('seasonal')}", header, rows)


def _years_before(back: int) -> str:
    return {0: "Latest", 1: "1 year before"}.get(back, f"{back} years before")


def key(tests: Collection[str]) -> str:
    """Say how to read the quality statistics that have no p-value."""
    sentences = []
    if "q" in tests:
        sentences.append("Each M, Q and Q2 lies between 0 and 3, and passes below 1.")
    if "identifiable_seasonality" in tests:
        sentences.append(
            "Moving seasonality does harm only where it rivals the stable. The combined test sets one against the "
            "other, and should be below 1."
        )
    if any(test in PEAKS for test in tests):
        sentences.append(
            f"A peak is measured in the spectrum of the last eight years, and stands out from {SIGNIFICANT:g} stars "
            "on. A star is a 52nd of the spectrum's range."
        )
    return " ".join(sentences)
