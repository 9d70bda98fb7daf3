"""The keywords of `read`."""

from dataclasses import dataclass
from typing import Literal

from amb.errors import InputError
from amb.names import When
from amb.series.spelling import is_integer

# Whether dates must be regular, may be as they are, or are made regular unless they are daily or irregular.
Spacing = Literal["regular", "any", "natural"]


@dataclass(frozen=True)
class Options:
    column: str | None = None
    start: When | None = None
    period: int | None = None
    decimal: str | None = None
    day_first: bool | None = None
    cells: str | None = None
    encoding: str | None = None
    year_starts: int | None = None
    spacing: Spacing = "natural"
    every_column: bool = False  # each column is meant as a series, so one of plain text is worth a note too

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"decimal={self.decimal!r} is no decimal mark. Give '.' or ','.")
        if self.day_first not in (None, True, False):
            raise InputError(f"day_first={self.day_first!r} cannot be used. Give True or False.")
        if not isinstance(self.cells, str | None):
            raise InputError(f"cells={self.cells!r} is no range. Spell it like 'B5:K400'.")
        if self.year_starts is not None and not (is_integer(self.year_starts) and 1 <= self.year_starts <= 12):
            raise InputError(f"year_starts={self.year_starts!r} is no month. Give its number, such as 4 for April.")
        try:
            " ".encode("utf-8" if self.encoding is None else self.encoding)
        except (LookupError, TypeError, ValueError):
            raise InputError(
                f"encoding={self.encoding!r} is unknown. Give a name such as 'utf-8', 'cp1250' or 'shift_jis'."
            ) from None
