import numpy as np
import pytest
from numpy.polynomial.polynomial import polypow
from numpy.testing import assert_allclose
from scipy.signal import lfilter

from amb import datasets, filters
from amb.errors import AmbWarning, InputError, ModelError
from amb.filters.mohr_model import cycle_shocks
from tests.filters.oracles import column, measured_gain, penalty, rows_of, walk, with_gaps

T = np.arange(60.0)


def cycle_polynomials(order, length, rho=0.975):
    cosine = rho * np.cos(2 * np.pi / length)
    return polypow([1, -2 * cosine, rho**2], order), polypow([1, -cosine], order)


def arma_penalty(ar, ma, n):
    a, b = rows_of(ar, n), rows_of(ma, n)[len(ar) - len(ma) :]
    return a.T @ np.linalg.solve(b @ b.T, a)


def dense_split(x, penalties):
    """Solve the first-order conditions of the paper's (14) for all components at once."""
    n, k, seen = len(x), len(penalties), np.diag(1.0 * ~np.isnan(x))
    system = np.kron(np.ones((k, k)), seen)
    for i, matrix in enumerate(penalties):
        system[i * n : (i + 1) * n, i * n : (i + 1) * n] += matrix
    return np.linalg.solve(system, np.tile(np.nan_to_num(x), k)).reshape(k, n)


@pytest.mark.parametrize(("d", "c"), [(1, 1), (1, 2), (2, 1), (2, 2), (3, 3)])
@pytest.mark.parametrize("season", [False, 4])
@pytest.mark.parametrize(("gaps", "breaks"), [((), []), ((1, 30, 31), [20, 45])])
def test_components_are_the_dense_solution(d, c, season, gaps, breaks):
    x, regressors = with_gaps(walk(60), *gaps), [T] * (d == 1) + [b <= T for b in breaks]
    penalties = {"trend": penalty(d, 60, regressors), "cycle": arma_penalty(*cycle_polynomials(c, 8), 60)}
    if season:
        penalties["seasonal"] = arma_penalty(np.ones(4), [0.75, 0.5, 0.25], 60)
    result = filters.trend_cycle(x, trend_order=d, cycle_order=c, cycle_length=8, seasonal=season, breaks=breaks)
    for name, expected in zip(penalties, dense_split(x, list(penalties.values())), strict=True):
        assert_allclose(column(result, name), expected, atol=1e-7)


@pytest.mark.parametrize("drift", [True, False])
def test_exponential_smoothing_is_the_dense_solution(drift):
    result = filters.exponential_smoothing(walk(60), period=1, drift=drift)
    trend = np.linalg.solve(np.eye(60) + 7 * penalty(1, 60, [T] * drift), walk(60))
    assert_allclose(column(result, "trend"), trend, atol=1e-10)
    assert result.parameters.get("drift") == (pytest.approx((trend[-1] - trend[0]) / 59) if drift else None)


def test_defaults_follow_the_frequency():
    annual, monthly = (filters.exponential_smoothing(walk(), period=period) for period in (1, 12))
    assert_allclose([annual.gain(2 * np.pi / 16.52), monthly.gain(2 * np.pi / 16.52 / 12)], 0.5, atol=1e-3)
    assert filters.trend_cycle(walk(), period=12, seasonal=True).parameters["cycle_length"] == 96


@pytest.mark.parametrize(
    ("options", "order"),
    [({"period": 1}, 2), ({"period": 4}, 2), ({"period": 12}, 1), ({"cycle_length": 32}, 2), ({"cycle_length": 96}, 1)],
)
def test_the_order_of_the_cycle_follows_the_frequency(options, order):
    assert filters.trend_cycle(walk(200), **options).parameters["cycle_order"] == order


@pytest.mark.parametrize("months", [48, 72, 144])
def test_the_default_cycle_of_monthly_data_is_of_a_business_cycles_size(months):
    result = filters.trend_cycle(datasets.load("air_passengers")[:months], log=True, seasonal=True)
    assert np.abs(np.log(column(result, "cycle"))).max() < 0.16


def test_drift_leaves_out_the_period_of_a_break():
    result = filters.exponential_smoothing(walk(60), 7, breaks=25)
    g = column(result, "trend")
    drift = (g[-1] - g[25] + g[24] - g[0]) / 58
    assert result.parameters["drift"] == pytest.approx(drift)
    assert result.parameters["breaks"] == {"t=25": pytest.approx(g[25] - g[24] - drift)}


@pytest.mark.parametrize(("d", "degree"), [(1, 1), (2, 1), (3, 2)])
def test_a_finite_sample_keeps_polynomials_only_below_the_trends_order(d, degree):
    def error(x):
        return np.abs(column(filters.trend_cycle(x, trend_order=d, cycle_length=8), "trend") - x).max()

    assert error(T**degree) < 1e-8 < 1e-2 < error(T ** (degree + 1))


@pytest.mark.parametrize(("order", "leak"), [(1, 0.06), (2, 0.009)])
def test_damped_waves_stay_out_of_the_trend_and_undamped_ones_leak(order, leak):
    def largest_trend(x):
        result = filters.trend_cycle(x, trend_order=order, cycle_order=order, cycle_length=8)
        return np.abs(column(result, "trend")).max()

    waves = [np.cos(2 * np.pi * T / 8 + phase) for phase in np.linspace(0, np.pi, 12)]
    assert max(largest_trend(T ** (order - 1) * 0.975**T * wave) for wave in waves) < 1e-10
    assert min(map(largest_trend, waves)) < leak < max(map(largest_trend, waves)) < 1.2 * leak


@pytest.mark.parametrize(
    ("method", "options"),
    [
        (filters.exponential_smoothing, {"lamb": 7, "breaks": 30}),
        (filters.trend_cycle, {"cycle_length": 8}),
        (filters.trend_cycle, {"cycle_length": 20, "trend_order": 1, "seasonal": 4, "breaks": 30}),
    ],
)
def test_appending_the_forecast_changes_nothing(method, options):
    result = method(walk(60), **options)
    forecast = result.forecast(6)
    longer = method(np.append(walk(60), forecast["observed"]), **options)
    assert_allclose(longer.components[:60].to_numpy(), result.components.to_numpy(), atol=1e-8)
    assert_allclose(longer.components[60:].to_numpy(), forecast.to_numpy(), atol=1e-8)


def test_the_ar_only_forecast_is_the_papers_and_is_not_consistent():
    result = filters.trend_cycle(walk(60), cycle_length=8)
    trend, cycle = column(result, "trend"), column(result, "cycle")
    expected = 2 * trend[-1] - trend[-2] - cycle_polynomials(2, 8)[0][1:] @ cycle[:-5:-1]
    assert result.forecast(1, ar_only=True)["observed"][0] == pytest.approx(expected)
    longer = filters.trend_cycle(np.append(walk(60), expected), cycle_length=8)
    assert np.abs(column(longer, "cycle")[:60] - cycle).max() > 1e-3


@pytest.mark.parametrize("omega", [0.1, 0.7, 1.5])
def test_gain_is_the_measured_response(omega):
    def tcs(x):
        return filters.trend_cycle(x, cycle_length=10, seasonal=4)

    def ees(x):
        return filters.exponential_smoothing(x, 7)

    for run, name in [(tcs, "trend"), (tcs, "cycle"), (tcs, "seasonal"), (tcs, "irregular"), (ees, "cycle")]:
        assert run(walk()).gain(omega, name) == pytest.approx(measured_gain(run, omega, 601, name), abs=1e-8)
    assert tcs(walk()).gain(np.pi / 2, "seasonal") == pytest.approx(tcs(walk()).gain(0, "trend")) == 1


def cyclical(n=150):
    rng = np.random.default_rng(3)
    return np.cumsum(0.5 + 0.1 * rng.normal(size=n)) + lfilter(*cycle_polynomials(2, 9, 0.9)[::-1], rng.normal(size=n))


def test_estimation_reaches_one_fixed_point_from_any_start():
    results = [filters.trend_cycle(cyclical(), cycle_length=length, estimate=True) for length in (5, 13)]
    first, second = (result.parameters for result in results)
    assert first["converged"] and second["converged"]
    assert first["cycle_length"] == pytest.approx(second["cycle_length"], rel=1e-4) == pytest.approx(9, rel=0.1)
    cycle, point = (
        column(results[0], "cycle"),
        np.array([2 * np.pi / first["cycle_length"], first["damping"]]),
    )
    ar, ma = cycle_polynomials(2, first["cycle_length"], first["damping"])
    assert_allclose(cycle_shocks(cycle, 2, *point), lfilter([1], ma, rows_of(ar, 150) @ cycle), atol=1e-10)
    squares = [(cycle_shocks(cycle, 2, *(point + e)) ** 2).sum() for e in 1e-3 * np.r_[[[0, 0]], np.eye(2), -np.eye(2)]]
    assert np.argmin(squares) == 0


def test_the_papers_rule_stops_early():
    loose, tight = (
        filters.trend_cycle(cyclical(), cycle_length=4, estimate=True, tolerance=tolerance).parameters
        for tolerance in (1e-3, 1e-12)
    )
    assert loose["iterations"] < tight["iterations"]
    assert abs(loose["cycle_length"] - tight["cycle_length"]) > 1e-3


@pytest.mark.parametrize("x", [1e-3 * T**3 + np.sin(T), T])
def test_a_runaway_estimate_is_reported(x):
    with pytest.warns(AmbWarning, match="did not converge"):
        result = filters.trend_cycle(x, trend_order=1, cycle_length=8, estimate=True)
    assert result.parameters["converged"] is False


@pytest.mark.parametrize(("order", "length"), [(3, 96), (6, 32), (2, 2920)])
def test_inaccurate_settings_are_refused(order, length):
    for last_digits in (0, 2e-15, 5e-15):
        with pytest.raises(ModelError, match=r"rounding.*lower order"):
            filters.trend_cycle(walk(70) * (1 + last_digits), cycle_order=order, cycle_length=length)


def test_a_cycle_that_the_sample_cannot_separate_from_the_trend_is_flagged():
    with pytest.warns(AmbWarning, match="trend offsets"):
        filters.trend_cycle(walk(70), cycle_order=2, cycle_length=416)


def test_a_system_too_large_for_memory_is_refused():
    with pytest.raises(ModelError, match="GB"):
        filters.trend_cycle(walk(50_000), period=365, seasonal=True)


def test_a_season_that_is_never_seen_is_refused():
    with pytest.raises(InputError, match="season of t=1 has no value"):
        filters.trend_cycle(with_gaps(walk(61), *range(1, 60, 4)), cycle_length=12, seasonal=4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"damping": 1}, "between 0 and 1"),
        ({"cycle_length": 2}, "above 2"),
        ({"trend_order": 0}, "1 or more"),
        ({"seasonal": True}, "no seasons"),
        ({"seasonal": 58}, "at least 63 values"),
    ],
)
def test_bad_settings_are_explained(options, message):
    with pytest.raises(InputError, match=message):
        filters.trend_cycle(walk(60), period=1, **options)
