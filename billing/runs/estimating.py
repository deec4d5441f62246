"""Storing estimates: for a whole run, or for one meter at a clerk's word."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef, Q
from django.db.models.functions import TruncMonth
from django.utils.translation import gettext as _

from billing.inputs.books import BillingState, load_state
from billing.rating import estimates, facts, schedule
from billing.rating.blocked import Blocked, Cause
from billing.rating.dials import real_readings
from common.days import Period
from common.db import bulk
from common.errors import Refusal
from common.polish import formatting
from common.polish.wording import say
from common.scope import everyone
from customers.models import Contract, Estimate, Meter, Reading
from customers.models.contract import next_start
from customers.readings import recheck_held_readings


def _stored(meter_id: int, estimate: facts.Estimate) -> Estimate:
    return Estimate(
        meter_id=meter_id,
        cause=estimate.cause,
        first_day=estimate.first,
        last_day=estimate.last,
        m3=estimate.m3,
        kwh=estimate.kwh,
        working=estimate.working.to_json(),
    )


@everyone()
def drop_overtaken(customer_ids: Sequence[int]) -> None:
    """An estimate that is not invoiced yet gives way to a real reading from its month on.

    A contract's last day needs its own state, so there no later reading will do.
    """
    later = Reading.objects.filter(meter=OuterRef("meter"), hold="", date__gte=OuterRef("month")).filter(
        date__gte=OuterRef("first_day")
    )
    own = Contract.objects.filter(customer__in=customer_ids)
    day, of_point = OuterRef("last_day"), Q(point=OuterRef("meter__point"))
    holding = own.alias(following=next_start()).filter(of_point, Q(following=None) | Q(following__gt=day))
    unbilled = holding.filter(Q(billed_until=None) | Q(billed_until__lt=day), start_date__lte=day)
    waiting = Estimate.objects.filter(
        Exists(unbilled), cause=Estimate.Cause.NO_ACCESS, meter__point__in=own.values("point")
    )
    goes_on = Exists(unbilled.filter(Q(end_date=None) | Q(end_date__gt=day)))
    is_overtaken = Exists(later.filter(date__lte=day)) | (Exists(later) & goes_on)
    waiting.annotate(month=TruncMonth("last_day")).filter(is_overtaken).delete()


def estimate_unread(books: Sequence[BillingState], month: date, *, user: Any) -> dict[int, Blocked]:
    """Estimates each meter that keeps its point from being billed. Returns, by point, why that could not be done."""
    new, failed = [], {}
    for book in books:
        try:
            new += _estimates_for(book, month)
        except Blocked as blocked:
            failed[book.point.pk] = blocked
    bulk.insert_with_history(new, user=user)
    return failed


def _estimates_for(book: BillingState, month: date) -> list[Estimate]:
    point, first, periods = book.facts, book.first_unbilled, book.periods
    closing_days = []
    try:
        for period in schedule.periods_due(point, first=first, month=month):
            closing_days.append(period.last)
            periods.append(period)
    except Blocked as blocked:
        if blocked.cause != Cause.NO_READING or blocked.day is None:
            raise
        closing_days.append(blocked.day)
    made = []
    for meter in point.meters:
        for day in closing_days:
            is_there = meter.installed_on <= day <= (meter.removed_on or date.max)
            if is_there and (days := estimates.unread_days(meter, day)):
                estimate = estimates.for_no_access(point, meter, days, billed=periods)
                meter = replace(meter, estimates=(*meter.estimates, estimate))
                made.append(_stored(meter.key, estimate))
    return made


def _meter_facts(meter: Meter, day: date) -> tuple[BillingState, facts.Meter]:
    book = load_state(meter.point.contract_on(day))
    return book, next(each for each in book.facts.meters if each.key == meter.pk)


def work_out_no_access(
    meter: Meter, *, through: date, adjustment: estimates.Adjustment | None, agreed: estimates.Agreed | None = None
) -> Estimate:
    book, fact = _meter_facts(meter, through)
    days = estimates.unread_days(fact, through)
    # Late news of a contract's end or of an exchange can leave a billed period's last day without a state.
    is_end = through == book.contract.end_date or any(period.last == through for period in book.periods)
    last_in_use = min(meter.removed_on or date.max, book.contract.end_date or date.max)
    if through > last_in_use or (through < book.first_unbilled and not is_end):
        raise Refusal(_("Choose a day that is not billed yet, while the contract and the meter are in use."))
    known = [*(reading.day for reading in fact.readings), *(each.last for each in fact.estimates)]
    if days is None or (not is_end and any(day > through for day in known)):
        raise Refusal(_("The meter's state is known for that day or a later one."))
    if agreed:
        return _stored(meter.pk, estimates.as_agreed(Estimate.Cause.NO_ACCESS, days, agreed))
    try:
        return _stored(
            meter.pk, estimates.for_no_access(book.facts, fact, days, billed=book.periods, adjustment=adjustment)
        )
    except Blocked as blocked:
        raise Refusal(say(blocked.reason)) from blocked


def work_out_unrecorded(
    meter: Meter,
    days: Period,
    *,
    adjustment: estimates.Adjustment | None,
    can_wait: bool,
    as_correction: bool = False,
    agreed: estimates.Agreed | None = None,
) -> Estimate:
    book, fact = _meter_facts(meter, days.first)
    known = {*(reading.day for reading in real_readings(fact)), *fact.held_days}
    for day in (days.eve, days.last):
        if day not in known:
            raise Refusal(
                _("Enter what the dial showed on %(day)s first, even if it was wrong.") % {"day": formatting.day(day)}
            )
    if any(days.clipped(each.first, each.last) for each in fact.estimates):
        raise Refusal(_("These days overlap another estimate."))
    if as_correction and days.last >= book.first_unbilled:
        raise Refusal(_("Only days that are already billed can be corrected."))
    if agreed:
        return _stored(meter.pk, estimates.as_agreed(Estimate.Cause.UNRECORDED, days, agreed))
    method = estimates.for_correction if as_correction else partial(estimates.for_unrecorded, can_wait=can_wait)
    try:
        estimate = method(book.facts, fact, days, billed=book.periods, adjustment=adjustment)
    except Blocked as blocked:
        raise Refusal(say(blocked.reason)) from blocked
    return _stored(meter.pk, estimate)


@transaction.atomic
def save_estimate(estimate: Estimate) -> None:
    estimate.save()
    recheck_held_readings([estimate.meter_id])
