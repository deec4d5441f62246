"""An exchange index as plain values, in zł/MWh. The rating core reads these, so nothing here knows Django."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from common.days import DAY, Period, month_of

JUMP = 2  # times the value before, up or down


@dataclass(frozen=True)
class Formula:
    """A price that is a month's mean of an index, plus a margin, plus `heating` for that kind of price."""

    code: str
    mean: str = "plain"
    margin: Decimal = Decimal(0)
    heating: Decimal | None = None


@dataclass
class Series:
    daily: dict[date, Decimal] = field(default_factory=dict)
    volumes: dict[date, Decimal] = field(default_factory=dict)
    monthly: dict[date, Decimal] = field(default_factory=dict)

    def missing(self, days: Period, *, with_volumes: bool = False) -> list[date]:
        """Of some days of one month."""
        known = self.volumes if with_volumes else self.daily
        return [] if month_of(days.first) in self.monthly else [day for day in days_of(days) if day not in known]

    def latest_whole_month(self, through: date, *, with_volumes: bool = False) -> date | None:
        months = sorted({month_of(day) for day in (*self.daily, *self.monthly) if day <= through}, reverse=True)
        return next((each for each in months if not self.missing(Period.month(each), with_volumes=with_volumes)), None)


def days_of(period: Period) -> list[date]:
    return [period.first + place * DAY for place in range(period.days)]


def is_jump(before: Decimal, after: Decimal) -> bool:
    return after > before * JUMP or after * JUMP < before
