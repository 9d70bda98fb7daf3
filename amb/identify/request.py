"""What identification is asked, and what it answers."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from amb.arima.model import Arima
from amb.arima.regression import Fit
from amb.identify.orders import GivenOrders, default_point
from amb.regressors.calendars import Festival
from amb.regressors.design import Design
from amb.regressors.outliers import Outlier


@dataclass(frozen=True)
class Request:
    """What the user gave, and what is to be found. A choice that is `None` is left to identification."""

    design: Design  # the given terms of the regression, which always stay
    log: bool | None = None
    seasonal: bool | None = None
    orders: GivenOrders = field(default_factory=GivenOrders)
    model: Arima | None = None  # with its ARMA coefficients, which are then not estimated
    calendar_candidates: tuple[str, ...] = ()
    outliers_from: int | None = None  # the first row to search, or None for no search
    tests_regressors: bool = False  # whether the user's regressors stay only if they are significant
    harmonic_candidates: tuple[int, ...] = ()
    festival_candidates: tuple[Festival, ...] = ()  # the user's festivals on each day of the week

    @property
    def seasonal_lag(self) -> float:
        return self.design.timeline.seasonal_lag

    @property
    def estimates_arma(self) -> bool:
        return self.model is None

    @property
    def may_be_seasonal(self) -> bool:
        return self.seasonal is not False

    @property
    def given_outliers(self) -> frozenset[Outlier]:
        return frozenset(self.design.outliers)

    @property
    def default_model(self) -> Arima:
        """The airline model or its counterpart without seasons, within the given orders, with starting values."""
        return default_point(self.orders, self.may_be_seasonal).arima(self.seasonal_lag)

    def with_seasons(self, seasonal: bool) -> "Request":
        """Settle whether there are seasons. Weeks without them have no harmonics of the year either."""
        if self.design.timeline.fractional and not seasonal:
            return replace(self, seasonal=False, harmonic_candidates=())
        return replace(self, seasonal=seasonal)


class Identified(NamedTuple):
    """The choices made so far, with the fit that they give."""

    log: bool
    design: Design
    fit: Fit
    notes: tuple[str, ...] = ()
    runs: frozenset[Outlier] = frozenset()  # the outliers that cover episodes
