"""How a specification decomposes the series: by SEATS or X-11, and whether it then meets annual totals."""

from typing import Any

from amb.importers.jdemetra.context import Dialect
from amb.importers.jdemetra.xml import Items
from amb.importers.pretests import takes_logs
from amb.importers.setup import Setup
from amb.x11.options import X11

MA_BOUND = 0.95  # to which JDemetra+ pulls in the MA roots before it decomposes
_NEAREST_TOTALS = "The annual totals are then met by Denton's method, in ratios for logs, without forecasts."


def translate_seats(items: Items, setup: Setup) -> None:
    if setup.overrides.runs_x11(file_asks_for_it=False):
        items.left.clear()
        return
    setup.ma_bound = items.number("xl", MA_BOUND)
    # Every method gives the same estimates, and amb warns by itself of a model that it must replace.
    items.skip("method", "admiss", "npred", "nfcasts", "nbcasts")
    items.skip(epsphi="2.0", rmod="0.5", smod="0.8", stsmod="0.8")


def translate_x11(items: Items, setup: Setup, dialect: Dialect, has_model: bool) -> None:
    """Without a model, amb's own serves only the bands."""
    mode = _mode(items.word("mode"), setup, dialect, has_model)
    if not setup.overrides.keeps_x11_settings:
        items.left.clear()
        return
    options: dict[str, Any] = {
        "mode": mode,
        "seasonal_filter": [
            name.removeprefix("s") if "3x" in name else name for name in items.word("seasonalma", "msr").split()
        ],
        "henderson": items.integer("trendma", 0, 0, 101) or None,
        "sigma_limits": (items.number("lsigma", 1.5), items.number("usigma", 2.5)),
    }
    for name, key, usual in (("forecasts", "fcasts", -1), ("backcasts", "bcasts", 0)):
        count = items.integer(key, usual, -99, 999) if has_model else 0
        options[name] = count if count >= 0 else -count * setup.timeline.per_year  # a negative count is in years
    sigma = items.word("calendarsigma", "none")
    options["sigma_by_season"] = sigma == "all"
    if sigma != "none":  # even for All, JDemetra+ weights the extreme values otherwise than X-13
        instead = "All then works as in X-13, and with any other value the seasons share one standard deviation."
        setup.cannot_honour("x11.calendarsigma", f"x11.calendarsigma={sigma[:40].title()}", instead)
    items.skip("fcasts", "bcasts", "sigmavec", seasonal="true", excludeforcast="false", bias="legacy")
    if mode != "log_additive":
        items.skip("bias")
    if options["forecasts"] == 0:
        items.skip("excludeforcast")
    setup.choices["method"] = X11(**options)


def _mode(written: str, setup: Setup, dialect: Dialect, has_model: bool) -> str | None:
    """Return X-11's mode, or `None` where it follows the transform. With a model, the transform overrules it."""
    if not has_model:
        is_additive = written == "additive" or (dialect.is_version_3 and written in ("", "undefined"))
        has_zeros = written == "pseudoadditive" and (setup.series.values == 0).any()
        setup.choices["log"] = not (is_additive or has_zeros)
    if written == "pseudoadditive":
        return "pseudo_additive"
    return "log_additive" if written == "logadditive" and takes_logs(setup) else None


def translate_benchmarking(items: Items, setup: Setup) -> None:
    if items.word("enabled") != "true":
        items.left.clear()
        return
    setup.choices["annual_totals"] = True if items.word("target") == "original" else "calendar_adjusted"
    differing = {}
    rho = items.number("rho", 1.0)
    if rho != 1:
        differing["rho"] = f"{rho:g}"
    power = items.number("lambda", 1.0)
    if power != (1 if takes_logs(setup) else 0):
        differing["lambda"] = f"{power:g}"
    if items.word("forecast") == "true":
        differing["forecast"] = "true"
    for name, value in differing.items():
        setup.cannot_honour(f"benchmarking.{name}", f"benchmarking.{name}={value}", _NEAREST_TOTALS)
    items.skip(bias="none")
