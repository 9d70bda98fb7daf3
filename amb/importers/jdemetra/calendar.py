"""The calendar of a specification: trading days, the length of the period, and Easter."""

from dataclasses import dataclass

import numpy as np

from amb.errors import InputError
from amb.importers.jdemetra.coefficients import Coefficients
from amb.importers.jdemetra.context import Context, Dialect
from amb.importers.jdemetra.holidays import DEFAULT, Holidays
from amb.importers.jdemetra.xml import Items
from amb.importers.pretests import takes_logs
from amb.importers.setup import Pretest, Setup, Terms
from amb.regressors.calendars import Festival
from amb.regressors.calendars.days import SUNDAY, WEEKDAYS
from amb.support.types import Array
from amb.support.wording import quote

TEST_LEVEL = 0.05  # of a term that TRAMO tests
CHOICE_LEVEL = 0.01  # of the automatic choice of trading days
LENGTHS = {"true": "leap_year", "leapyear": "leap_year", "lengthofperiod": "length"}
_TERMS = {"td7": "trading_days", "td2": "working_days"}
_FORMER_NAMES = {"tradingdays": "td7", "workingdays": "td2"}
# The group of each day from Monday. Every other group is contrasted with group 0.
_GROUPS = {
    "td2": "1111100",
    "td2c": "1111110",
    "td2d": "1111000",
    "td3": "1111120",
    "td3c": "1111220",
    "td4": "1111230",
    "td4c": "1222230",
    "td6": "1234500",
    "td7": "1234560",
}


@dataclass
class CalendarTerms:
    """Adds the calendar of one specification to a set-up. `margin` is the fall in AICC that a tested term needs."""

    setup: Setup
    context: Context
    dialect: Dialect
    coefficients: Coefficients
    margin: float

    def translate(self, items: Items) -> None:
        setup = self.setup
        is_usual_choice = self._days(items.subset("td", "tradingdays"))
        for easter in filter(None, (items.subset("easter"), *items.numbered("mh"))):
            self._easter(easter)
        if is_usual_choice and [pretest.options[0].calendar for pretest in setup.pretests[1:]] == [("easter",)]:
            setup.pretests = []
            setup.tests_calendar = True  # these are amb's own tests too

    def _days(self, items: Items) -> bool:
        """Add the trading days, and say whether their kind is to be chosen, on a calendar without holidays."""
        setup = self.setup
        calendar = items.text("holidays", DEFAULT)
        option = items.word("option", "none")
        users = [name.removeprefix("td|") for name in items.text("user").split()]
        stock_day = items.integer("stocktd", 0)
        is_automatic = items.word("mauto", "unused") != "unused" or items.word("auto") == "true"
        is_tested = bool({items.word("test", "none"), items.word("testtype", "none")} - {"none", "false"})
        if users:
            days = Terms()
            for name in users:
                days += self.context.regressor(name, setup, "calendar").fixed_at(
                    self.coefficients.fixed_values(f"td{name}")
                )
        elif stock_day:
            days = setup.calendar(f"stock_days[{stock_day}]")
        else:
            days = self._contrasts(_FORMER_NAMES.get(option, option), calendar)
        days = days.fixed_at(items.fixed_values("tdcoef") or self.coefficients.fixed_values("td", "td#6", "usertd"))
        length = self._length(items, not (users or stock_day), is_automatic or is_tested, bool(days.fixed))
        level = items.number("pftd" if self.dialect.is_tramo else "autopval1", CHOICE_LEVEL)
        items.skip("autopval2")
        if is_automatic:
            options = [self._contrasts(kind, calendar) + length for kind in ("td7", "td2")]
            setup.pretests.append(Pretest("trading days", options, level=min(max(level, 1e-9), 0.5)))
        elif is_tested and days.slots:
            setup.pretests.append(self._pretest("user" if users else "trading days", days + length))
        else:
            setup.terms += days + length
        return is_automatic and calendar == DEFAULT

    def _length(self, items: Items, applies: bool, is_tested: bool, has_fixed_days: bool) -> Terms:
        """Return the leap year as a regressor, or in logs as a factor where `autoadjust` acts.

        X-13 items leave that option out when it is true. In version 3 it acts only through the tests or X-13's
        choice of logs, and never beside fixed coefficients.
        """
        setup = self.setup
        term = LENGTHS.get(items.word("leapyear"))
        fixed = items.fixed_values("lpcoef") or self.coefficients.fixed_values("lp")
        adjusts = items.word("autoadjust", "false" if self.dialect.is_tramo else "true") == "true"
        if not term or not applies or {"leap_year", "length"} & setup.terms.fixed.keys():
            return Terms()
        if self.dialect.is_version_3:
            chooses_scale = not self.dialect.is_tramo and (setup.choices["log"] is None or setup.chose_scale)
            adjusts = adjusts and (chooses_scale or is_tested) and not has_fixed_days
        if adjusts and not any(fixed) and takes_logs(setup):
            return setup.rescaled(term)
        return setup.calendar(term).fixed_at(fixed)

    def _contrasts(self, option: str, calendar: str) -> Terms:
        """Return a regressor for each group of weekdays: its days, less those of group 0 scaled to as many a week."""
        if option == "none":
            return Terms()
        if option not in _GROUPS:
            raise InputError(f"{quote(option)} is not a kind of trading days that is known here.")
        if option in _TERMS and calendar == DEFAULT:
            return self.setup.calendar(_TERMS[option])
        group = np.array(list(map(int, _GROUPS[option])))
        days = self._days_less_sundays(calendar)
        numbers = range(1, max(group) + 1)
        names = {"td7": WEEKDAYS[:SUNDAY], "td2": ["working_days"]}.get(option) or [f"{option} {g}" for g in numbers]
        columns = {}
        in_reference = group == 0
        for name, number in zip(names, numbers, strict=True):
            in_group = group == number
            weights = in_group - in_reference * in_group.sum() / in_reference.sum()
            columns[name] = weights[:SUNDAY] @ days
        return self.setup.regressors(columns, "calendar")

    def _days_less_sundays(self, calendar: str) -> Array:
        """Return the number of Mondays to Saturdays, each less that of Sundays. A holiday counts as a Sunday."""
        days = np.array(list(self.setup.columns("trading_days").values()))
        if calendar == DEFAULT:
            return days
        holidays = Holidays(self.context.calendars(), self.setup).of(calendar)[:SUNDAY]
        return days - holidays - holidays.sum(axis=0)

    def _easter(self, items: Items) -> None:
        """A Julian Easter's window ends on the eve, whatever its type."""
        setup = self.setup
        kind = items.word("type", "unused" if self.dialect.is_tramo else "easter")
        days = items.integer("param" if "param" in items else "duration", 6 if self.dialect.is_tramo else 8, 1, 25)
        is_julian = items.word("julian") == "true" or kind == "julianeaster"
        easter = "orthodox_easter" if is_julian else "easter"
        test = items.word("test", "none")
        fixed = items.fixed_values("coefficient") or self.coefficients.fixed_values("easter", f"easter{days}")
        if kind in ("unused", "none"):
            return
        if is_julian or kind in ("standard", "easter"):
            terms = setup.before_easter(days, easter)
        elif kind in ("includeeaster", "sceaster"):
            terms = setup.calendar(f"easter[{days}]")
        elif kind == "includeeastermonday":
            terms = setup.calendar(Festival(f"easter[{days}]", "easter", days - 2, 1))
        else:
            setup.cannot_honour(f"{items.path}type", f"{items.path}type={kind[:40]}", "That holiday is then left out.")
            return
        if test in ("none", "false"):
            setup.terms += terms.fixed_at(fixed)
        elif test == "add":
            windows = [setup.before_easter(window, easter) for window in (1, 8, 15)]
            setup.pretests.append(Pretest("Easter", windows, margin=self.margin))
        else:
            setup.pretests.append(self._pretest("Easter", terms))

    def _pretest(self, name: str, terms: Terms) -> Pretest:
        """TRAMO tests at a level, and X-13 by AICC."""
        return Pretest(name, [terms], terms, self.margin, TEST_LEVEL if self.dialect.is_tramo else None)
