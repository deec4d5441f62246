"""Ending one contract and starting the next on one reading."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from common.consequences import Effect, ImpactCheck
from common.days import DAY
from common.errors import Refusal
from common.polish import formatting
from common.polish.wording import say
from customers.contracts.saving import ContractChange, save_contracts
from customers.models import Contract, Customer, Meter, Point, Reading, Terms
from customers.readings import save_readings


@dataclass(frozen=True)
class Handover:
    """`ended` is None for a point that stood vacant, and `started` for one that now will."""

    day: date
    ended: Contract | None
    started: Contract | None
    readings: list[Reading]
    effects: list[Effect]


def meters_on(point: Point, day: date) -> QuerySet[Meter]:
    return point.meters.filter(Q(removed_on=None) | Q(removed_on__gt=day), installed_on__lte=day)


@transaction.atomic
def hand_over(
    point: Point,
    customer: Customer | None,
    day: date,
    reading: int | Mapping[str, int],
    *,
    terms: Terms | None = None,
    actor: Any = None,
    today: date | None = None,
) -> Handover:
    """`day` is the first without the old customer, and `reading` the dial on its eve: by serial, for several meters.

    Without `terms`, the new contract has the old one's tariff, capacity and kind of price.
    """
    watch, eve, today = ImpactCheck([point]), day - DAY, today or timezone.localdate()
    old = point.contract_on(eve)
    parties = Customer.objects.filter(pk__in=[old.customer_id, customer and customer.pk]).order_by("pk")
    list(parties.select_for_update(no_key=True, of=["self"]))
    if day <= old.start_date:
        raise Refusal(_("The contract began on %(day)s. Choose a later day.") % {"day": formatting.day(old.start_date)})
    ended = old if eve <= old.days.last else None
    if ended:
        ended.end_date = eve
    started = Contract(point=point, customer=customer, start_date=day) if customer else None
    changes = [ContractChange(ended)] if ended else []
    if started:
        changes.append(ContractChange(started, [terms or usual_terms(old, eve)]))
    if not changes:
        raise Refusal(_("The point has no contract then. Choose the new customer."))
    save_contracts(changes, actor=actor, today=today)
    readings = _readings(point, eve, reading)
    save_readings([each for each in readings if not each.pk], actor=actor, today=today)
    if falls := [say(each.hold_reason) for each in readings if each.hold == Reading.Hold.FALL]:
        raise Refusal(*falls)
    return Handover(day, ended, started, readings, watch.effects())


def usual_terms(contract: Contract, day: date) -> Terms:
    """Those that go with the place. Prices and exemptions were agreed with its last customer."""
    old = contract.terms_on(day)
    names = ("tariff", "capacity", "price_kind", "annual_kwh", "group", "distribution_tariff", "distribution_group")
    return Terms(**{name: getattr(old, name) for name in names if old})


def _readings(point: Point, day: date, dials: int | Mapping[str, int]) -> list[Reading]:
    """One that is stored already, with the same value, serves."""
    meters, found = list(meters_on(point, day)), []
    if isinstance(dials, int):
        dials = {meter.serial: dials for meter in meters[:1]}
    for meter in meters:
        if (value := dials.get(meter.serial)) is None:
            raise Refusal(_("Meter %(meter)s needs its reading.") % {"meter": meter})
        stored = meter.readings.filter(date=day, value=value).exclude(hold=Reading.Hold.SENT).first()
        found.append(stored or Reading(meter=meter, date=day, value=value, kind=Reading.Kind.SELLER))
    return found
