"""Calendar regressors: days of the week, leap years, national holidays and moving festivals."""

from amb.regressors.calendars.regressors import calendar_columns
from amb.regressors.calendars.terms import candidate_terms, parse_calendar

__all__ = ["calendar_columns", "candidate_terms", "parse_calendar"]
