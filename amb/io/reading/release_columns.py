"""The columns of a long table that say when a value was published, and until when it stood."""

import re

import numpy as np

from amb.errors import InputError
from amb.io.reading.grid import Grid, Index
from amb.series.stamps import NO_YEAR, parse

RELEASE_TITLE = re.compile(r"(?i)\D*(vintage|release|real.?time.?start|valid.?from|edition|publi|issued|as.?of)\D*")
START_TITLE = re.compile(r"(?i).*(start|valid.?from).*")
END_TITLE = re.compile(r"(?i)real.?time.?end\D*|valid.?(to|until)\D*")
POINTER = "Read the file with amb.read_vintages, or the flag --vintages."


class HoldsReleasesError(InputError):
    """A table has a date twice because it holds several releases."""


def differ_in_release(grid: Grid, titles: list[str], rows: Index) -> bool:
    """Say whether two rows for one date are of different releases, so that neither is a mistake."""
    for at in np.flatnonzero(np.ptp(grid.codes[rows, : len(titles)], axis=0)).tolist():
        codes = grid.codes[rows, at]
        recurs = 2 * len(np.unique(grid.codes[:, at])) < len(grid.codes)
        are_dates = not grid.words.number[codes].any() and all(map(is_date, grid.words.of(codes)))
        if RELEASE_TITLE.fullmatch(titles[at]) or (recurs and are_dates):
            return True
    return False


def note_on_releases(grid: Grid, titles: list[str], row: int, names: list[str]) -> list[str]:
    """Say so if the series of a long table, which has this `row`, are named by their release."""
    labels = [grid.text(row, at) for at, title in enumerate(titles) if RELEASE_TITLE.fullmatch(title)]
    is_spread = len(names) > 1 and any(label and label in name for label in labels for name in names)
    return [f"Each release was read as a series of its own. {POINTER}"] if is_spread else []


def is_date(text: str) -> bool:
    stamp = parse(text)
    return stamp is not None and stamp.year != NO_YEAR
