"""The keywords of `read`."""

from dataclasses import dataclass

from amb.errors import InputError
from amb.names import When


@dataclass(frozen=True)
class Options:
    column: str | None = None
    start: When | None = None
    period: int | None = None
    decimal: str | None = None
    day_first: bool | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"decimal={self.decimal!r} is no decimal mark. Give '.' or ','.")
        if self.day_first not in (None, True, False):
            raise InputError(f"day_first={self.day_first!r} cannot be used. Give True or False.")
