"""The value of `fixed=`: coefficients that are not estimated, by name."""

from collections.abc import Mapping

from amb.arima.fixed import arma_place
from amb.errors import InputError
from amb.support.checks import between
from amb.support.wording import listing


class FixedCoefficients(dict[str, float]):
    """A mapping that can be hashed, as the other fields of a spec can."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


def as_fixed(name: str, value: object) -> FixedCoefficients:
    """Check the names and the values. `False` clears those of a spec."""
    value = {} if value is False else value
    if not isinstance(value, Mapping) or not all(isinstance(key, str) for key in value):
        raise InputError(f'{name}={value!r} must map names to coefficients, as in {{"easter": 0.02, "ma2": 0.0}}.')
    return FixedCoefficients({key: between(f"{name}[{key!r}]", x, -1e100, 1e100) for key, x in value.items()})


def fixed_effects(fixed: Mapping[str, float] | None) -> list[str]:
    """Return the names of the fixed coefficients that have a unit: all but zeros and the ARMA coefficients."""
    return [name for name, value in (fixed or {}).items() if value and not arma_place(name)]


def refuse_other_scale(fixed: Mapping[str, float] | None, log: bool) -> None:
    """Refuse effects that were fixed on one scale, for a model that is to be on the other: `log`."""
    names = fixed_effects(fixed)
    if names:
        scale = {True: "logs", False: "the units of the data"}
        before = scale[not log]
        now = scale[log]
        raise InputError(
            f"The spec holds {listing(names, 3)} in {before}, and log={log} would read that in {now}. Give fixed= "
            "again on the new scale, or fixed=False to estimate the effects."
        )
