"""What stands in for the papers' data: later copies of the Spanish series, or else bundled series."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import polars as pl

from amb import datasets
from amb.datasets import spain
from amb.io.inputs import as_series
from amb.papers.study import Run
from amb.series import Series


def later_copies(run: Run) -> Mapping[str, Series]:
    """Return the four Spanish series, if they were fetched and the caller gave no series or models."""
    table = None if run.has_own_rows else spain.stored()
    if table is None:
        return {}
    return {name: as_series(table, column=name) for name in spain.SOURCES}


def seasonal_series() -> Mapping[str, Series]:
    return {name: as_series(datasets.load(name)) for name in ("uk_gas", "air_passengers")}


def quarterly_pair() -> Mapping[str, Series]:
    return {name: as_series(datasets.load(name)) for name in ("uk_gas", "us_gdp")}


def annual_gdp() -> Mapping[str, Series]:
    """Return the yearly means of US GDP, over the 34 years of Mohr's sample."""
    years = datasets.load("us_gdp").group_by_dynamic("date", every="1y").agg(pl.col("us_gdp").mean())
    return {"us_gdp": as_series(years.head(34))}


def is_positive(series: Series) -> bool:
    return bool(np.nanmin(series.values) > 0)


def logs_if_positive(series: Series, factor: float = 1.0) -> Series:
    return replace(series, values=factor * np.log(series.values)) if is_positive(series) else series
