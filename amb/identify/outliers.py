"""Find additive outliers, level shifts, transitory changes and seasonal breaks.

A forward pass adds what stands out against a robust estimate of σ, so that outliers cannot hide each other. A
backward pass then removes those that the others have made needless.

Most series get one outlier a round, and one backward pass at the end, which keeps the set with the best likelihood at
a fixed penalty for each outlier. Days and weeks are long and have dozens. They get every local peak of the scan in a
round, and the insignificant ones are removed at once.
"""

import math
from functools import lru_cache
from statistics import NormalDist

from amb.arima.regression import Fit
from amb.identify.elimination import eliminate, remove_weakest_first
from amb.identify.fits import refit, robust_variance, rounding_floor
from amb.identify.noise import noise_of
from amb.identify.scan import scan, strongest
from amb.identify.thresholds import (
    CHANGING_SHARE,
    FAINT,
    FALSE_ALARMS,
    MOST_CELLS,
    MOST_OUTLIERS,
    OUTLIER_ROUNDS,
    PEAK_SPACING,
    ROUNDING_STEPS,
    SEASONAL_DISCOUNT,
)
from amb.regressors.design import Design, Term
from amb.regressors.outliers import DETECTED, Outlier
from amb.series.transform import Transform
from amb.support.types import Array

_NEARLY_ALL = 1 - 1e-6  # of the sum of squares: an outlier that explains this much leaves an exact fit


@lru_cache(maxsize=1024)
def outlier_penalty(length: int) -> float:
    """Return the squared critical value: Bonferroni's, for three two-sided tests at each date."""
    return NormalDist().inv_cdf(FALSE_ALARMS / (2 * 3 * length)) ** 2


def search_penalty(design: Design, length: int) -> float:
    """Return the squared critical value of a design's search, which the user may have given."""
    return design.search.critical**2 if design.search.critical else outlier_penalty(length)


def find_outliers(
    fit: Fit,
    design: Design,
    given: frozenset[Outlier],
    free: bool,
    earliest: int,
    transform: Transform,
    observed: Array | None = None,
) -> tuple[Fit, Design]:
    """Add and remove outliers from row `earliest` of the series on. Those `given` always stay.

    The ARMA coefficients are estimated again if they are `free`. `observed` is the transformed series as the user gave
    it, and is needed only if `fit` is of that series less some effects.
    """
    search = _OutlierSearch(fit, design, given, free, earliest, transform, fit.y if observed is None else observed)
    search.add_outliers()
    if not search.adds_many:
        search.keep_best_set()
    return search.fit, search.design


class _OutlierSearch:
    """One search. `fit` and `design` hold the outliers that it has so far."""

    def __init__(
        self,
        fit: Fit,
        design: Design,
        given: frozenset[Outlier],
        free: bool,
        earliest: int,
        transform: Transform,
        observed: Array,
    ) -> None:
        self.fit = self.first_fit = fit
        self.design = self.first_design = design
        self.given = given
        self.free = free
        self.earliest = earliest
        self.transform = transform
        self.observed = observed
        self.noise = noise_of(observed, transform)
        self.adds_many = design.timeline.is_frequent
        self.penalty = search_penalty(design, len(fit.y))
        self.exact_total = fit.size * rounding_floor(fit)  # the sum of squares of an exact fit
        # A series that seldom changes has its jumps judged against each other. Among days or weeks each is an event.
        self.changing_share = 1.0 if design.timeline.is_frequent else self.noise.changing_share
        self.arma_is_stale = False  # whether an outlier was added since the ARMA coefficients were estimated

    def add_outliers(self) -> None:
        """The forward pass: add the peaks of the scan until none is significant, or the limit is reached."""
        room = self._room()
        most = len(self.design.outliers) + room
        for _ in range(OUTLIER_ROUNDS if self.adds_many else room):
            total = self.fit.sigma2 * self.fit.size
            if total <= self.exact_total:
                return
            peaks = self._peaks(most - len(self.design.outliers) if self.adds_many else 1)
            if not peaks:
                return
            larger = self.design.with_outliers({*self.design.outliers, *peaks})
            is_faint = max(peaks.values()) < FAINT * total
            trial = refit(self.fit, larger, self.free and not self.adds_many and not is_faint)
            rejected = self._rounding_errors(list(peaks), trial, larger)
            if self.adds_many:
                penalties: dict[Term, float] = {x: self.penalty for x in larger.outliers if x not in self.given}
                rejected.update(eliminate(trial, larger.outliers, penalties).dropped)
            if rejected.issuperset(peaks):
                return
            if self.adds_many:
                self.design = larger.without(*rejected)
                self.fit = refit(trial, self.design, self.free)
            else:
                self.design = larger
                self.fit = trial
                self.arma_is_stale = self.free and is_faint

    def keep_best_set(self) -> None:
        """The backward pass: remove the outliers that are not worth their penalty, until a new fit shows no more."""
        while True:
            needless = self._not_worth_their_penalty()
            if not needless and not self.arma_is_stale:
                return
            self.design = self.design.with_outliers(set(self.design.outliers).difference(needless))
            if needless and self.design.outliers == self.first_design.outliers:
                self.fit = self.first_fit
                self.design = self.first_design
                return
            self.fit = refit(self.fit, self.design, self.free)
            self.arma_is_stale = False

    def _room(self) -> int:
        """Return how many more outliers may be added: a quarter of the degrees of freedom, within the limits."""
        limit = min(MOST_OUTLIERS, MOST_CELLS // len(self.fit.y))
        found = len(set(self.design.outliers) - self.given)
        return min(limit - found, (self.fit.size - len(self.fit.regressors)) // 4)

    def _peaks(self, most: int) -> dict[Outlier, float]:
        """Return the strongest significant outliers, a few dates apart, each with the sum of squares it explains."""
        fit, design = self.fit, self.design
        gains = scan(fit, design, 1.0 if design.search.critical else SEASONAL_DISCOUNT)
        if self.earliest > design.first:
            gains[:, : self.earliest - design.first] = 0.0
        least = min(self.penalty * self._noise_variance(), _NEARLY_ALL * fit.sigma2 * fit.size)
        if gains.item(gains.argmax()) <= least:
            return {}
        if self.noise.dates_without_noise is not None:
            gains[:, self.noise.dates_without_noise] = 0.0
        peaks: dict[Outlier, float] = {}
        while len(peaks) < most:
            kind, at = strongest(gains)
            if gains.item(kind, at) <= least:
                break
            peaks[Outlier(design.first + at, DETECTED[kind])] = gains.item(kind, at)
            gains[:, max(at - PEAK_SPACING, 0) : at + PEAK_SPACING + 1] = 0.0
        return peaks

    def _noise_variance(self) -> float:
        """Return the σ² against which outliers are judged. If a series seldom changes, it is that of the changes."""
        if self.changing_share > CHANGING_SHARE:
            return robust_variance(self.fit)
        return self.fit.sigma2 / self.changing_share

    def _rounding_errors(self, outliers: list[Outlier], fit: Fit, design: Design) -> set[Term]:
        """Return the outliers whose effect is no more than a rounding of the series' last printed digit."""
        if not self.noise.printed_step:
            return set()
        places = design.outlier_places()
        raised = self.transform.inverse(self.observed) + ROUNDING_STEPS * self.noise.printed_step
        least_effects = self.transform.forward(raised) - self.observed
        return {x for x in outliers if abs(fit.coefficients[places[x]]) < least_effects[x.row - design.first]}

    def _not_worth_their_penalty(self) -> list[Term]:
        """Remove the weakest outlier until none is left, and return those removed before the best set was met.

        A critical value that the user gave holds for each t-value instead, whichever set has the best likelihood.
        """
        fit = self.fit
        places: dict[Term, list[int]] = {
            outlier: [place] for outlier, place in self.design.outlier_places().items() if outlier not in self.given
        }
        if not places:
            return []
        losses = remove_weakest_first(fit, places).removed
        total = fit.sigma2 * fit.size + self.exact_total
        freedom = fit.freedom
        criterion = best_criterion = 0.0
        best_count = 0
        for count, loss in enumerate(losses.values(), 1):
            if self.design.search.critical:
                if fit.size * loss >= self.penalty * total:
                    break
                best_count = count
            else:
                criterion += self.changing_share * freedom * math.log1p(loss / total) - self.penalty
                if criterion < best_criterion:
                    best_criterion = criterion
                    best_count = count
            total += loss
            freedom += 1
        return list(losses)[:best_count]
