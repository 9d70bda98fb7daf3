"""The block `x11`, and the forecasts that extend the series for it."""

from typing import Any

from amb.errors import InputError
from amb.importers.files import integer, number, within
from amb.importers.setup import Setup
from amb.importers.x13.model import has_model
from amb.importers.x13.syntax import Block
from amb.support.wording import listed, quote
from amb.x11.options import LONGEST_EXTENSION, X11

_MODES = {"mult": "multiplicative", "add": "additive", "logadd": "log_additive", "pseudoadd": "pseudo_additive"}
_FILTERS = {f"s3x{years}": f"3x{years}" for years in (1, 3, 5, 9, 15)}
_FILTERS |= {name: name for name in ("stable", "x11default", "msr")}


def asks_for_x11(blocks: dict[str, Block]) -> bool:
    return bool(blocks["x11"] or (blocks["x11regression"] and not blocks["seats"]))


def mode_of(blocks: dict[str, Block]) -> str:
    """Return X-11's mode before the block `transform` is taken. Only a stated function=none makes it additive."""
    transform = blocks["transform"]
    is_in_levels = [x.lower() for x in transform.items("function")] == ["none"] or transform.items("power") == ["1"]
    return _MODES[blocks["x11"].choice("mode", "", *_MODES) or ("add" if is_in_levels else "mult")]


def x11_options(blocks: dict[str, Block], setup: Setup, mode: str, final: list[str]) -> X11:
    """Translate the block `x11`. `final` lists the types of effect that are also taken out of the adjusted series."""
    block = blocks["x11"]
    options: dict[str, Any] = {"final": [kind.upper() for kind in final if kind != "user"]}
    if mode != ("multiplicative" if setup.choices["log"] else "additive"):  # otherwise it follows the transform
        options["mode"] = mode
    with block.taking("seasonalma", "msr") as items:
        options["seasonal_filter"] = _seasonal_filters(items, setup.timeline.per_year)
    with block.one("trendma") as text:
        options["henderson"] = integer(text) if text else None
    with block.taking("sigmalim", "", "") as items:
        if len(items) != 2:
            raise InputError("It needs two limits, either of which may be left out, as in (1.8, ).")
        options["sigma_limits"] = number(items[0] or "1.5"), number(items[1] or "2.5")
    sigma = block.choice("calendarsigma", "none", "all", "signif", "select")
    block.arguments.pop("sigmavec", None)
    options["sigma_by_season"] = sigma == "all"
    if sigma in ("signif", "select"):
        instead = "All seasons then share the standard deviation by which extreme values are found."
        setup.cannot_honour("x11.calendarsigma", f"x11{{calendarsigma={sigma}}}", instead)
    options |= _extension(blocks["forecast"], setup) if has_model(blocks) else {"forecasts": 0}
    with within(f"On line {block.line or 1}, in x11{{}}"):
        return X11(**options)


def _seasonal_filters(items: list[str], period: int) -> list[str]:
    unknown = [item for item in items if item.lower() not in _FILTERS]
    if unknown:
        raise InputError(f"{quote(unknown[0])} is none of {listed(_FILTERS, last=' or ')}.")
    if len(items) not in (1, period):
        raise InputError(f"It has {len(items)} filters. Give one, or one for each of the {period} seasons.")
    return [_FILTERS[item.lower()] for item in items]


def _extension(block: Block, setup: Setup) -> dict[str, Any]:
    """Return the options for the forecasts and backcasts that extend the series, from the block `forecast`."""
    extension: dict[str, Any] = {"x13_forecasts": True}
    for name, argument, usual in (("forecasts", "maxlead", None), ("backcasts", "maxback", 0)):
        with block.one(argument) as text:
            extension[name] = integer(text, 0, LONGEST_EXTENSION) if text else usual
    if setup.model_rows.start > 0:  # X-13's model then knows nothing of the earlier dates
        extension["backcasts"] = 0
    if block.choice("lognormal", "no", "yes") == "yes" and setup.choices["log"]:
        instead = "The forecasts behind X-11 then have no correction for the log."
        setup.cannot_honour("forecast.lognormal", "forecast{lognormal=yes}", instead)
    return extension
