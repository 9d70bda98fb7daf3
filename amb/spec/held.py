"""The value of `fixed=`: coefficients that are held, by name."""

from collections.abc import Mapping

from amb.checks import between
from amb.errors import InputError


class Held(dict[str, float]):
    """A mapping that can be hashed, as the other fields of a spec can."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


def as_held(name: str, value: object) -> Held:
    """Check the names and the values. `False` clears those of a spec."""
    value = {} if value is False else value
    if not isinstance(value, Mapping) or not all(isinstance(key, str) for key in value):
        raise InputError(f'{name}={value!r} must map names to coefficients, as in {{"easter": 0.02, "ma2": 0.0}}.')
    return Held({key: between(f"{name}[{key!r}]", x, -1e100, 1e100) for key, x in value.items()})
