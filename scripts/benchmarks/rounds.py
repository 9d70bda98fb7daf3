"""The monthly round: how often an update names a tenfold slip, and how often it raises that alarm on honest data."""

import warnings
from collections.abc import Iterator

import numpy as np

import amb
from amb.results.decomposition import fitted_of
from scripts.benchmarks._common import show
from scripts.benchmarks._official import Official, data_file, official

POLICIES = ("none", "filter", "coefficients", "all")
CALM_YEARS = (2013, 2019)  # the first and the last
TROUBLED_RELEASES = ("2008", "2009", "2020", "2021")
PLANTED_MONTHS = 36


def main(every: int = 1) -> None:
    """Use only `every` so many of the official series, for a quicker run."""
    warnings.simplefilter("ignore", amb.AmbWarning)
    series = official()[::every]
    _show_alarms("official series", [alarm for one in series for alarm in _honest_rounds(one)])
    _show_alarms("releases of US GDP", list(_honest_releases()))
    rng = np.random.default_rng(0)
    for years, last in (("to 2019", CALM_YEARS[1]), ("to their end", 9999)):
        found = [named for one in series for named in _planted(one, last, rng)]
        show(f"Tenfold slips named, in series {years}", f"{sum(found):,} of {len(found):,}", "all", all(found))


def _show_alarms(data: str, alarms: list[bool]) -> None:
    share = float(np.mean(alarms))
    show(f"False alarms in {len(alarms):,} rounds, {data}", f"{share:.2%}", "at most 2%", share <= 0.02)


def _slip_rows(fit: amb.Decomposition) -> list[int]:
    return [slip.row for slip in fitted_of(fit).round.slips]


def _length_to(series: Official, year: int) -> int:
    """Return the number of values up to the end of a year."""
    first_year, first_month = map(int, series.start.split("-"))
    return min(12 * (year - first_year) + 13 - first_month, len(series.values))


def _honest_rounds(series: Official) -> Iterator[bool]:
    """Update month by month, with a review each January."""
    first = max(_length_to(series, CALM_YEARS[0] - 1), 60)
    fit = None
    for length in range(first, _length_to(series, CALM_YEARS[1]) + 1):
        values = series.values[:length]
        if fit is None:
            fit = amb.decompose(values, start=series.start)
        elif not np.isnan(values[-1]):
            fit = fit.update(values, refit="all" if (length - first) % 12 == 1 else None)
            yield bool(_slip_rows(fit))


def _honest_releases() -> Iterator[bool]:
    releases = amb.read_vintages(data_file("vintages/us-gdp.xlsx"))
    fit = amb.decompose(releases[releases.names[0]])
    for name in releases.names[1:]:
        data = releases[name].drop_nulls()
        fit = fit.update(data)
        if str(data["date"][-1].year) not in TROUBLED_RELEASES:
            yield bool(_slip_rows(fit))


def _planted(series: Official, last_year: int, rng: np.random.Generator) -> Iterator[bool]:
    """Multiply or divide by ten one of the latest values in turn, each under a policy drawn at random."""
    values = series.values[: max(_length_to(series, last_year), 0)]
    if len(values) < 60:
        return
    old = amb.decompose(values[:-1], start=series.start)
    for row in range(len(values) - PLANTED_MONTHS, len(values)):
        if values[row] > 0:
            slipped = values.copy()
            slipped[row] *= rng.choice([10, 0.1])
            yield row in _slip_rows(old.update(slipped, refit=str(rng.choice(POLICIES))))
