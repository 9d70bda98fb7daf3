"""Simulated series, and the identity that every result must satisfy."""

from pathlib import Path

import numpy as np
import polars as pl
from numpy.testing import assert_allclose

import amb
from amb.algebra.polynomials import impulse_response
from amb.diagnostics import quality
from amb.results.decomposition import fitted_of

TERMS = ("trend", "cycle", "seasonal", "calendar", "irregular")


def simulate(model, length, seed, level=0.0, burn_in=100):
    shocks = np.random.default_rng(seed).standard_normal(length + burn_in)
    stationary, differences, _, ma = model.polynomials
    changes = np.convolve(shocks, impulse_response(ma, stationary, len(shocks)))[burn_in : len(shocks)]
    return level + impulse_response(changes, differences, length)


def airline(length, seed, period=12, level=500.0):
    pattern = 10 * np.sin(2 * np.pi * np.arange(length) / period + 1)
    return simulate(amb.Arima.airline(-0.4, -0.6, period), length, seed, level) + pattern


def values(name):
    return amb.datasets.load(name)[name].to_numpy().copy()


def column(fit, name):
    return fit.components[name].to_numpy()


def assert_rebuilds(fit):
    observed = column(fit, "observed")
    present = np.flatnonzero(~np.isnan(observed))
    terms = np.array([column(fit, name) for name in TERMS])
    assert np.isfinite(terms[:, present[0] : present[-1] + 1]).all()
    whole = terms.prod(axis=0) if fit.log else terms.sum(axis=0)
    assert_allclose(whole[present], observed[present], rtol=1e-10, atol=1e-10 * np.abs(observed[present]).max())


def made_up(name):
    """Return a table of the folder `faults`."""
    return pl.read_csv(Path(__file__).parent / "faults" / f"{name}.csv", try_parse_dates=True)


def cycle_percent(fit):
    return fit.table("cycle_percent")["cycle_percent"].to_numpy()


def verdict(fit):
    return quality(fitted_of(fit))


def sales(length, seed, period=12, season=0.2, noise=0.01):
    """Return steady sales with a fixed seasonal, and the same without it."""
    rng, t = np.random.default_rng(seed), np.arange(length)
    adjusted = 1000 * np.exp(np.cumsum(rng.normal(0.001, noise / 2, length)) + rng.normal(0, noise, length))
    factors = np.exp(season * np.sin(2 * np.pi * t / period + 1) + season / 2 * np.cos(4 * np.pi * t / period))
    return adjusted * factors / factors[:period].mean(), adjusted


def output(length, seed):
    """Return a quarterly series as smooth as GDP."""
    return 100 * np.exp(0.006 * (simulate(amb.Arima(ar=(0.3,), d=1), length, seed) + np.arange(length)))
