"""Use for days that no reading accounts for: estimates, the ladder for unrecorded use, and forecasts."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from billing.rating.blocked import Blocked, Cause
from billing.rating.conversion import latest_published
from billing.rating.dials import marks_of, real_readings, share_of
from billing.rating.engine import rate_usage
from billing.rating.facts import Estimate, Meter, Point
from billing.rating.rates import slices_of, stretches
from billing.rating.results import Bill
from billing.rating.usage import Usage
from common.days import DAY, GAS_DAY_START, MIDNIGHT, Period, add_months, month_end
from common.money import to_whole, trimmed
from common.polish.phrases import Phrase, phrase
from customers.dial import advance
from tariffs.pricelist import NotInTariff

Leg = tuple[Period, int]


@dataclass(frozen=True)
class Adjustment:
    """A clerk's factor for the season or other documented circumstances."""

    factor: Decimal
    reason: str


@dataclass(frozen=True, kw_only=True)
class Agreed:
    """A quantity that the contract puts in place of the tariff's methods: in m³ as the dial counts them, or in kWh."""

    quantity: int
    reason: str
    in_kwh: bool = False


def measured_legs(system: Sequence[Meter]) -> list[Leg]:
    """The dial's m³ between neighbouring real readings, where the meter worked."""
    legs = []
    for meter in system:
        faults = [Period(each.first, each.last) for each in meter.estimates if each.cause == "unrecorded"]
        for before, after in pairwise(real_readings(meter)):
            days = Period(before.day + DAY, after.day)
            m3 = advance(before.value, after.value, digits=meter.digits, rolled_over=after.rolled_over)
            if m3 is not None and after.kind != "initial" and not any(days.shared_days(fault) for fault in faults):
                legs.append((days, m3))
    return legs


def _own_legs(point: Point, system: Sequence[Meter]) -> list[Leg]:
    first, last = point.start if point.is_taken_over else date.min, point.end or date.max
    return [(days, m3) for days, m3 in measured_legs(system) if first <= days.first and days.last <= last]


def measured_in(legs: Sequence[Leg], days: Period, *, without: Sequence[Period] = ()) -> Fraction | None:
    """None unless every one of the days was really measured. No gas passed on the days `without` supply."""
    inside = [(leg, m3) for leg, m3 in legs if leg.first <= days.last and days.first <= leg.last]
    reached = days.eve
    for leg, _ in sorted(inside):
        if leg.eve <= reached:
            reached = max(reached, leg.last)
    if reached < days.last:
        return None
    return sum((m3 * _part_of(leg, days, without) for leg, m3 in inside), Fraction(0))


def _part_of(leg: Period, days: Period, without: Sequence[Period]) -> Fraction:
    shared = Period(max(leg.first, days.first), min(leg.last, days.last))
    return Fraction(shared.days_outside(without), leg.days_outside(without) or 1)


def _comparable(
    legs: Sequence[Leg], days: Period, billed: Sequence[Period], suspended: Sequence[Period]
) -> tuple[Fraction, Phrase] | None:
    """The daily average of the same dates a year earlier, else of the last measured period, times the days.

    Days without supply say nothing of use. Those among `days` are taken off later, so a late record of them counts.
    """
    earlier = [period for period in (*(leg for leg, _ in legs), *billed) if period.last < days.first]
    # The latest to end; of those that end together, the whole billing period before a part of it.
    latest_first = sorted(earlier, key=lambda period: (period.last, period.days), reverse=True)
    for like in (days.year_earlier(), *latest_first):
        supplied = like.days_outside(suspended)
        if supplied and (m3 := measured_in(legs, like, without=suspended)) is not None:
            return m3 * days.days / supplied, phrase(
                "the daily average of %(like)s (%(m3)s m³ ÷ %(like_days)s) × the number of days (%(days)s)",
                like=like,
                m3=to_whole(m3),
                like_days=supplied,
                days=days.days,
            )
    return None


def _adjusted(m3: Fraction, method: Phrase, adjustment: Adjustment | None) -> tuple[int, Phrase]:
    if adjustment is None:
        return to_whole(m3), method
    words = phrase(
        "%(method)s, × %(factor)s (%(reason)s)",
        method=method,
        factor=trimmed(adjustment.factor),
        reason=adjustment.reason,
    )
    return to_whole(m3 * Fraction(adjustment.factor)), words


def _system_of(point: Point, meter: Meter) -> tuple[Meter, ...]:
    return next(system for system in point.systems if any(each.serial == meter.serial for each in system))


def unread_days(meter: Meter, through: date) -> Period | None:
    """The days since the meter's last known state."""
    known = max((mark.day for mark in marks_of(meter) if mark.day <= through), default=through)
    return Period(known + DAY, through) if known < through else None


def for_no_access(
    point: Point, meter: Meter, days: Period, *, billed: Sequence[Period] = (), adjustment: Adjustment | None = None
) -> Estimate:
    found = _comparable(_own_legs(point, _system_of(point, meter)), days, billed, point.suspended)
    if found is None:
        reason = phrase("Meter %(meter)s has no measured period to estimate from.", meter=meter.serial)
        raise Blocked(Cause.NO_HISTORY, reason, key=meter.key, day=days.last)
    m3, method = _adjusted(*found, adjustment)
    working = phrase(
        "The meter could not be read. Estimate for %(days)s: %(method)s = %(m3)s m³.", days=days, method=method, m3=m3
    )
    return Estimate(cause="no_access", first=days.first, last=days.last, m3=m3, working=working)


def for_unrecorded(
    point: Point,
    meter: Meter,
    days: Period,
    *,
    billed: Sequence[Period] = (),
    adjustment: Adjustment | None = None,
    can_wait: bool = True,
) -> Estimate:
    """The first rung of the tariff's ladder that has its data."""
    legs = [leg for leg in _own_legs(point, _system_of(point, meter)) if not leg[0].shared_days(days)]
    slices = slices_of(point, days)
    rung, found = 1, None
    if (m3 := measured_in(legs, days.year_earlier())) is not None:
        found = m3, phrase("the use of the same period a year earlier, %(like)s", like=days.year_earlier())
    elif slices[-1].version.rules.unrecorded_second_rung == "daily_average":
        rung, found = 2, _comparable(legs, days, billed, point.suspended)
    else:
        rung, found = 2, _next_period(point, legs, days)
        if found is None and can_wait and point.end != days.last:
            reason = phrase("The tariff takes the use of the next period, which is not measured yet.")
            raise Blocked(Cause.NO_HISTORY, reason, key=meter.key, day=days.last)
    quantities = {"m3": 0, "kwh": 0}
    if found:
        quantities["m3"], method = _adjusted(*found, adjustment)
    else:
        day_start = GAS_DAY_START if point.has_recorder else MIDNIGHT
        parts = [
            (part.hours(day_start), capacity) for part, capacity in stretches(slices, lambda each: each.terms.capacity)
        ]
        rung, quantities["kwh"] = 3, sum(hours * capacity for hours, capacity in parts)
        sums = " + ".join(f"{hours} h × {capacity} kWh/h" for hours, capacity in parts)
        method = phrase("hours × contracted capacity, %(sums)s", sums=sums)
    working = phrase(
        "Use in %(days)s was not recorded correctly. By the tariff's method "
        "no. %(rung)s it is %(method)s: %(quantity)s %(unit)s.",
        days=days,
        rung=rung,
        method=method,
        quantity=quantities["kwh"] or quantities["m3"],
        unit="kWh" if rung == 3 else "m³",
    )
    return Estimate(cause="unrecorded", first=days.first, last=days.last, working=working, **quantities)


def for_correction(
    point: Point, meter: Meter, days: Period, *, billed: Sequence[Period] = (), adjustment: Adjustment | None = None
) -> Estimate:
    """For billed days whose correction no reading can give."""
    legs = [leg for leg in _own_legs(point, _system_of(point, meter)) if not leg[0].shared_days(days)]
    found = _comparable(legs, days, billed, point.suspended)
    if found is None:
        reason = phrase("Meter %(meter)s has no measured period to estimate from.", meter=meter.serial)
        raise Blocked(Cause.NO_HISTORY, reason, key=meter.key, day=days.last)
    m3, method = _adjusted(*found, adjustment)
    working = phrase(
        "Readings cannot give the correction for %(days)s, so the use is %(method)s = %(m3)s m³.",
        days=days,
        method=method,
        m3=m3,
    )
    return Estimate(cause="unrecorded", first=days.first, last=days.last, m3=m3, working=working)


def as_agreed(cause: str, days: Period, agreed: Agreed) -> Estimate:
    values = {"quantity": agreed.quantity, "unit": "kWh" if agreed.in_kwh else "m³"}
    basis = phrase("%(quantity)s %(unit)s, as agreed under the contract (%(reason)s)", reason=agreed.reason, **values)
    if cause == "no_access":
        working = phrase("The meter could not be read. Use in %(days)s is %(basis)s.", days=days, basis=basis)
    else:
        working = phrase("Use in %(days)s was not recorded correctly. It is %(basis)s.", days=days, basis=basis)
    m3, kwh = (0, agreed.quantity) if agreed.in_kwh else (agreed.quantity, 0)
    return Estimate(cause=cause, first=days.first, last=days.last, m3=m3, kwh=kwh, working=working)


def _next_period(point: Point, legs: Sequence[Leg], days: Period) -> tuple[Fraction, Phrase] | None:
    closing_month = Period.month(add_months(days.last, point.cycle_months))
    last = max((leg.last for leg, _ in legs if leg.last in closing_month or leg.last == point.end), default=None)
    if last is None or not days.last < last <= month_end(closing_month.last):
        return None
    following = Period(days.last + DAY, last)
    m3 = measured_in(legs, following)
    if m3 is None:
        return None
    lengths = range(28 * point.cycle_months, 31 * point.cycle_months + 1)
    if days.days in lengths and following.days in lengths:
        return m3, phrase("the use measured in the next period, %(like)s", like=following)
    return m3 * days.days / following.days, phrase(
        "the use measured in the next period, %(like)s, for %(days)s of its %(like_days)s days",
        like=following,
        days=days.days,
        like_days=following.days,
    )


def forecast(point: Point, days: Period, *, billed: Sequence[Period] = (), m3: int | None = None) -> Bill:
    """A bill for expected use: the clerk's figure, else a comparable period's, else the contract's."""
    last = slices_of(point, days)[-1]
    try:
        last.version.check_forecasts(last.group)
    except NotInTariff as refusal:
        raise Blocked(Cause.TERMS, refusal.reason) from refusal
    factor, factor_step = latest_published(point, days.last)
    clause = last.version.clause("forecast")
    if m3 is None:
        m3, steps = _while_supplied(point, days, *_expected(point, days, billed, factor))
    elif m3 and not days.days_outside(point.suspended):
        raise Blocked(Cause.TERMS, phrase("Supply is suspended in %(days)s, so no gas can be forecast.", days=days))
    else:
        steps = [phrase("Expected use, as agreed: %(m3)s m³.", m3=m3)]
    steps = [*(step.citing(clause) for step in steps), factor_step]
    return rate_usage(point, days, Usage.even(days, m3), factor, basis="forecast", steps=steps)


def _while_supplied(point: Point, days: Period, m3: int, steps: list[Phrase]) -> tuple[int, list[Phrase]]:
    supplied = days.days_outside(point.suspended)
    if supplied == days.days:
        return m3, steps
    m3 = share_of(m3, days, days, without=point.suspended)
    values = {"supplied": supplied, "days": days.days, "m3": m3}
    step = phrase("Supply is suspended, so only %(supplied)s of the %(days)s days count: %(m3)s m³.", **values)
    return m3, [*steps, step]


def _expected(point: Point, days: Period, billed: Sequence[Period], factor: Decimal) -> tuple[int, list[Phrase]]:
    working = [system for system in point.systems if days.clipped(system[0].installed_on, system[-1].removed_on)]
    like = [(system[-1], _comparable(_own_legs(point, system), days, billed, point.suspended)) for system in working]
    found = [(meter, each) for meter, each in like if each]
    if found and len(found) == len(working):
        parts = [(to_whole(m3 * Fraction(meter.volume_factor or 1)), method) for meter, (m3, method) in found]
        steps = [phrase("Expected use: %(method)s = %(m3)s m³.", method=method, m3=m3) for m3, method in parts]
        return sum(m3 for m3, _ in parts), steps
    annual_kwh = point.terms_on(days.last).annual_kwh
    if annual_kwh is None:
        raise Blocked(Cause.TERMS, phrase("A forecast needs a measured period, or a yearly quantity in the contract."))
    m3 = to_whole(Fraction(annual_kwh * days.days, 365) / Fraction(factor))
    method = phrase("the contract's %(kwh)s kWh a year, for %(days)s of 365 days", kwh=annual_kwh, days=days.days)
    return m3, [phrase("Expected use: %(method)s = %(m3)s m³.", method=method, m3=m3)]
