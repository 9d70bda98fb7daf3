"""Items of workspaces, each beside the same settings for JDemetra+ 3 itself.

`scripts/benchmark imports` runs the program on those settings, and records its figures. Version 2 cannot be run, so its
items stand beside what they mean in version 3, by the source of both.
"""

import datetime
from typing import NamedTuple

from tests.importers.workspaces import Raw, param, params, specification


class Case(NamedTuple):
    """`settings` change pydemetra's specification of the airline model in logs, by dotted paths."""

    item: dict
    settings: dict
    quarterly: bool = False
    calendars: str = ""
    holidays: dict | None = None  # of the calendar "C", for JDemetra+


def regression(version=3, method="tramoseats", **items):
    return specification(version, method, regression=items)


def days(version=3, **items):
    return regression(version, calendar={"td": items})


def fixed(*values):
    return [{"value": value, "type": "FIXED"} for value in values]


def span(version, text):
    return specification(version, transform={"function": "Log", "span": Raw(f"<span>{text}</span>")})


def between(first=None, last=None):
    first, last = (date and datetime.date.fromisoformat(date) for date in (first, last))
    kind = "BETWEEN" if first and last else "FROM" if first else "TO"
    return {"type": kind, "d0": first, "d1": last, "n0": 0, "n1": 0}


def event(day, validity=""):
    return f"<specialDayEvent>{day}{f'<validityperiod {validity}/>' if validity else ''}</specialDayEvent>"


def national(*events, name="C", attributes=""):
    return f'<nationalCalendar name="{name}" {attributes}>{"".join(events)}</nationalCalendar>'


def on_calendar(calendars, holidays, option="TD2", quarterly=False):
    coefficients = {"TD2": [0.008], "TD3": [0.008, -0.01], "TD7": [0.01, 0.02, 0, -0.01, 0.005, 0.01]}[option]
    item = days(option=option, holidays="C", tdcoef=params(*coefficients, kind="Fixed"))
    settings = {"td.td": option, "td.holidays": "C", "td.tdcoefficients": fixed(*coefficients)}
    return Case(item, settings, quarterly, calendars, holidays)


def intervention(effect, *sequences, delta=0.0, deltas=0.0):
    item = regression(
        2, intervention1={"sequences": [".".join(x) for x in sequences], "delta": delta, "deltas": deltas}
    )
    variable = {"sequences": sequences, "delta": delta, "seasonaldelta": deltas, "regeffect": effect}
    return Case(item, {"interventions": [variable]})


def moved_outlier(kind, effect):
    item = regression(outlier1={"type": kind, "pos": "1954-02-01", "attribute1": ["regeffect", effect]})
    return Case(item, {"outliers": [(kind, "1954-02-01", effect)]})


def easter(kind, julian=False):
    item = regression(calendar={"easter": {"type": kind, "julian": julian, "coefficient": param(0.05, "Fixed")}})
    settings = {"easter.type": kind.upper(), "easter.julian": julian, "easter.coefficient": fixed(0.05)[0]}
    return Case(item, settings)


def leap_year(method, function, version=3, settings=(), **items):
    items = {"option": "TD2" if version == 3 else "WorkingDays", "leapyear": "LeapYear", **items}
    calendar = {"tradingdays": items} if method == "x13" else {"calendar": {"td": items}}
    item = specification(version, method, transform={"function": function}, regression=calendar)
    adjusts = items.get("autoadjust", method == "x13")
    usual = {"transform.fn": function.upper(), "td.td": "TD2", "td.lp": "LEAPYEAR", "td.autoadjust": adjusts}
    return Case(item, usual | dict(settings))


BASTILLE = "<fixedDay><month>JULY</month><day>14</day></fixedDay>"
ASCENSION = "<specialCalendarDay><event>ASCENSION</event></specialCalendarDay>"
MAY_DAY = "<specialCalendarDay><event>MayDay</event></specialCalendarDay>"
FIRST_MONDAY = "<fixedWeekDay><month>MAY</month><dayOfWeek>MONDAY</dayOfWeek><{0}>1</{0}></fixedWeekDay>"
TWO = national(event(BASTILLE), name="A") + national(event(ASCENSION), event(MAY_DAY), name="B")
TWO_HOLIDAYS = {"A": [("fixed_day", 7, 14)], "B": [("easter_day", 39), ("fixed_day", 5, 1)]}

CALENDARS = {
    "a national calendar": on_calendar(
        national(event(BASTILLE), event(ASCENSION), event(MAY_DAY)),
        {"C": [("fixed_day", 7, 14), ("easter_day", 39), ("fixed_day", 5, 1)]},
        "TD7",
    ),
    "a calendar on quarters": on_calendar(
        national(event(BASTILLE), event("<easterRelatedDay><offset>1</offset></easterRelatedDay>")),
        {"C": [("fixed_day", 7, 14), ("easter_day", 1)]},
        "TD3",
        quarterly=True,
    ),
    "a holiday from a date": on_calendar(
        national(event(BASTILLE, 'start="1955-01-01"')), {"C": [("fixed_day", 7, 14, 1.0, {"start": "1955-01-01"})]}
    ),
    "a holiday that had ended": on_calendar(
        national(event(BASTILLE, 'end="1944-12-31"')), {"C": [("fixed_day", 7, 14, 1.0, {"end": "1944-12-31"})]}
    ),
    "a moving holiday between dates": on_calendar(
        national(event(ASCENSION, 'start="1952-05-20" end="1957-06-15"')),
        {"C": [("easter_day", 39, False, 1.0, {"start": "1952-05-20", "end": "1957-06-15"})]},
    ),
    "no mean correction": on_calendar(
        national(event(BASTILLE), attributes='meancorrection="false"'), {"C": ([("fixed_day", 7, 14)], False)}
    ),
    "half a holiday": on_calendar(
        national(event("<fixedDay><weight>0.5</weight><month>December</month><day>24</day></fixedDay>")),
        {"C": [("fixed_day", 12, 24, 0.5)]},
    ),
    "a weekday's place": on_calendar(
        national(event(FIRST_MONDAY.format("place"))), {"C": [("fixed_week_day", 5, 1, 1)]}
    ),
    "a weekday's week": on_calendar(national(event(FIRST_MONDAY.format("week"))), {"C": [("fixed_week_day", 5, 1, 1)]}),
    "a single date": on_calendar(
        national(event("<singleDate><date>1953-06-02</date></singleDate>")), {"C": [("single_day", "1953-06-02")]}
    ),
    "a chained calendar": on_calendar(
        TWO + '<chainedCalendar name="C"><startCalendar>A</startCalendar><endCalendar>B</endCalendar>'
        "<calendarBreak>1955-07-20</calendarBreak></chainedCalendar>",
        TWO_HOLIDAYS | {"C": {"chained": ("A", "B", "1955-07-20")}},
    ),
    "a composite calendar": on_calendar(
        TWO + '<compositeCalendar name="C"><wCalendar><item>A</item><weight>0.3</weight></wCalendar>'
        '<wCalendar item="B" weight="0.7"/></compositeCalendar>',
        TWO_HOLIDAYS | {"C": {"composite": {"A": 0.3, "B": 0.7}}},
    ),
}

SEATS = CALENDARS | {
    "held days in version 2": Case(
        regression(2, calendar={"td": {"option": "TradingDays"}}, fixedcoefficients={"td#6": [".01 .02 0 0 0 .01"]}),
        {"td.td": "TD7", "td.tdcoefficients": fixed(0.01, 0.02, 0, 0, 0, 0.01)},
    ),
    "autoadjust in given logs": leap_year("tramoseats", "Log", autoadjust=True),
    "autoadjust in chosen logs": leap_year("tramoseats", "Auto", autoadjust=True),
    "Easter Monday": easter("IncludeEasterMonday"),
    "a Julian Easter": easter("IncludeEaster", julian=True),
    "a Julian Easter Monday": easter("IncludeEasterMonday", julian=True),
    "a ramp of version 2": Case(
        regression(2, ramps=["rp.1953-05-01.1953-07-31"]), {"ramps": [("1953-04-01", "1953-08-01", "Trend")]}
    ),
    "a ramp of one month in version 2": Case(
        regression(2, ramps=["rp.1953-05-01.1953-05-31"]), {"ramps": [("1953-04-01", "1953-06-01", "Trend")]}
    ),
    "a ramp of version 2 from mid-month": Case(
        regression(2, ramps=["rp.1953-05-15.1953-11-01"]), {"ramps": [("1953-05-01", "1953-11-01", "Trend")]}
    ),
    "a ramp in the irregular": Case(
        regression(ramp1={"start": "1953-05-01", "end": "1953-11-01", "attribute1": ["regeffect", "Irregular"]}),
        {"ramps": [("1953-05-01", "1953-11-01", "Irregular")]},
    ),
    "an LS in the irregular": moved_outlier("LS", "Irregular"),
    "an AO in the trend": moved_outlier("AO", "Trend"),
    "a TC in the seasonal": moved_outlier("TC", "Seasonal"),
    "an intervention of over a year": intervention("Trend", ("1953-06-01", "1954-08-31")),
    "an intervention of one year": intervention("Irregular", ("1953-01-01", "1953-12-31")),
    "an intervention that decays slowly": intervention("Trend", ("1953-06-01", "1953-06-30"), delta=0.9),
    "an intervention that recurs": intervention("Seasonal", ("1953-06-01", "1953-06-30"), deltas=1.0),
    "sequences that overlap": intervention("Irregular", ("1953-06-01", "1953-09-30"), ("1953-08-01", "1953-12-31")),
    "a fixed mean": Case(regression(mu=param(0.001, "Fixed")), {"mean": fixed(0.001)[0]}),
    "a span to a last day": Case(span(3, "<to>1959-12-31</to>"), {"basic.span": between(None, "1959-12-31")}),
    "a span to a first day": Case(span(3, "<to>1959-12-01</to>"), {"basic.span": between(None, "1959-12-01")}),
    "a span from mid-month": Case(span(3, "<from>1950-03-15</from>"), {"basic.span": between("1950-03-15")}),
    "a span from a last day": Case(span(3, "<from>1950-03-31</from>"), {"basic.span": between("1950-03-31")}),
    "a span of version 2": Case(
        span(2, '<between start="1950-03-15" end="1959-12-31"/>'), {"basic.span": between("1950-04-01", "1960-01-01")}
    ),
    "an MA root beyond the bound": Case(
        specification(
            arima={"theta": params(None), "btheta": params(-0.98, kind="Fixed")},
            regression={"outliers": ["LS.1954-02-01"]},
        ),
        {"arima.btheta": fixed(-0.98), "outliers": [("LS", "1954-02-01", "Trend")]},
    ),
    "a bound of its own": Case(
        specification(
            arima={"theta": params(-0.94, kind="Fixed"), "btheta": params(None)}, rest={"seats": {"xl": 0.9}}
        ),
        {"arima.theta": fixed(-0.94), "seats.xl": 0.9},
    ),
}


def x11(items, settings, version=3, quarterly=False, **model):
    item = specification(version, "x13", {"x11": items}, **model)
    return Case(item, settings, quarterly)


def quarterly_tc(version, **items):
    return x11({}, {"outliers": [("TC", "1970-07-01", "Irregular")]}, version, True, regression=items)


FILTERS = ["S3X3", "S3X5", "S3X9", "S3X5"] * 3
WITHOUT_MODEL = {"basic.preprocessing": False}
X11 = {
    "X-11 by default": x11({}, {}),
    "X-11 in levels": x11({"mode": "Multiplicative"}, {"transform.fn": "LEVEL"}, transform={}),
    "X-11 with its settings": x11(
        {"seasonalma": ["S3X9"], "trendma": 17, "lsigma": 1.8, "usigma": 2.8, "fcasts": -2, "bcasts": 12},
        {
            "x11.sfilters": ["FILTER_S3X9"],
            "x11.henderson": 17,
            "x11.lsig": 1.8,
            "x11.usig": 2.8,
            "x11.nfcasts": -2,
            "x11.nbcasts": 12,
        },
        2,
    ),
    "X-11's filters by season": x11({"seasonalma": FILTERS}, {"x11.sfilters": [f"FILTER_{name}" for name in FILTERS]}),
    "X-11's stable filter": x11({"seasonalma": ["Stable"]}, {"x11.sfilters": ["FILTER_STABLE"]}),
    "X-11 pseudo-additive": x11({"mode": "PseudoAdditive"}, {"x11.mode": "PSEUDOADDITIVE"}),
    "X-11 log-additive": x11({"mode": "LogAdditive"}, {"x11.mode": "LOGADDITIVE", "x11.bias": "LEGACY"}),
    "X-11 without a model": x11(
        {"mode": "Multiplicative"},
        WITHOUT_MODEL | {"x11.mode": "MULTIPLICATIVE", "x11.nfcasts": 0},
        2,
        basic={"preprocess": False},
    ),
    "X-11 without a model or a mode": x11({}, WITHOUT_MODEL | {"x11.nfcasts": 0}, basic={"preprocessing": False}),
    "X-13's TC on quarters in version 2": quarterly_tc(2, outliers=["TC.1970-07-01"]),
    "X-13's TC on quarters in version 3": quarterly_tc(3, outlier1={"type": "TC", "pos": "1970-07-01", "rate": 0.7}),
    "X-13's Easter": x11(
        {},
        {"easter.type": "STANDARD", "easter.duration": 8},
        regression={"mh1": {"type": "Easter", "param": 8}},
    ),
    "X-13's fixed mean": x11({}, {"mean": fixed(0.001)[0]}, regression={"mu": param(0.001, "Fixed")}),
    "X-13's leap year in given logs": leap_year("x13", "Log"),
    "X-13's leap year in chosen logs": leap_year("x13", "Auto"),
    "X-13's leap year without autoadjust": leap_year("x13", "Auto", autoadjust=False),
    "X-13's leap year in a test": leap_year("x13", "Log", 3, {"td.test": "REMOVE"}, test="Remove"),
    "X-13's leap year in version 2": leap_year("x13", "Log", 2, {"td.lp": "NONE", "transform.adjust": "LEAPYEAR"}),
}
CASES = SEATS | X11
