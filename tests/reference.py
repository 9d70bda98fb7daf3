"""The peers' numbers in data/reference."""

import json
from pathlib import Path

import polars as pl

from amb.arima import Arima

FOLDER = Path(__file__).parents[1] / "data" / "reference"
CASES = {case["name"]: case for case in json.loads((FOLDER / "cases.json").read_text())}
AUTOMATIC = {run["series"]: run for run in json.loads((FOLDER / "auto.json").read_text())}


def model_of(record, period, mean=False):
    return Arima(
        ar=record["ar"],
        d=record["order"][1],
        ma=record["ma"],
        seasonal_ar=record["sar"],
        seasonal_d=record["seasonal_order"][1],
        seasonal_ma=record["sma"],
        period=period,
        mean=mean,
    )


def table(folder, name):
    return pl.read_csv(FOLDER / folder / f"{name}.csv", infer_schema_length=None)
