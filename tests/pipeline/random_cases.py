"""Seeded series of many kinds, lengths and periods, with gaps and with some choices fixed."""

import numpy as np


def random_case(seed):
    rng = np.random.default_rng(seed)
    period = int(rng.choice([1, 2, 3, 4, 4, 4, 6, 7, 12, 12, 12, 12, 24, 52]))
    length = int(rng.integers(max(2 * period, 5), rng.choice([4, 12]) * period + 12))
    t, noise = np.arange(length), rng.standard_t(rng.choice([1, 3, 50]), length)
    pattern = rng.normal(size=period)[t % period]
    y = [
        noise,
        noise.cumsum(),
        noise.cumsum().cumsum(),
        5 * pattern + noise.cumsum() + 200,
        np.exp(0.2 * pattern + 0.02 * rng.normal(size=length).cumsum() + 0.01 * t),
        rng.poisson(np.exp(pattern - 1)).astype(float),
        np.round(100 + 0.05 * noise.cumsum(), 1),
        pattern + 0.1 * t + 10,
        np.where(rng.random(length) < 0.1, noise, 0.0) + rng.choice([0, 3]),
        100 + np.sin(t * rng.uniform(0, 3)) + 1e-6 * noise,
    ][rng.integers(10)] * 10.0 ** rng.choice([0, 0, 0, -9, 15])
    if rng.random() < 0.3:
        y[rng.integers(length) :] *= rng.choice([0.05, 3.0])
    if rng.random() < 0.4:
        y[rng.random(length) < rng.choice([0.03, 0.3])] = np.nan
    choices = {"period": period}
    if period != 7 and rng.random() < 0.6:
        choices["start"] = f"{rng.integers(1900, 2030)}-01-01"
    options = {
        "order": tuple(int(x) for x in rng.integers(0, 3, 3)),
        "seasonal_order": tuple(int(x) for x in rng.integers(0, 2, 3)),
        "mean": bool(rng.integers(2)),
        "log": bool(rng.integers(2)),
        "cycle_from": "adjusted",
        "annual_totals": True,
        "outliers": False,
        "calendar": ["trading_days", "leap_year", "easter"],
    }
    return y, choices | {name: value for name, value in options.items() if rng.random() < 0.12}
