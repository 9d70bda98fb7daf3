"""Bands, growth and forecast intervals of a result."""

from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from amb.components.canonical import estimators
from amb.components.revisions import Revisions
from amb.extraction.errors import Errors
from amb.pipeline.solution import Solution

if TYPE_CHECKING:
    from amb.pipeline.result import Decomposition


def revisions(solution: Solution, component: str) -> Revisions:
    return Revisions(solution.models.revisions(component).weights * np.sqrt(solution.fit.sigma2))


def bands(
    result: "Decomposition", component: str, level: float, error: str, known_model: bool, horizon: int
) -> pl.DataFrame:
    solution = result._solution
    errors = Errors(solution.models, len(solution.y), solution.fit.gaps, horizon)
    selector = estimators(solution.models).selector(component)
    variance = errors.revision_variance(selector) + (
        errors.final_variance(selector) if error == "total" else 0
    )
    sd, estimate = np.sqrt(variance * solution.fit.sigma2), solution.columns(horizon)[component]
    half = NormalDist().inv_cdf(0.5 + level / 2) * sd
    lower, upper = (estimate * np.exp(x) if solution.log else estimate + x for x in (-half, half))
    columns = {"estimate": estimate, "sd": sd, "lower": lower, "upper": upper}
    return solution.series.table(columns, solution.design.first)


def forecast(result: "Decomposition", h: int, level: float, regressors: Any) -> pl.DataFrame:
    solution, n = result._solution, len(result._solution.y)
    columns = {name: values[n:] for name, values in solution.columns(h).items()}
    return solution.series.table(columns, solution.design.first + n)
