"""Find and read the files of other programs, within limits, and say where a fault lies."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np

from amb.errors import AmbError, InputError
from amb.io.protection import record_read
from amb.series import Series, Timeline
from amb.support.types import Array, PathLike
from amb.support.wording import quote

_NUMBER = re.compile(r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[ed][+-]?\d+)?", re.IGNORECASE | re.ASCII)


@contextmanager
def within(place: str) -> Iterator[None]:
    """Put the place in front of any error's message."""
    try:
        yield
    except AmbError as error:
        raise InputError(f"{place}: {error}") from None


def as_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path= needs the path of a file, not a {type(path).__name__}.")
    return Path(os.path.expanduser(path))


def read_bytes(path: Path, limit: int) -> bytes:
    """Read a regular file. A device or a pipe might never end."""
    record_read(path)
    if not os.path.isfile(path):
        raise InputError("It is not a file." if os.path.exists(path) else "There is no such file. Check the path.")
    try:
        with path.open("rb") as file:
            data = b"" if path.stat().st_size > limit else file.read(limit + 1)
        if path.stat().st_size > limit or len(data) > limit:
            raise InputError(f"It is larger than the limit of {limit / 1e6:g} MB. Split it.")
    except OSError as error:
        raise InputError(f"It cannot be opened: {error.strerror}.") from None
    return data


def read_text(path: Path, limit: int) -> str:
    """Only titles and comments go beyond ASCII, so any old code page may pass for the Western one."""
    data = read_bytes(path, limit)
    try:
        text = data.decode("utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig")
    except UnicodeDecodeError:
        text = data.decode("cp1252", "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\n")


def find(name: str, folder: Path) -> Path:
    """Return the file that another names: from its folder, from the working one, or beside it in any case of letters.

    The last finds a file whose path was written on another machine.
    """
    written = name.replace("\\", "/")
    for path in (folder / written, Path(written)):
        if os.path.isfile(path):
            return path
    with suppress(OSError):
        for path in sorted(folder.iterdir()):
            if path.name.casefold() == written.rpartition("/")[2].casefold():
                return path
    return folder / written


def number(text: str) -> float:
    """Read a finite number, which may have Fortran's exponent."""
    value = float(text.lower().replace("d", "e")) if _NUMBER.fullmatch(text) else np.nan
    if not np.isfinite(value):
        raise InputError(f"{quote(text)} is not a number.")
    return value


def integer(text: str, least: int = 0, most: int = 9999) -> int:
    if not re.fullmatch(r"[+-]?\d{1,9}", text, re.ASCII) or not least <= int(text) <= most:
        raise InputError(f"{quote(text)} is not a whole number from {least} to {most}.")
    return int(text)


def dated(values: Array, period: int, year: int, part: int) -> Series:
    """Return values that start in a `part` of a year, from 1. Dates need a calendar year and whole months."""
    if not 1 <= part <= period:
        raise InputError(f"The data start in period {part}, and a year has {period}.")
    if year < 1000 or 12 % period:
        return Series(values, Timeline(period))
    months = 12 // period
    first_month = 12 * (year - 1970) + (part - 1) * months
    return Series(values, Timeline(period, "month", first_month, months))
