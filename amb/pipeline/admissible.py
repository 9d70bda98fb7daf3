"""Find the canonical decomposition of a fitted model, and replace a model that has none by the nearest that has."""

from functools import partial

from amb.arima.model import Arima
from amb.arima.regression import Fit, evaluate, require_accurate
from amb.components.admissible import nearest_admissible
from amb.components.canonical import ComponentModels, split
from amb.identify.ranking import Admissibility
from amb.pipeline.swings import leaves_swings, misses_level
from amb.pipeline.validate import with_accurate_filters
from amb.series import Timeline
from amb.support.notes import Notes


class Decompositions:
    """The component models and the replacements that one run has tried, so that none is computed twice."""

    def __init__(self, timeline: Timeline, lamb: float | None, cycle_from: str, seasonal_root: float | None) -> None:
        self._timeline = timeline
        self._seasonal_root = seasonal_root
        self._split = partial(split, lamb=lamb, cycle_from=cycle_from, seasonal_root=seasonal_root)
        self._models: dict[Arima, ComponentModels | None] = {}
        self._replacements: dict[Fit, Fit] = {}

    @property
    def admissibility(self) -> Admissibility:
        """The tests by which identification tells whether a model can be decomposed."""
        return Admissibility(self._holds, self._nearest, self._has_swings, self._misses_level)

    def decomposed(self, fit: Fit, notes: Notes) -> tuple[Fit, ComponentModels]:
        """Return a fit with its component models. A model that has none is replaced by the nearest that has."""
        model = with_accurate_filters(fit.model, notes)
        if model is not fit.model:
            fit = evaluate(model, fit.y, fit.regressors, fit.fixed)
        if self._of(model) is None:
            fit = self._nearest(fit)
            notes.alert(f"{model} has no admissible decomposition. It was replaced by {fit.model}, which has one.")
        models = self._of(require_accurate(fit).model)
        assert models is not None
        return fit, models

    def _of(self, model: Arima) -> ComponentModels | None:
        """Return a model's component models, or `None` if it has no admissible decomposition."""
        if model not in self._models:
            self._models[model] = self._split(model)[0]
        return self._models[model]

    def _holds(self, model: Arima) -> bool:
        return self._of(model) is not None

    def _nearest(self, fit: Fit) -> Fit:
        """Return the fit under the nearest model that has an admissible decomposition."""
        if fit not in self._replacements:
            with_model = partial(evaluate, y=fit.y, regressors=fit.regressors, fixed=fit.fixed)
            near = nearest_admissible(fit.model, lambda other: with_model(other).loglik, self._seasonal_root)
            self._replacements[fit] = with_model(near)
        return self._replacements[fit]

    def _has_swings(self, fit: Fit) -> bool:
        """Say whether the model would leave lasting swings in the irregular."""
        models = self._of(fit.model)
        if models is None or self._timeline.is_frequent:
            return False
        return leaves_swings(models, fit, self._timeline.per_year)

    def _misses_level(self, fit: Fit) -> bool:
        """Say whether the series has lately left a level that the model's trend-cycle cannot leave."""
        models = self._of(fit.model)
        if models is None or self._timeline.is_frequent:
            return False
        return misses_level(models, fit, self._timeline.per_year)
