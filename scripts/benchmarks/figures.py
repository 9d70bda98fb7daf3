"""The figures that economists publish: how often their bands hold, what they cost, and the turning points of 2020.

COVERAGE_SHARE=0.2 replays a fifth of the series.
"""

import os
import time
import warnings
from collections.abc import Callable, Iterator
from datetime import date

import numpy as np
import polars as pl

import amb
from scripts.benchmarks._common import airline_series, show
from scripts.benchmarks._official import Official, data_file, oecd_gdp, official

# The last dates of the vintages, in months from January 2000, and the month up to which the final estimate has data.
BEFORE_2020 = (range(96, 204, 13), 239)
THROUGH_2020 = (range(234, 258, 5), None)
SHORTEST = 72  # months in a vintage
SETTLING = 18  # months of later data, without which a series has no final estimate
DEEP = 0.08


def main() -> None:
    warnings.simplefilter("ignore", amb.AmbWarning)
    on_cost()
    on_turning_points()
    on_coverage("Before 2020", *BEFORE_2020, judged=True)
    on_coverage("From July 2019 to June 2021", *THROUGH_2020, judged=False)


def cpu_seconds(run: Callable[[], object]) -> float:
    began = time.process_time()
    run()
    return time.process_time() - began


def on_cost() -> None:
    """Each band is the first of a new result, so each pays for the alternative models."""
    first, later = [], []
    for seed in range(9):
        y = 1000 + airline_series(np.random.default_rng(seed), 234)
        one, other = (amb.decompose(y, period=12, start="2000-01") for _ in range(2))
        calls = (lambda fit=one: fit.growth("adjusted", error="revision", horizon=6), other.annual_growth)
        for ratios in (first, later):
            plain, annual = map(cpu_seconds, calls)
            ratios.append(annual / plain)
    print("annual_growth with its carry-over, in bands of one month's growth")
    for name, ratios in (("as a result's first band", first), ("as a later band", later)):
        show(name, f"{np.median(ratios):.1f}", "at most 10", np.median(ratios) <= 10)


def turns_in_2020(table: pl.DataFrame) -> list[tuple[date, str]]:
    turns = amb.decompose(table).turning_points("adjusted")
    return turns.filter(pl.col("date").dt.year() == 2020).select("date", "kind").rows()


def on_turning_points() -> None:
    print("Turning points of the adjusted series in 2020")
    turns = turns_in_2020(amb.read(data_file("official/us_macro_m.csv"), column="payrolls"))
    is_right = turns == [(date(2020, 2, 1), "peak"), (date(2020, 4, 1), "trough")]
    show("US payrolls", ", ".join(f"{when:%Y-%m}" for when, _ in turns), "2020-02, 2020-04", is_right)
    found = {}
    for name, table in oecd_gdp().items():
        around = table.filter(pl.col("date").is_between(date(2019, 10, 1), date(2020, 10, 1)))[name]
        if (around / around.cum_max()).min() < 1 - DEEP:
            found[name] = any(kind == "trough" for _, kind in turns_in_2020(table))
    counted = f"{sum(found.values())} of {len(found)}"
    show(f"OECD series that fell by over {DEEP:.0%}, with a trough", counted, "all", all(found.values()))


def figures_of(fit: amb.Decomposition, row: int, year: int) -> dict[str, tuple[float, float, float]]:
    """Return the estimate and the 95% limits of each figure that is published when `row` is the last month."""

    def of(table: pl.DataFrame) -> tuple[float, float, float]:
        return table.select("growth", "lower", "upper").row(0)

    def mean_growth(component: str, months: int, ahead: int = 0) -> tuple[float, float, float]:
        horizon = max(row + ahead + 1 - len(fit.components), 0)
        return of(fit.growth(component, months, average=months, error="revision", horizon=horizon)[row + ahead])

    years = fit.annual_growth(years=1)
    month = fit.components["date"][row].month
    return {
        "month on month": mean_growth("adjusted", 1),
        "three months on three": mean_growth("adjusted", 3),
        "the same of the trend-cycle": mean_growth("trend_cycle", 3),
        "the quarter under way": mean_growth("adjusted", 3, -month % 3),
        "this year": of(years.filter(year=year)),
        "next year": of(years.filter(year=year + 1)),
    }


def carry_over(fit: amb.Decomposition, row: int) -> float:
    """Return the growth of the first year that is not over at `row`, if the series had stayed at that value."""
    adjusted, seen = fit.components["adjusted"].to_numpy()[: row + 1], fit.components["date"][row].month % 12
    two_years = np.pad(adjusted[-12 - seen :], (0, 12 - seen), "edge")
    return 100 * (two_years[12:].sum() / two_years[:12].sum() - 1)


def replayed(series: Official, months: range, final_month: int | None) -> Iterator[tuple[str, bool]]:
    """Yield, for each figure of each vintage, whether its band holds the final estimate."""
    first = 12 * (int(series.start[:4]) - 2000) + int(series.start[5:]) - 1
    values = series.values if final_month is None else series.values[: max(final_month + 1 - first, 0)]
    rows = [row for month in months if SHORTEST <= (row := month - first) < len(values) - SETTLING]
    rows = [row for row in rows if np.isfinite(values[row])]
    if not rows or np.nanmin(values) <= 0:
        return

    def decomposed(length: int) -> amb.Decomposition:
        return amb.decompose(values[:length], period=12, start=series.start, calendar=series.country)

    final = decomposed(len(values))
    for row in rows:
        fit, year = decomposed(row + 1), 2000 + (first + row) // 12
        then, settled = figures_of(fit, row, year), figures_of(final, row, year)
        if 12 * (year + 2 - 2000) > first + len(values):
            del then["next year"]
        for name, (_, lower, upper) in then.items():
            if upper > lower:
                yield name, lower <= settled[name][0] <= upper
        open_year = fit.annual_growth(years=1).filter(pl.col("observations") < 12)
        lower, upper = open_year.select("carry_over_lower", "carry_over_upper").row(0)
        if upper > lower:
            yield "carry-over", lower <= carry_over(final, row) <= upper


def on_coverage(title: str, months: range, final_month: int | None, judged: bool) -> None:
    kept = np.random.default_rng(0).random(len(official())) < float(os.environ.get("COVERAGE_SHARE", 1))
    held = [
        outcome
        for number, series in enumerate(official())
        if kept[number]
        for outcome in replayed(series, months[number % 2 :: 2] if judged else months, final_month)
    ]
    print(f"{title}: held by the 95% revision band")
    table = pl.DataFrame(held, schema=["figure", "held"], orient="row")
    for name, share, count in table.group_by("figure", maintain_order=True).agg(pl.mean("held"), pl.len()).rows():
        target = ("91 to 97%", 0.91 <= share <= 0.97) if judged else ()
        show(f"{name}, {count:,} vintages", f"{share:.1%}", *target)
