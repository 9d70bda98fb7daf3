"""The blocks `seats` and `force`, and those that study a finished adjustment."""

from amb.importers.files import number
from amb.importers.pretests import takes_logs
from amb.importers.setup import Setup
from amb.importers.x13.syntax import Block
from amb.support.wording import listed

USUAL_QMAX = 50  # the Ljung-Box statistic above which X-13's SEATS may try another model
_NEAREST_TOTALS = (
    "The totals of calendar years are then met as by type=regress, rho=1, usefcst=no and, in logs, lambda=1."
)


def translate_decomposition(blocks: dict[str, Block], setup: Setup) -> None:
    _seats(blocks["seats"], setup)
    _force(blocks["force"], setup)
    studies = [f"{name}{{}}" for name in ("history", "slidingspans") if blocks[name]]
    if studies:
        setup.notes.append(
            f"The import does not run {listed(studies)}. For revisions and sliding spans, call batch.history() on a "
            "batch of such results, or history() on one."
        )


def _seats(block: Block, setup: Setup) -> None:
    with block.one("hplan") as text:
        setup.choices["lamb"] = number(text) if text else None
    target = block.choice("hptarget", "trend", "sadj", "orig")
    if target != "trend":
        setup.choices["cycle_from"] = "adjusted"
        setup.notes.append(
            f"Under seats{{hptarget={target}}} the cycle keeps the irregular. So trend_cycle, the sum of the trend and "
            "the cycle, is not X-13's table s12."
        )
    if target == "orig":
        setup.cannot_honour("seats.hptarget", "seats{hptarget=orig}", "The cycle is then that of the adjusted series.")
    if setup.overrides.runs_x11(file_asks_for_it=False):
        block.arguments.clear()
    with block.one("qmax", str(USUAL_QMAX)) as text:
        if number(text) < USUAL_QMAX:
            instead = "The model is then kept whatever its Ljung-Box statistic."
            setup.cannot_honour("seats.qmax", f"seats{{qmax={text}}}", instead)


def _force(block: Block, setup: Setup) -> None:
    """Without a type, X-13 infers one from the other arguments."""
    implied = "none"
    if "lambda" in block or "rho" in block or "mode" in block:
        implied = "regress"
    elif "start" in block or "target" in block:
        implied = "denton"
    kind = block.choice("type", "", "none", "denton", "regress") or implied
    block.choice("mode", "ratio", "diff")  # of the printed factors
    if kind == "none":
        block.arguments = {name: x for name, x in block.arguments.items() if name == "round"}
        return
    written = set(block.arguments)
    target = block.choice("target", "original", "calendaradj", "permprioradj", "both")
    setup.choices["annual_totals"] = "calendar_adjusted" if target in ("calendaradj", "both") else True
    differing = {}
    has_prior = any(x.name == "permanent prior" for x in setup.terms.regressors)
    if has_prior and target in ("calendaradj", "permprioradj"):  # amb counts that factor as part of the calendar
        differing["target"] = target
    with block.one("lambda", "0") as text:
        if kind == "denton" and takes_logs(setup):
            differing["type"] = "denton"
        elif kind == "regress" and number(text) != takes_logs(setup):
            differing["lambda"] = text
    with block.one("rho", f"{0.9 ** (12 / setup.timeline.per_year):g}") as text:
        if kind == "regress" and number(text) != 1:
            differing["rho"] = text
    if block.choice("usefcst", "yes", "no") == "yes" and getattr(setup.choices.get("method"), "forecasts", None) != 0:
        differing["usefcst"] = "yes"
    with block.one("start", "jan") as text:
        if text.lower() not in ("jan", "january", "q1"):
            differing["start"] = text[:20]
    for name, value in differing.items():
        setting = f"force{{{name}={value}}}"
        is_default = name not in written and name != "type"
        setup.cannot_honour(f"force.{name}", f"X-13's default {setting}" if is_default else setting, _NEAREST_TOTALS)
