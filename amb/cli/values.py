"""From the text of a flag to the value of a keyword. The library checks what the values mean."""

import os
import re
from dataclasses import fields
from typing import Any

from amb.errors import InputError

TRUTH = {"yes": True, "true": True, "on": True, "no": False, "false": False, "off": False, "none": False}
MODEL_EXAMPLE = "d=1 ma=-0.4 seasonal_d=1 seasonal_ma=-0.6"
X11_EXAMPLE = "x11 seasonal_filter=3x9 sigma_limits=1.8,2.8"
_COEFFICIENTS = ("ar", "ma", "seasonal_ar", "seasonal_ma")


def value(text: str) -> Any:
    """Return a switch, a number, a tuple of numbers or the text itself.

    >>> [value(text) for text in ("no", "1600", "0,1,1", "ml")]
    [False, 1600, (0, 1, 1), 'ml']
    """
    if text.lower() in TRUTH:
        return TRUTH[text.lower()]
    try:
        found = _numbers(text)
    except ValueError:
        return text
    if len(found) == 1:
        return found[0]
    return found or text


def items(texts: list[str]) -> list[str]:
    """Return the items of a flag that may be repeated, or hold several between commas."""
    return [item.strip() for text in texts for item in re.split("[,;]", text) if item.strip()]


def word_or_items(texts: list[str]) -> str | list[str]:
    found = items(texts)
    return found[0] if len(found) == 1 else found


def switch_or_items(texts: list[str]) -> bool | list[str]:
    found = items(texts)
    return TRUTH.get(found[0].lower(), found) if len(found) == 1 else found


def calendar(texts: list[str]) -> bool | str | list[str]:
    found = switch_or_items(texts)
    if isinstance(found, list) and len(found) == 1:
        return True if found[0] == "auto" else found[0]
    return found


def span(text: str) -> tuple[str | None, str | None]:
    ends = [end.strip() or None for end in re.split(r"\.\.|[,:]", text)]
    if len(ends) != 2:
        raise InputError(f"--span {text!r} must be FIRST..LAST, such as 1990-01..2019-12 or ..2019-12.")
    return ends[0], ends[1]


def regressor_components(texts: list[str]) -> str | dict[str, str]:
    found = items(texts)
    if len(found) == 1 and "=" not in found[0]:
        return found[0]
    pairs = [item.rpartition("=") for item in found]
    if not all(name for name, _, _ in pairs):
        raise InputError("--regressor-components takes one component, or pairs such as strike=irregular.")
    return {name.strip(): component.strip() for name, _, component in pairs}


def fixed(texts: list[str]) -> dict[str, float]:
    try:
        return {name.strip(): float(x) for name, x in (item.rsplit("=", 1) for item in items(texts))}
    except ValueError:
        raise InputError("--fixed takes pairs of a name and a number, such as easter=0.02,ma2=0.") from None


def model(text: str) -> Any:
    """Return the `Arima` with these keywords, an airline model, or the model in a saved file."""
    if os.path.isfile(text):
        from amb.loading import load

        saved = getattr(load(text), "model", None)
        if saved is None:
            raise InputError(f"'{text}' holds no single model. Give a saved result, or its spec.")
        return saved
    try:
        return _written_model(text.strip())
    except InputError:
        raise
    except ValueError:
        raise InputError(
            f"{text!r} is not a model. Give its terms, from ar, d, ma, seasonal_ar, seasonal_d, seasonal_ma and "
            f"mean, as in '{MODEL_EXAMPLE}'; or 'airline -0.4,-0.6'; or a saved result."
        ) from None


def _written_model(text: str) -> Any:
    """Raise ValueError for a text that spells no model."""
    from amb.arima.model import LARGEST_ORDER, Arima

    if airline := re.fullmatch(r"airline[\s:=]*(.*)", text):
        thetas = _numbers(airline[1])
        if len(thetas) in (0, 2):
            return Arima.airline(*thetas)
    start, pairs = _settings(text.removeprefix("Arima"))
    given = dict(pairs)
    are_known = given.keys() <= {*LARGEST_ORDER, "period", "mean"}
    if not given or not are_known or len(given) < len(pairs) or start.strip(" ("):
        raise ValueError(text)
    terms: dict[str, Any] = {name: _numbers(x) if name in _COEFFICIENTS else value(x) for name, x in given.items()}
    return Arima(**terms)


def _settings(text: str) -> tuple[str, list[tuple[str, str]]]:
    """Split "x11 mode=additive" into the text before the first setting, and each setting's name and value."""
    start, *parts = re.split(r"([A-Za-z_][\w-]*)\s*=", text)
    names = [name.replace("-", "_") for name in parts[::2]]
    texts = [part.strip(" ,;()") for part in parts[1::2]]
    return start, list(zip(names, texts, strict=True))


def method(text: str) -> Any:
    """Return "model", or the `X11` with the settings that follow its name."""
    from amb.x11.options import X11

    start, pairs = _settings(text.strip())
    name = start.strip(" ,:(").lower().replace("-", "")
    given = dict(pairs)
    if name == "model" and not given:
        return name
    known = [field.name for field in fields(X11)]
    if name != "x11" or not given.keys() <= set(known):
        raise InputError(
            f"--method {text!r} must be model, or x11 with any of the settings {', '.join(known)}, as in "
            f"'{X11_EXAMPLE}'."
        )
    settings = {key: value(part) for key, part in given.items()}
    settings |= {key: items([given[key]]) for key in ("seasonal_filter", "final") if key in given}
    if "mode" in given:
        settings["mode"] = given["mode"].replace("-", "_")
    return X11(**settings)


def _numbers(text: str) -> tuple[float, ...]:
    words = re.split(r"[,\s]+", text.strip("()[], "))
    return tuple(int(word) if re.fullmatch(r"[+-]?\d+", word) else float(word) for word in words if word)
