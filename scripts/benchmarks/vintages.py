"""Bands and chances on the true releases of US and UK GDP, each judged by the last release's estimate.

A release counts if it has 16 before it and ends at least four years before the last. Every choice is automatic, and
made from the releases known at the time. Figures are in percent: of the trend, or of growth in a quarter.
"""

import os
import warnings
from pathlib import Path

import numpy as np
import polars as pl

import amb
from scripts.benchmarks._common import show

LEVEL, BEFORE, WAIT = 0.95, 16, 16  # releases before the first, and quarters before the last
BACK = {"latest cycle": 0, "cycle 1 year back": 4, "cycle 2 years back": 8, "cycle 5 years back": 20}
GROWTH = "latest growth"
LONGEST_SCORES = {"latest cycle": 1.03, "cycle 2 years back": 1.0, GROWTH: 1.0}  # as a share of the plain band's


def cycle(fit: amb.Decomposition, **options) -> pl.DataFrame:
    table, trend = fit.bands("cycle", LEVEL, **options), fit.components["trend"]
    limits = pl.col("estimate", "lower", "upper")
    return table.select("date", (limits - 1 if fit.log else limits / trend) * 100)


def growth(fit: amb.Decomposition, **options) -> pl.DataFrame:
    table = fit.growth("trend_cycle", level=LEVEL, error="revision", percent=True, **options)
    return table.select("date", pl.col("growth").alias("estimate"), "lower", "upper")


def counted(releases: amb.Vintages) -> list[str]:
    last = releases[releases.names[-1]]["date"][-1 - WAIT]
    return [name for name in releases.names[BEFORE:] if releases[name]["date"][-1] <= last]


def replayed(releases: amb.Vintages) -> pl.DataFrame:
    """Return a row for each release, figure and kind of band."""
    last, rows = amb.decompose(releases), []
    final = {make: dict(make(last).select("date", "estimate").iter_rows()) for make in (cycle, growth)}
    for name in counted(releases):
        fit = amb.decompose(releases.as_of(name))
        for source in (True, False):
            tables = {make: make(fit, source_revisions=source) for make in final}
            above = fit.probability(source_revisions=source)["above"][-1]
            for figure, make, back in (*((x, cycle, back) for x, back in BACK.items()), (GROWTH, growth, 0)):
                row = tables[make].row(-1 - back, named=True)
                rows.append(
                    row | {"figure": figure, "source": source, "final": final[make][row["date"]], "above": above}
                )
    return judged(pl.DataFrame(rows))


def judged(table: pl.DataFrame) -> pl.DataFrame:
    """Add whether the band held, and its interval score (Gneiting and Raftery 2007)."""
    final, lower, upper = pl.col("final"), pl.col("lower"), pl.col("upper")
    miss = (lower - final).clip(0) + (final - upper).clip(0)
    return table.with_columns(held=miss == 0, score=upper - lower + 2 / (1 - LEVEL) * miss)


def show_bands(table: pl.DataFrame) -> None:
    for figure in (*BACK, GROWTH):
        full, plain = (table.filter(figure=figure, source=source) for source in (True, False))
        held, ratio = full["held"].mean(), full["score"].mean() / plain["score"].mean()
        show(f"{figure}: band held", f"{held:.1%}", "92% to 98%", 0.92 <= held <= 0.98)
        show("  without source revisions", f"{plain['held'].mean():.1%}")
        limit = LONGEST_SCORES.get(figure)
        show(
            "  ratio of the interval scores", f"{ratio:.3f}", f"under {limit}" if limit else "", limit and ratio < limit
        )


def show_chances(table: pl.DataFrame) -> None:
    latest = table.filter(figure="latest cycle", source=True)
    chance, happened = latest["above"].to_numpy(), latest["final"].to_numpy() > 0
    brier = np.mean((chance - happened) ** 2)
    show("Brier score of `above`", f"{brier:.3f}", "at most 0.21", brier <= 0.21)
    for fifth in range(5):
        if (chosen := np.minimum(5 * chance, 4).astype(int) == fifth).any():
            said = f"  said {20 * fifth} to {20 * fifth + 20}%, on average {chance[chosen].mean():.0%}: ended above"
            show(said, f"{happened[chosen].mean():.0%}", f"of {chosen.sum()}")


def show_projections(releases: amb.Vintages, projections: amb.Vintages) -> None:
    final = dict(cycle(amb.decompose(releases)).select("date", "estimate").iter_rows())
    names, tables = releases.as_of(counted(releases)[-1]).names, []
    for given in (None, projections):
        rows = [cycle(amb.decompose(releases.as_of(name), projection=given)).row(-1, named=True) for name in names]
        tables.append(judged(pl.DataFrame([row | {"final": final[row["date"]]} for row in rows])))

    def rms(chosen: slice) -> list[float]:
        return [np.sqrt(((x["final"] - x["estimate"])[chosen] ** 2).mean()) for x in tables]

    (plain, projected), held = rms(slice(BEFORE, None)), tables[1]["held"][BEFORE:].mean()
    print("Those UK releases, with the Bank of England's projections")
    show("RMS revision of the latest cycle", f"{projected:.2f}", f"{plain:.2f} without")
    show("  its fall", f"{1 - projected / plain:.1%}", "at least 15%", projected <= 0.85 * plain)
    before_2020 = (tables[0]["date"].dt.year() < 2020).sum()
    for which, count in (("with the first 16 releases too", len(names)), ("  and only data to 2019", before_2020)):
        plain, projected = rms(slice(count))
        show(f"  {which}", f"{1 - projected / plain:.1%}", f"of {count}")
    show("band held", f"{held:.1%}", "at least 90%", held >= 0.9)


def main() -> None:
    folder = Path(os.environ.get("AMB_DATA", ""), "vintages")
    if not (folder / "us-gdp.xlsx").exists():
        print("Skipped: set AMB_DATA to a folder with vintages/us-gdp.xlsx, uk-outturns.parquet and their like.")
        return
    warnings.simplefilter("ignore", amb.AmbWarning)
    us, uk = (
        amb.read_vintages(folder / "us-gdp.xlsx"),
        amb.read_vintages(folder / "uk-outturns.parquet", column="gdpkp"),
    )
    table = pl.concat(map(replayed, (us, uk)))
    print(f"{len(counted(us))} US and {len(counted(uk))} UK releases, and their {LEVEL:.0%} revision bands")
    show_bands(table)
    show_chances(table)
    show_projections(uk, amb.read_vintages(folder / "uk-gdp-forecasts.csv"))
