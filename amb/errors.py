"""The exceptions and the warning. A message gives the cause, the place and the way out."""


class AmbError(ValueError):
    """Base of every error that amb raises."""


class InputError(AmbError):
    """The data, a file or a choice cannot be used as given."""


class ModelError(AmbError):
    """The model cannot do what was asked of it."""


class AmbWarning(UserWarning):
    """Something was filled, dropped or replaced, and the user should know."""
