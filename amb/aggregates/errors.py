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
from amb.errors import InputError
from amb.results.tables import residuals
from amb.support.types import Array
from amb.uncertainty.known_model import Spread, Spreads
from amb.uncertainty.outlook import Outlook
from amb.uncertainty.revised_data import SourceErrors, widened

LONGEST_RESPONSE = 2_000  # ξ-weights that are used, by which time their correlation has settled
MOST_PARTS = 2_000  # R takes memory in the square of the number of parts, and time in its cube
_TINY = 1e-300  # keeps a row of zeros from being divided by zero


def refuse_too_many(parts: Parts) -> None:
    """Refuse the errors of a total with more than `MOST_PARTS` parts."""
    if len(parts.members) > MOST_PARTS:
        raise InputError(
            f"The total has {len(parts.members):,} parts. Its bands, growth, summary and plot need the correlation of "
            f"every pair, and the limit is {MOST_PARTS:,} parts. Add the series up into fewer groups before you "
            "decompose them. The tables `indirect`, `comparison` and `reconciled` have no such limit."
        )


def spreads(parts: Parts, horizon: int, total: bool, known_model: bool, on_sum: list[Tap], component: str) -> Spreads:
    """Return the distribution of the error of a figure of the indirect total.

    The figure is a linear function of a `component` and its forecasts, whose coefficients are the taps `on_sum`.
    """
    spreads_by_part = []
    xi_weights = np.zeros((len(parts.members), LONGEST_RESPONSE))
    data_revisions = SummedReleases()
    for part, xi in zip(parts.members, xi_weights, strict=True):
        outlook, dates = part.outlook(horizon)
        taps = own_taps(outlook, dates, component, on_sum)
        spreads_by_part.append(outlook.spreads(taps, total, known_model, source=False, dates=dates))
        if not known_model and outlook.source is not None:
            data_revisions.add(outlook.source, part.weight, taps, dates)
        nearest_first = latest_weights(taps, outlook.known.errors.future)[-2::-1][:LONGEST_RESPONSE]
        xi[: len(nearest_first)] = nearest_first

    directions = _unit_rows(xi_weights)
    correlation = innovation_correlation(parts) * (directions @ directions.T)  # R
    np.fill_diagonal(correlation, 1.0)
    weights = np.array([part.weight for part in parts.members])[:, None, None]

    def spread(tail: Array | float) -> Spread:
        half_widths = weights * np.array([of_part(tail) for of_part in spreads_by_part])  # h, by part, field and date
        squares = (np.tensordot(correlation, half_widths, 1) * half_widths).sum(axis=0)  # h′Rh
        return Spread(*np.sqrt(np.maximum(squares, 0.0)))

    return data_revisions.added_to(spread)


@dataclass
class SummedReleases:
    """The weighted sum of the parts' source revisions, for each age of release. Its squares add up to a variance."""

    by_age: dict[int, Array] = field(default_factory=dict)
    degrees: float = math.inf

    def add(self, errors: SourceErrors, weight: float, taps: list[Tap], dates: slice) -> None:
        """Add the revisions of one part's figure."""
        revisions = weight * through(taps, errors.shifts)[:, dates] / math.sqrt(len(errors.ages))
        for age, revision in zip(errors.ages, revisions, strict=True):
            self.by_age[age] = self.by_age.get(age, 0.0) + revision
        self.degrees = min(self.degrees, errors.degrees)

    def added_to(self, others: Spreads) -> Spreads:
        """Widen the distribution of the other errors by these revisions."""
        if not self.by_age:
            return others
        return widened(others, np.linalg.norm(list(self.by_age.values()), axis=0), self.degrees)


def own_taps(outlook: Outlook, dates: slice, component: str, taps: list[Tap]) -> list[Tap]:
    """Return the taps on a part, at a weight of one, for a figure with these `taps` on the sum at some of its dates."""
    padding = (dates.start, len(outlook.columns[component]) - dates.stop)
    taps = [x._replace(scale=np.pad(x.scale, padding, "edge")) if np.ndim(x.scale) else x for x in taps]
    return taps_of_part(taps, outlook.estimates, component)


def innovation_correlation(parts: Parts) -> Array:
    """Return ρ. Each pair uses the dates at which neither has a gap or an outlier, whose residuals say nothing."""
    errors = np.array([_innovations(part) for part in parts.members])
    is_known = (~np.isnan(errors)).astype(np.float64)
    errors = np.nan_to_num(errors)
    errors /= np.abs(errors).max(axis=1, keepdims=True) + _TINY
    norms = np.sqrt(errors**2 @ is_known.T)  # of part i's errors, at the dates that part k has
    matrix = errors @ errors.T / (norms * norms.T + _TINY)
    # Pairs that rest on different dates can make a variance negative, so negative eigenvalues are set to zero.
    values, vectors = np.linalg.eigh(matrix)
    root = _unit_rows(vectors * np.sqrt(np.maximum(values, 0.0)))
    return root @ root.T


def _innovations(part: Part) -> Array:
    """Return a part's residuals on the shared dates, with NaN at its outliers."""
    solution = part.fitted.solution
    values = residuals(solution)["residual"].to_numpy(writable=True)
    values[[x.row for x in solution.design.outliers if 0 <= x.row < len(values)]] = np.nan
    return values[part.rows]


def _unit_rows(matrix: Array) -> Array:
    return matrix / (np.linalg.norm(matrix, axis=1, keepdims=True) + _TINY)
