"""The steps of identification that depend on the frequency. `automatic.py` takes them in one order for all."""

from abc import ABC, abstractmethod

from amb.arima.model import Arima
from amb.identify.orders import Point
from amb.identify.request import Identified, Request
from amb.support.types import Array


class Steps(ABC):
    """One attempt to answer a request, on one scale. The methods are called in the order in which they stand here."""

    refits_in_levels: bool  # whether levels get ARMA coefficients of their own when the choice of scale is close

    def __init__(self, request: Request) -> None:
        self.request = request
        self.seasonal = request.may_be_seasonal  # whether this attempt uses seasonal models

    def estimate_if_settled(self, x: Array) -> Identified | None:
        """Return the estimate for the transformed series x, if the request lets all the other steps be skipped."""
        return None

    @abstractmethod
    def first_model(self, x: Array) -> Arima:
        """Return the model under which the regression of the transformed series x is chosen."""

    @abstractmethod
    def choose_regression(self, found: Identified) -> Identified:
        """Add the calendar terms, harmonics and outliers that are significant."""

    @abstractmethod
    def shows_seasons(self, found: Identified) -> bool:
        """Say whether the series has seasons once the regression effects are removed."""

    def carry_to_levels(self, found: Identified, y: Array) -> Identified | None:
        """Return the regression that was chosen in logs, fitted to the levels y. None asks for a new attempt."""
        return None

    @abstractmethod
    def rank_models(self, found: Identified) -> list[Point]:
        """Return the models tried on the series without its regression effects, best first."""

    @abstractmethod
    def finish(self, found: Identified, model: Arima) -> Identified:
        """Return the final estimate with a model of the ranking, or with the one that the user gave."""
