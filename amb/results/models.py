"""`amb.canonical`: the components of a model without data, to print, plot and simulate."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from amb.arima.model import require_invertible, require_stationary
from amb.components import simulation
from amb.components.canonical import ComponentModels, smoothing, split
from amb.errors import InputError, ModelError
from amb.spec.foreign import as_arima
from amb.support.checks import whole
from amb.support.types import CycleSource, ModelPlot

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_SIMULATED = 20_000_000  # dates times draws: 160 MB for each column


@dataclass(frozen=True, eq=False, repr=False)
class CanonicalModels(ComponentModels):
    """The models of a series' components, from ``amb.canonical`` or ``Decomposition.models``.

    Printing it shows each component's equation in factors. A component's model is a ``Spectrum``, with ``ar``, ``ma``,
    ``variance`` and ``spectrum(omega)``, or None if the component is absent. Variances are in units of the variance of
    the series' innovations. ``adjusted``, ``trend`` and ``cycle`` are derived from the attributes below.

    Attributes
    ----------
    model : amb.Arima
        The model that was decomposed.
    trend_cycle : Spectrum or None
        The movements of low frequency. With ``cycle_from="adjusted"``, it is the whole adjusted series.
    seasonal : Spectrum or None
        The movements at the seasonal frequencies.
    transitory : Spectrum or None
        Short-lived dynamics that belong to neither of those. With ``cycle_from="adjusted"`` there is none.
    irregular : Spectrum or None
        White noise. With ``cycle_from="adjusted"`` there is none.
    lamb : float or None
        The λ of the HP filter that parts the trend from the cycle. Without it, both are None.
    cycle_from : str
        What that filter splits: "trend_cycle" or "adjusted".

    References
    ----------
    Hillmer and Tiao (1982). Kaiser and Maravall (1999), section 6.2.

    Examples
    --------
    >>> models = amb.canonical(amb.Arima.airline(-0.4, -0.6, period=4))
    >>> round(models.irregular.variance, 3), models.transitory, models.lamb
    (0.305, None, 1600.0)
    """

    # The name of the series, if there is one, and its observations a year, which for days are not the model's period.
    _name: str | None = None
    _per_year: float | None = None

    def simulate(self, n: int, *, draws: int = 1, seed: int | np.random.Generator | None = None) -> pl.DataFrame:
        """Draw series from the model, with their true components.

        Each component is drawn from its own model, with independent Gaussian innovations. What is stationary is so
        from the first date, and what has unit roots starts from zero. The mean, if the model has one, is zero.

        Parameters
        ----------
        n : int
            The number of dates in each series.
        draws : int, default 1
            The number of series.
        seed : int or numpy.random.Generator, optional
            The same seed gives the same series. By default they differ at each call.

        Returns
        -------
        polars.DataFrame
            ``draw`` and ``t``, which count from 0, ``observed``, and those of ``trend``, ``cycle``, ``seasonal``,
            ``transitory``, ``irregular``, ``trend_cycle`` and ``adjusted`` that the model has. The first five add up to
            ``observed``. The unit is the standard deviation of the series' innovations.

        Examples
        --------
        >>> models = amb.canonical(amb.Arima.airline(-0.4, -0.6, period=4))
        >>> models.simulate(120, draws=10, seed=0).columns
        ['draw', 't', 'observed', 'trend', 'cycle', 'seasonal', 'irregular', 'trend_cycle', 'adjusted']
        """
        n = whole("n", n, 1)
        draws = whole("draws", draws, 1)
        if n * draws > MOST_SIMULATED:
            raise InputError(
                f"{draws:,} draws of {n:,} dates are {n * draws:,} rows, and the limit is {MOST_SIMULATED:,}. "
                "Simulate fewer at a time, each lot with a seed of its own."
            )
        if seed is not None and not isinstance(seed, np.random.Generator):
            seed = whole("seed", seed, 0)
        paths = simulation.simulate(self, n, draws, np.random.default_rng(seed))
        keys = {"draw": np.repeat(np.arange(draws), n), "t": np.tile(np.arange(n), draws)}
        return pl.DataFrame(keys | {name: values.ravel() for name, values in paths.items()})

    def plot(self, kind: ModelPlot = "spectra", *, ax: Any = None, title: str | None = None, **options: Any) -> Figure:
        """Draw what the model implies, with no data.

        Parameters
        ----------
        kind : {"spectra", "gains", "phases", "weights", "revisions"}, default "spectra"
            The components' spectra; the gains of their filters; the delay of the latest estimate; the
            Wiener-Kolmogorov and ξ-weights; or how the revision dies away.
        ax : matplotlib Axes, optional
            One for the main panel, or one for each panel. By default a new figure is made.
        title : str, optional
            Words in place of the first title.
        **options
            ``component`` for the last three kinds: by default the cycle, or the trend-cycle if λ is unknown.
            ``lags`` for the weights: by default those over which 95% of the revision is made, and at least four years.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> models = amb.canonical(amb.Arima.airline(-0.4, -0.6, period=4))
        >>> models.plot("weights", component="cycle").savefig("weights.png")
        """
        from amb.report.plots import models_plot

        return models_plot(self, kind, ax=ax, title=title, **options)

    def __repr__(self) -> str:
        from amb.report.equations import equations

        return equations(self)


def canonical(
    model: Any, *, lamb: float | None = None, cutoff: float | None = None, cycle_from: CycleSource = "trend_cycle"
) -> CanonicalModels:
    """Split an ARIMA model into the models of its components, with no data.

    The decomposition is canonical: the irregular takes all the white noise, so that the other components are as
    smooth as the model allows.

    Parameters
    ----------
    model : amb.Arima, or a fitted statsmodels ARIMA or SARIMAX
        The model of the series.
    lamb : float, optional
        The λ of the HP filter that parts the trend from the cycle. By default 1600 for a period of 4, and the same
        cut-off for any other. A model without a period has no default, and its AR roots are allocated to the
        components as those of annual data are.
    cutoff : float, optional
        In place of ``lamb``: the length, in years, of a wave that goes half to the trend and half to the cycle.
    cycle_from : {"trend_cycle", "adjusted"}, default "trend_cycle"
        What the HP filter splits.

    Returns
    -------
    CanonicalModels
        The model of each component, with ``revisions``, ``estimator``, ``simulate`` and ``plot``.

    Raises
    ------
    amb.ModelError
        If the model has no admissible decomposition.

    References
    ----------
    Hillmer and Tiao (1982). Kaiser and Maravall (1999), section 6.2.

    Examples
    --------
    >>> round(amb.canonical(amb.Arima.airline(-0.387, -0.760, period=4)).revisions("cycle").sd, 3)
    0.489
    """
    model = as_arima(model)
    lamb = smoothing(lamb, cutoff, model.period, cycle_from)
    require_stationary(model)
    require_invertible(model)
    models, irregular_variance = split(model, lamb, cycle_from)
    if models is None:
        raise ModelError(
            f"{model} has no admissible decomposition: the irregular variance would be {irregular_variance:.3g} "
            "times the innovation variance. Choose another model, or call `amb.decompose`, which replaces it by a "
            "near admissible one."
        )
    return public_models(models, None, model.period)


def public_models(models: ComponentModels, name: str | None, per_year: float | None) -> CanonicalModels:
    """Return the models of a series as users get them."""
    given = {field.name: getattr(models, field.name) for field in fields(ComponentModels)}
    return CanonicalModels(**given, _name=name, _per_year=per_year)


def name_of(models: CanonicalModels) -> str | None:
    return models._name  # noqa: SLF001


def per_year_of(models: CanonicalModels) -> float | None:
    return models._per_year  # noqa: SLF001
