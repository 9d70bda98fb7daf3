"""How names, numbers and spans of time are spelled, in text, plots and pages alike."""

import math
import re
import unicodedata
from collections.abc import Iterable

from amb.series.frequencies import sampling_of
from amb.support.wording import count

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
COMPONENT_NAMES = {
    "observed": "observed series",
    "trend_cycle": "trend-cycle",
    "adjusted": "adjusted series",
    "calendar": "calendar effect",
}
METHOD_NAMES = {
    "model": "Model-based",
    "hp": "Hodrick-Prescott",
    "generalized_hp": "Continuous-time HP",
    "trend_cycle": "Mohr's trend-cycle filter",
    "exponential_smoothing": "Exponential smoothing",
    "baxter_king": "Baxter-King",
    "christiano_fitzgerald": "Christiano-Fitzgerald",
    "butterworth": "Butterworth",
    "hamming": "Hamming window",
    "x11": "Linear X-11",
    "hp_x11": "Hodrick-Prescott after X-11",
    "hamilton": "Hamilton",
    "beveridge_nelson": "Beveridge-Nelson",
}
_CALENDAR_KINDS = {
    "substitute": "substitute days",
    "yearly": "dates that stand out each year",
    **dict.fromkeys(("month_start", "month_end", "first_working_day", "last_working_day"), "the day of the month"),
    **dict.fromkeys(("before_holiday", "after_holiday"), "dates beside holidays"),
    "weekend_holiday": "holidays at weekends",
    "turn_of_year": "the turn of the year",
    "day_of_month": "the day of the month",
}
_FESTIVALS = {
    "easter": "Easter",
    "orthodox_easter": "Orthodox Easter",
    "chinese_new_year": "Chinese New Year",
    "ramadan": "Ramadan",
    "eid_al_fitr": "Eid al-Fitr",
    "eid_al_adha": "Eid al-Adha",
    "diwali": "Diwali",
    "carnival": "Carnival",
    "thanksgiving": "Thanksgiving",
    "labor_day": "Labor Day",
}
_PART_OF_WEEK = re.compile(r":(?:[a-z]+day|weekdays)$")
_JOINERS = "\u200c\u200d"  # invisible, but part of the spelling of some scripts


def plain(text: str) -> str:
    r"""Return a user's text on one line, with whatever a terminal or an XML parser would obey spelled out.

    >>> print(plain("a\x1b[2Jb"))
    a\x1b[2Jb
    """
    return "".join(character if _is_harmless(character) else ascii(character)[1:-1] for character in text)


def own_name(name: str | None) -> str | None:
    """Return a series' name, or None if it has none. "value" is what a column without a heading is called."""
    return None if not name or name.casefold() == "value" else name


def _is_harmless(character: str) -> bool:
    is_space = unicodedata.category(character) == "Zs"
    return character.isprintable() or is_space or character in _JOINERS


def sentences(*texts: str) -> str:
    """Join the sentences that are not empty into a paragraph."""
    return " ".join(text for text in texts if text)


def number(value: float, like: float | None = None, *, signed: bool = False) -> str:
    """Format a value to the precision at which `like` shows two digits. By default it gets three of its own.

    >>> number(1234.567, like=0.52), number(-0.004, like=3.1), number(0.012345, signed=True)
    ('1,234.57', '0.0', '+0.0123')
    """
    if not like or not math.isfinite(like):
        like = value / 10
    if not math.isfinite(value) or not like:
        return f"{value:g}"
    decimals = max(1 - math.floor(math.log10(abs(like))), 0)
    sign = "+" if signed else ""
    if decimals > 7 or abs(value) >= 1e13:
        return f"{value:{sign}.2e}"
    rounded = round(value, decimals)
    if not rounded:  # zero has no sign
        return f"{0:.{decimals}f}"
    return f"{rounded:{sign},.{decimals}f}"


def with_unit(digits: str, unit: str) -> str:
    """Put a unit such as "%" or " points" after a number, in the singular after a one.

    >>> with_unit("+1", " points"), with_unit("1.0", " points")
    ('+1 point', '1.0 points')
    """
    if digits.lstrip("+-") == "1":
        unit = unit.removesuffix("s")
    return digits + unit


def with_minus_signs(text: str) -> str:
    """Set the sign of each negative number as a minus, at which a line never breaks."""
    return re.sub(r"(?<!\w)-(?=\d)", "−", text)


def setting(value: float) -> str:
    """Format a parameter such as λ, which may be 6.65 or 45 million."""
    return f"{math.floor(value):,}" if value >= 1000 else f"{value:.4g}"


def share(level: float) -> str:
    """Format a share such as 0.95 as "95%"."""
    return f"{100 * level:g}%"


def chance(p: float) -> str:
    """Format a chance of a half or more. It is never rounded to a certainty."""
    return f"{p:.0%}" if p < 0.995 else "over 99%"


def period_name(period: int | None) -> str:
    return sampling_of(period).step


def season_names(period: int, dated: bool) -> list[str]:
    """Name the seasons of a year, from its first."""
    if dated and period == 12:
        return list(MONTHS)
    prefix = "Q" if dated and period == 4 else ""
    return [f"{prefix}{season + 1}" for season in range(period)]


def at_date(date: str, unit: str, step: str) -> str:
    """Begin a sentence, as in "In 2024Q1" or "In the week of 2024-02-10"."""
    if unit == "month":  # months, quarters and years
        return f"In {date}"
    if unit == "row":  # a series without dates
        return f"At {date}"
    if step == "day":
        return f"On {date}"
    return f"In the {step} of {date}"


def duration(periods: float, period: int | None) -> str:
    """Format a length of time in years, or in periods if it is under a year or the year is unknown."""
    if period and periods >= period:
        return f"{periods / period:,.1f} years"
    return f"{periods:,.1f} {period_name(period)}s"


def component_name(component: str) -> str:
    return COMPONENT_NAMES.get(component, component)


def calendar_names(terms: Iterable[str]) -> list[str]:
    """Name calendar terms. Days and weeks have dozens, so holidays are counted, and the others go by their kind."""
    holidays = set()
    names = []
    for term in terms:
        event = _PART_OF_WEEK.sub("", term).replace("day_off[", "holiday[")
        kind = event.partition("[")[0]
        if kind == "holiday":
            holidays.add(event)
        elif kind in _CALENDAR_KINDS:
            names.append(_CALENDAR_KINDS[kind])
        elif kind in _FESTIVALS:
            names.append(event.replace(kind, _FESTIVALS[kind], 1))
        else:
            names.append(event.replace("_", " "))
    if holidays:
        names.insert(0, count(len(holidays), "holiday"))
    return list(dict.fromkeys(names))


def method_name(method: str) -> str:
    return METHOD_NAMES.get(method, method)


def capital(text: str) -> str:
    """Return a text with a capital first letter, and the others as they are."""
    return text[:1].upper() + text[1:]


def band_name(level: float, error: str, known_model: bool = False) -> str:
    """Name a kind of band, as in "95% revision band"."""
    kind = "total-error" if error == "total" else error
    name = f"{share(level)} {kind} band"
    return f"{name}, known model" if known_model else name
