"""Series for the tests of batches."""

import os

import numpy as np
import polars as pl

from amb.series import Series, Timeline


def quarterly(count, length=48, seed=0):
    """Return a wide table of seasonal random walks. A longer one continues a shorter one."""
    dates = pl.date_range(pl.date(2000, 1, 1), pl.date(2099, 1, 1), "3mo", eager=True)[:length]
    columns = {}
    for number in range(count):
        shocks = np.random.default_rng([seed, number]).standard_normal((length, 2))
        columns[f"s{number}"] = 100 + shocks[:, 0].cumsum() + np.resize([8, -3, -7, 2], length) + shocks[:, 1]
    return pl.DataFrame({"date": dates, **columns})


class _Fatal(str):
    def __reduce__(self):
        return os._exit, (1,)


def killer():
    """Return a series that ends any process to which it is sent."""
    return Series(np.arange(1.0, 49), Timeline(4, "month", step=3), notes=(_Fatal("fatal"),))


def by_name(table):
    return {name: table.select("date", name) for name in table.columns[1:]}
