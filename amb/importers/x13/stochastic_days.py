"""With trading days in the regression, X-13 also takes AR roots of their frequency out of the adjusted series."""

from dataclasses import replace

import numpy as np

from amb.algebra.polynomials import inverse_roots
from amb.arima.model import factor
from amb.components.allocation import SEASONAL_ANGLE
from amb.importers.settle import Imported
from amb.pipeline.solve import solve
from amb.support.notes import Alert, Notes

# In radians a month: 6 degrees around the frequency of a week, without those that belong to the seasons' 120.
_ANGLES = (np.radians(120) + SEASONAL_ANGLE, 2 * np.pi * (365.25 / 12 / 7 % 1) + np.radians(6))


def with_remark(imported: Imported) -> Imported:
    """Warn if the given orders come to have such roots: amb leaves them in the irregular."""
    series, spec = imported
    has_days = isinstance(spec.calendar, tuple) and {"trading_days", "working_days"}.intersection(spec.calendar)
    if not has_days or series.timeline.period != 12 or spec.order is None or spec.order[0] < 2:
        return imported
    angles = np.angle(inverse_roots(factor(solve(series, spec, Notes()).fit.model, "ar")))
    lowest, highest = _ANGLES
    if not ((lowest < angles) & (angles < highest)).any():
        return imported
    note = Alert(
        "The AR factor has roots at the frequency of trading days. X-13 removes their effect as a stochastic "
        "trading-day component, and amb leaves it in the adjusted series, so figures may differ."
    )
    return Imported(replace(series, notes=(*series.notes, note)), spec)
