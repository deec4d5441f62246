from datetime import date
from functools import cache

import holidays

from common.days import DAY

SATURDAY = 5


@cache
def _public_holidays(year: int) -> frozenset[date]:
    return frozenset(holidays.country_holidays("PL", years=year))


def deadline(event: date, days: int) -> date:
    """Civil Code art. 111 and 115: the event's day is not counted, and a day off moves the end on."""
    day = event + days * DAY
    while day.weekday() >= SATURDAY or day in _public_holidays(day.year):
        day += DAY
    return day
