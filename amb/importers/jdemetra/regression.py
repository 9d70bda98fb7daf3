"""The regression of a specification: calendars, outliers, ramps, interventions and the user's variables.

Version 2 lists outliers and ramps as text, and keeps held coefficients apart by name. Version 3 has a set for each.
"""

import re

import numpy as np

from amb.algebra.polynomials import in_powers_of, multiply, recur
from amb.errors import InputError
from amb.importers.files import number
from amb.importers.jdemetra.context import Context
from amb.importers.jdemetra.xml import Items
from amb.importers.settle import takes_logs
from amb.importers.setup import Setup, Terms, Trial
from amb.regressors.calendars import Festival
from amb.regressors.outliers import TC_DECAY, Outlier
from amb.wording import quote

TEST_LEVEL, CHOICE_LEVEL = 0.05, 0.01  # of a term that is tested, and of the automatic choice of trading days
_DAYS = {"tradingdays": "trading_days", "td7": "trading_days", "workingdays": "working_days", "td2": "working_days"}
# The group of each day from Monday. Every other group is contrasted with group 0.
_GROUPS = {
    "td2c": "1111110",
    "td2d": "1111000",
    "td3": "1111120",
    "td3c": "1111220",
    "td4": "1111230",
    "td4c": "1222230",
    "td6": "1234500",
}
_LENGTHS = {"true": "leap_year", "leapyear": "leap_year", "lengthofperiod": "length"}
_COMPONENTS = {"trend": "trend_cycle", "seasonal": "seasonal", "irregular": "irregular", "calendareffect": "calendar"}
_COMPONENTS |= {"series": "calendar", "seasonallyadjusted": "irregular"}


class Regression:
    """Adds the terms of one specification to a set-up."""

    def __init__(self, items: Items, setup: Setup, context: Context, is_tramo: bool) -> None:
        self.items, self.setup, self.context, self.is_tramo = items, setup, context, is_tramo
        self.fixed = items.subset("fixedcoefficients")

    def translate(self) -> None:
        items, setup = self.items, self.setup
        items.skip("coefficients", "checkmu", aicdiff="0.0")
        calendar = items.subset("calendar") if self.is_tramo else items
        is_automatic = self._days(calendar.subset("td", "tradingdays"))
        for easter in filter(None, (calendar.subset("easter"), *calendar.numbered("mh"))):
            self._easter(easter)
        if is_automatic and [trial.options[0].calendar for trial in setup.trials[1:]] == [("easter",)]:
            setup.trials, setup.tests_calendar = [], True  # the usual tests, which are amb's own too
        for text in items.text("outliers").split():
            setup.terms += self._outlier(text[:2], text, self._held(text.removesuffix(".f")))
        for item in items.numbered("outlier"):
            kind = item.text("type")
            if kind.upper() == "TC" and (rate := item.number("rate", TC_DECAY)) != setup.choices.setdefault(
                "tc_rate", rate
            ):
                setup.unheeded([f"{item.path}rate={rate}"], "All TCs decay at one rate.")
            setup.terms += self._outlier(kind, item.text("pos"), item.held("coef"))
            self._component(item)
            item.skip("name", "period", "zeroended")
        for text in items.text("ramps").split():
            setup.terms += self._outlier("RP", text, self._held(text, f"rp{text}"))
        for item in items.numbered("ramp"):
            setup.terms += self._outlier("RP", " ".join(map(item.text, ("range", "start", "end"))), item.held("coef"))
            self._component(item)
            item.skip("name")
        for item in (*items.numbered("intervention"), *items.numbered("user")):
            setup.terms += self._intervention(item) if "sequences" in item else self._user(item)

    def _held(self, *names: str) -> list[float | None]:
        """Return version 2's held coefficients of a variable, whose name it spells with various marks."""
        wanted = {re.sub(r"[\W_]", "", name).lower() for name in names}
        keys = [key for key in self.fixed.left if re.sub(r"[\W_]", "", key).lower() in wanted]
        return [number(word) for key in keys[:1] for word in self.fixed.text(key).split()]

    def _rows(self, text: str) -> list[int]:
        return [self.setup.timeline.locate(date) for date in re.findall(r"\d{4}-\d\d-\d\d", text)]

    def _days(self, items: Items) -> bool:
        """Add the trading days, and say whether their kind is to be chosen."""
        setup = self.setup
        if (name := items.text("holidays", "Default")) != "Default":
            setup.holidays = self.context.calendar(name, setup)
        option, users, stock = items.word("option", "none"), items.text("user").split(), items.integer("stocktd", 0)
        is_automatic = items.word("mauto", "unused") != "unused" or items.word("auto") == "true"
        tests = {items.word("test", "none"), items.word("testtype", "none")} - {"none", "false"}
        if users:
            days = sum((self._variable(x, x, "calendar").holding(self._held(f"td{x}")) for x in users), Terms())
        elif stock:
            days = setup.calendar(f"stock_days[{stock}]")
        else:
            days = setup.calendar(_DAYS[option]) if option in _DAYS else self._grouped(option)
        days, length = days.holding(items.held("tdcoef") or self._held("td")), Terms()
        adjusts = items.word("autoadjust") == "true"
        if (term := _LENGTHS.get(items.word("leapyear"))) and not (users or stock):
            length = setup.rescaled(term) if adjusts and takes_logs(setup) else setup.calendar(term)
        length = length.holding(items.held("lpcoef") or self._held("lp"))
        level = items.number("pftd", CHOICE_LEVEL)
        if is_automatic:
            options = [setup.calendar(term) + length for term in ("trading_days", "working_days")]
            setup.trials.append(Trial("trading days", options, level=min(max(level, 1e-9), 0.5)))
        elif tests and days.slots:
            setup.trials.append(
                Trial("user" if users else "trading days", [days + length], days + length, level=TEST_LEVEL)
            )
        else:
            setup.terms += days + length
        return is_automatic

    def _grouped(self, option: str) -> Terms:
        if option == "none":
            return Terms()
        if option not in _GROUPS:
            raise InputError(f"{quote(option)} is not a kind of trading days that is known here.")
        group = np.array(list(map(int, _GROUPS[option])))
        contrasts = np.array(list(self.setup.columns("trading_days").values()))
        weights = {
            g: (group == g) - (group == 0) * (group == g).sum() / (group == 0).sum() for g in range(1, max(group) + 1)
        }
        return self.setup.regressors({f"{option} {g}": x[:6] @ contrasts for g, x in weights.items()}, "calendar")

    def _easter(self, items: Items) -> None:
        kind, setup = items.word("type", "unused" if self.is_tramo else "easter"), self.setup
        days = items.integer("param" if "param" in items else "duration", 6 if self.is_tramo else 8, 1, 25)
        easter = "orthodox_easter" if items.word("julian") == "true" or kind == "julianeaster" else "easter"
        test, held = items.word("test", "none"), items.held("coefficient") or self._held("easter", f"easter{days}")
        if kind in ("unused", "none"):
            return
        if kind in ("includeeaster", "sceaster") and easter == "easter":
            terms = setup.calendar(f"easter[{days}]")
        elif kind.startswith("includeeaster"):
            after = int(kind.endswith("monday"))
            terms = setup.calendar(Festival(f"{easter}[{days}]", easter, days - 1 - after, after))
        else:
            terms = setup.before_easter(days, easter)
        if test in ("none", "false"):
            setup.terms += terms.holding(held)
        elif test == "add":
            setup.trials.append(Trial("Easter", [setup.before_easter(window, easter) for window in (1, 8, 15)]))
        else:
            setup.trials.append(Trial("Easter", [terms], terms, level=TEST_LEVEL))

    def _outlier(self, kind: str, dates: str, held: list[float | None]) -> Terms:
        kind, rows = kind.upper(), self._rows(dates)
        if kind not in ("AO", "LS", "TC", "SO", "RP") or len(rows) != 1 + (kind == "RP"):
            raise InputError(f"{quote(f'{kind} {dates}')} is not an AO, LS, TC or SO with a date, or a ramp with two.")
        return self.setup.outlier(Outlier(rows[0], kind, *rows[1:]), -1 if kind == "SO" else 1).holding(held)

    def _component(self, item: Items) -> str:
        attributes = [item.word(name).split() for name in list(item.left) if name.startswith("attribute")]
        return next((x[-1] for x in attributes if x[:1] == ["regeffect"]), item.word("effect", "undefined"))

    def _intervention(self, item: Items) -> Terms:
        """Ones over the sequences, through 1/(1 - δB)(1 - δₛBˢ)."""
        setup, text = self.setup, item.text("sequences")
        delta, seasonal_delta = item.number("delta", 0.0), item.number("deltas", 0.0)
        sequences = [rows for rows in map(self._rows, text.split()) if rows]
        first = min([0, *(rows[0] for rows in sequences)])
        if not sequences or max(abs(delta), abs(seasonal_delta)) > 1:
            raise InputError(f"In {item.path[:-1]}: an intervention needs dates, and deltas from -1 to 1.")
        values = np.zeros(len(setup.rows) - first)
        for rows in sequences:
            values[rows[0] - first : max(rows[-1] - first + 1, 0)] = 1.0
        filters = multiply(in_powers_of([-delta], 1), in_powers_of([-seasonal_delta], setup.timeline.per_year))
        values = np.pad(values, (len(filters), 0))
        recur(filters, values, len(filters))
        usual = "seasonal" if seasonal_delta else "trend_cycle" if delta == 1 else "irregular"
        name = item.text("name", f"intervention {text}")
        terms = setup.regressors({name: values[len(filters) - first :]}, _COMPONENTS.get(self._component(item), usual))
        return terms.holding(item.held("coef") or self._held(name))

    def _user(self, item: Items) -> Terms:
        name = item.text("name")
        identifier, effect = item.text("id", name), self._component(item)
        if effect not in _COMPONENTS:
            self.setup.unheeded([f"The effect {quote(effect)} of {quote(identifier)}"], "It goes to the irregular.")
        first = item.integer("lag" if "lag" in item else "firstlag", 0, -99)
        terms = Terms()
        for lag in range(first, max(item.integer("lastlag", first, -99), first) + 1):
            label = f"{identifier} lag {lag}" if lag else identifier
            terms += self._variable(identifier, label, _COMPONENTS.get(effect, "irregular"), lag)
        return terms.holding(item.held("coef") or self._held(identifier))

    def _variable(self, identifier: str, name: str, component: str, lag: int = 0) -> Terms:
        series, timeline = self.context.variable(identifier), self.setup.timeline
        if series.timeline.period != timeline.period:
            raise InputError(
                f"The variable {quote(identifier)} has {series.timeline.period} values a year, and the series "
                f"{timeline.period}. Convert it to the frequency of the series."
            )
        return self.setup.regressors({name: series.values}, component, timeline.locate(series.timeline.label(lag)))
