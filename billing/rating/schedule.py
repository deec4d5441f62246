"""Which periods a point is due for."""

from collections.abc import Iterator
from datetime import date

from billing.rating.blocked import Blocked, Cause
from billing.rating.facts import Point
from billing.rating.metering import held_reading
from billing.rating.months import charged_days
from common import formatting
from common.days import DAY, Period, month_end, month_of
from common.phrases import phrase


def unbilled_through(point: Point, first: date, month: date) -> Period | None:
    last = min(month_end(month), point.end or date.max)
    return Period(first, last) if first <= last else None


def is_due(point: Point, first: date, month: date) -> bool:
    """Whether the days from `first` are to be billed in the month."""
    days = unbilled_through(point, first, month)
    if days is None:
        return False
    return days.last == point.end or len(charged_days(days, start=point.start)) >= point.cycle_months


def periods_due(point: Point, *, first: date, month: date) -> Iterator[Period]:
    """The periods from `first` up to the month, in order. Raises Blocked where they stop short."""
    reach = unbilled_through(point, first, month)
    if reach is None:
        return
    for each in reach.months():
        if is_due(point, first, each) and (last := _closing_day(point, first, each)):
            yield Period(first, last)
            first = last + DAY
    if is_due(point, first, month):
        raise _no_reading(point, Period(first, reach.last))


def reading_days(point: Point) -> set[date]:
    """The days on which a period may end."""
    days = set()
    for meter in point.meters:
        days |= {reading.day for reading in meter.readings}
        days |= {estimate.last for estimate in meter.estimates if estimate.cause == "no_access"}
        if meter.removed_on and meter.removed_on == point.end:
            days.add(meter.removed_on)
    return days


def _closing_day(point: Point, first: date, month: date) -> date | None:
    window = Period.month(month).clipped(first, point.end)
    if window is None:
        return None
    last = max((day for day in reading_days(point) if day in window), default=None)
    for meter in point.meters:
        for day in meter.held_days:
            # Billing around it would end the period on the wrong day for good.
            if day in window and day >= (last or date.min):
                raise held_reading(meter, day)
    return last


def _no_reading(point: Point, days: Period) -> Blocked:
    meters = [
        meter for meter in point.meters if Period(days.last, days.last).clipped(meter.installed_on, meter.removed_on)
    ]
    if not meters:
        return Blocked(Cause.NO_METER, phrase("The point has no meter on %(day)s.", day=days.last))
    if days.last == point.end:
        reason = phrase("There is no final reading for %(day)s, when the contract ends.", day=days.last)
    else:
        reason = phrase("There is no reading in %(month)s.", month=formatting.month(month_of(days.last)))
    return Blocked(Cause.NO_READING, reason, key=meters[0].key, day=days.last)
