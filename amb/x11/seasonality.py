"""X-11's three tests of seasonality, and what they say together. They apply to any method of adjustment."""

import math
from typing import NamedTuple

from amb.algebra.statistics import Statistic
from amb.support.types import Array
from amb.x11.seasonal_tests import kruskal_wallis, moving_f, stable_f


class SeasonalityTests(NamedTuple):
    """`stable` and `kruskal_wallis` ask whether the seasons differ, and `moving` whether their size changes by year.

    Each is `None` where nothing varies.
    """

    stable: Statistic | None
    moving: Statistic | None
    kruskal_wallis: Statistic | None

    @property
    def m7(self) -> float:
        """The moving seasonality against the stable (Lothian and Morry 1978). Above 1, it hides the pattern."""
        stable, moving = (test.value if test else 0.0 for test in (self.stable, self.moving))
        if not stable:
            return 3.0
        if math.isinf(stable):
            return 0.0
        return math.sqrt((min(7 / stable, 9.0) + min(3 * moving / stable, 9.0)) / 2)

    @property
    def is_identifiable(self) -> bool:
        """Whether the seasons differ at the 0.1% level, and do not move too much to be measured."""
        moves = self.moving is not None and self.moving.p_value <= 0.05
        return self.stable is not None and self.stable.p_value < 0.001 and not (moves and self.m7 >= 1)


def seasonality_tests(seasonal_irregular: Array, period: int, first_season: int, neutral: float) -> SeasonalityTests:
    """Test a series without its trend, whose first value lies in `first_season`, counted from 0.

    `neutral` is 1 for ratios and 0 for differences.
    """
    return SeasonalityTests(
        stable_f(seasonal_irregular, period),
        moving_f(seasonal_irregular - neutral, period, first_season),
        kruskal_wallis(seasonal_irregular, period),
    )
