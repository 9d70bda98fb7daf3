"""Calendar regressors: days of the week, leap years, holidays and moving festivals."""

from amb.regressors.calendars.own import Calendar, CalendarChoice, CalendarTerm, Country, Festival
from amb.regressors.calendars.regressors import calendar_columns
from amb.regressors.calendars.saved import SavedDays
from amb.regressors.calendars.terms import candidate_terms, parse_calendar
from amb.regressors.calendars.workdays import calendar_days, coverage_notes, days_used, on_sample

__all__ = [
    "Calendar",
    "CalendarChoice",
    "CalendarTerm",
    "Country",
    "Festival",
    "SavedDays",
    "calendar_columns",
    "calendar_days",
    "candidate_terms",
    "coverage_notes",
    "days_used",
    "on_sample",
    "parse_calendar",
]
