"""The sample series. Each is a CSV file here, with its source and licence in catalogue.toml."""

import re
import tomllib
from functools import cache
from importlib import resources
from typing import Any

import polars as pl

from amb.errors import InputError


def names() -> list[str]:
    """Return the names of the series that come with amb.

    Returns
    -------
    list of str
        The names that ``load`` and ``describe`` take.

    Examples
    --------
    >>> amb.datasets.names()[:3]
    ['air_passengers', 'uk_gas', 'uk_driver_deaths']
    """
    return list(_catalogue())


def load(name: str) -> pl.DataFrame:
    """Return one of the series that come with amb.

    Parameters
    ----------
    name : str
        One of the names below. R's names, such as ``"UKgas"`` and ``"AirPassengers"``, work too.

        - ``"us_gdp"``: real GDP of the United States, quarterly and seasonally adjusted, 1970 to 2025.
        - ``"uk_gas"``: gas consumption in the United Kingdom, quarterly, 1960 to 1986.
        - ``"air_passengers"``: international airline passengers, monthly, 1949 to 1960.
        - ``"uk_driver_deaths"``: car drivers killed or seriously injured in Great Britain, monthly, 1969 to 1984.
        - ``"us_accidental_deaths"``: accidental deaths in the United States, monthly, 1973 to 1978.
        - ``"nottingham_temperature"``: mean air temperature at Nottingham, monthly, 1920 to 1939.
        - ``"co2"``: carbon dioxide in the air at Mauna Loa, monthly, 1965 to 2001.

    Returns
    -------
    polars.DataFrame
        ``date``, and one column of values that bears the name of the series. ``describe`` gives their unit.

    Examples
    --------
    >>> amb.datasets.load("uk_gas").row(0)
    (datetime.date(1960, 1, 1), 160.1)
    """
    name = _resolve(name)
    content = resources.files("amb.datasets").joinpath(f"{name}.csv").read_bytes()
    return pl.read_csv(content, schema={"date": pl.Date, name: pl.Float64})


def describe(name: str) -> dict[str, str]:
    """Say what one of the series that come with amb measures, and where it comes from.

    Parameters
    ----------
    name : str
        A name that ``load`` takes.

    Returns
    -------
    dict of str
        The series' ``name``, ``description`` (with its unit and dates), ``source`` and ``licence``.

    Examples
    --------
    >>> amb.datasets.describe("uk_gas")["description"]
    'Gas consumption in the United Kingdom, in millions of therms. Quarterly, 1960Q1 to 1986Q4.'
    """
    name = _resolve(name)
    return {"name": name} | {field: _catalogue()[name][field] for field in ("description", "source", "licence")}


@cache
def _catalogue() -> dict[str, Any]:
    return tomllib.loads(resources.files("amb.datasets").joinpath("catalogue.toml").read_text("utf-8"))


def _resolve(wanted: object) -> str:
    """Return the catalogue's name for the series that the user asked for, by any of its names."""
    for name, entry in _catalogue().items():
        if _normalised(wanted) in map(_normalised, [name, *entry["aliases"]]):
            return name
    if _normalised(wanted) == "spain":
        raise InputError("The Spanish series do not ship with amb. Use amb.datasets.fetch('spain').")
    raise InputError(f"There is no dataset {wanted!r}. Choose from {', '.join(names())}.")


def _normalised(name: object) -> str:
    return re.sub(r"[-_ ]", "", str(name)).lower()
