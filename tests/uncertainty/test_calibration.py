"""Simulate the components of a known model, and count how often the bands and probabilities are right."""

from collections import defaultdict

import numpy as np
import pytest
from scipy.signal import lfilter

import amb
from amb.components.units import BASES

MODEL = amb.Arima.airline(-0.4, -0.6, period=4)
SEEN, LATER, AHEAD, SIGMA = 120, 60, 4, 0.01
GIVEN = {"period": 4, "model": MODEL, "outliers": False}
COMPONENTS = ("trend", "cycle", "seasonal", "irregular", "trend_cycle", "adjusted", "deviation")


def simulate(rng, log, models=amb.canonical(MODEL)):  # noqa: B008
    """Return the true columns of a series."""
    terms = {}
    for name in ("trend", "cycle", "seasonal", "irregular"):
        part = getattr(models, name)
        shocks = SIGMA * np.sqrt(part.variance) * rng.standard_normal(40 + SEEN + LATER)
        terms[name] = lfilter(part.ma, part.ar, shocks)[40:]
    terms["trend"] += 8
    terms["trend_cycle"] = terms["trend"] + terms["cycle"]
    terms["adjusted"] = terms["trend_cycle"] + terms["irregular"]
    terms["observed"] = terms["adjusted"] + terms["seasonal"]
    true = {name: np.exp(x) if log else x for name, x in terms.items()}
    return true | {"deviation": 100 * (true["adjusted"] / true["trend"] - 1)}


def assert_share(hits, share):
    """Allow 3.7 standard errors, since hundreds of shares are tested."""
    slack = 3.7 * np.sqrt(share * (1 - share) / len(hits))
    assert (np.mean(hits, axis=0) > share - slack).all()
    assert (np.mean(hits, axis=0) < share + slack).all()


def test_every_band_has_its_coverage_and_the_growth_test_its_size():
    rng, hits = np.random.default_rng(0), defaultdict(list)
    rows = np.array([SEEN - 4, SEEN - 1, SEEN + AHEAD - 1])
    for run in range(240):
        log, level = run % 2 == 0, 0.8
        true = simulate(rng, log)
        fit, later = (amb.decompose(true["observed"][:n], log=log, **GIVEN) for n in (SEEN, None))
        final = later.components
        for error, target in (("revision", final), ("total", true)):
            for name in COMPONENTS:
                x, options = np.asarray(target[name]), {"error": error, "horizon": AHEAD, "known_model": run % 4 < 2}
                change = x[rows] - x[rows - 1]
                if log and name != "deviation":
                    change *= 100 if name in BASES else 100 / x[rows - 1]
                tables = fit.bands(name, level, **options), fit.growth(name, 1, level, **options)
                for kind, table, value in zip(("level", "growth"), tables, (x[rows], change), strict=True):
                    # For growth, a miss is a rejection of the true rate.
                    held = (table["lower"].to_numpy()[rows] < value) & (value < table["upper"].to_numpy()[rows])
                    hits[error, name, kind].append(held)
                    hits["known" if options["known_model"] else "default", error, kind].append(held)
        ahead, value = fit.forecast(AHEAD, level), true["observed"][SEEN : SEEN + AHEAD]
        hits["forecast"].append((ahead["lower"].to_numpy() < value) & (value < ahead["upper"].to_numpy()))
    for key, held in hits.items():
        if key[0] in ("known", "default"):
            assert np.mean(held) == pytest.approx(0.8, abs=0.04), key
        else:
            assert_share(held, 0.8)


def test_default_bands_allow_for_estimated_regression_effects():
    """A break two periods from the end, whose size the known-model band takes as exact."""
    rng, hits = np.random.default_rng(1), defaultdict(list)
    for _ in range(200):
        true = simulate(rng, False)
        fit, later = (amb.decompose(true["observed"][:n], log=False, breaks=[SEEN - 2], **GIVEN) for n in (SEEN, None))
        for error, target in (("revision", later.components), ("total", true)):
            change = target["trend"][SEEN - 2] - target["trend"][SEEN - 3]
            for known in (False, True):
                table = fit.growth("trend", error=error, known_model=known)
                hits[error, known].append(table["lower"][-2] < change < table["upper"][-2])
    for error in ("revision", "total"):
        assert_share(hits[error, False], 0.95)
        assert np.mean(hits[error, True]) < 0.8


def held_with_heavy_tails(length):
    """Return whether the 95% bands held, by component and `known_model`, when everything is automatic."""
    rng, hits = np.random.default_rng(2), defaultdict(list)
    for _ in range(250):
        y = 100 + lfilter(MODEL.polynomials.ma, MODEL.polynomials.ar, rng.standard_t(4, length + 56))[20:]
        y += np.resize([6, -2, -8, 4], len(y))
        fit, final = (amb.decompose(y[:n], period=4, log=False) for n in (length, None))
        for name in ("cycle", "adjusted"):
            for known in (False, True):
                band = fit.bands(name, known_model=known)
                hits[name, known].append(band["lower"][-1] <= final.components[name][length - 1] <= band["upper"][-1])
    return hits


def test_default_bands_hold_on_fifteen_years_with_heavy_tails():
    hits = held_with_heavy_tails(60)
    for name in ("cycle", "adjusted"):
        assert_share(hits[name, False], 0.95)
        assert np.mean(hits[name, True]) < np.mean(hits[name, False])


def test_default_bands_halve_the_misses_on_seven_years_with_heavy_tails():
    """So few values hide the tails, and the band of the cycle holds less often than it should."""
    hits = held_with_heavy_tails(28)
    for name in ("cycle", "adjusted"):
        assert 1 - np.mean(hits[name, False]) < (1 - np.mean(hits[name, True])) / 2


@pytest.mark.parametrize(
    ("rule", "known_model"), [("kaiser-maravall", False), ("bry-boschan", True), ("amplitude", False)]
)
def test_turning_point_probabilities_are_calibrated(rule, known_model):
    from amb.turning.rules import turning_points

    rng, chances, outcomes = np.random.default_rng(3), [], []
    for _ in range(130):
        y = simulate(rng, False)["observed"][:100]
        fit, later = (amb.decompose(y[:n], log=False, **GIVEN) for n in (60, None))
        final = turning_points(later.components["cycle"], rule, 4)
        final = set(zip(final.at.tolist(), final.kinds, strict=True))
        for t, kind, chance in fit.turning_points(rule=rule, known_model=known_model).rows():
            if t >= 44:
                chances.append(chance)
                outcomes.append(any((t + slip, kind) in final for slip in (-1, 0, 1)))
    chances, outcomes = np.array(chances), np.array(outcomes)
    for low, high in ((0, 0.7), (0.7, 0.95), (0.95, 1)):
        inside = (chances > low) & (chances <= high)
        assert inside.sum() >= 15
        spread = np.sqrt(np.sum(chances[inside] * (1 - chances[inside])))
        assert abs(np.sum(outcomes[inside] - chances[inside])) < 3 * spread + 1
