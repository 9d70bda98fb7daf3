"""A figure with its band, spelled to the precision that the band warrants."""

from typing import NamedTuple

from amb.report.words import number, with_unit


class Latest(NamedTuple):
    """The last value of a figure, with the limits of its band.

    `unit` is spelled as it follows a number, such as "%" or " points". A band that is wider than `useful_width`, in
    that unit, says next to nothing about the figure.
    """

    value: float
    lower: float
    upper: float
    unit: str
    useful_width: float

    @property
    def is_significant(self) -> bool:
        return self.lower > 0 or self.upper < 0

    @property
    def is_exact(self) -> bool:
        return self.lower == self.upper

    @property
    def is_nil(self) -> bool:
        """Whether the value rounds to zero beside its band."""
        return self.rounds_to_zero(self.value)

    @property
    def is_too_wide(self) -> bool:
        return self.upper - self.lower > self.useful_width

    @property
    def size(self) -> str:
        """The value without its sign, as in "1.2%"."""
        return self.format(abs(self.value))

    @property
    def signed(self) -> str:
        """The value with its sign, as in "+1.2%"."""
        return self.format(self.value, signed=True)

    @property
    def band(self) -> str:
        """The limits, as in "-0.5% to +1.2%" or "-0.5 to +1.2 points"."""
        lower = self.digits(self.lower, signed=True)
        if self.unit.startswith("%"):
            lower += "%"
        return f"{lower} to {self.format(self.upper, signed=True)}"

    def digits(self, x: float, *, signed: bool = False) -> str:
        """Format a number to the precision at which half the band's width shows two digits."""
        return number(x, (self.upper - self.lower) / 2, signed=signed)

    def format(self, x: float, *, signed: bool = False) -> str:
        """Format a number to that precision, with the unit."""
        return with_unit(self.digits(x, signed=signed), self.unit)

    def rounds_to_zero(self, x: float) -> bool:
        return self.digits(abs(x)) == self.digits(0.0)
