"""Entering readings, and deciding about held ones."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from common import bulk
from customers.models import Meter, Reading
from customers.plausibility import screen

HOLD_FIELDS = ("hold", "hold_reason")
FEW_METERS = 100
WARNINGS = (Reading.Hold.CAPACITY, Reading.Hold.UNUSUAL)


def check_not_in_future(reading: Reading, today: date) -> None:
    if reading.date and reading.date > today:
        raise ValidationError({"date": _("This day is still to come.")})


@transaction.atomic
def add_readings(readings: Sequence[Reading], *, user: Any = None) -> None:
    screen(readings)
    bulk.insert_with_history(readings, user=user)


def look_again(meter_ids: Iterable[int], *, besides: Iterable[int] = (), user: Any = None) -> None:
    """A reading held against its neighbour may be sound once that neighbour is mended, accepted or deleted."""
    held, meters, skipped = (
        Reading.objects.exclude(hold="").exclude(hold=Reading.Hold.SENT),
        set(meter_ids),
        set(besides),
    )
    if len(meters) > FEW_METERS:  # then the held readings are far fewer than these meters' readings
        meters &= set(held.order_by().values_list("meter", flat=True))
    found = bulk.matching(held.select_related("meter"), "meter", meters)
    readings = [reading for reading in found if reading.pk not in skipped]
    before = {reading.pk: (reading.hold, reading.hold_reason) for reading in readings}
    screen(readings)
    changed = [reading for reading in readings if (reading.hold, reading.hold_reason) != before[reading.pk]]
    bulk.update_with_history(changed, HOLD_FIELDS, user=user)


@transaction.atomic
def accept(readings: QuerySet[Reading], *, user: Any = None) -> tuple[int, int]:
    """Returns how many were accepted, and how many stay held: a fall has to be mended, not accepted."""
    held = list(readings.exclude(hold="").select_related("meter"))
    screen([reading for reading in held if reading.hold == Reading.Hold.SENT])
    falls = [reading for reading in held if reading.hold == Reading.Hold.FALL]
    accepted = [reading for reading in held if reading.hold != Reading.Hold.FALL]
    for reading in accepted:
        reading.hold, reading.hold_reason = "", None
    bulk.update_with_history(held, HOLD_FIELDS, user=user)
    look_again((reading.meter_id for reading in accepted), user=user)
    return len(accepted), len(falls)


def accept_warnings(readings: QuerySet[Reading]) -> None:
    """Accepting one reading can turn its neighbour's fall into a mere warning, hence the loop."""
    while accept(readings.filter(hold__in=WARNINGS))[0]:
        pass


@transaction.atomic
def exchange_meter(
    old: Meter, *, day: date, final_reading: int, serial: str, digits: int, initial_reading: int
) -> Meter:
    old.removed_on, old.final_reading = day, final_reading
    old.full_clean()
    old.save()
    new = Meter(
        serial=serial,
        point=old.point,
        digits=digits,
        installed_on=day,
        initial_reading=initial_reading,
        replaces=old,
        volume_factor=old.volume_factor,
    )
    new.full_clean()
    new.save()
    return new
