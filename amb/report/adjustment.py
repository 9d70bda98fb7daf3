"""The report's tables on seasonal adjustment: the latest adjusted figures, and the ratios by season."""

from collections.abc import Collection

import numpy as np

from amb.diagnostics.seasonal import PEAKS, seasonal_irregular
from amb.diagnostics.spectral_peaks import SIGNIFICANT
from amb.pipeline.solution import known_horizon
from amb.report import words
from amb.report.findings import LEVEL, Findings
from amb.report.markup import NOTHING, Table, cells
from amb.uncertainty.outlook import outlook

LATEST_ROWS = 6
RATIO_YEARS = 4
MOST_SEASONS = 36  # rows in the table of ratios


def latest(found: Findings) -> Table:
    """Return the last adjusted values and their changes, each with its revision band."""
    extent = found.fitted.series.extent
    rows = range(max(extent.stop - LATEST_ROWS, extent.start + 1), extent.stop)
    bands = found.result.bands("adjusted", LEVEL)[rows.start : rows.stop]
    levels = bands.select("estimate", "lower", "upper").to_numpy()
    half_width = float(np.nanmax((bands["upper"] - bands["lower"]).to_numpy())) / 2
    precision = half_width or float(np.nanmax(np.abs(levels))) / 100

    body = []
    for row, values, change in zip(rows, levels, found.changes("adjusted", rows, error="revision"), strict=True):
        level, lower, upper = cells(values, precision)
        has_band = values[1] != values[2]
        has_change = bool(np.isfinite(change.value))
        body.append(
            (
                found.timeline.label(row),
                level,
                f"{lower} to {upper}" if has_band else NOTHING,
                change.signed if has_change else NOTHING,
                change.band if has_change and not change.is_exact else NOTHING,
            )
        )
    band = words.band_name(LEVEL, "revision")
    header = (found.timeline.key.replace("date", "Date"), "Adjusted", band, f"Change on the {found.step}", band)
    return Table("The latest adjusted figures", header, body, text=())  # as a figure, a date is never broken


def by_season(found: Findings) -> Table:
    """Return each season's latest seasonal-irregular values, its latest seasonal, and that of the year to come.

    Weeks and days have too many seasons for a table, so theirs has no rows.
    """
    fitted = found.fitted
    units = found.units
    timeline = found.timeline
    extent = fitted.series.extent
    period = timeline.per_year
    if not 1 < period <= min(extent.stop - extent.start, MOST_SEASONS):
        return Table("", (), [])
    # The latest row of each season, from the first season of the year.
    last_rows = np.arange(extent.stop - period, extent.stop)
    seasons = (timeline.season(extent.start) + last_rows - extent.start) % period
    last_rows = last_rows[np.argsort(seasons)]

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
            "Moving seasonality does harm only if it is large beside the stable seasonality. The combined test "
            "compares the two, and should be below 1."
        )
    if any(test in PEAKS for test in tests):
        sentences.append(
            f"A peak is measured in the spectrum of the last eight years, and counts from {SIGNIFICANT:g} stars "
            "upwards. A star is X-13's unit: 1/52 of the spectrum's range."
        )
    return " ".join(sentences)
