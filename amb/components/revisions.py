"""The revision of a concurrent estimate: Σ ξⱼ aₜ₊ⱼ over the innovations still to come."""

from dataclasses import dataclass
from numbers import Real

import numpy as np

from amb.components.estimators import Estimators
from amb.components.filters import Filters
from amb.errors import InputError
from amb.support.checks import whole
from amb.support.types import Array


@dataclass(frozen=True, eq=False, repr=False)
class Revisions:
    """How an estimate made at the end of a long series will change (Kaiser and Maravall 1999, section 6.3).

    `weights` holds ξ₁, ξ₂, ...: the revision caused by an innovation of one standard deviation, that many
    periods later.
    """

    weights: Array

    @property
    def sd(self) -> float:
        """The standard deviation of the whole revision."""
        return float(np.linalg.norm(self.weights))

    def periods(self, share: float = 0.95) -> int:
        """Return the fewest further observations that remove that share of the revision variance."""
        if not isinstance(share, Real) or not 0 < share < 1:
            raise InputError(f"share={share!r} must lie between 0 and 1, such as 0.95.")
        is_removed = self._variances <= (1 - share) * self._variances[0]
        if not is_removed.any():
            raise InputError(f"share={share!r} takes over {len(is_removed):,} periods. Ask for a smaller share.")
        return int(is_removed.argmax())

    def growth_sd(self, lag: int = 1, *, concurrent: bool = False) -> float:
        """Return the standard deviation of the revision in the latest change over `lag` periods.

        The change is read within the latest vintage or, if `concurrent`, between two estimates that were each the
        latest in their day. The older of those still lacks the last `lag` innovations (equation 6.19). A change
        beyond 1.96 of these is significant at 5%; Table 6.3b of the paper uses 2.
        """
        lag = whole("lag", lag, 1)
        older = np.concatenate((self.weights, np.zeros(min(lag, len(self.weights)))))[-len(self.weights) :]
        lacking = self.weights[:lag] if concurrent else np.empty(0)
        return float(np.linalg.norm(np.concatenate((lacking, self.weights - older))))

    @property
    def _variances(self) -> Array:
        """The variance of the revision still to come, after 0, 1, 2, ... further observations."""
        return np.append(np.cumsum(self.weights[::-1] ** 2)[::-1], 0.0)

    def __repr__(self) -> str:
        return f"Revisions(sd={self.sd:.4g}, periods(0.95)={self.periods()})"


def revisions(estimators: Estimators, component: str) -> Revisions:
    return revisions_of_sum(estimators, estimators.selector(component))


def revisions_of_sum(filters: Filters, selector: Array) -> Revisions:
    if selector[filters.remainder]:  # the series is not revised, so spare the rounding of what is left of it
        selector = selector - 1
    return Revisions((selector @ filters.response(filters.model.polynomials.ma, 0))[-2::-1])
