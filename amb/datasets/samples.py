"""The sample series. Each is a CSV file here, with its source and licence in catalogue.toml."""

import re
import tomllib
from functools import cache
from importlib import resources
from typing import Any

import polars as pl

from amb.errors import InputError


def names() -> list[str]:
    """Return the names that `load` takes."""
    return list(_catalogue())


def load(name: str) -> pl.DataFrame:
    """Return a sample series as `date` and one column of values. R's names, such as "UKgas", work too.

    >>> load("uk_gas").shape
    (108, 2)
    """
    name = _resolve(name)
    content = resources.files("amb.datasets").joinpath(f"{name}.csv").read_bytes()
    return pl.read_csv(content, schema={"date": pl.Date, name: pl.Float64})


def describe(name: str) -> dict[str, str]:
    """Return the `name`, `description`, `source` and `licence` of a sample series."""
    name = _resolve(name)
    return {"name": name} | {field: _catalogue()[name][field] for field in ("description", "source", "licence")}


@cache
def _catalogue() -> dict[str, Any]:
    return tomllib.loads(resources.files("amb.datasets").joinpath("catalogue.toml").read_text("utf-8"))


def _resolve(wanted: object) -> str:
    for name, entry in _catalogue().items():
        if _letters(wanted) in map(_letters, [name, *entry["aliases"]]):
            return name
    if _letters(wanted) == "spain":
        raise InputError("The Spanish series do not ship with amb. Use amb.datasets.fetch('spain').")
    raise InputError(f"There is no dataset {wanted!r}. Choose from {', '.join(names())}.")


def _letters(name: object) -> str:
    return re.sub(r"[-_ ]", "", str(name)).lower()
