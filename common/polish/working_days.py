from datetime import date
from functools import cache

import holidays

from common.days import DAY

SATURDAY = 5


@cache
def _public_holidays(year: int) -> frozenset[date]:
    return frozenset(holidays.country_holidays("PL", years=year))


def _is_day_off(day: date) -> bool:
    return day.weekday() >= SATURDAY or day in _public_holidays(day.year)


def deadline(event: date, days: int) -> date:
    """Civil Code art. 111 and 115: the event's day is not counted, and a day off moves the end on."""
    day = event + days * DAY
    while _is_day_off(day):
        day += DAY
    return day


def last_working_day(up_to: date) -> date:
    while _is_day_off(up_to):
        up_to -= DAY
    return up_to


def working_days_after(day: date, count: int) -> date:
    for _ in range(count):
        day = deadline(day, 1)
    return day
