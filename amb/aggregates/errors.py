"""The errors of an indirect total, whose parts move together.

Part i's revision is Σⱼ ξᵢⱼaᵢ,ₜ₊ⱼ. If the innovations of parts i and k correlate by ρᵢₖ at the same date only, their
revisions correlate by Rᵢₖ = ρᵢₖ Σⱼξᵢⱼξₖⱼ / (‖ξᵢ‖‖ξₖ‖). With h the parts' weighted half-widths at a date, the total's
is √(h′Rh). The same R is taken for every date and every error of the model.

Revisions of the source need no such assumption: those of the parts are summed release by release.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from amb.aggregates.parts import Part, Parts
from amb.components.errors import Tap, latest_weights, through
from amb.components.figures import taps_of_part
from amb.results.tables import residuals
from amb.support.types import Array
from amb.uncertainty.known_model import Spread, Spreads
from amb.uncertainty.outlook import Outlook
from amb.uncertainty.revised_data import SourceErrors, widened

LONGEST_RESPONSE = 2_000  # of the ξ-weights, by which time their correlation has settled


def spreads(parts: Parts, horizon: int, total: bool, known_model: bool, on_sum: list[Tap], component: str) -> Spreads:
    """Return the distribution of the error of a figure with taps `on_sum` on a `component` and its forecasts."""
    by_part, responses = [], np.zeros((len(parts.members), LONGEST_RESPONSE))
    source = SummedReleases()
    for part, response in zip(parts.members, responses, strict=True):
        view, dates = part.outlook(horizon)
        taps = own_taps(view, dates, component, on_sum)
        by_part.append(view.spreads(taps, total, known_model, False, dates))
        if not known_model and view.source is not None:
            source.add(view.source, part.weight, taps, dates)
        nearest_first = latest_weights(taps, view.known.errors.future)[-2::-1][:LONGEST_RESPONSE]
        response[: len(nearest_first)] = nearest_first
    directions = _unit_rows(responses)
    matrix = innovation_correlation(parts) * (directions @ directions.T)
    np.fill_diagonal(matrix, 1.0)
    weights = np.array([x.weight for x in parts.members])[:, None, None]

    def spread(tail: Array | float) -> Spread:
        weighted = weights * np.array([own(tail) for own in by_part])
        return Spread(*np.sqrt(np.maximum((np.tensordot(matrix, weighted, 1) * weighted).sum(axis=0), 0.0)))

    return source.added_to(spread)


@dataclass
class SummedReleases:
    """The weighted sum of the parts' source revisions, for each age of release. Its squares add up to a variance."""

    by_age: dict[int, Array] = field(default_factory=dict)
    degrees: float = math.inf

    def add(self, errors: SourceErrors, weight: float, taps: list[Tap], dates: slice) -> None:
        revisions = weight * through(taps, errors.shifts)[:, dates] / math.sqrt(len(errors.ages))
        for age, revision in zip(errors.ages, revisions, strict=True):
            self.by_age[age] = self.by_age.get(age, 0.0) + revision
        self.degrees = min(self.degrees, errors.degrees)

    def added_to(self, others: Spreads) -> Spreads:
        if not self.by_age:
            return others
        return widened(others, np.linalg.norm(list(self.by_age.values()), axis=0), self.degrees)


def own_taps(view: Outlook, dates: slice, component: str, taps: list[Tap]) -> list[Tap]:
    """Return the taps on a part, at a weight of one, for a figure with these `taps` on the sum at some of its dates."""
    around = dates.start, len(view.columns[component]) - dates.stop
    taps = [x._replace(scale=np.pad(x.scale, around, "edge")) if np.ndim(x.scale) else x for x in taps]
    return taps_of_part(taps, view.estimates, component)


def innovation_correlation(parts: Parts) -> Array:
    """Return ρ. Each pair uses the dates at which neither has a gap or an outlier, whose residuals say nothing."""
    errors = np.array([_innovations(part) for part in parts.members])
    known, errors = 1.0 * ~np.isnan(errors), np.nan_to_num(errors)
    errors /= np.abs(errors).max(axis=1, keepdims=True) + 1e-300
    norms = np.sqrt(errors**2 @ known.T)
    matrix = errors @ errors.T / (norms * norms.T + 1e-300)
    # Pairs that rest on different dates can make a variance negative.
    values, vectors = np.linalg.eigh(matrix)
    root = _unit_rows(vectors * np.sqrt(np.maximum(values, 0.0)))
    return root @ root.T


def _innovations(part: Part) -> Array:
    solution = part.fitted.solution
    values = residuals(solution)["residual"].to_numpy(writable=True)
    values[[x.row for x in solution.design.outliers if 0 <= x.row < len(values)]] = np.nan
    return values[part.rows]


def _unit_rows(matrix: Array) -> Array:
    return matrix / (np.linalg.norm(matrix, axis=1, keepdims=True) + 1e-300)
