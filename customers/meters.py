"""Storing meters, and exchanging one."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from common.consequences import Effect
from common.errors import Refusal
from common.writing import Invalid, Writer, claim, clean, taken
from customers.models import Meter
from customers.readings import recheck_held_readings


class MeterWriter(Writer[Meter]):
    def check(self, items: Sequence[Meter]) -> None:
        serials = taken(items, "serial", [each.serial for each in items])
        replaced = taken(items, "replaces__serial", [each.replaces.serial for each in items if each.replaces])
        for place, meter in enumerate(items):
            with self.blaming(place, meter):
                clean(meter)
                claim(meter, "serial", serials)
                if meter.replaces and meter.replaces.serial in replaced:
                    raise ValidationError({"replaces": _("That meter is already replaced by another.")})
            replaced |= {meter.replaces.serial} if meter.replaces else set()

    def store(self, items: Sequence[Meter]) -> None:
        waiting = items
        while waiting:
            ready = [meter for meter in waiting if not meter.replaces or meter.replaces.pk]
            if not ready:
                raise Refusal(_("Some meters replace each other in a circle."))
            waiting = [meter for meter in waiting if meter.replaces and not meter.replaces.pk]
            for meter in ready:
                meter.replaces = meter.replaces  # takes up the key that the old meter now has
            self.write(ready)
        recheck_held_readings((meter.pk for meter in items), user=self.actor)


def save_meters(meters: Sequence[Meter], *, actor: Any, today: date) -> list[Effect]:
    return MeterWriter(actor=actor, today=today).save(meters)


def exchange_meter(
    old: Meter, *, day: date, final_reading: int, serial: str, digits: int, initial_reading: int, actor: Any = None
) -> Meter:
    old.removed_on, old.final_reading = day, final_reading
    new = Meter(
        serial=serial,
        point=old.point,
        digits=digits,
        installed_on=day,
        initial_reading=initial_reading,
        replaces=old,
        volume_factor=old.volume_factor,
    )
    try:
        save_meters([old, new], actor=actor, today=day)
    except Invalid as invalid:
        raise invalid.mistakes[0].error from invalid
    return new
