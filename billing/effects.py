"""Which billed periods a changed record reaches, and what it does to them."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.contrib import messages
from django.db.models import Q
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext as _

from billing import corrections
from billing.loading import Reference
from billing.models import BilledPeriod, Fix
from billing.rating.fixes import Choice
from billing.rerating import Review, left_out, why_undecided
from common import access, bulk
from common.admin.blocks import link, record_url, url_of
from common.consequences import Effect, Probe
from common.wording import say
from customers.models import Customer, Estimate, Meter, OverrunWaiver, Point, Reading, Terms
from tariffs.models import CalorificValue, GroupOffer, TariffVersion, VatRate

POINTS_PER_PART = 500
FIXES_MADE_AT_ONCE = 200


def probe_for(records: Sequence[Any]) -> Probe:
    keys = _reached_points(records)

    def probe() -> list[Effect]:
        found: list[Effect] = []
        reference = Reference() if keys else None
        for part in bulk.chunks(keys, POINTS_PER_PART):
            points = list(Point.objects.filter(pk__in=part).select_related("customer"))
            reviews = corrections.reviews_of(points, reference or Reference(), today=timezone.localdate())
            found += [effect for each in reviews for effect in _effects(each)]
        return found

    return probe


def _reached_points(records: Sequence[Any]) -> list[int]:
    """The points with a billed period that the records could bear on."""
    open_to_change = BilledPeriod.objects.filter(settled_by=None).order_by().values_list("point", "last_day")
    since: dict[int, date] = {}
    reached = set()
    wide: dict[tuple[str, Any], date] = {}
    for record in records:
        if own := _own_point(record):
            since[own[0]] = min(own[1], since.get(own[0], date.max))
        elif shared := _shared(record):
            wide[shared[0]] = min(shared[1], wide.get(shared[0], date.max))
    if since:
        found = bulk.matching(open_to_change.filter(last_day__gte=min(since.values())), "point", since)
        reached |= {key for key, last_day in found if last_day >= since[key]}
    for (kind, value), day in wide.items():
        reached |= set(
            open_to_change.filter(_users_of(kind, value), last_day__gte=day).values_list("point", flat=True).distinct()
        )
    return sorted(reached)


def _own_point(record: Any) -> tuple[int, date] | None:
    match record:
        case Reading():
            return record.meter.point_id, record.date
        case Estimate():
            return record.meter.point_id, record.first_day
        case Meter() | Terms() | OverrunWaiver():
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
        case VatRate():
            return ("all", None), record.valid_from
    return None


def _users_of(kind: str, value: Any) -> Q:
    if kind == "tariff":
        terms = Terms.objects.filter(Q(tariff=value) | Q(second_tariff=value) | Q(distribution_tariff=value))
        return Q(point__in=terms.values("point"))
    return Q(point__calorific_area=value) if kind == "area" else Q()


def _effects(review: Review) -> list[Effect]:
    point = review.book.point

    def effect(billed: BilledPeriod, **values: Any) -> Effect:
        return Effect(
            seller_id=point.customer.seller_id,
            invoice_id=billed.invoice_id,
            number=billed.invoice.number or "",
            customer_id=point.customer_id,
            customer=point.customer.name,
            point=point.code,
            period=billed.period,
            before=billed.net,
            **values,
        )

    effects = [effect(billed, after=None, note=say(blocked.reason)) for billed, blocked in review.blocked]
    choice = review.automatic or Choice.ALL
    for each in review.periods:
        note = left_out(each, choice) if review.automatic else why_undecided(is_barred=each.gap.is_barred)
        effects.append(effect(each.billed, after=each.billed.net + each.correction(choice), note=note))
    return effects


def prepare_corrections(request: Any, effects: Sequence[Effect]) -> None:
    keys = sorted({effect.customer_id for effect in effects})
    for customer in Customer.objects.filter(pk__in=keys[:FIXES_MADE_AT_ONCE]):
        corrections.refresh(customer, today=timezone.localdate())
    # The rest get their drafts when they are opened or issued.
    Fix.objects.bulk_create(
        [Fix(customer_id=key, state=Fix.State.READY) for key in keys[FIXES_MADE_AT_ONCE:]], ignore_conflicts=True
    )
    fixes = list(access.limit(Fix.objects.filter(customer__in=keys[:2]), request.user))
    address = record_url(fixes[0]) if len(keys) == 1 and fixes else url_of(Fix)
    messages.warning(
        request, format_html("{} {}", _("Issued invoices need correcting."), link(address, _("Review the corrections")))
    )
