"""Respell amb's messages for someone who wrote a spec file or a workspace, and none of amb's keywords."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from amb.errors import AmbError, InputError
from amb.spec.spec import CHOICES
from amb.support.notes import captured_warnings, warn

# What each program calls a keyword, or a keyword with a value.
X13_OPTIONS = {
    "log=True": "transform{function=log}",
    "log=False": "transform{function=none}",
    "log": "transform{function}",
    **dict.fromkeys(("order", "seasonal_order", "model"), "arima{model}"),
    **dict.fromkeys(("outliers", "calendar", "mean"), "regression{variables}"),
    "regressors": "regression{user}",
    "fixed": "arima{} or regression{b}",
    "critical": "outlier{critical}",
    "tc_rate": "regression{tcrate}",
    "span": "series{modelspan}",
    "start": "series{start}",
    "period": "series{period}",
    "lamb": "seats{hplan}",
    "annual_totals": "force{}",
    'mode="additive"': "x11{mode=add}",
    "mode": "x11{mode}",
    "henderson": "x11{trendma}",
    "sigma_limits": "x11{sigmalim}",
    "seasonal_filter": "x11{seasonalma}",
}
JDEMETRA_OPTIONS = {
    "log=True": "the transformation Log",
    "log=False": "the transformation None",
    "log": "the transformation",
    **dict.fromkeys(("order", "seasonal_order", "model", "mean"), "the ARIMA model"),
    "outliers": "the pre-specified outliers",
    "calendar": "the calendar",
    "regressors": "the user-defined variables",
    "fixed": "the fixed coefficients",
    "critical": "the critical value",
    "tc_rate": "the TC rate",
    "span": "the model span",
    "annual_totals": "benchmarking",
    'mode="additive"': "the mode Additive",
    "mode": "x11.mode",
    "henderson": "x11.trendma",
    "sigma_limits": "x11.lsigma and x11.usigma",
    "seasonal_filter": "x11.seasonalma",
    "forecasts": "x11.fcasts",
    "backcasts": "x11.bcasts",
}
_KEYWORDS = "|".join(sorted(filter(str.isidentifier, {*CHOICES, *X13_OPTIONS, *JDEMETRA_OPTIONS} - {"method"})))
_VALUE = r"""\([^()]*\)|\[[^\[\]]*\]|'[^']*'|"[^"]*"|[\w+-]+(?:\.\w+)*"""
_KEPT = r"(?<!\w)'[^'\n]*'|\w+\{[^{}]*\}|ignore=\S+"
_KEYWORD = re.compile(
    rf"{_KEPT}|(?<![\w.])`?(?P<name>{_KEYWORDS})(?:=(?P<value>{_VALUE})?`?|`|(?<=_totals)|(?<=_filter))"
)


def respelled(message: str, options: Mapping[str, str]) -> str:
    """Name the program's option in place of each keyword. Advice that the program has no option for is left out.

    >>> respelled("Logs need positive values. Pass log=False. Or give seasonal=False.", X13_OPTIONS)
    'Logs need positive values. Pass transform{function=none}.'
    """

    def option(match: re.Match[str]) -> str:
        if not match["name"]:  # the user's own text, or the program's option already
            return match[0]
        return options.get(f"{match['name']}={match['value']}") or options.get(match["name"], match[0])

    def has_keyword(text: str) -> bool:
        return any(match["name"] for match in _KEYWORD.finditer(text))

    first, *advice = re.split(r"(?<=\.) (?=[A-Z])", _KEYWORD.sub(option, message))
    kept = [first]
    for sentence in advice:
        ways = [way for way in sentence.removesuffix(".").split(", or ") if not has_keyword(way)]
        if ways and sentence.startswith(ways[0]):
            kept.append(", or ".join(ways) + ".")
    return " ".join(kept)


@contextmanager
def in_terms_of(options: Mapping[str, str]) -> Iterator[None]:
    """Respell the errors and the warnings of a block of code."""
    try:
        with captured_warnings() as warnings:
            yield
    except AmbError as error:
        raise InputError(respelled(str(error), options)) from None
    warn(*(respelled(message, options) for message in warnings))
