"""Official series through 2008 and 2020: where shocks go, and whether the cycle's band follows volatility."""

import datetime
import warnings
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
import polars as pl

import amb
from scripts.benchmarks._common import show
from scripts.benchmarks._m3 import Sample
from scripts.benchmarks._official import data_file, oecd_gdp, official
from scripts.benchmarks.official import count, fit

SPRING = pl.col("date").is_between(datetime.date(2020, 3, 1), datetime.date(2020, 6, 1))
DEEP = -8.0  # percent of trend
LAST_DATES = 6
PLANTED_FALL = 0.3
SETTLING_MONTHS = 18  # of later data, without which a series has no final estimate for a date


def main() -> None:
    warnings.simplefilter("ignore", amb.AmbWarning)
    on_troughs()
    on_unadjusted_gdp()
    on_planted_falls()
    on_textbook_model()
    on_bands()


def shortened(sample: Sample, length: int) -> Sample:
    return replace(sample, train=sample.train[:length])


def trough(sample: Sample) -> float:
    """Return the lowest cycle of spring 2020 in percent, or NaN if the sample does not reach April."""
    spring = fit(sample).table("cycle_percent").filter(SPRING).drop_nulls()
    if not (spring["date"] >= datetime.date(2020, 4, 1)).any():
        return np.nan
    return spring["cycle_percent"].min()


def on_troughs() -> None:
    samples = [x.sample() for period in (12, 4) for x in official(period)]
    for name, table in oecd_gdp().items():
        samples.append(Sample(name, 4, table[name].to_numpy(), start=f"{table['date'][0]:%Y-%m}"))
    deep, unsteady = 0, []
    for sample in samples:
        lengths = range(len(sample.train) - LAST_DATES + 1, len(sample.train) + 1)
        troughs = [trough(shortened(sample, length)) for length in lengths]
        deep += any(x < DEEP for x in troughs)
        if any(before < DEEP and after > before / 2 for before, after in pairwise(troughs)):
            unsteady.append(sample.name)
    print(f"{deep} series with a trough of over {-DEEP:g}% in spring 2020, at their last {LAST_DATES} dates")
    count("half of it is lost from one date to the next", unsteady, 0)


def on_unadjusted_gdp() -> None:
    table = pl.read_csv(data_file("official/us_macro_q.csv"), try_parse_dates=True, infer_schema_length=None)
    unadjusted, adjusted = (
        amb.decompose(table.select("date", name).drop_nulls()).table("cycle_percent")
        for name in ("gdp_unadjusted", "gdp")
    )
    print("The cycle of unadjusted US GDP, in percent")
    for date, most in ((datetime.date(2008, 1, 1), 2.0), (datetime.date(2009, 4, 1), 0.7)):
        own, twin = (x.filter(date=date)["cycle_percent"].item() for x in (unadjusted, adjusted))
        show(f"{date:%Y-%m}", f"{own:.2f}", f"within {most:g} of {twin:.2f}", abs(own - twin) <= most)


def calm_samples() -> Iterator[Sample]:
    """Yield the positive monthly series that have ten years before 2020, cut there."""
    for series in official():
        year, month = map(int, series.start.split("-"))
        length = min(12 * (2020 - year) - month + 1, len(series.values))
        if length >= 120 and (series.values[:length] > 0).all():
            yield shortened(series.sample(), length)


def on_planted_falls() -> None:
    rng = np.random.default_rng(0)
    shares = {1: [], 2: []}
    for sample in calm_samples():
        first = int(rng.integers(len(sample.train) - 84, len(sample.train) - 24))
        calm = fit(sample).table("cycle_percent")["cycle_percent"].to_numpy()
        for months, found in shares.items():
            dates = slice(first, first + months)
            values = sample.train.copy()
            values[dates] *= 1 - PLANTED_FALL
            fallen = fit(replace(sample, train=values)).table("cycle_percent")["cycle_percent"].to_numpy()
            found.append(np.mean(calm[dates] - fallen[dates]) / (100 * PLANTED_FALL))
    print(f"A fall of {PLANTED_FALL:.0%} planted in {len(shares[1])} monthly series: over a quarter goes to the cycle")
    strikes, lockdowns = (np.mean(np.array(shares[months]) > 0.25) for months in (1, 2))
    show("if it lasts two months", f"{lockdowns:.1%}", "at least 95%", lockdowns >= 0.95)
    show("if it lasts one", f"{strikes:.1%}", "at most 3%", strikes <= 0.03)


def on_textbook_model() -> None:
    replaced = []
    for name, table in oecd_gdp().items():
        found = amb.decompose(table, log=True, order=(1, 1, 0), mean=True, seasonal=False)
        if any("no admissible" in note for note in found.notes):
            replaced.append(name)
    print("GDP with a given ARIMA(1,1,0)")
    count("the model is replaced", replaced, 0)


def replay_2020() -> pl.DataFrame:
    """Return the limits of the latest cycle in each month from March 2020 to 2022, and its final value, in logs."""
    rows = []
    for series in official():
        if not (series.values > 0).all():
            continue
        final = fit(series.sample(), log=True).components
        for row, date in enumerate(final["date"][:-SETTLING_MONTHS]):
            if datetime.date(2020, 3, 1) <= date <= datetime.date(2022, 12, 1):
                band = fit(shortened(series.sample(), row + 1), log=True).bands("cycle").row(-1, named=True)
                rows.append((series.name, date, *np.log([band["lower"], band["upper"], final["cycle"][row]])))
    return pl.DataFrame(rows, schema=["series", "date", "lower", "upper", "final"], orient="row")


def on_bands() -> None:
    lower, upper, final = pl.col("lower"), pl.col("upper"), pl.col("final")
    miss = (lower - final).clip(0) + (final - upper).clip(0)
    rows = replay_2020().with_columns(held=miss == 0, score=100 * (upper - lower + 2 * miss / 0.05))
    print(f"The 95% band of the latest cycle, in {rows.height:,} vintages: held")
    held = rows["held"].mean()
    show(f"March 2020 to 2022, score {rows['score'].mean():.1f}", f"{held:.1%}", "at least 90%", held >= 0.9)
    show("2020 alone", f"{rows.filter(pl.col('date').dt.year() == 2020)['held'].mean():.1%}")
    show("March 2020 alone", f"{rows.filter(date=datetime.date(2020, 3, 1))['held'].mean():.1%}")
