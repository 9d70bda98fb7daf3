"""The revision of a concurrent estimate: Σ ξⱼ aₜ₊ⱼ over the innovations still to come."""

from dataclasses import dataclass
from numbers import Real

import numpy as np

from amb.components.estimators import Estimators
from amb.components.filters import Filters
from amb.errors import InputError
from amb.pickles import PickledByForm
from amb.support.checks import whole
from amb.support.types import Array


@dataclass(frozen=True, eq=False, repr=False)
class Revisions(PickledByForm):
    """How an estimate made at the end of a long series will be revised, as later data come in.

    ``amb.revisions``, and the ``revisions`` method of a result or of its models, return it. Sizes are in standard
    deviations of the series' innovations. Those of ``Decomposition.revisions`` are multiplied by ``sigma``, and so are
    in the data's units, or in logs. The model is taken as known.

    Attributes
    ----------
    weights : numpy.ndarray
        ξ₁, ξ₂, ...: the revision that an innovation of one standard deviation causes, that many periods later.

    References
    ----------
    Kaiser and Maravall (1999), section 6.3.

    Examples
    --------
    >>> models = amb.canonical(amb.Arima.airline(-0.387, -0.760, period=4))
    >>> models.revisions("cycle")
    Revisions(sd=0.4894, periods(0.95)=10)
    """

    weights: Array

    @property
    def sd(self) -> float:
        """The standard deviation of the whole revision, from the first estimate to the final one.

        Examples
        --------
        >>> models = amb.canonical(amb.Arima.airline(-0.387, -0.760, period=4))
        >>> revisions = models.revisions("cycle")
        >>> round(revisions.sd, 3)
        0.489
        """
        return float(np.linalg.norm(self.weights))

    def periods(self, share: float = 0.95) -> int:
        """Return how long the revisions last.

        Parameters
        ----------
        share : float, default 0.95
            The share of the revision variance to be removed, between 0 and 1.

        Returns
        -------
        int
            The fewest further observations that remove that share. The tables of Kaiser and Maravall (1999) count one
            more.

        Examples
        --------
        >>> models = amb.canonical(amb.Arima.airline(-0.387, -0.760, period=4))
        >>> revisions = models.revisions("cycle")
        >>> revisions.periods(0.95)
        10
        """
        if not isinstance(share, Real) or not 0 < share < 1:
            raise InputError(f"share={share!r} must lie between 0 and 1, such as 0.95.")
        is_removed = self._variances <= (1 - share) * self._variances[0]
        if not is_removed.any():
            raise InputError(f"share={share!r} takes over {len(is_removed):,} periods. Ask for a smaller share.")
        return int(is_removed.argmax())

    def growth_sd(self, lag: int = 1, *, concurrent: bool = False) -> float:
        """Return the standard deviation of the revision in the latest change of the component.

        A change beyond 1.96 of these is significant at 5%. Table 6.3b of the paper uses 2.

        Parameters
        ----------
        lag : int, default 1
            The length of the change, in periods.
        concurrent : bool, default False
            By default both ends of the change are estimated from the latest data. If True, each end is the first
            estimate of its own date, so the older one lacks the last ``lag`` observations.

        Returns
        -------
        float
            The standard deviation, in the unit of ``sd``.

        References
        ----------
        Kaiser and Maravall (1999), equation 6.19.

        Examples
        --------
        >>> models = amb.canonical(amb.Arima.airline(-0.387, -0.760, period=4))
        >>> revisions = models.revisions("cycle")
        >>> round(revisions.growth_sd(lag=4), 2)
        0.3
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
    """Return the revisions of a named component."""
    return revisions_of_sum(estimators, estimators.selector(component))


def revisions_of_sum(filters: Filters, selector: Array) -> Revisions:
    """Return the revisions of the sum of the rows that a selector picks."""
    if selector[filters.remainder]:  # the series is not revised, so the other rows give the same with less rounding
        selector = selector - 1
    response = selector @ filters.response(filters.model.polynomials.ma, 0)
    return Revisions(response[-2::-1])  # the last column is ξ₀, and ξ₁ comes before it
