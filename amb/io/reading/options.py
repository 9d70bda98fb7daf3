"""The keywords of `read`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from amb.errors import InputError
from amb.io.spacing import checked_period
from amb.io.values import as_names
from amb.series.spelling import is_integer, weekday_number
from amb.support.types import When

Names = str | Sequence[str] | None
Sheets = str | int | Sequence[str | int] | None
# "regular": the dates must be. "any": the rows stay as they are. "natural": skipped periods are filled in, unless the
# dates are irregular by nature.
Spacing = Literal["regular", "any", "natural"]


class NotFoundError(InputError):
    """`column=`, `by=` or `cells=` finds nothing in this table, though it may in another sheet."""


@dataclass(frozen=True)
class Options:
    """The keywords of `read`, checked, and what the caller within amb needs of the table."""

    column: str | None = None
    start: When | None = None
    period: int | None = None
    decimal: str | None = None
    day_first: bool | None = None
    cells: str | None = None
    encoding: str | None = None
    year_starts: int | None = None
    week_ends: str | None = None
    by: tuple[str, ...] = ()
    spacing: Spacing = "natural"
    is_part: bool = False  # of a table on several sheets, so that `start` may lie in another
    every_column: bool = False  # each column is meant as a series, so one without numbers is an error

    @classmethod
    def of(cls, *, column: Any = None, by: Any = None, period: Any = None, **others: Any) -> "Options":
        """Take the keywords as a caller gives them."""
        period = checked_period(period, need_period=False)
        return cls(
            column=None if column is None else str(column),
            by=as_names(by),
            period=None if period is None else int(period),
            **others,
        )

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"decimal={self.decimal!r} is no decimal mark. Give '.' or ','.")
        if self.day_first not in (None, True, False):
            raise InputError(f"day_first={self.day_first!r} cannot be used. Give True or False.")
        if not isinstance(self.cells, str | None):
            raise InputError(f"cells={self.cells!r} is no range. Spell it like 'B5:K400'.")
        if self.year_starts is not None and not (is_integer(self.year_starts) and 1 <= self.year_starts <= 12):
            raise InputError(f"year_starts={self.year_starts!r} is no month. Give its number, such as 4 for April.")
        if self.week_ends is not None:
            weekday_number("week_ends", self.week_ends)
        try:
            " ".encode("utf-8" if self.encoding is None else self.encoding)
        except (LookupError, TypeError, ValueError):
            raise InputError(
                f"encoding={self.encoding!r} is unknown. Give a name such as 'utf-8', 'cp1250' or 'shift_jis'."
            ) from None
