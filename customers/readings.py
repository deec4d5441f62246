"""Entering readings, and deciding about held ones."""

from collections.abc import Iterable, Sequence
from datetime import date
from operator import attrgetter
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from common.consequences import Effect
from common.db import bulk
from common.writing import Writer, clean
from customers.models import Reading
from customers.plausibility import screen

HOLD_FIELDS = ("hold", "hold_reason")
FEW_METERS = 100
WARNINGS = (Reading.Hold.CAPACITY, Reading.Hold.UNUSUAL)
_state = attrgetter("date", "value", "rolled_over")


def check_not_in_future(reading: Reading, today: date) -> None:
    if reading.date and reading.date > today:
        raise ValidationError({"date": _("This day is still to come.")})


class ReadingWriter(Writer[Reading]):
    """A customer's word waits unscreened until it is accepted, and gives way to any other reading of its day."""

    def check(self, items: Sequence[Reading]) -> None:
        taken = {key: each.pk for key, each in _stored_on_days(items).items() if each.hold != Reading.Hold.SENT}
        for place, reading in enumerate(items):
            with self.blaming(place, reading):
                clean(reading)
                check_not_in_future(reading, self.today)
                mark = reading.pk or -1 - place
                if taken.setdefault((reading.meter_id, reading.date), mark) != mark:
                    raise ValidationError({"date": _("The meter already has a reading for that day.")})

    def watched(self, items: Sequence[Reading]) -> list[Reading]:
        """A meter's earliest change reaches all that its later ones do."""
        latest_first = sorted([*items, *_as_stored(items).values()], key=attrgetter("date"), reverse=True)
        return list({reading.meter_id: reading for reading in latest_first}.values())

    def store(self, items: Sequence[Reading]) -> None:
        before, days, doubted = _as_stored(items), {(each.meter_id, each.date) for each in items}, []
        for key, sent in _stored_on_days(items, hold=Reading.Hold.SENT).items():
            if sent.pk not in before and key in days:
                sent.delete()
        for reading in items:
            old = before.get(reading.pk)
            reading.stored_date = old.date if old else None
            if _state(old) != _state(reading) if old else reading.hold != Reading.Hold.SENT:
                doubted.append(reading)
        screen(doubted)
        self.write(items)
        recheck_held_readings(
            {each.meter_id for each in doubted}, besides=(each.pk for each in doubted), user=self.actor
        )


def save_readings(readings: Sequence[Reading], *, actor: Any, today: date) -> list[Effect]:
    return ReadingWriter(actor=actor, today=today).save(readings)


def _as_stored(readings: Sequence[Reading]) -> dict[int, Reading]:
    return Reading.objects.select_related("meter").in_bulk([each.pk for each in readings if each.pk])


def _stored_on_days(readings: Sequence[Reading], **conditions: Any) -> dict[tuple[int, date], Reading]:
    days = {each.date for each in readings if isinstance(each.date, date)} or {date.max}
    near = Reading.objects.filter(date__range=(min(days), max(days)), **conditions).order_by()
    return {(each.meter_id, each.date): each for each in bulk.matching(near, "meter", {r.meter_id for r in readings})}


def recheck_held_readings(meter_ids: Iterable[int], *, besides: Iterable[int] = (), user: Any = None) -> None:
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
    recheck_held_readings((reading.meter_id for reading in accepted), user=user)
    return len(accepted), len(falls)


def accept_warnings(readings: QuerySet[Reading]) -> None:
    """Accepting one reading can turn its neighbour's fall into a mere warning, hence the loop."""
    while accept(readings.filter(hold__in=WARNINGS))[0]:
        pass
