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
    """Return the names of the four models of Kaiser and Maravall (1999).

    Returns
    -------
    list of str
        The names that ``model`` takes.

    Examples
    --------
    >>> amb.datasets.model_names()
    ['CC', 'IPI', 'CR', 'AP']
    """
    return list(_AIRLINE)


def model(name: str) -> Arima:
    """Return the model that Kaiser and Maravall fitted to one of four Spanish series.

    Each is an airline model for the logs of quarterly data from 1972 to 1997.

    Parameters
    ----------
    name : {"CC", "IPI", "CR", "AP"}
        Cement consumption, industrial production, car registrations or airline passengers.

    Returns
    -------
    amb.Arima
        The model, for use in ``amb.canonical``, ``amb.revisions`` or ``amb.decompose``.

    References
    ----------
    Kaiser and Maravall (1999), Table 3.3.

    Examples
    --------
    >>> print(amb.datasets.model("CR"))
    ARIMA(0,1,1)(0,1,1)[4] with MA (1 - 0.387B)(1 - 0.76B⁴)
    """
    key = str(name).upper()
    if key not in _AIRLINE:
        raise InputError(f"There is no model {name!r}. Choose from {', '.join(_AIRLINE)}.")
    return Arima.airline(*_AIRLINE[key], period=4)
