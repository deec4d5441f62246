"""One meter's known states in order, real and estimated, each with the m³ since the one before."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from fractions import Fraction
from operator import attrgetter

from billing.rating.facts import Estimate, Meter, Reading
from common.days import DAY, Period
from common.money import to_whole
from customers.dial import advance


@dataclass(frozen=True, slots=True)
class Mark:
    """`gain` is None after a fall. `lowered` says that a later real reading cut this estimate down."""

    reading: Reading
    gain: int | None = 0
    estimate: Estimate | None = None
    lowered: bool = False

    @property
    def day(self) -> date:
        return self.reading.day


def marks_of(meter: Meter) -> list[Mark]:
    return marks_between(meter, date.min, date.max)


def marks_between(meter: Meter, first: date, last: date) -> list[Mark]:
    if "marks" not in meter.memo:
        meter.memo["marks"] = _marks(meter)
    marks, day = meter.memo["marks"], attrgetter("day")
    return marks[bisect_left(marks, first, key=day) : bisect_right(marks, last, key=day)]


def _marks(meter: Meter) -> list[Mark]:
    real = real_readings(meter)
    marks = [Mark(real[0])]
    unread = [estimate for estimate in meter.estimates if estimate.cause == "no_access"]
    for before, after in zip(real, [*real[1:], None], strict=True):
        room = advance(before.value, after.value, digits=meter.digits, rolled_over=after.rolled_over) if after else None
        between = [each for each in unread if before.day < each.last < (after.day if after else date.max)]
        estimated = list(_estimated_marks(meter, before, after, room, between)) if between else []
        marks += estimated
        if after:
            marks.append(Mark(after, None if room is None else room - sum(mark.gain or 0 for mark in estimated)))
    for fault in meter.estimates:
        if fault.cause == "unrecorded":
            marks = list(_without_faulty_gains(marks, fault))
    return marks


def real_readings(meter: Meter) -> list[Reading]:
    by_day = {meter.installed_on - DAY: Reading(meter.installed_on - DAY, meter.initial_reading, "initial")}
    if meter.replaces:
        # An exchange happens during a day, so unless it was read again that day the new meter ends it as fitted.
        by_day[meter.installed_on] = Reading(meter.installed_on, meter.initial_reading, "initial")
    by_day |= {reading.day: reading for reading in meter.readings}
    if meter.removed_on and meter.final_reading is not None:
        same_day = by_day.get(meter.removed_on, Reading(meter.removed_on, 0))
        by_day[meter.removed_on] = replace(same_day, value=meter.final_reading, kind="final")
    return [by_day[day] for day in sorted(by_day)]


def _estimated_marks(
    meter: Meter, before: Reading, after: Reading | None, room: int | None, estimates: list[Estimate]
) -> Iterator[Mark]:
    """Estimates between two real readings. One that overshoots the later reading takes its days' share instead."""
    used, day = 0, before.day
    for estimate in estimates:
        days = Period(day + DAY, estimate.last)
        supplied = days.days_outside(meter.suspended)
        gain = to_whole(Fraction(estimate.m3 * supplied, Period(estimate.first, estimate.last).days))
        lowered = False
        if after and room is not None and used + gain > room:
            to_reading = Period(days.first, after.day).days_outside(meter.suspended)
            gain, lowered = to_whole(Fraction((room - used) * supplied, to_reading)), True
        used, day = used + gain, estimate.last
        yield Mark(Reading(day, (before.value + used) % 10**meter.digits, "estimate"), gain, estimate, lowered)


def _without_faulty_gains(marks: list[Mark], fault: Estimate) -> Iterator[Mark]:
    stretch = Period(fault.first, fault.last)
    for mark in marks:
        yield replace(mark, gain=0, estimate=fault) if mark.day in stretch else mark


def share_of(quantity: int, stretch: Period, part: Period, *, without: Sequence[Period] = ()) -> int:
    """A part's share of a quantity by days, rounded so that all parts add up to it. Days `without` forfeit theirs."""

    def through(day: date) -> int:
        so_far = stretch.clipped(None, day)
        return to_whole(Fraction(quantity * so_far.days_outside(without), stretch.days)) if so_far else 0

    return through(part.last) - through(part.eve)
