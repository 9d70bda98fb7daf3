"""The exceptions and the warning. A message gives the cause, the place and the way out."""


class AmbError(ValueError):
    """The base of every error that amb raises.

    It is a ``ValueError``. Its two kinds are ``InputError`` and ``ModelError``, and its message gives the cause, the
    place and the way out.

    Examples
    --------
    >>> try:
    ...     amb.decompose([1.0, 2.0, 3.0], period=4)
    ... except amb.AmbError as error:
    ...     print(type(error).__name__)
    InputError
    """


class InputError(AmbError):
    """The data, a file or a choice cannot be used as given.

    Examples
    --------
    >>> try:
    ...     amb.Spec(lamb=-1)
    ... except amb.InputError as error:
    ...     print(error)
    lamb=-1 must be a positive, finite number.
    """


class ModelError(AmbError):
    """The model cannot do what was asked of it.

    For example, it has no admissible decomposition, or a figure has no total error under it.

    Examples
    --------
    >>> try:
    ...     amb.canonical(amb.Arima.airline(-0.6, 0.5, 12))
    ... except amb.ModelError as error:
    ...     print("no admissible decomposition" in str(error))
    True
    """


class AmbWarning(UserWarning):
    """A note that you should not miss, as when something was filled, dropped or replaced.

    The same sentence is among the result's ``notes``. ``warnings.simplefilter("ignore", amb.AmbWarning)`` silences
    these warnings, and "error" in place of "ignore" makes them stop a production run.

    Examples
    --------
    >>> import warnings
    >>> short = amb.datasets.load("air_passengers").head(40)
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always", amb.AmbWarning)
    ...     fit = amb.decompose(short)
    >>> print(caught[0].message)
    The series is short, with 40 values: the model and the components are uncertain.
    """
