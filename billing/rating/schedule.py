"""Which periods a point is due for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from billing.rating.blocked import Blocked, Cause
from billing.rating.dials import marks_of
from billing.rating.facts import Estimate, Meter, Point
from billing.rating.metering import held_reading
from billing.rating.months import charged_days
from common.days import DAY, Period, month_end, month_of
from common.polish import formatting
from common.polish.phrases import phrase


class ClosedBy(StrEnum):
    """Why a billed period ends where it does, and so how far later news may move that end."""

    CYCLE = "cycle"  # wherever the cycle now puts it
    CONTRACT = "contract"  # a final bill: it keeps its month if the contract goes on after all
    CLERK = "clerk"  # a day that somebody chose, which stays


@dataclass(frozen=True, slots=True)
class Cut:
    """A billed period, and how it came about. Without a cycle it is never divided."""

    period: Period
    closed_by: ClosedBy
    cycle_months: int | None
    reach: date | None = None  # where it ended before the contract's end cut it short


def unbilled_through(point: Point, first: date, month: date) -> Period | None:
    last = min(month_end(month), point.end or date.max)
    return Period(first, last) if first <= last else None


def is_due(point: Point, first: date, month: date) -> bool:
    """Whether the days from `first` are to be billed in the month."""
    return _is_due(point, first, month, point.cycle_months)


def _is_due(point: Point, first: date, month: date, cycle_months: int) -> bool:
    days = unbilled_through(point, first, month)
    if days is None:
        return False
    return days.last == point.end or len(charged_days(days, start=point.start)) >= cycle_months


def check_is_free(point: Point, first: date) -> None:
    if first <= (last := point.earlier_billed_until or date.min):
        reason = phrase("The previous contract is invoiced until %(day)s. Issue its correction first.", day=last)
        raise Blocked(Cause.HANDOVER, reason)


def periods_due(point: Point, *, first: date, month: date) -> Iterator[Period]:
    """The periods from `first` up to the month, in order. Raises Blocked where they stop short."""
    reach = unbilled_through(point, first, month)
    if reach is None:
        return
    check_is_free(point, first)
    for each in reach.months():
        if is_due(point, first, each) and (last := _closing_day(point, first, each)):
            yield Period(first, last)
            first = last + DAY
    if is_due(point, first, month):
        raise _no_reading(point, Period(first, reach.last))


def cut_again(point: Point, billed: Sequence[Cut]) -> list[Cut]:
    """The periods that runs up to the last billed month would have made, had they known all that is known now."""
    cuts: list[Cut] = []
    closing_days = _closing_days(point)
    for old in billed:
        reach = old.reach or old.period.last
        for month in Period(old.period.first, reach).months():
            first = cuts[-1].period.last + DAY if cuts else billed[0].period.first
            last = _end_in(month, point, old, first=first, read=closing_days.get(month))
            if last and first <= last:
                is_cut_short = last == point.end and last < reach
                closed_by = old.closed_by if is_cut_short or month == month_of(reach) else ClosedBy.CYCLE
                cuts.append(Cut(Period(first, last), closed_by, old.cycle_months, reach if is_cut_short else None))
    return cuts


def _end_in(month: date, point: Point, old: Cut, *, first: date, read: date | None) -> date | None:
    """An end that has lost its reading stays, so that rating names what is missing."""
    reach = old.reach or old.period.last
    closes = month == month_of(reach)
    if point.end and point.end <= min(reach, month_end(month)):
        return point.end
    if closes and (old.closed_by == ClosedBy.CLERK or read is None):
        return reach
    if closes and old.closed_by == ClosedBy.CONTRACT:
        return read
    return read if old.cycle_months and _is_due(point, first, month, old.cycle_months) else None


def _closing_days(point: Point) -> dict[date, date]:
    """By month, the contract's last day on which the state of every meter is known."""
    found = {}
    known = [(meter, _days_known(meter)) for meter in point.meters]
    for day in sorted(reading_days(point)):
        working = (days for meter, days in known if meter.installed_on <= day <= (meter.removed_on or date.max))
        if day <= (point.end or date.max) and all(day in days for days in working):
            found[month_of(day)] = day
    return found


def _days_known(meter: Meter) -> set[date]:
    return {mark.day for mark in marks_of(meter)}


def reading_days(point: Point) -> set[date]:
    """The days on which a period may end."""
    days = set()
    for meter in point.meters:
        days |= {reading.day for reading in meter.readings}
        days |= {estimate.last for estimate in meter.estimates if _closes_its_month(estimate, meter)}
        if meter.removed_on and meter.removed_on == point.end:
            days.add(meter.removed_on)
    return days


def _closes_its_month(estimate: Estimate, meter: Meter) -> bool:
    """Unless the meter turns out to have been read that month after all."""
    days = Period(max(estimate.first, month_of(estimate.last)), estimate.last)
    return estimate.cause == "no_access" and not any(reading.day in days for reading in meter.readings)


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
