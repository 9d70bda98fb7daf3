"""The block `regression`: X-13's variables, the user's own, their fixed coefficients and their tests."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from amb.errors import InputError
from amb.importers.files import integer, number
from amb.importers.pretests import takes_logs
from amb.importers.setup import MOST_REGRESSORS, Pretest, Setup, Terms
from amb.importers.x13 import variables
from amb.importers.x13.data import read_table
from amb.importers.x13.dates import Date, row_at, row_of
from amb.importers.x13.model import fixed_value
from amb.importers.x13.syntax import Argument, Block
from amb.regressors.design import MEAN
from amb.regressors.outliers import Outlier
from amb.support.types import Array
from amb.support.wording import listed, quote

_DATE = r"\d{1,4}(?:\.\w{1,3})?"
_EVENT = re.compile(rf"(ao|ls|tc|so|aos|lss|rp|tl|qi|qd)({_DATE})(?:-({_DATE}))?")
_VARIABLE = re.compile(rf"([a-z1]+)(?:\[([-\d,]*)\])?(?:(//?)({_DATE})(//?))?")
_CALENDAR_FAMILIES = {"td", "easter", "labor", "thank"}
_RAMPS = ("rp", "qi", "qd")
_RUNS = ("aos", "lss")  # an outlier at each date of a range
_DAYS = {"td": "trading_days", "td1coef": "working_days", "tdnolpyear": "trading_days", "td1nolpyear": "working_days"}
_PLAIN = {"lpyear": "leap_year", "lom": "length", "loq": "length"}
_NUMBERED = {"tdstock": "stock_days", "labor": "labor_day", "thank": "thanksgiving"}
_COMPONENTS = {
    **dict.fromkeys(("td", "lom", "loq", "lpyear", "holiday", *(f"holiday{n}" for n in range(2, 6))), "calendar"),
    "seasonal": "seasonal",
    "so": "seasonal",
    "ls": "trend_cycle",
    "user": "irregular",
    "ao": "irregular",
}
# What `aictest` tries for each name, in the program's order, unless `variables` has one of its family.
_TRIED = {
    "td": ("td", "td1coef"),
    "tdnolpyear": ("tdnolpyear", "td1nolpyear"),
    "tdstock": ("tdstock[31]", "tdstock1coef[31]"),
    "tdstock1coef": ("tdstock1coef[31]",),
    **{name: (name,) for name in ("td1coef", "td1nolpyear", *_PLAIN)},
    **{name: (f"{name}[1]", f"{name}[8]", f"{name}[15]") for name in ("easter", "easterstock")},
    "user": ("user",),
}


def translate_regression(
    blocks: dict[str, Block], setup: Setup, folder: Path, start: Date | None, is_stock: bool, final: list[str]
) -> None:
    """`start` is that of the series before its span was cut, where the user's regressors start by default.

    `final` lists the types of effect that X-11 also takes out of the adjusted series.
    """
    block = blocks["regression"]
    with block.taking("variables") as items:
        groups: dict[str, Terms] = {}
        total = Terms()  # a sum of terms refuses more than `MOST_REGRESSORS`, before any more are built
        for name in dict.fromkeys(_plain_name(item) for item in items if item):
            groups[name] = _variable(name, setup)
            total += groups[name]
    if setup.overrides.runs_x11(bool(blocks["x11"])):
        _refuse_changing_seasons(groups, setup)
    if "user" in block:
        groups["user"] = _user(block, setup, folder, start, final)
    groups = _with_fixed_coefficients(block, groups)
    groups = _within_model_span(groups, setup)
    with block.one("tlimit") as text:
        runs = [terms for name, terms in groups.items() if name.startswith(_RUNS)]
        in_runs = [label for terms in runs for label in terms.outliers]
        setup.least_t = {label: number(text) for label in in_runs} if text else {}
    _tests(block, setup, groups, is_stock)
    if blocks["x11regression"]:
        _from_x11regression(blocks["x11regression"], setup, groups, is_stock)
    setup.terms = sum(groups.values(), setup.terms)


def _plain_name(item: str) -> str:
    """X-13 ignores case and spaces in the name of a variable."""
    return item.lower().replace(" ", "")


def _refuse_changing_seasons(names: Iterable[str], setup: Setup) -> None:
    """X-13 leaves fixed seasons in the series for X-11 to find. amb does so only if they repeat in every year."""
    for name in names:
        if name.startswith(("seasonal", "sincos")) and "/" in name:
            instead = "That change of regime is then taken out before X-11, and joins its seasonal factors."
            setup.cannot_honour("regression.variables", f"regression{{variables={name[:60]}}}", instead)


def _from_x11regression(block: Block, setup: Setup, groups: dict[str, Terms], is_stock: bool) -> None:
    """X-13 estimates this block on X-11's irregular. If it is ignored, its calendar joins the regARIMA model."""
    setup.cannot_honour(
        "x11regression", "x11regression{}", "Its weekday and holiday terms then go into the regARIMA model."
    )
    present = {_family(name) for name in (*groups, *(pretest.name for pretest in setup.pretests))}

    def is_moved(name: str) -> bool:
        return _family(name) in _CALENDAR_FAMILIES - present

    with block.taking("variables") as items:
        names = [_plain_name(item) for item in items]
        groups |= {name: _variable(name, setup) for name in names if is_moved(name)}
    tested = [name for name in block.items("aictest") if is_moved(name.lower())]
    block.arguments = {"aictest": Argument(tested, block.line)}
    _tests(block, setup, groups, is_stock)


def _family(name: str) -> str:
    """Return "td" for any kind of trading days, and "easter" for any kind of Easter."""
    return next((family for family in _CALENDAR_FAMILIES if _is_of_family(name, family)), name)


def _is_of_family(name: str, family: str) -> bool:
    """Statistics Canada's Easter, sceaster, is of the family "easter"."""
    return name.removeprefix("sc").startswith(family)


def _with_fixed_coefficients(block: Block, groups: dict[str, Terms]) -> dict[str, Terms]:
    """Fix the coefficients that `b` marks as fixed. It has a place for each regressor, in the order of the groups."""
    with block.taking("b") as items:
        values = [fixed_value(item) for item in items]
        if all(value is None for value in values):
            return groups
        count = sum(len(terms.slots) for terms in groups.values())
        if len(values) != count:
            raise InputError(f"It has {len(values)} values for {count} regressors. Give one each, or an empty place.")
    rest = iter(values)
    return {name: terms.fixed_at([next(rest) for _ in terms.slots]) for name, terms in groups.items()}


def _within_model_span(groups: dict[str, Terms], setup: Setup) -> dict[str, Terms]:
    """Drop the events that X-13 drops, fixed ones too. One that is dated ahead of the series waits for its data."""
    rows = setup.model_rows
    kept = {}
    dropped = []
    for name, terms in groups.items():
        event = _EVENT.fullmatch(name)
        if not event:
            kept[name] = terms
            continue
        kind = event[1]
        first, last = _rows_of_event(event, setup)
        earliest = rows.start + 1 if kind in ("ls", "lss") else rows.start  # a shift needs a value before it
        latest = rows.stop - 1 if rows.stop < len(setup.series) else math.inf
        if kind in _RUNS:
            members = zip(range(first, last + 1), terms.outliers, strict=True)
            outside = [label for row, label in members if not earliest <= row <= latest]
        else:
            last_needed = last if kind in _RAMPS else first
            is_inside = earliest <= first and last_needed <= latest
            outside = [] if is_inside else [label for label, _ in terms.slots]
        kept[name] = terms.without(outside)
        dropped += outside
    if dropped:
        setup.notes.append(f"As in X-13, what lies outside the model's span is left out: {listed(dropped, 20)}.")
    return kept


def _rows_of_event(event: re.Match[str], setup: Setup) -> tuple[int, int]:
    """Return the first and the last row of a match of `_EVENT`. They are the same if it has one date."""
    _, first_date, last_date = event.groups()
    return row_of(first_date, setup.series), row_of(last_date or first_date, setup.series)


def _variable(name: str, setup: Setup) -> Terms:
    """Return the terms of one item of `variables`, such as td, easter[8], ls2008.oct or td/1990.jan/."""
    if event := _EVENT.fullmatch(name):
        first, last = _rows_of_event(event, setup)
        return _event(event[1], first, last, setup)
    match = _VARIABLE.fullmatch(name)
    if not match:
        raise InputError(f"{quote(name)} is not one of X-13's variables.")
    variable, window, slashes_before, date, slashes_after = match.groups("")
    terms = _predefined(variable, window, setup)
    if not date:
        return terms
    return _in_regimes(terms, row_of(date, setup.series), f"{slashes_before}date{slashes_after}", setup)


def _in_regimes(terms: Terms, row: int, form: str, setup: Setup) -> Terms:
    """Return the terms of a variable x whose effect changes at `row`. X-13 has four forms.

    x/date/ has one effect throughout, and adds another before the date. x/date// has an effect only before the date,
    and x//date/ only from then on. x//date// has one on each side. February is rescaled only where an effect holds.
    """
    columns: dict[str, Array] = {}
    for term in terms.calendar:
        if term not in terms.fixed:
            columns |= setup.columns(term)
    columns |= {regressor.name: regressor.array for regressor in terms.regressors}
    component = terms.regressors[0].component if terms.regressors else "calendar"
    label = setup.timeline.label(row)
    regimes = {}
    if form != "//date/":
        regimes[f"before {label}"] = setup.rows < row
    if form.startswith("//"):
        regimes[f"from {label}"] = setup.rows >= row
    split_columns = {}
    for regime, is_inside in regimes.items():
        for name, column in columns.items():
            split_columns[f"{name} {regime}"] = column * is_inside
    by_regime = setup.regressors(split_columns, component)
    if form == "/date/":
        return terms + by_regime
    if not terms.fixed:
        return by_regime

    # The only fixed term is the rescaling of February. It has no place among the coefficients of `b`.
    has_effect = np.any(list(regimes.values()), axis=0)
    factor = setup.log_length("leap_year") * has_effect
    rescaled = setup.regressors({f"leap_year {' and '.join(regimes)}": factor}, "calendar").fixed_at([1.0])
    return replace(rescaled, slots=()) + by_regime


def _event(kind: str, first: int, last: int, setup: Setup) -> Terms:
    """Return the terms of an outlier, a ramp or a run of outliers, from row `first` to row `last`."""
    length = last - first
    least = 1 if kind in (*_RAMPS, "tl") else 0
    most = 0 if kind in ("ao", "ls", "tc", "so") else MOST_REGRESSORS
    if not least <= length <= most:
        needs = f"a last date {least} to {most:,} periods after its first" if most else "a single date"
        raise InputError(f"The {kind} of {setup.timeline.label(first)} needs {needs}.")
    if kind in ("qi", "qd"):  # a quadratic ramp that ends at zero, with an increasing or a decreasing slope
        elapsed = np.clip(setup.rows - first, 0, length).astype(np.float64)
        ramp = elapsed**2 - length**2 if kind == "qi" else -((length - elapsed) ** 2)
        name = f"{kind.upper()} {setup.timeline.label(first)}..{setup.timeline.label(last)}"
        return setup.regressors({name: ramp}, "trend_cycle")
    if kind in ("rp", "tl"):  # the coefficient of X-13's ramp is its change in one period
        return setup.outlier(Outlier(first, kind.upper(), last), length if kind == "rp" else 1)
    kind_of_each = kind[:2].upper()  # "aos" is a run of AOs
    return sum((setup.outlier(Outlier(row, kind_of_each)) for row in range(first, last + 1)), Terms())


def _predefined(name: str, window: str, setup: Setup) -> Terms:
    """Return the terms of one of X-13's own variables. `window` is the text in its brackets."""
    if name == "const":
        setup.choices["mean"] = True
        return Terms(slots=((MEAN, 1.0),))
    if name in _DAYS:
        days = setup.calendar(_DAYS[name])
        if "nolpyear" in name:
            return days
        leap_year = setup.rescaled("leap_year") if takes_logs(setup) else setup.calendar("leap_year")
        return days + leap_year
    if name in _PLAIN:
        return setup.calendar(_PLAIN[name])
    if not window and name in (*_NUMBERED, "easter", "sceaster", "easterstock", "tdstock1coef", "sincos"):
        raise InputError(f"{name} needs a number in brackets, as in {name}[1].")
    if name in _NUMBERED:
        return setup.calendar(f"{_NUMBERED[name]}[{integer(window, -8, 31)}]")
    if name == "easter":
        return setup.before_easter(integer(window, 0, 25))
    if name == "sceaster":
        column = variables.canadian_easter(integer(window, 1, 24), setup)
        return setup.regressors({f"sceaster[{window}]": column}, "calendar")
    if name == "easterstock":
        column = variables.easter_of_stock(integer(window, 1, 25), setup)
        return setup.regressors({f"easterstock[{window}]": column}, "calendar")
    if name == "tdstock1coef":
        column = variables.weekdays_of_stock(integer(window, 1, 31), setup)
        return setup.regressors({f"tdstock1coef[{window}]": column}, "calendar")
    if name == "seasonal":
        return setup.regressors(variables.seasonal_contrasts(setup), "seasonal")
    if name == "sincos":
        harmonics = [integer(text, 1, setup.timeline.per_year // 2) for text in window.split(",")]
        return setup.regressors(variables.seasonal_waves(harmonics, setup), "seasonal")
    raise InputError(f"{quote(name)} is not one of X-13's variables.")


def _user(block: Block, setup: Setup, folder: Path, start: Date | None, final: list[str]) -> Terms:
    """Return the user's own regressors, each in the component of its `usertype`."""
    with block.taking("user") as names:
        all_differ = len(set(names)) == len(names)
        if not (all_differ and 1 <= len(names) <= MOST_REGRESSORS):
            raise InputError(f"It needs from 1 to {MOST_REGRESSORS} names, all different.")
    with block.taking("usertype", "user") as items:
        kinds = [item.lower() for item in items]
        if len(kinds) == 1:
            kinds *= len(names)
        if len(kinds) != len(names):
            raise InputError(f"It has {len(kinds)} types for {len(names)} regressors. Give one, or one for each.")
    for kind in sorted(set(kinds) - _COMPONENTS.keys()):
        instead = "Such a regressor then goes to the irregular."
        setup.cannot_honour("regression.usertype", f"regression{{usertype={kind[:20]}}}", instead)
    period = setup.timeline.per_year
    table = read_table(block, folder, len(names), period, trims=False)
    values = table.values
    if centre := block.choice("centeruser", "", "mean", "seasonal"):
        step = period if centre == "seasonal" else 1
        for season in range(min(step, len(values))):
            values[season::step] -= values[season::step].mean(axis=0)
    first_date = table.start or start
    first = row_at(*first_date, setup.timeline) if first_date else 0
    terms = Terms()
    for name, column, kind in zip(names, values.T, kinds, strict=True):
        component = "calendar" if kind in final else _COMPONENTS.get(kind, "irregular")
        terms += setup.regressors({name: column}, component, first)
    return terms


def _tests(block: Block, setup: Setup, groups: dict[str, Terms], is_stock: bool) -> None:
    """Move the variables that `aictest` names from `groups` to the pretests."""
    with block.taking("aicdiff") as items:
        margins = [number(item or "0") for item in items]
    with block.one("pvaictest") as text:
        level = number(text) if text else None
        if level is not None and not 0 < level < 1:
            raise InputError("It must lie between 0 and 1.")
    asked = block.words("aictest", *_TRIED)
    if len(margins) == 1:
        margins *= len(asked)
    margin_of = dict(zip(asked, margins, strict=False))
    with block.taking("aictest"):
        for name in _TRIED:  # in the program's order
            if name not in asked:
                continue
            relatives = [key for key in groups if _is_of_family(key, _family(name))]
            given = {key: groups.pop(key) for key in relatives}
            options = _options(name, given, setup, is_stock)
            if options:
                given_terms = sum(given.values(), Terms())
                setup.pretests.append(Pretest(name, options, given_terms, margin_of.get(name, 0.0), level))


def _options(name: str, given: dict[str, Terms], setup: Setup, is_stock: bool) -> list[Terms]:
    """Return what a test chooses from: the variables of its family that are given, or else the usual ones."""
    if given or name == "user":
        simpler = [key.replace("tdstock", "tdstock1coef") for key in given if key.startswith("tdstock[")]
        return [*given.values(), *(_variable(key, setup) for key in simpler)]
    if is_stock and f"{name}stock" in _TRIED:
        name = f"{name}stock"
    return [_variable(key, setup) for key in _TRIED[name]]
