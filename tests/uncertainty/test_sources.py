"""Each source in the default band, on a series where it stands out, against an oracle that shares no code with it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, optimize, special, stats

import amb

WALK = amb.Arima(d=1)


def shocks(length, seed=0):
    """Return normal shocks, scaled to a mean of zero and a variance of one."""
    return stats.zscore(np.random.default_rng(seed).standard_normal(length))


def walk(steps):
    return 100 + np.concatenate(([0.0], np.cumsum(steps)))


def decompose(y, **choices):
    return amb.decompose(y, **{"period": 4, "log": False, "seasonal": False, "outliers": False, **choices})


def ahead(fit, h, level=0.95, **options):
    """Return the forecast `h` dates ahead, its variance and the half-width of its band."""
    row = fit.bands("observed", level, horizon=h, **options).row(-1, named=True)
    return row["estimate"], row["sd"] ** 2, row["upper"] - row["estimate"]


def ma_root(coefficients, length):
    """Return the Cholesky factor of a moving average's covariance."""
    covariances = np.correlate(coefficients, coefficients, "full")[len(coefficients) - 1 :]
    return np.linalg.cholesky(linalg.toeplitz(np.pad(covariances, (0, length - len(covariances)))))


def weights(logliks):
    return special.softmax(np.array(logliks))


def test_arma_coefficients_scatter_the_estimates_as_their_likelihood_does():
    a = shocks(201)
    steps = a[1:] - 0.4 * a[:-1]
    y, grid, logliks = walk(steps), np.linspace(-0.75, -0.05, 21), []
    for theta in grid:
        root = ma_root([1, theta], len(steps))
        white = linalg.solve_triangular(root, steps, lower=True)
        logliks.append(-len(steps) / 2 * np.log(white @ white) - np.log(root.diagonal()).sum())
    middle = slice(60, 140)  # where a known model leaves nothing to revise
    band = decompose(y, order=(0, 1, 1), mean=False).bands("irregular")[middle]
    refits = [decompose(y, model=amb.Arima(d=1, ma=(x,))) for x in grid]
    shifts = np.array([x.components["irregular"][middle] - band["estimate"] for x in refits])
    # Two points stand for the likelihood. They miss the curvature, which shows where a shift is near zero.
    assert_allclose(band["sd"], np.sqrt(weights(logliks) @ shifts**2), rtol=0.05, atol=0.005)
    assert refits[10].bands("irregular")["sd"][middle].max() < 1e-6


def test_a_drift_left_out_counts_by_its_akaike_weight():
    n, h, drift = 200, 200, 0.07
    y = walk(shocks(n) + drift)
    open_, closed = decompose(y, order=(0, 1, 0)), decompose(y, order=(0, 1, 0), mean=False)
    assert not open_.model.mean
    chance = weights([-n / 2 * np.log(1 + drift**2), -n / (n - 2)])[1]
    assert ahead(open_, h)[1] / ahead(closed, h)[1] - 1 == pytest.approx(chance * h * drift**2, rel=0.1)


def test_a_drift_may_wander_as_far_as_its_likelihood_allows():
    n, h = 100, 40
    steps = shocks(n) + 1
    y = walk(steps)
    open_, closed = decompose(y), decompose(y, mean=True)
    assert open_.model.order == closed.model.order == (0, 1, 0) and open_.model.mean
    grid, logliks = np.arange(0.0025, 0.5, 0.005), []
    for step in grid:
        root = ma_root([1, step - 0.99], n - 1)
        white = linalg.solve_triangular(root, np.diff(steps), lower=True)
        logliks.append(-(n - 1) / 2 * np.log(white @ white) - np.log(root.diagonal()).sum())
    wandering = decompose(y, model=amb.Arima(d=2, ma=(np.sqrt(weights(logliks) @ grid**2) - 0.99,)))
    psi = 1 + (1 + wandering.model.ma[0]) * np.arange(h)
    added = wandering.sigma**2 * psi @ psi - h + (ahead(wandering, h)[0] - ahead(closed, h)[0]) ** 2
    # The band's variances are about a tenth larger, for an estimated σ.
    assert ahead(open_, h)[1] - ahead(closed, h)[1] == pytest.approx(1.1 * added, rel=0.15)


def test_an_estimated_mean_adds_its_variance_to_a_forecast():
    n, h = 100, 50
    fit = decompose(walk(np.resize([1.0, -1.0], n) + 1), order=(0, 1, 0), mean=True)
    assert ahead(fit, h)[1] / ahead(fit, 1)[1] == pytest.approx((h + h**2 / n) / (1 + 1 / n), rel=1e-6)


def test_no_future_data_revise_the_size_of_an_old_outlier():
    y = walk(shocks(200))
    y[100] += 20
    fit = decompose(y, model=WALK, outliers=["AO 100"])
    total, known = (fit.bands("irregular", error="total", known_model=x)["sd"] ** 2 for x in (False, True))
    # A pulse in a random walk is measured against its two neighbours, with half the variance of a step.
    # The irregular would take half of an error in it anyway, so a quarter of that variance is left.
    assert total[100] / total[50] - known[100] / known[50] == pytest.approx(fit.sigma**2 / 8 / known[50])
    assert fit.bands("irregular")["sd"][100] < 0.01


def test_an_outlier_at_the_last_date_is_as_likely_to_be_of_each_kind():
    y = walk(shocks(400))
    y[-1] += 40
    estimate, variance, _ = ahead(decompose(y, model=WALK, outliers=["auto"], shocks="none"), 1)
    forecasts = y[-2] + (y[-1] - y[-2]) * np.array([0.0, 0.7, 1.0])  # after an AO, a TC and an LS
    # The rest of the band is under 1% of this.
    assert variance == pytest.approx(np.mean((forecasts - estimate) ** 2), rel=0.02)
    assert ahead(decompose(y, model=WALK, outliers=["AO 400"]), 1)[1] < 5


@pytest.fixture(scope="module")
def shifted():
    """Return a walk with two old level shifts, found and named, and their sizes at today's volatility."""
    steps = np.resize([1.0, -1.0, -1.0, 1.0], 200)
    steps[[49, 119]] = sizes = np.array([30.0, -20.0])
    found, named = (decompose(walk(steps), model=WALK, outliers=x) for x in (["auto"], ["LS 50", "LS 120"]))
    assert found.outliers["kind"].to_list() == ["LS", "LS"]
    variances = np.minimum(steps**2, 9).cumsum() / np.arange(1, 201)  # each shift counts as three sds
    return found, named, sizes * np.sqrt(variances[-1] / variances[[48, 118]])


def test_level_shifts_come_as_often_and_as_large_as_they_have(shifted):
    found, named, sizes = shifted
    h, rng = 8, np.random.default_rng(0)
    futures = rng.choice([*sizes, 0.0], (200_000, h), p=[1 / 201, 1 / 201, 199 / 201])
    futures *= rng.choice([-1, 1], futures.shape)
    assert ahead(found, h)[1] - ahead(named, h)[1] == pytest.approx(futures.sum(axis=1).var(), rel=0.03)
    assert found.bands("cycle")["sd"][-1] > 1.5 * named.bands("cycle")["sd"][-1]


@pytest.mark.parametrize("level", [0.68, 0.95, 0.99])
def test_the_half_width_is_the_quantile_of_the_core_and_a_rare_jump(level):
    steps = np.resize([1.0, -1.0, -1.0, 1.0], 200)
    steps[49] = 30.0
    found, named = (decompose(walk(steps), model=WALK, outliers=x) for x in (["auto"], ["LS 50"]))
    h = 4
    variance = ahead(found, h)[1] - ahead(named, h)[1]
    chance = 3 / (3 + 201 / h)  # matches the fourth cumulant of one shift in 201 dates
    core = ahead(named, h, level)[2] / stats.norm.isf((1 - level) / 2)
    scales = np.sqrt([core**2, core**2 + variance / chance])
    expected = optimize.brentq(lambda q: 2 * stats.norm.sf(q / scales) @ [1 - chance, chance] - (1 - level), 0, 1e3)
    assert ahead(found, h, level)[2] == pytest.approx(expected, rel=1e-3)


@pytest.fixture(scope="module")
def easter():
    """Return a monthly series whose Easter effect has a t-value of 2.2, the effect, and the choices."""
    n, t = 144, 2.2
    choices = {"period": 12, "start": "2000-01", "log": False, "outliers": False}
    choices["model"] = amb.Arima.airline(-0.4, -0.6, period=12)
    noise = walk(shocks(n - 1))
    shape = amb.decompose(noise, calendar=["easter"], **choices).components["calendar"].to_numpy()
    root = ma_root(np.convolve([1, -0.4], [1, *[0] * 11, -0.6]), n - 13)
    x, e = (linalg.solve_triangular(root, np.diff(z[12:] - z[:-12]), lower=True) for z in (shape, noise))
    beta = x @ e / (x @ x)
    effect = t * np.sqrt(np.mean((e - beta * x) ** 2) / (x @ x)) * shape
    return noise - beta * shape + effect, effect, t, choices


def test_a_calendar_effect_has_its_gls_standard_error(easter):
    y, effect, t, choices = easter
    band = amb.decompose(y, calendar=["easter"], **choices).bands("calendar", error="total")
    assert_allclose(band["estimate"], effect, atol=1e-6)
    # Student's t adds a few percent.
    assert_allclose(band["sd"], 1.03 * np.abs(effect) / t, rtol=0.03, atol=1e-6)


def test_a_calendar_term_just_short_of_its_test_may_yet_enter(easter):
    y, _, t, choices = easter
    open_, closed, forced = (amb.decompose(y, calendar=x, **choices) for x in (None, False, ["easter"]))
    assert not open_.components["calendar"].to_numpy().any()
    m = len(y) - 13
    chance = special.expit((m * np.log1p(t**2 / m) - stats.chi2.isf(0.01, 1)) / 2)
    shift = (forced.components["adjusted"] - closed.components["adjusted"]).to_numpy()
    at = int(np.abs(shift).argmax())  # where the other candidates add least, in proportion
    added = open_.bands("adjusted")["sd"][at] ** 2 - closed.bands("adjusted")["sd"][at] ** 2
    assert added == pytest.approx(chance * shift[at] ** 2, rel=0.1)


def test_a_short_series_covers_although_its_sigma_is_estimated():
    fits = [decompose(walk(x), model=WALK) for x in np.random.default_rng(0).standard_normal((100, 16))]
    default, known = (
        np.mean([1 - 2 * stats.norm.sf(ahead(fit, 1, known_model=x)[2]) for fit in fits]) for x in (False, True)
    )
    # With normal shocks the default errs on the wide side, since so few values could hide heavy tails.
    assert known < 0.945 and 0.95 < default < 0.995


def test_heavy_tails_leave_fewer_degrees_of_freedom():
    def degrees(pattern):
        fit = decompose(walk(np.resize(pattern, 120)), model=WALK)
        ratio = ahead(fit, 1, 0.99)[2] / ahead(fit, 1, 0.5)[2]
        return optimize.brentq(lambda x: stats.t.isf(0.005, x) / stats.t.isf(0.25, x) - ratio, 2, 1e4)

    light, heavy = degrees([1.0, -1.0]), degrees([1.0, -1.0, 1.0, -1.0, 8.0, -1.0, 1.0, -1.0, 1.0, -1.0])
    assert 60 < light <= 120
    assert heavy < light / 2


def test_recent_shocks_set_the_width_when_volatility_has_risen():
    fit = decompose(walk(np.resize([1.0, -1.0], 200) * np.repeat([1, 3], [160, 40])), model=WALK)
    assert ahead(fit, 1, 0.68)[2] == pytest.approx(3, rel=0.1)
    assert ahead(fit, 1, 0.68, known_model=True)[2] < 1.7


def test_a_residual_as_large_as_an_outlier_counts_as_a_rare_jump():
    steps = np.resize([1.0, -1.0], 200)
    steps[60] = 40
    fit = decompose(walk(steps), model=WALK)
    # The jump has its own variance. The rest is that of the other steps, with a trace of the jump capped at 3σ = 9.
    assert 1 < ahead(fit, 1)[1] - 40**2 / 200 < 1 + 9**2 / 200
    assert ahead(fit, 1, 0.68)[2] == pytest.approx(1, rel=0.1)
    # The far tail is that of a jump of 40, and not of a σ of 3.
    assert ahead(fit, 1, 0.999)[2] == pytest.approx(40, rel=0.1)
