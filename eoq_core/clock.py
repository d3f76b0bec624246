"""The calendar's day. It is read where inputs are gathered, and logic is handed the result."""

from datetime import date


def today() -> date:
    return date.today()
