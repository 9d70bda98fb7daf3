"""The block `regression`: X-13's variables, the user's own, their held coefficients and their tests."""

import re
from pathlib import Path

import numpy as np

from amb.errors import InputError
from amb.importers.files import integer, number
from amb.importers.settle import takes_logs
from amb.importers.setup import MOST_REGRESSORS, Setup, Terms, Trial
from amb.importers.x13.data import read_table, row_at, row_of
from amb.importers.x13.syntax import Block
from amb.regressors.design import MEAN
from amb.regressors.outliers import Outlier
from amb.wording import quote

_DATE = r"\d{1,4}(?:\.\w{1,3})?"
_EVENT = re.compile(rf"(ao|ls|tc|so|aos|lss|rp|tl|qi|qd)({_DATE})(?:-({_DATE}))?")
_VARIABLE = re.compile(rf"([a-z1]+)(?:\[([-\d,]*)\])?(?:(//?)({_DATE})(//?))?")
_DAYS = {"td": "trading_days", "td1coef": "working_days", "tdnolpyear": "trading_days", "td1nolpyear": "working_days"}
_PLAIN = {"lpyear": "leap_year", "lom": "length", "loq": "length"}
_NUMBERED = {"tdstock": "stock_days", "labor": "labor_day", "thank": "thanksgiving", "sceaster": "easter"}
_STOCK_WEIGHTS = (-0.6, -0.2, 0.2, 0.6, 1.0, 0.0)  # of Monday to Saturday (Findley and Monsell 2009)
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


def translate_regression(block: Block, setup: Setup, folder: Path, start: tuple[int, int] | None, stock: bool) -> None:
    """`start` is that of the series before its span was cut, where the user's regressors start by default."""
    with block.taking("variables") as items:
        groups: dict[str, Terms] = {}
        total = Terms()  # it keeps to the limit
        for name in dict.fromkeys(item.lower().replace(" ", "") for item in items if item):
            groups[name] = _variable(name, setup)
            total += groups[name]
    if "user" in block:
        groups["user"] = _user(block, setup, folder, start)
    with block.taking("b") as items:
        if (values := [held_value(item) for item in items]) and any(x is not None for x in values):
            if len(values) != (count := sum(len(terms.slots) for terms in groups.values())):
                raise InputError(
                    f"It has {len(values)} values for {count} regressors. Give one each, or an empty place."
                )
            rest = iter(values)
            groups = {name: terms.holding([next(rest) for _ in terms.slots]) for name, terms in groups.items()}
    _tests(block, setup, groups, stock)
    setup.terms = sum(groups.values(), setup.terms)


def held_value(item: str) -> float | None:
    """Return a coefficient that ends in f. Any other is only a starting value."""
    value = number(re.sub("[fFeE]$", "", item)) if item else None
    return value if item.lower().endswith("f") else None


def _variable(name: str, setup: Setup) -> Terms:
    if event := _EVENT.fullmatch(name):
        first, last = (row_of(date, setup.series) for date in (event[2], event[3] or event[2]))
        return _event(event[1], first, last, setup)
    if not (match := _VARIABLE.fullmatch(name)):
        raise InputError(f"{quote(name)} is not one of X-13's variables.")
    terms = _predefined(match[1], match[2] or "", setup)
    if not match[4]:
        return terms
    # A change of regime: x/date/ adds an effect before the date, x/date// has it only before, and x//date/ from then.
    columns = {k: x for term in terms.calendar if term not in terms.fixed for k, x in setup.columns(term).items()}
    columns |= {x.name: np.array(x.values) for x in terms.regressors}
    component = terms.regressors[0].component if terms.regressors else "calendar"
    row, marks = row_of(match[4], setup.series), (match[3], match[5])
    whole = terms if marks == ("/", "/") else Terms(tuple(terms.fixed), fixed=terms.fixed)
    regimes = {"before": setup.rows < row} if marks != ("//", "/") else {}
    regimes |= {"from": setup.rows >= row} if marks[0] == "//" else {}
    label = setup.timeline.label(row)
    parts = {f"{k} {word} {label}": x * inside for word, inside in regimes.items() for k, x in columns.items()}
    return whole + setup.regressors(parts, component)


def _event(kind: str, first: int, last: int, setup: Setup) -> Terms:
    length = last - first
    least, most = kind in ("rp", "tl", "qi", "qd"), 0 if kind in ("ao", "ls", "tc", "so") else MOST_REGRESSORS
    if not least <= length <= most:
        needs = f"a last date {least:d} to {most:,} periods after its first" if most else "a single date"
        raise InputError(f"The {kind} of {setup.timeline.label(first)} needs {needs}.")
    if kind in ("qi", "qd"):
        t = np.clip(setup.rows - first, 0, length).astype(np.float64)
        name = f"{kind.upper()} {setup.timeline.label(first)}..{setup.timeline.label(last)}"
        return setup.regressors({name: t**2 - length**2 if kind == "qi" else -((length - t) ** 2)}, "trend_cycle")
    if kind in ("rp", "tl"):  # the coefficient of X-13's ramp is its change in one period
        return setup.outlier(Outlier(first, kind.upper(), last), length if kind == "rp" else 1)
    return sum((setup.outlier(Outlier(row, kind[:2].upper())) for row in range(first, last + 1)), Terms())


def _predefined(name: str, window: str, setup: Setup) -> Terms:
    period = setup.timeline.per_year
    if name == "const":
        setup.choices["mean"] = True
        return Terms(slots=((MEAN, 1.0),))
    if name in _DAYS:
        days = setup.calendar(_DAYS[name])
        if "nolpyear" in name:
            return days
        return days + (setup.rescaled("leap_year") if takes_logs(setup) else setup.calendar("leap_year"))
    if name in _PLAIN:
        return setup.calendar(_PLAIN[name])
    if not window and name in (*_NUMBERED, "easter", "easterstock", "tdstock1coef", "sincos"):
        raise InputError(f"{name} needs a number in brackets, as in {name}[1].")
    if name in _NUMBERED:
        return setup.calendar(f"{_NUMBERED[name]}[{integer(window, -8, 31)}]")
    if name == "easter":
        return setup.before_easter(integer(window, 0, 25))
    if name == "easterstock":  # the flow's running total, which is back at zero from April
        (flow,) = setup.columns(setup.before_easter(integer(window, 1, 25)).calendar[0]).values()
        total = np.cumsum(flow)
        return setup.regressors(
            {f"easterstock[{window}]": total - total[period - 1 - setup.timeline.season(0)]}, "calendar"
        )
    if name == "tdstock1coef":
        contrasts = np.array(list(setup.columns(f"stock_days[{integer(window, 1, 31)}]").values()))
        return setup.regressors({f"tdstock1coef[{window}]": np.dot(_STOCK_WEIGHTS, contrasts)}, "calendar")
    season = (setup.rows + setup.timeline.season(0)) % period
    if name == "seasonal":
        dummies = {f"season {i + 1}": 1.0 * (season == i) - (season == period - 1) for i in range(period - 1)}
        return setup.regressors(dummies, "seasonal")
    if name == "sincos":
        harmonics = [integer(text, 1, period // 2) for text in window.split(",")]
        waves = [(wave, j) for j in harmonics for wave in (np.cos, np.sin) if wave is np.cos or 2 * j < period]
        return setup.regressors({f"{f.__name__} {j}": f(2 * np.pi * j * season / period) for f, j in waves}, "seasonal")
    raise InputError(f"{quote(name)} is not one of X-13's variables.")


def _user(block: Block, setup: Setup, folder: Path, start: tuple[int, int] | None) -> Terms:
    with block.taking("user") as names:
        if not 0 < len(set(names)) == len(names) <= MOST_REGRESSORS:
            raise InputError(f"It needs from 1 to {MOST_REGRESSORS} names, all different.")
    with block.taking("usertype", "user") as items:
        kinds = [item.lower() for item in items] * (len(names) if len(items) == 1 else 1)
        if len(kinds) != len(names):
            raise InputError(f"It has {len(kinds)} types for {len(names)} regressors. Give one, or one for each.")
    others = sorted(set(kinds) - _COMPONENTS.keys())
    setup.unheeded([f"regression{{usertype={x[:20]}}}" for x in others], "Such a regressor goes to the irregular.")
    period = setup.timeline.per_year
    values, own_start = read_table(block, folder, len(names), period)
    if (centre := block.choice("centeruser", "", "mean", "seasonal")) != "":
        step = period if centre == "seasonal" else 1
        for season in range(min(step, len(values))):
            values[season::step] -= values[season::step].mean(axis=0)
    first = row_at(*at, setup.timeline) if (at := own_start or start) else 0
    columns = zip(names, values.T, kinds, strict=True)
    return sum(
        (setup.regressors({name: x}, _COMPONENTS.get(kind, "irregular"), first) for name, x, kind in columns), Terms()
    )


def _tests(block: Block, setup: Setup, groups: dict[str, Terms], stock: bool) -> None:
    """Move the variables that `aictest` names from `groups` to the trials."""
    with block.taking("aicdiff") as items:
        margins = [number(item or "0") for item in items]
    with block.one("pvaictest") as text:
        level = min(max(min(number(text), 1 - number(text)), 1e-9), 0.5) if text else None
    with block.taking("aictest") as items:
        asked = [item.lower() for item in items]
        if unknown := set(asked) - _TRIED.keys():
            raise InputError(f"{quote(min(unknown))} is none of {', '.join(_TRIED)}.")
        margin_of = dict(zip(asked, margins * len(asked) if len(margins) == 1 else margins, strict=False))
        for name in (name for name in _TRIED if name in asked):
            family = "td" if name.startswith("td") else name.removesuffix("stock")
            given = {key: groups.pop(key) for key in list(groups) if key.startswith(family)}
            if given or name == "user":
                options = list(given.values())
            else:
                options = [_variable(key, setup) for key in _TRIED.get(f"{name}stock" * stock) or _TRIED[name]]
            if options:
                setup.trials.append(Trial(name, options, sum(given.values(), Terms()), margin_of.get(name, 0.0), level))
