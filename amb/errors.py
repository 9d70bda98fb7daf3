"""The exceptions and the warning. A message gives the cause, the place and the way out."""

import sys
import warnings


class AmbError(ValueError):
    """Base of every error that amb raises."""


class InputError(AmbError):
    """The data, a file or a choice cannot be used as given."""


class ModelError(AmbError):
    """The model cannot do what was asked of it."""


class AmbWarning(UserWarning):
    """Something was filled, dropped or replaced, and the user should know."""


def warn(note: str) -> None:
    """Warn at the caller's own line, however deep in the package the cause lies."""
    level, caller = 1, sys._getframe()
    while caller.f_back is not None and caller.f_globals.get("__name__", "").partition(".")[0] == "amb":
        level, caller = level + 1, caller.f_back
    warnings.warn(note, AmbWarning, stacklevel=level)
