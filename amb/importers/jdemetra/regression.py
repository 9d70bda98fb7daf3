"""The regression of a specification: outliers, ramps, interventions and the user's variables.

Version 2 lists outliers and ramps as text. Version 3 has a set of items for each.
"""

import re
from dataclasses import dataclass

import numpy as np

from amb.algebra.polynomials import in_powers_of, multiply, recur
from amb.errors import InputError
from amb.importers.jdemetra.coefficients import Coefficients
from amb.importers.jdemetra.context import Context
from amb.importers.jdemetra.xml import Items, day_of
from amb.importers.setup import Setup, Terms
from amb.regressors.outliers import KINDS, TC_DECAY, Outlier, parse_outliers
from amb.series.spelling import iso_date
from amb.support.wording import listed, quote

LASTING_DELTA = 0.8  # above which an intervention joins the trend
_DATE = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)
_COMPONENTS = {
    "trend": "trend_cycle",
    "seasonal": "seasonal",
    "irregular": "irregular",
    "calendareffect": "calendar",
    "series": "calendar",
    "seasonallyadjusted": "irregular",
}


@dataclass
class Regression:
    """Adds these terms of one specification to a set-up."""

    setup: Setup
    context: Context
    coefficients: Coefficients

    def translate(self, items: Items) -> None:
        setup = self.setup
        for text in items.text("outliers").split():
            setup.terms += self._event(
                text[:2], self._rows(text), self.coefficients.fixed_values(text.removesuffix(".f"))
            )
        for item in items.numbered("outlier"):
            setup.terms += self._event(item.text("type"), self._rows(item.text("pos")), item.fixed_values("coef"), item)
            item.skip("name", "period", "zeroended", "rate")  # JDemetra+ gives every TC the rate of the search
        for text in items.text("ramps").split():
            # Version 2's ramp moves from its first day to its last, so it is flat on the days beside them.
            flat = [iso_date(day + step) for day, step in zip(_days(text), (-1, 1), strict=False)]
            setup.terms += self._event(
                "RP", self._rows(" ".join(flat)), self.coefficients.fixed_values(text, f"rp{text}")
            )
        for item in items.numbered("ramp"):
            rows = self._rows(" ".join(map(item.text, ("range", "start", "end"))))
            setup.terms += self._event("RP", rows, item.fixed_values("coef"), item)
            item.skip("name")
        for item in (*items.numbered("intervention"), *items.numbered("user")):
            setup.terms += self._intervention(item) if "sequences" in item else self._user(item)
        self._drop_outliers_outside()

    def _rows(self, text: str) -> list[int]:
        return [self.setup.timeline.locate(date) for date in _DATE.findall(text)]

    def _event(self, kind: str, rows: list[int], fixed: list[float | None], item: Items | None = None) -> Terms:
        """Return an outlier or a ramp. One that goes to another component than its kind's becomes a regressor."""
        setup = self.setup
        kind = kind.upper()
        if kind not in ("AO", "LS", "TC", "SO", "RP") or len(rows) != (2 if kind == "RP" else 1):
            raise InputError(f"{quote(kind)} is not an AO, LS, TC or SO with a date, or a ramp with two.")
        event = Outlier(rows[0], kind, *rows[1:])
        label = event.label(setup.timeline)
        if kind == "RP" and rows[1] <= rows[0]:
            raise InputError(f"The ramp {label} does not end after it starts. Correct its dates.")
        sign = -1 if kind == "SO" else 1
        effect = _effect(item) if item else ""
        component = self._component(effect, label) if effect else KINDS[kind].component
        if component == KINDS[kind].component:
            return setup.outlier(event, sign).fixed_at(fixed)
        column = event.column(setup.rows, setup.timeline.seasonal_lag, setup.choices.get("tc_rate", TC_DECAY))
        return setup.regressors({f"{kind} ({event.dates(setup.timeline)})": sign * column}, component).fixed_at(fixed)

    def _component(self, effect: str, name: str) -> str:
        """JDemetra+ estimates a variable without a component, and then leaves its effect in the series."""
        if effect not in _COMPONENTS:
            written = f"The effect {quote(effect.title())} of {quote(name)}"
            self.setup.cannot_honour("regression.effect", written, "Such an effect then goes to the irregular.")
        return _COMPONENTS.get(effect, "irregular")

    def _intervention(self, item: Items) -> Terms:
        """The number of sequences that hold each date, through 1/(1 - δB)(1 - δₛBˢ)."""
        setup = self.setup
        text = item.text("sequences")
        delta = item.number("delta", 0.0)
        seasonal_delta = item.number("deltas", 0.0)
        sequences = [rows for rows in map(self._rows, text.split()) if rows]
        if not sequences or max(abs(delta), abs(seasonal_delta)) > 1:
            raise InputError(f"In {item.path[:-1]}: an intervention needs dates, and deltas from -1 to 1.")
        first = min(0, *(rows[0] for rows in sequences))
        values = np.zeros(len(setup.rows) - first)
        for rows in sequences:
            values[rows[0] - first : max(rows[-1] - first + 1, 0)] += 1.0
        filters = multiply(in_powers_of([-delta], 1), in_powers_of([-seasonal_delta], setup.timeline.per_year))
        values = np.pad(values, (len(filters), 0))
        recur(filters, values, len(filters))
        longest = max(days[-1] - days[0] for days in map(_days, text.split()) if days)
        name = item.text("name", f"intervention {text}")
        component = self._component(_effect(item) or _usual_effect(delta, seasonal_delta, longest >= 365), name)
        terms = setup.regressors({name: values[len(filters) - first :]}, component)
        return terms.fixed_at(item.fixed_values("coef") or self.coefficients.fixed_values(name))

    def _user(self, item: Items) -> Terms:
        """Return one of the workspace's variables, at each of its lags."""
        identifier = item.text("id", item.text("name"))
        component = self._component(_effect(item) or "undefined", identifier)
        first = item.integer("lag" if "lag" in item else "firstlag", 0, -99)
        terms = Terms()
        for lag in range(first, max(item.integer("lastlag", first, -99), first) + 1):
            terms += self.context.regressor(identifier, self.setup, component, lag)
        return terms.fixed_at(item.fixed_values("coef") or self.coefficients.fixed_values(identifier))

    def _drop_outliers_outside(self) -> None:
        """An effect cannot be estimated outside the model's span. One that is dated ahead waits for its data."""
        setup = self.setup
        outside = []
        for label in setup.terms.outliers:
            event = parse_outliers(label, setup.timeline)[0]
            is_ahead = event.row >= len(setup.series)
            is_fixed = label in setup.terms.fixed and event.is_within(slice(0, len(setup.series)))
            if not (is_ahead or is_fixed or event.is_within(setup.model_rows)):
                outside.append(label)
        if outside:
            setup.notes.append(f"What lies outside the model's span is left out: {listed(outside, 20)}.")
            setup.terms = setup.terms.without(outside)


def _days(text: str) -> list[int]:
    return [day_of(date) for date in _DATE.findall(text)]


def _effect(item: Items) -> str:
    """Take the component that an item names, if it names one."""
    attributes = [item.word(name).split() for name in list(item.left) if name.startswith("attribute")]
    return next((words[-1] for words in attributes if words[:1] == ["regeffect"]), item.word("effect"))


def _usual_effect(delta: float, seasonal_delta: float, lasts_a_year: bool) -> str:
    """Return the component of an intervention that names none."""
    if (delta > 0 and seasonal_delta > 0) or (lasts_a_year and seasonal_delta != 0):
        return "undefined"
    if seasonal_delta > 0:
        return "seasonal"
    return "trend" if lasts_a_year or delta > LASTING_DELTA else "irregular"
