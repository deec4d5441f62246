"""Which billed periods a changed record reaches, and what it does to them."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.contrib import messages
from django.db.models import F, Q, QuerySet
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext as _

from billing import corrections
from billing.corrections import differences
from billing.corrections.rerating import WRONG_BUYER, Review, left_out, why_undecided, why_waiting
from billing.models import BilledPeriod, Difference, Fix
from billing.rating.fixes import Choice
from common.admin.blocks import link, record_url, url_of
from common.consequences import Effect, Probe
from common.days import month_of
from common.db import bulk
from common.polish.wording import say
from customers.models import Contract, Customer, Estimate, Meter, OverrunWaiver, Point, Reading, Terms
from tariffs.models import CalorificValue, GroupOffer, IndexValue, TariffGroup, TariffVersion, VatRate

FIXES_MADE_AT_ONCE = 200


def probe_for(records: Sequence[Any]) -> Probe:
    """Each look also records what it finds, so that whatever is saved is never left unflagged."""
    keys = _reached_points(records)
    owners = set(bulk.matching(Contract.objects.values_list("customer", flat=True), "point", keys))

    def probe() -> list[Effect]:
        return [
            effect
            for found in differences.looking_at(keys, today=timezone.localdate(), also=owners)
            for effect in _effects(found)
        ]

    return probe


def _reached_points(records: Sequence[Any]) -> list[int]:
    """The points with a billed period that the records could bear on."""
    since: dict[int, date] = dict.fromkeys(_also_concerned(records), date.min)
    wide: dict[tuple[str, Any], date] = {}
    for record in records:
        if own := _own_point(record):
            since[own[0]] = min(own[1], since.get(own[0], date.max))
        elif shared := _shared(record):
            wide[shared[0]] = min(shared[1], wide.get(shared[0], date.max))
    reached = _reached_by_own(since) if since else set()
    for (kind, value), day in wide.items():
        users = _open_to_change().filter(_users_of(kind, value)).values_list("point", flat=True).distinct()
        reached |= {*users.filter(last_day__gte=month_of(day)), *users.filter(difference__isnull=False)}
    return sorted(reached)


def _open_to_change() -> QuerySet[BilledPeriod]:
    return BilledPeriod.objects.filter(settled_by=None).order_by()


def _reached_by_own(since: dict[int, date]) -> set[int]:
    """A day also bears on the period that closed earlier in its month, and on an estimate that it may settle."""
    held = Reading.objects.exclude(hold="").order_by().values_list("meter__point", "date")
    for key, day in held:  # the change may release one
        if key in since:
            since[key] = min(since[key], day)
    periods = _open_to_change().values_list("point", "last_day")
    recent = bulk.matching(periods.filter(last_day__gte=month_of(min(since.values()))), "point", since)
    estimated = Estimate.objects.filter(last_day=F("meter__point__contracts__billed_until")).order_by()
    return (
        {key for key, last_day in recent if last_day >= month_of(since[key])}
        | (since.keys() & estimated.values_list("meter__point", flat=True))
        | (since.keys() & Difference.objects.values_list("billed__point", flat=True))
    )


def _also_concerned(records: Sequence[Any]) -> set[int]:
    """The point that a meter is leaving, and those whose individual price rests on a customer's other points."""
    meters = [record.pk for record in records if isinstance(record, Meter) and record.pk]
    found = set(bulk.matching(Meter.objects.values_list("point", flat=True), "pk", meters))
    agreed = [record for record in records if isinstance(record, Point | Contract | Terms)]
    customers = {record.customer_id for record in agreed if not isinstance(record, Terms)}
    points = {own[0] for record in agreed if (own := _own_point(record))}
    customers |= set(bulk.matching(Contract.objects.values_list("customer", flat=True), "point", points))
    individual = Terms.objects.exclude(individual_price=None).order_by().values_list("point", flat=True)
    return found | set(bulk.matching(individual, "contract__customer", customers))


def _own_point(record: Any) -> tuple[int, date] | None:
    match record:
        case Reading():
            return record.meter.point_id, record.date
        case Estimate():
            return record.meter.point_id, record.first_day
        case Meter() | Contract() | Terms() | OverrunWaiver() if record.point_id:
            return record.point_id, date.min
        case Point() if record.pk:
            return record.pk, date.min
    return None


def _shared(record: Any) -> tuple[tuple[str, Any], date] | None:
    match record:
        case CalorificValue():
            return ("area", record.area), record.month
        case TariffVersion() | GroupOffer():
            return ("tariff", record.tariff_id), record.valid_from
        case IndexValue():
            return ("index", record.index.casefold()), record.date
        case VatRate():
            return ("all", None), record.valid_from
    return None


def _users_of(kind: str, value: Any) -> Q:
    if kind in ("tariff", "index"):
        indexed = TariffGroup.objects.filter(index__iexact=value).values("version__tariff") if kind == "index" else None
        keys: Any = [value] if indexed is None else indexed
        terms = Terms.objects.filter(Q(tariff__in=keys) | Q(second_tariff__in=keys) | Q(distribution_tariff__in=keys))
        return Q(point__in=terms.values("point"))
    return Q(point__calorific_area=value) if kind == "area" else Q()


def _effects(review: Review) -> list[Effect]:
    customer = review.book.contract.customer

    def effect(billed: BilledPeriod, **values: Any) -> Effect:
        return Effect(
            seller_id=customer.seller_id,
            invoice_id=billed.invoice_id,
            number=billed.invoice.number or "",
            customer_id=customer.pk,
            customer=customer.name,
            point=review.book.point.code,
            period=billed.period,
            before=billed.net,
            **values,
        )

    effects = [effect(billed, after=None, note=say(blocked.reason)) for billed, blocked in review.blocked]
    choice = review.automatic or Choice.ALL
    for each in review.periods:
        note = left_out(each, choice) if review.automatic else why_undecided(is_barred=each.gap.is_barred)
        if review.inherited:
            note = why_waiting(review)
        elif each.is_recut:
            note = f"{say(each.cause).capitalize()}. {note}".strip()
        effects.append(effect(each.billed, after=each.billed.net + each.correction(choice), note=note))
    effects += [effect(billed, after=billed.net, note=str(WRONG_BUYER)) for billed in review.misaddressed]
    return effects


def prepare_corrections(request: Any, effects: Sequence[Effect]) -> None:
    keys = sorted({effect.customer_id for effect in effects})
    for customer in Customer.objects.filter(pk__in=keys[:FIXES_MADE_AT_ONCE]):
        corrections.refresh(customer, today=timezone.localdate())
    # The rest get their drafts when they are opened or issued.
    fixes = list(Fix.objects.filter(customer__in=keys[:2]))
    address = url_of(Fix)
    if len(keys) == 1 and fixes:
        is_plain = fixes[0].state == Fix.State.READY and fixes[0].net and not any(each.note for each in effects)
        address = record_url(fixes[0], "issue" if is_plain else "change")
    messages.warning(
        request, format_html("{} {}", _("Issued invoices need correcting."), link(address, _("Review the corrections")))
    )
