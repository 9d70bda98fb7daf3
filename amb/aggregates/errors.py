"""The errors of an indirect total, whose parts move together.

Part i's revision is Σⱼ ξᵢⱼaᵢ,ₜ₊ⱼ. If the innovations of parts i and k correlate by ρᵢₖ at the same date only, their
revisions correlate by Rᵢₖ = ρᵢₖ Σⱼξᵢⱼξₖⱼ / (‖ξᵢ‖‖ξₖ‖). With h the parts' weighted half-widths at a date, the total's
is √(h′Rh). The same R is taken for every date and every source of error.
"""

import numpy as np

from amb.aggregates.parts import Part, Parts
from amb.extraction.errors import Tap
from amb.inference.figures import Figure, taps_of_part
from amb.names import Array
from amb.results.tables import residuals
from amb.uncertainty.bands import revisions
from amb.uncertainty.known_model import Spread
from amb.uncertainty.outlook import outlook

LONGEST_RESPONSE = 2_000  # of the ξ-weights, by which time their correlation has settled


def band(
    parts: Parts, component: str, figure: Figure, level: float, total: bool, known_model: bool
) -> dict[str, Array]:
    """Return `sd`, `lower` and `upper` of a figure read off the sum's `component`."""
    lag = max(tap.lag for tap in figure.taps)
    matrix = innovation_correlation(parts) * _likeness(parts, component, lag)
    np.fill_diagonal(matrix, 1.0)
    spreads = np.array([spread_of(x, component, figure.taps, level, total, known_model) for x in parts.members])
    spreads *= np.array([x.weight for x in parts.members])[:, None, None]
    sd, half_width = np.sqrt(np.maximum((np.tensordot(matrix, spreads, 1) * spreads).sum(axis=0), 0.0))
    sd, half_width = (np.where(np.isnan(figure.estimate), np.nan, x) for x in (sd, half_width))
    return {"sd": figure.slope * sd, "lower": figure.moved(-half_width), "upper": figure.moved(half_width)}


def spread_of(part: Part, component: str, taps: list[Tap], level: float, total: bool, known_model: bool) -> Spread:
    """Return the error that a part, at a weight of one, brings into a figure with these `taps` on the sum."""
    view, dates = outlook(part.fitted, 0), part.dates
    estimate = view.columns[component]
    around = dates.start, len(estimate) - dates.stop
    taps = [x._replace(scale=np.pad(x.scale, around, "edge")) if np.ndim(x.scale) else x for x in taps]
    own = Figure(estimate, taps_of_part(taps, view.columns, component, part.fitted.solution.log), np.asarray)
    return Spread(*(x[dates] for x in view.spreads(own, total, known_model, False)((1 - level) / 2)))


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


def _likeness(parts: Parts, component: str, lag: int) -> Array:
    """Return the cosines between the parts' ξ-weights, for the latest value or its change over `lag` dates."""
    weights = np.zeros((len(parts.members), LONGEST_RESPONSE + lag))
    for row, part in zip(weights, parts.members, strict=True):
        found = revisions(part.fitted.solution, component).weights[: len(row)]
        row[: len(found)] = found
    weights = _unit_rows(weights[:, :-lag] - weights[:, lag:] if lag else weights)
    return weights @ weights.T


def _unit_rows(matrix: Array) -> Array:
    return matrix / (np.linalg.norm(matrix, axis=1, keepdims=True) + 1e-300)
