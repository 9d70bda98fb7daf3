"""The models that Kaiser and Maravall (1999, Table 3.3) fitted to four Spanish series."""

from amb.arima import Arima
from amb.errors import InputError

# θ₁ and θ₄ of the airline model, for the logs of quarterly data from 1972 to 1997.
_AIRLINE = {
    "CC": (-0.405, -0.957),  # cement consumption
    "IPI": (-0.299, -0.721),  # industrial production index
    "CR": (-0.387, -0.760),  # car registrations
    "AP": (-0.392, -0.762),  # airline passengers
}


def model_names() -> list[str]:
    """Return the names that `model` takes."""
    return list(_AIRLINE)


def model(name: str) -> Arima:
    """Return a model of Kaiser and Maravall (1999, Table 3.3), for `amb.canonical` or `amb.decompose`.

    "CC" is cement consumption, "IPI" industrial production, "CR" car registrations and "AP" airline passengers.

    >>> print(model("CR"))
    ARIMA(0,1,1)(0,1,1)[4] with MA (1 - 0.387B)(1 - 0.76B⁴)
    """
    if (key := str(name).upper()) not in _AIRLINE:
        raise InputError(f"There is no model {name!r}. Choose from {', '.join(_AIRLINE)}.")
    return Arima.airline(*_AIRLINE[key], period=4)
