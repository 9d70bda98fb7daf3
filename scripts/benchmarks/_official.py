"""Official series, from the folder that AMB_DATA names. They are not part of the project."""

import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import polars as pl

from scripts.benchmarks._m3 import Array, Sample

MONTHLY = {"us_mrts": "US", "nz_cards_m": "NZ", "au_retail": "AU", "au_arrivals": "AU", "eu_ipi": None}
QUARTERLY = {"nz_cards_q": "NZ", "au_accounts_q": "AU"}
YEARS = {12: 20, 4: 30}  # the latest that are used


@dataclass(frozen=True)
class Official:
    """An unadjusted series with NaN at its gaps, and the office's own adjustment where there is one."""

    name: str
    country: str
    period: int
    start: str
    values: Array
    published: Array

    def sample(self, held_back: int = 0) -> Sample:
        cut = len(self.values) - held_back
        return Sample(self.name, self.period, self.values[:cut], self.values[cut:], self.start)


def data_file(name: str) -> Path:
    path = Path(os.environ.get("AMB_DATA", ""), name)
    if not path.exists():
        raise SystemExit(f"This section needs {name} in the folder that AMB_DATA names: see docs/benchmarks.md.")
    return path


@cache
def official(period: int = 12) -> list[Official]:
    found = []
    for file, country in (MONTHLY if period == 12 else QUARTERLY).items():
        table = pl.read_csv(data_file(f"official/{file}.csv"), try_parse_dates=True, infer_schema_length=None)
        table = table if "published" in table else table.with_columns(published=None)
        for (name,), rows in table.drop_nulls("value").group_by("series", maintain_order=True):
            rows = rows.sort("date").upsample("date", every=f"{12 // period}mo").tail(YEARS[period] * period)
            rows = rows[rows["value"].is_not_null().arg_max() :]
            values, published = (rows[x].cast(pl.Float64).to_numpy() for x in ("value", "published"))
            place = country or {"EL": "GR", "UK": "GB"}.get(name, name)
            if len(values) >= 5 * period:
                found.append(Official(f"{file}/{name}", place, period, f"{rows['date'][0]:%Y-%m}", values, published))
    return found


def oecd_gdp() -> dict[str, pl.DataFrame]:
    """Return the adjusted quarterly GDP of each economy that reaches 2021Q4."""
    table = pl.read_csv(data_file("official/oecd_gdp_adjusted.csv"), try_parse_dates=True, infer_schema_length=None)
    series = {name: table.select("date", name).drop_nulls() for name in table.columns[1:]}
    return {name: x for name, x in series.items() if x.height and str(x["date"][-1]) >= "2021-10-01"}


def gdp_releases() -> list[Sample]:
    """Return each release of US and of UK real GDP."""
    us = pl.read_excel(data_file("vintages/us-gdp.xlsx"), infer_schema_length=None)
    releases = [
        us.select(pl.col("DATE").str.replace(":", ""), pl.col(name).cast(float, strict=False))
        for name in us.columns[1:]
    ]
    uk = pl.read_parquet(data_file("vintages/uk-outturns.parquet")).filter(variable="gdpkp").sort("date")
    for (when,), rows in uk.group_by("vintage_date", maintain_order=True):
        releases.append(rows.select(pl.col("date").dt.strftime("%Y-%m"), pl.col("value").alias(f"UK {when:%Y-%m}")))
    present = [x.drop_nulls() for x in releases]
    return [Sample(x.columns[1], 4, np.array(x[:, 1]), start=x[0, 0]) for x in present]
