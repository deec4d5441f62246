"""Whole-day periods and months. A month is named by its first day."""

import calendar
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

WARSAW = ZoneInfo("Europe/Warsaw")
DAY = timedelta(days=1)
GAS_DAY_START = time(6)
MIDNIGHT = time(0)
# A run asks about the same few days for every point.
_REMEMBERED = 4096


def month_of(day: date) -> date:
    return day.replace(day=1)


@lru_cache(maxsize=_REMEMBERED)
def month_end(day: date) -> date:
    return add_months(month_of(day), 1) - DAY


@lru_cache(maxsize=_REMEMBERED)
def add_months(day: date, months: int) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    if day.day <= 28:
        return date(year, month + 1, day.day)
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))


@dataclass(frozen=True, order=True, slots=True)
class Period:
    """Days from `first` to `last`, both included."""

    first: date
    last: date

    def __post_init__(self) -> None:
        if self.last < self.first:
            raise ValueError(f"{self.last} is before {self.first}")

    @classmethod
    def month(cls, day: date) -> "Period":
        return cls(month_of(day), month_end(day))

    def __contains__(self, day: date) -> bool:
        return self.first <= day <= self.last

    @property
    def eve(self) -> date:
        return self.first - DAY

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1

    def hours(self, day_start: time = GAS_DAY_START) -> int:
        """Real hours, counted in UTC so that clock changes show."""
        start = datetime.combine(self.first, day_start, WARSAW).astimezone(UTC)
        end = datetime.combine(self.last + DAY, day_start, WARSAW).astimezone(UTC)
        return (end - start) // timedelta(hours=1)

    def clipped(self, first: date | None, last: date | None) -> "Period | None":
        if (first is None or first <= self.first) and (last is None or last >= self.last):
            return self
        first, last = max(self.first, first or date.min), min(self.last, last or date.max)
        return Period(first, last) if first <= last else None

    def shared_days(self, other: "Period") -> int:
        return max((min(self.last, other.last) - max(self.first, other.first)).days + 1, 0)

    def months(self) -> Iterator[date]:
        month = month_of(self.first)
        while month <= self.last:
            yield month
            month = add_months(month, 1)

    def year_earlier(self) -> "Period":
        """The same dates. Whole months stay whole, so only they gain or lose 29 February at their end."""
        first, last = add_months(self.first, -12), add_months(self.last, -12)
        is_whole_months = self.first.day == 1 and self.last == month_end(self.last)
        return Period(first, month_end(last) if is_whole_months else last)

    def days_outside(self, others: Iterable["Period"]) -> int:
        """`others` must not overlap each other."""
        return self.days - sum(map(self.shared_days, others))


def end_of_limitation(since: date, years: int) -> date:
    """A term of limitation runs on to the end of its last year (Civil Code art. 118)."""
    return date(min(since.year + years, date.max.year), 12, 31)
