"""Simulated releases of a quarterly series from 1990, whose latest values are revised for three years."""

import numpy as np
import polars as pl

import amb


def quarter(row):
    return f"{1990 + row // 4}Q{row % 4 + 1}"


def truth(length=80, seed=0, seasonal=0.0):
    shocks = np.random.default_rng(seed).standard_normal(length + 8)
    growth = 0.005 + 0.005 * np.convolve(shocks, 0.5 ** np.arange(9), "valid")
    return 100 * np.exp(growth.cumsum() + seasonal * np.resize([1, -2, 0.5, 0.5], length))


def triangle(count=24, length=80, seed=0, noise=0.004, seasonal=0.0):
    """Return `date` and a column for each release, named by the quarter after its last."""
    y, rng, columns = truth(length, seed, seasonal), np.random.default_rng([seed, 1]), {}
    errors = noise * rng.standard_normal(length)  # in each date's growth, and gone after twelve quarters
    for end in range(length - count + 1, length + 1):
        left = np.clip(1 - np.arange(end)[::-1] / 12, 0, None)
        values = y[:end] * np.exp((errors[:end] * left).cumsum())
        columns[f"GDP{quarter(end)}"] = np.append(values, [np.nan] * (length - end))
    return pl.DataFrame({"date": list(map(quarter, range(length))), **columns}).fill_nan(None)


def long(table):
    return table.unpivot(index="date", variable_name="vintage").drop_nulls()


def vintages(**options):
    return amb.read_vintages(triangle(**options))
