"""One column of anything, as float64 with NaN at the gaps."""

import numbers
import sys
from collections.abc import Callable, Iterable, Mapping, Set
from decimal import Decimal
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from amb.errors import InputError
from amb.support.types import Array


def is_pandas(data: object, *kinds: str) -> bool:
    """Say whether `data` is of one of these pandas classes, without importing pandas."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(data, tuple(getattr(pandas, kind) for kind in kinds))


def is_missing(item: object) -> bool:
    return item is None or item is np.ma.masked or type(item).__name__ in ("NAType", "NaTType")


def is_number(item: object) -> bool:
    return isinstance(item, numbers.Real | Decimal) and not isinstance(item, bool | np.timedelta64)


def as_names(names: Any) -> tuple[str, ...]:
    """Return None, one name or a list of names as a tuple of texts."""
    if names is None:
        return ()
    return tuple(map(str, names)) if isinstance(names, list | tuple) else (str(names),)


def as_array(data: Any) -> NDArray[Any]:
    """Return the items of a column in one dimension. They may be of any type, and are not copied."""
    if type(data) is np.ndarray:
        array = data
    elif isinstance(data, pl.Series):
        if data.dtype.is_float() or data.dtype.is_integer():
            return (data if data.dtype == pl.Float64 else data.cast(pl.Float64)).to_numpy()
        array = _objects(data.to_list())
    elif is_pandas(data, "Series", "Index"):
        nullable = not isinstance(data.dtype, np.dtype) and data.dtype.kind in "iuf"
        array = data.to_numpy(dtype=np.float64, na_value=np.nan) if nullable else np.asarray(data.values)
    elif isinstance(data, np.ma.MaskedArray):
        array = np.array(data.data, dtype=np.float64 if data.dtype.kind in "iuf" else object)
        array[np.ma.getmaskarray(data)] = np.nan
    elif hasattr(data, "__array__"):
        array = np.asarray(data)
    elif isinstance(data, Iterable) and not isinstance(data, bytes | str | Set | Mapping):
        # Not np.array, which would turn True into 1.0, or every number into text.
        array = _objects(list(data))
    else:
        raise InputError(
            f"A {type(data).__name__} is not a series. Pass a list, a numpy array, a pandas or polars Series "
            "or frame, or the path of a file."
        )
    if array.ndim == 2 and 1 in array.shape:
        return array.ravel()
    if array.ndim != 1:
        raise InputError(
            f"A series has one dimension, and this array has shape {array.shape}. Pass one column, or use "
            "amb.decompose_many for several."
        )
    return array


def as_floats(items: NDArray[Any], subject: str, place: Callable[[int], str]) -> Array:
    """Return a float64 copy of `items`. Errors name `subject`, and item i as `place(i)`."""
    kind = items.dtype.kind
    if kind in "iuf" or (kind == "O" and set(map(type, items)) <= {float, np.float64, type(None)}):
        values = items.astype(np.float64)
    else:
        values = np.array([_number(item, at, subject, place) for at, item in enumerate(items)])
    finite = np.count_nonzero(np.isfinite(values))
    if finite < len(values) and np.isinf(values).any():
        first = int(np.argmax(np.isinf(values)))
        raise InputError(
            f"{subject} has an infinite value at {place(first)}. Correct it, or make it a gap with None or NaN."
        )
    if not finite:
        raise InputError(f"{subject} is empty: all its {len(values):,} values are missing. Pass some numbers.")
    return values


def _objects(items: list[Any]) -> NDArray[Any]:
    return np.fromiter(items, dtype=object, count=len(items))


def _number(item: Any, at: int, subject: str, place: Callable[[int], str]) -> float:
    if is_number(item):
        try:
            return float(item)
        except OverflowError:
            return np.inf
    if is_missing(item):
        return np.nan
    kind, remedy = _kind_and_remedy(item)
    shown = repr(item.item() if isinstance(item, np.generic) else item)
    raise InputError(f"{subject} is non-numeric: it has {kind} {shown[:60]} at {place(at)}. {remedy}")


def _kind_and_remedy(item: Any) -> tuple[str, str]:
    """Say what an item is that is no number, and what to do about it."""
    if isinstance(item, bool | np.bool_):
        return "the boolean", "Convert it to 0 and 1 if that is meant."
    if isinstance(item, numbers.Complex) and not isinstance(item, np.timedelta64):
        return "the complex number", "Pass its real part."
    if isinstance(item, str):
        return "the text", "Convert the values to numbers, with None at gaps; amb.read does so for files."
    return f"the {type(item).__name__}", "Pass one number for each period."


def with_nones(values: Array) -> list[float | None]:
    """Return plain floats with None for NaN, as JSON holds them."""
    return [value if value == value else None for value in values.tolist()]


def is_bare(data: Any) -> bool:
    """Say whether the data cannot carry dates, so that a given model's period can stand for theirs."""
    return isinstance(data, list | tuple) or type(data).__module__.startswith("numpy")
