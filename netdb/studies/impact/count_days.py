"""Days on which a count is not accepted. School, state and county calendars and the weather are not known."""

import calendar
from datetime import date, timedelta

DAY = timedelta(1)
FIXED_HOLIDAYS = ((1, 1), (6, 19), (7, 4), (11, 11), (12, 25))
# The month, the weekday, and which of them: -1 is the last.
MOVING_HOLIDAYS = ((1, 0, 2), (2, 0, 2), (5, 0, -1), (9, 0, 0), (10, 0, 1), (11, 3, 3))


def objections(day: date, submitted: date | None) -> list[str]:
    found = []
    if day.weekday() not in (calendar.TUESDAY, calendar.WEDNESDAY, calendar.THURSDAY):
        found.append(f"is a {day:%A}")
    if (6, 15) <= (day.month, day.day) <= (8, 31):
        found.append("is in summer")
    if not (1, 7) < (day.month, day.day) < (12, 18):
        found.append("is in the last two weeks of December or the first of January")
    elif any(abs(day - holiday) <= DAY for holiday in _federal_holidays(day.year)):
        found.append("is on or next to a federal holiday")
    if submitted and (day.year + 1, day.month, day.day) <= (submitted.year, submitted.month, submitted.day):
        found.append("is a year or more before the study is submitted")
    if submitted and day > submitted:
        found.append("is after the study is submitted")
    return found


def _federal_holidays(year: int) -> list[date]:
    fixed = [date(year, *day) for day in FIXED_HOLIDAYS if day != (6, 19) or year >= 2021]
    observed = [day + DAY * {calendar.SATURDAY: -1, calendar.SUNDAY: 1}.get(day.weekday(), 0) for day in fixed]
    return observed + [
        date(
            year,
            month,
            [week[weekday] for week in calendar.Calendar().monthdayscalendar(year, month) if week[weekday]][n],
        )
        for month, weekday, n in MOVING_HOLIDAYS
    ]
