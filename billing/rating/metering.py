"""From readings to the volume of a period."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from billing.rating.blocked import Blocked, Cause
from billing.rating.dials import Mark, marks_between, share_of
from billing.rating.facts import Estimate, Meter, Point
from billing.rating.usage import Curve, MeterUse, Peak, Usage
from common.days import DAY, Period
from common.money import to_whole, trimmed
from common.polish.phrases import Phrase, phrase
from tariffs.pricelist import Version


@dataclass(frozen=True)
class Run:
    """One meter's marks over its days in a period, the opening one first."""

    meter: Meter
    days: Period
    marks: tuple[Mark, ...]

    @property
    def faults(self) -> list[Estimate]:
        return [
            estimate
            for estimate in self.meter.estimates
            if estimate.cause == "unrecorded" and self.days.clipped(estimate.first, estimate.last)
        ]

    def share(self, quantity: int, fault: Estimate, days: Period) -> int:
        return share_of(quantity, Period(fault.first, fault.last), days, without=self.meter.suspended)

    def dial_m3(self, through: date) -> int:
        return sum(mark.gain or 0 for mark in self.marks[1:] if mark.day <= through)

    def m3(self, through: date) -> int:
        days = self.days.clipped(None, through)
        if days is None:
            return 0
        unrecorded = sum(self.share(fault.m3, fault, days) for fault in self.faults)
        return to_whole((self.dial_m3(through) + unrecorded) * (self.meter.volume_factor or 1))


@dataclass(frozen=True)
class Measurement:
    usage: Usage
    runs: tuple[Run, ...]

    @property
    def is_estimated(self) -> bool:
        return any(run.marks[-1].estimate or run.faults for run in self.runs)

    @property
    def meters(self) -> tuple[MeterUse, ...]:
        return tuple(
            MeterUse(
                serial=run.meter.serial,
                first_day=run.days.first,
                opening=run.marks[0].reading,
                closing=run.marks[-1].reading,
                m3=run.m3(run.days.last),
            )
            for run in self.runs
        )

    def steps(self, version: Version) -> Iterator[Phrase]:
        for run in self.runs:
            yield from _run_steps(run, version)
        if len(self.runs) > 1:
            yield phrase("All meters together: %(m3)s m³.", m3=self.usage.m3)


def measure(point: Point, period: Period) -> Measurement:
    systems = [
        [_run(meter, days) for meter in system if (days := period.clipped(meter.installed_on, meter.removed_on))]
        for system in point.systems
    ]
    runs = tuple(run for system in systems for run in system)
    if not runs:
        raise Blocked(Cause.NO_METER, phrase("The point has no meter in %(period)s.", period=period))
    usage = Usage(
        tuple(_curve(system) for system in systems if system),
        tuple(unmetered for run in runs for unmetered in _unmetered_kwh(run)),
        tuple(peak for run in runs for peak in _peaks(run)),
        closes_on_reading=all(run.marks[-1].reading.kind != "estimate" for run in runs),
    )
    return Measurement(usage, runs)


def _run(meter: Meter, days: Period) -> Run:
    run = Run(meter, days, tuple(marks_between(meter, days.eve, days.last)))
    needed = [(days.eve, Cause.OPENING_READING), (days.last, Cause.NO_READING)]
    needed += [(day, Cause.OPENING_READING) for fault in run.faults for day in (fault.first - DAY, fault.last)]
    for day, cause in needed:
        if marks_between(meter, day, day):
            continue
        if day in meter.held_days:
            raise held_reading(meter, day)
        reason = phrase("Meter %(meter)s has no reading for %(day)s.", meter=meter.serial, day=day)
        raise Blocked(cause, reason, key=meter.key, day=day)
    for before, mark in pairwise(run.marks):
        if mark.gain is None:
            reason = phrase(
                "Meter %(meter)s falls from %(before)s to %(after)s on %(day)s.",
                meter=meter.serial,
                before=before.reading.value,
                after=mark.reading.value,
                day=mark.day,
            )
            raise Blocked(Cause.WRONG_READING, reason, key=meter.key, day=mark.day)
    return run


def held_reading(meter: Meter, day: date) -> Blocked:
    reason = phrase("The reading of meter %(meter)s for %(day)s is held for review.", meter=meter.serial, day=day)
    return Blocked(Cause.HELD_READING, reason, key=meter.key, day=day)


def _curve(system: list[Run]) -> Curve:
    first, last = system[0].days.eve, system[-1].days.last
    known = {first: False, last: False}
    for run in system:
        for mark in run.marks[1:]:
            if mark.reading.kind != "estimate":
                known[mark.day] = known.get(mark.day, False) or mark.reading.kind == "recorder"
    return tuple((day, sum(run.m3(day) for run in system), known[day]) for day in sorted(known))


def _unmetered_kwh(run: Run) -> Iterator[tuple[Period, int]]:
    for fault in run.faults:
        if fault.kwh and (days := run.days.clipped(fault.first, fault.last)):
            yield days, run.share(fault.kwh, fault, days)


def _peaks(run: Run) -> Iterator[Peak]:
    for before, mark in pairwise(run.marks):
        reading = mark.reading
        if reading.max_hourly_kwh is not None or reading.max_hourly_m3 is not None:
            yield Peak(Period(before.day + DAY, mark.day), reading.max_hourly_kwh, reading.max_hourly_m3)


def _run_steps(run: Run, version: Version) -> Iterator[Phrase]:
    meter, opening, closing = run.meter, run.marks[0], run.marks[-1]
    dial_m3 = run.dial_m3(run.days.last)
    values = {"meter": meter.serial, "opening": opening.reading.value, "closing": closing.reading.value, "m3": dial_m3}
    if run.faults:
        step = phrase("Meter %(meter)s measured %(m3)s m³ on the days when it worked.", **values)
    elif dial_m3 == closing.reading.value - opening.reading.value:
        step = phrase("Meter %(meter)s: %(closing)s − %(opening)s = %(m3)s m³.", **values)
    else:
        step = phrase(
            "Meter %(meter)s passed zero: %(closing)s + %(turn)s − %(opening)s = %(m3)s m³.",
            turn=dial_m3 - closing.reading.value + opening.reading.value,
            **values,
        )
    yield step.citing(version.clause("volume"))
    if opening.reading.kind == "estimate" and closing.reading.kind != "estimate":
        yield phrase("The opening state was an estimate; this real reading settles it.")
    if closing.lowered:
        yield phrase(
            "The next real reading was below the estimate, so the use between the real readings is shared by days."
        ).citing(version.clause("estimate"))
    elif closing.estimate and closing.estimate.cause == "no_access":
        yield closing.estimate.working.citing(version.clause("estimate"))
    for fault in run.faults:
        yield fault.working.citing(version.clause("unrecorded"))
        stretch = Period(fault.first, fault.last)
        if run.days.shared_days(stretch) < stretch.days:
            yield phrase(
                "%(days)s of its %(whole)s days fall in this period: %(quantity)s %(unit)s.",
                days=run.days.shared_days(stretch),
                whole=stretch.days,
                quantity=run.share(fault.kwh or fault.m3, fault, run.days),
                unit="kWh" if fault.kwh else "m³",
            )
    yield from _suspension_steps(run)
    if meter.volume_factor:
        yield phrase(
            "In normal conditions, with the volume factor %(factor)s: %(m3)s m³.",
            factor=trimmed(meter.volume_factor),
            m3=run.m3(run.days.last),
        ).citing(version.clause("volume"))


def _suspension_steps(run: Run) -> Iterator[Phrase]:
    estimates = {(each.first, each.last) for mark in run.marks[1:] if (each := mark.estimate)}
    estimates |= {(fault.first, fault.last) for fault in run.faults}
    for stretch in run.meter.suspended:
        days = run.days.clipped(stretch.first, stretch.last)
        if days and any(days.clipped(*estimated) for estimated in estimates):
            yield phrase("Supply was suspended in %(days)s, so no gas is estimated for those days.", days=days)
