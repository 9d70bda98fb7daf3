"""Section 4: the spurious correlations and cycles that the HP-X11 filter creates."""

from collections.abc import Mapping
from functools import partial
from itertools import product

import numpy as np

from amb import filters
from amb.arima import Arima
from amb.components.hp import HodrickPrescott
from amb.papers.kaiser_maravall.setting import lamb_of, peak_period, period_of
from amb.papers.simulation import correlations, simulated_series
from amb.papers.study import Cells, Run, row_of, table
from amb.support.types import Array

LENGTH = 100  # observations in a sample
BATCH = 2000  # samples cut from one simulated path
BATCHES = 30
TRUE_CYCLE = Arima(ar=(1.4 * np.cos(np.pi / 8), -0.49))  # (4.1), inferred: modulus 0.7 and period 16
INPUTS = {"white noise": Arima(), "random walk": Arima(d=1), "airline": Arima.airline(-0.4, -0.6, 4)}


def hp_x11_gain(omega: Array, run: Run) -> Array:
    return filters.hp_x11(np.zeros(LENGTH), lamb_of(run), period=4, extend=False).gain(omega)


def hp_cycle_spectrum(model: Arima, lamb: float, omega: Array) -> Array:
    return HodrickPrescott(lamb).cycle_gain(omega) ** 2 * model.spectrum(omega)


def filtered_samples(run: Run, path: Array, model: Arima) -> Mapping[str, Array]:
    """Filter one long path of the model, and cut its middle into samples of 100.

    The series and its X-11 adjustment (SA) are differenced until they are stationary.
    """
    period = period_of(model)
    lamb = lamb_of(run, model)
    if period == 1:
        parts = filters.hp(path, lamb).components.with_columns(adjusted="observed")
    else:
        parts = filters.hp_x11(path, lamb, period=period, extend=False).components
    order = model.d + model.seasonal_d
    paths = {
        "original": np.convolve(path, model.polynomials.differences)[: len(path)],
        "SA": np.diff(parts["adjusted"].to_numpy(), order, prepend=np.zeros(order)),
        "cycle": parts["cycle"].to_numpy(),
    }
    edge = _edge(run, model)
    return {kind: x[edge:-edge].reshape(-1, LENGTH) for kind, x in paths.items()}


def _edge(run: Run, model: Arima) -> int:
    """Return how many dates at each end of a path are too near it for the two-sided filters."""
    return 20 * round(lamb_of(run, model) ** 0.25) + 25 * period_of(model)


def independent_pairs(run: Run, name: str, batches: int) -> Mapping[str, Array]:
    """Return the correlations of independent pairs of samples of an input, and the AR(4) fitted to a cycle of each."""
    model = {**INPUTS, **run.models}[name]
    length = run.draws(BATCH) * LENGTH + 2 * _edge(run, model)
    found: dict[str, list[Array]] = {}
    for batch in range(batches):
        pair = simulated_series(model, length, 2, run.random("spurious", name, batch))
        x, y = (filtered_samples(run, path, model) for path in pair)
        statistics = {kind: correlations(x[kind], y[kind]) for kind in x}
        statistics |= autoregressions(x["cycle"])
        for key, values in statistics.items():
            found.setdefault(key, []).append(values)
    return {key: np.concatenate(values) for key, values in found.items()}


def simulation(run: Run) -> Mapping[str, Array]:
    """Return the draws behind the section's tables, under keys such as "random walk cycle" or "white noise F"."""
    found = {name: independent_pairs(run, name, BATCHES) for name in run.each(("white noise", "random walk"))}
    return {f"{name} {key}": values for name, results in found.items() for key, values in results.items()}


def autoregressions(samples: Array) -> Mapping[str, Array]:
    """Regress each sample on four of its lags, without a constant, and test that they matter."""
    windows = np.lib.stride_tricks.sliding_window_view(samples, 5, axis=1)[..., ::-1]
    moments = np.einsum("dti,dtj->dij", windows, windows)
    ar = np.linalg.solve(moments[:, 1:, 1:], moments[:, 1:, :1])[..., 0]
    explained = np.vecdot(ar, moments[:, 1:, 0])
    residual_variance = (moments[:, 0, 0] - explained) / (windows.shape[1] - 4)
    return {"ar": ar, "F": explained / 4 / residual_variance}


def _moments(row: str, sample: Array) -> Cells:
    z = (sample - sample.mean()) / sample.std()
    return row_of(
        row, {"mean": sample.mean(), "sd": sample.std(), "skewness": (z**3).mean(), "kurtosis": (z**4).mean()}
    )


@table("4.1", "lamb", seconds=5)
def white_noise_correlations(run: Run) -> Cells:
    """The correlation between two independent white noises, and between their cycles.

    The printed sd of the correlation between the unfiltered series, 0.11, is a misprint. It is 1/√99 = 0.10, as Table
    4.2 has it.
    """
    yield from _moments("original", run.once(simulation)["white noise original"])
    yield from _moments("cycle", run.once(simulation)["white noise cycle"])


@table("4.2", "lamb", "models", seconds=1)
def random_walk_correlations(run: Run) -> Cells:
    """The correlation between two independent random walks, differenced, and between their cycles."""
    for name in run.each(list(run.models)):
        found = independent_pairs(run, name, BATCHES)
        yield from _moments(f"{name}/original", found["original"])
        yield from _moments(f"{name}/cycle", found["cycle"])
    if not run.models:
        yield from _moments("original", run.once(simulation)["random walk original"])
        yield from _moments("cycle", run.once(simulation)["random walk cycle"])


@table("text4.1", "lamb", seconds=1)
def sizes_of_correlations(run: Run) -> Cells:
    """The size of the correlations between independent series.

    SA is the series adjusted by X-11. A correlation is significant beyond 1.96/√100.
    """
    for name, sample in run.once(simulation).items():
        if not name.endswith((" ar", " F")):
            row = name.replace("walk original", "walk differenced").replace("walk SA", "walk differenced SA")
            yield from row_of(row, {"mean_abs_corr": np.abs(sample).mean(), "sd_abs_corr": np.abs(sample).std()})
    significant = np.abs(run.once(simulation)["random walk cycle"]) > 1.96 / np.sqrt(LENGTH)
    yield "random walk cycle", "share_significant", significant.mean()


@table("4.3", "lamb")
def autocorrelations(run: Run) -> Cells:
    """Autocorrelations of an AR(2) cycle, and of its estimates once a random walk and a seasonal are added.

    Inferred: the AR polynomial of equation (4.1) is 1 - 1.2934B + 0.49B². That reproduces the column of the true cycle,
    in which -0.03 at lag 15 is a misprint. Also inferred: the column of the minimum mean squared error (MMSE) estimator
    is computed after a seasonal difference, 1 - B⁴. That reproduces lags 1 to 11 except lag 5, and gives lags 12 to 16
    with the opposite sign. The printed HP-X11 columns have peaks at the seasonal lags, which that filter would remove.
    """
    omega = (np.arange(8192) + 0.5) * np.pi / 8192
    cycle = TRUE_CYCLE.spectrum(omega)
    gain = hp_x11_gain(omega, run)
    trend = Arima(d=1).spectrum(omega)
    seasonal = (np.sin(omega / 2) / np.sin(2 * omega)) ** 2
    spectra = {"true": cycle}
    for vp, vs in ((0.1, 0.1), (0.1, 1), (1, 1)):
        spectra[f"x11hp Vp={vp} Vs={vs}"] = gain**2 * (cycle + vp * trend + vs * seasonal)
    spectra["mmse Vp=0.1 Vs=1"] = (2 * np.sin(2 * omega) * cycle) ** 2 / (cycle + 0.1 * trend + seasonal)
    for lag, (name, spectrum) in product(range(1, 17), spectra.items()):
        yield f"lag={lag}", name, np.average(np.cos(lag * omega), weights=spectrum)


@table("4.4", "lamb", seconds=1)
def ar_roots(run: Run) -> Cells:
    """Roots of an AR(4) fitted to the cycle of white noise.

    Periods are in quarters. The few draws whose AR(4) does not have two pairs of complex roots are left out. The
    distribution of the first period has a heavy tail, so its sd does not converge as draws are added. That cell can
    therefore be checked only with the default seed.
    """
    ar = run.once(simulation)["white noise ar"]
    companions = np.tile(np.eye(4, k=-1), (len(ar), 1, 1))
    companions[:, 0] = ar
    roots = np.linalg.eigvals(companions)
    roots = roots[(roots.imag != 0).all(axis=1)]
    upper = np.take_along_axis(roots, np.angle(roots).argsort(axis=1), axis=1)[:, 2:]  # one of each conjugate pair
    for row, root in zip(("first root", "second root"), upper.T, strict=True):
        for name, sample in (("modulus", np.abs(root)), ("period", 2 * np.pi / np.angle(root))):
            yield from row_of(row, {name: sample.mean(), f"{name}_sd": sample.std()})


@table("text4.3", "lamb", seconds=1)
def ar_fit(run: Run) -> Cells:
    """The mean coefficient of B⁴ in (4.2), and the mean F statistic of the AR(4)."""
    found = run.once(simulation)
    yield "white noise", "ar4_coefficient", -found["white noise ar"][:, 3].mean()
    for name in ("white noise", "random walk"):
        yield name, "mean_F", found[f"{name} F"].mean()


@table("4.5", "lamb", "models")
def dominant_periods(run: Run) -> Cells:
    """The period, in years, at which the spectrum of the HP cycle peaks.

    Inferred: the paper read the peaks off a grid with steps of 0.05 radians, as amb does here. The exact peaks lie at
    7.1 to 7.5 years for IMA(1,1), and at 9.7 to 9.9 for IMA(2,1). To get exact peaks, give λ yourself, even if it is
    1600. For the MA(1) models the peak is at the highest frequency, half a year.
    """
    differences = {"MA(1)": 0, "IMA(1 1)": 1, "IMA(2 1)": 2}
    printed = {
        (row, f"theta={theta}"): Arima(d=d, ma=(theta,)) for row, d in differences.items() for theta in (0, -0.3, -0.6)
    }
    own = {(name, "years"): model for name, model in run.models.items()}
    for (row, column), model in (own or printed).items():
        spectrum = partial(hp_cycle_spectrum, model, lamb_of(run, model))
        yield row, column, peak_period(spectrum, run) / period_of(model)


@table("4.6")
def lamb_by_period(run: Run) -> Cells:
    """The λ that puts the peak of a random walk's cycle at a given period."""
    for years in range(2, 26):
        yield f"years={years}", "lambda", filters.lamb_from_dominant(years, period=4)
