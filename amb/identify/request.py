"""What identification is asked, and what it answers."""

from dataclasses import dataclass, field
from typing import NamedTuple

from amb.arima.model import Arima
from amb.arima.regression import Fit
from amb.identify.orders import GivenOrders
from amb.regressors.calendars import Festival
from amb.regressors.design import Design
from amb.regressors.outliers import Outlier


@dataclass(frozen=True)
class Request:
    """What is given, and what is to be found. `design` holds the given terms."""

    design: Design
    log: bool | None = None
    seasonal: bool | None = None
    orders: GivenOrders = field(default_factory=GivenOrders)
    model: Arima | None = None
    calendar_candidates: tuple[str, ...] = ()
    outliers_from: int | None = None  # the first row to search, or None for no search
    tests_regressors: bool = False
    harmonic_candidates: tuple[int, ...] = ()
    festival_candidates: tuple[Festival, ...] = ()  # the user's festivals on each day of the week

    @property
    def seasonal_lag(self) -> float:
        return self.design.timeline.seasonal_lag

    @property
    def leaves_only_coefficients(self) -> bool:
        searches = self.calendar_candidates or self.outliers_from is not None
        return not searches and None not in (self.log, *self.orders)


class Identified(NamedTuple):
    log: bool
    design: Design
    fit: Fit
    notes: tuple[str, ...] = ()
    runs: frozenset[Outlier] = frozenset()  # the outliers that cover episodes
