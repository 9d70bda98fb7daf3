"""Section 6: the cycle as one component of a complete model, and the inference that this allows."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np

from amb.algebra.spectrum import Spectrum
from amb.components.canonical import ComponentModels
from amb.papers.examples import seasonal_series
from amb.papers.kaiser_maravall.setting import AS_IN_THE_PAPER, applications, component_models, peak_period
from amb.papers.simulation import correlations, simulated_series
from amb.papers.study import Cells, Run, printed_inputs, row_of, table, transposed
from amb.results.decompose import decompose
from amb.results.decomposition import Decomposition
from amb.results.models import canonical
from amb.support.types import Array, ModelComponent

LENGTH = 104  # quarters in the paper's sample
BATCH = 500  # samples of that length cut from one simulated path
BATCHES = 20
EDGE = 1000  # dates left out at each end of a path, where the estimates are not final
# The paper's symbols for the components, and for their stationary transformations.
LEVELS = {"m": "trend", "c": "cycle", "s": "seasonal", "u": "irregular"}
STATIONARY: dict[str, ModelComponent] = {
    "d2m": "trend",
    "c": "cycle",
    "Ss": "seasonal",
    "u": "irregular",
    "d2p": "trend_cycle",
}
PAIRS = [*combinations(("d2m", "c", "Ss", "u"), 2), ("d2p", "u")]


def coefficients(name: str, model: Spectrum | None) -> Mapping[str, float]:
    """Return a component's MA coefficients as columns, or none if the model lacks that component."""
    if model is None:
        return {}
    return {f"{name}_ma{lag}": value for lag, value in enumerate(model.ma[1:], 1)}


def variances(**models: Spectrum | None) -> Mapping[str, float]:
    return {name: model.variance for name, model in models.items() if model is not None}


@table("text6.2", "lamb", "data", "models", place=transposed)
def complete_model(run: Run) -> Cells:
    """The complete model of CR, with the cycle taken from the trend-cycle, and from the adjusted series (sa).

    In print, the first coefficient of the seasonal lacks its minus sign, and the cycle's variance Vc has a wrong digit.
    Appendix B.3 has both right.
    """
    for name, models in component_models(run).items():
        if run.has_own_rows or name == "CR":
            noisy = canonical(models.model, lamb=models.lamb, cycle_from="adjusted")
            yield from row_of(name, coefficients("trendcycle", models.trend_cycle))
            yield from row_of(name, coefficients("seasonal", models.seasonal))
            yield from row_of(
                name, variances(Vm=models.trend, Vc=models.cycle, Vs=models.seasonal, Vu=models.irregular)
            )
            yield from row_of(name, coefficients("sa", models.adjusted))
            yield from row_of(name, variances(Vm_sa=noisy.trend, Vc_sa=noisy.cycle))


@table("6.1", "data", "lamb", examples=seasonal_series)
def level_correlations(run: Run) -> Cells:
    """Correlations between the estimates of trend (m), cycle (c), seasonal (s) and irregular (u).

    The tolerance on the later copies is 0.03, as in Table 5.5.
    """
    for name, each in run.once(applications).items():
        parts = each.model_based
        present = [symbol for symbol, part in LEVELS.items() if getattr(each.fit.models, part)]
        for x, y in combinations(present, 2):
            yield f"{x} {y}", name, float(correlations(parts[LEVELS[x]].to_numpy(), parts[LEVELS[y]].to_numpy()))


def stationary_estimates(fit: Decomposition) -> Mapping[str, Array]:
    """Return (1 - B)²m, c, S(B)s, u and (1 - B)²p, over the dates at which all exist."""
    parts = fit.components.drop_nulls("trend")
    paths = {
        key: np.convolve(parts[part].to_numpy(), fit.models.estimator(part).differencing, "valid")
        for key, part in STATIONARY.items()
        if getattr(fit.models, part)
    }
    shortest = min(map(len, paths.values()))
    return {key: path[-shortest:] for key, path in paths.items()}


def simulated_correlations(run: Run, models: ComponentModels, n: int, *label: object) -> Mapping[tuple, Array]:
    """Decompose one long path of the model, and cut the middle of its estimates into samples of n."""
    model = models.model
    draws = run.draws(BATCH * LENGTH // n)
    (path,) = simulated_series(model, draws * n + 2 * EDGE, 1, run.random("6.2", *label))
    fit = decompose(path, period=model.period, model=model, lamb=models.lamb, **AS_IN_THE_PAPER)
    samples = {key: x[EDGE : EDGE + draws * n].reshape(draws, n) for key, x in stationary_estimates(fit).items()}
    return {(x, y): correlations(samples[x], samples[y]) for x, y in PAIRS if x in samples and y in samples}


@table(
    "6.2",
    "data",
    "models",
    "lamb",
    examples=seasonal_series,
    place=lambda row, column: ("/".join(row.rsplit(" ", 1)), column),
    seconds=2,
)
def stationary_correlations(run: Run) -> Cells:
    """Correlations between the stationary components, in theory (estimator) and in the sample (estimate).

    d2m and d2p are the second differences of trend and trend-cycle, and Ss is the seasonal summed over a year,
    none of them centred. se is the simulated standard error of the estimate, and seven of those come out a little
    above print. Three theoretical correlations of c with u lie 0.03 to 0.05 above print, for no known reason.
    The estimators and se come from the models, and only the estimates from the series.

    The tolerance of the estimates on the later copies is 0.01, the smallest se that the table prints.
    """
    applied = run.once(applications)
    for name, models in run.each(list(component_models(run).items())):
        sample = stationary_estimates(applied[name].fit) if applied else {}
        n = len(sample["c"]) if run.data else LENGTH
        batches = [simulated_correlations(run, models, n, name, batch) for batch in range(BATCHES)]
        for x, y in batches[0]:
            yield f"{x} {y} estimator", name, models.estimator(STATIONARY[x]).correlation(STATIONARY[y])
            if sample:
                yield f"{x} {y} estimate", name, float(correlations(sample[x], sample[y]))
            yield f"{x} {y} se", name, np.concatenate([batch[x, y] for batch in batches]).std()


@table("6.3a", "lamb", "data", "models")
def revision_size(run: Run) -> Cells:
    """Duration and size of the revision in the concurrent estimate of the cycle.

    The column periods says how long the estimate takes to lose 95% of the variance of its revision, counting the period
    of the estimate itself. The column sd_ratio is the standard deviation of the revision, divided by that of the
    series' innovations.

    The tolerance of sd_percent on the later copies is 2.5% of the printed value, which is 5% of the variance. That
    column is the same standard deviation in percent of the series' level, so it needs the series as well as the model.
    """
    for name, models in component_models(run).items():
        revisions = models.revisions("cycle")
        yield name, "periods", 1 + revisions.periods(0.95)
        each = run.once(applications).get(name)
        if each:
            yield name, "sd_percent", each.fit.models.revisions("cycle").sd * each.sigma_in_percent
        yield name, "sd_ratio", revisions.sd


@table("6.3b", "lamb", "data", "models", place=transposed)
def significant_growth(run: Run) -> Cells:
    """The growth of the cycle in one period, in percent, beyond which it is significant.

    This is the second table numbered 6.3. Inferred: it uses two standard deviations, not the stated 1.96. The
    innovations' sd is not printed, so it is recovered from the percentages in Table 6.3a. For a model of your own, the
    figures are multiples of the innovations' sd, and not percentages.
    """
    sd_percent = dict(printed_inputs("kaiser-maravall-6.3a").iter_rows())
    for name, models in component_models(run).items():
        if run.data:
            sigma = run.once(applications)[name].sigma_in_percent
        elif run.models:
            sigma = 1.0
        else:  # the printed percentages belong to the paper's λ, whatever the caller's
            sigma = sd_percent[name] / canonical(models.model).revisions("cycle").sd
        for column, concurrent in (("concurrent", True), ("revised", False)):
            yield name, column, 2 * sigma * models.revisions("cycle").growth_sd(concurrent=concurrent)


@table("text6.4", "lamb", "data", "models")
def paradox(run: Run) -> Cells:
    """The dominant period of the cycle, and the shorter one of its estimator.

    The paper gives 10 years for all four components, whose peaks lie at 10.0 to 11.4. Inferred: it read them off the
    grid of Table 4.5, as amb does here. For the estimators it gives only a range, and amb finds the peak itself.
    """
    for name, models in component_models(run).items():
        if models.cycle is None:
            continue
        year = models.model.period or 1
        yield name, "component_peak_years", peak_period(models.cycle.spectrum, run) / year
        yield name, "estimator_peak_years", models.estimator("cycle").dominant_cycle().period / year
