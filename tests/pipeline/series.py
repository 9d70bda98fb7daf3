"""Simulated series, and the identity that every result must satisfy."""

import numpy as np
from numpy.testing import assert_allclose

import amb
from amb.algebra.polynomials import impulse_response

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
