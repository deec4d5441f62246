"""Typing many readings in one go: a row for each meter that has none in the month."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.admin.blocks import Button, url_of
from common.admin.forms import DayField, MonthField, StyledForm
from common.admin.pages import done, show
from common.admin.paging import CappedPaginator
from common.admin.watching import confirming, require_confirmation
from common.days import DAY, Period, add_months, month_of
from common.db import counting
from common.writing import Invalid
from customers.admin.dial_field import DialField
from customers.models import Meter, Reading
from customers.plausibility import pasts_of
from customers.readings import save_readings
from customers.unread import meters_unread
from tariffs.models import Seller

ROWS = 100


class SheetFilter(StyledForm):
    seller = forms.ModelChoiceField(
        Seller.objects.all(), label=_("Seller"), required=False, empty_label=_("All sellers")
    )
    month = MonthField(label=_("Month"), required=False)
    kind = forms.ChoiceField(label=_("Read by"), choices=Reading.Kind.choices, required=False)


@dataclass
class Row:
    meter: Meter
    last_day: date
    last_value: int
    day: Any
    value: str = ""
    error: str = ""
    customer: str = ""


def sheet_view(request: HttpRequest) -> HttpResponse:
    today = timezone.localdate()
    default = add_months(month_of(today), -1)
    filters = SheetFilter({"month": f"{default:%m.%Y}", **request.GET.dict()})
    filters.is_valid()
    month = filters.cleaned_data.get("month") or default
    meters = (
        Meter.objects.select_related("point")
        .prefetch_related("point__contracts__customer")
        .order_by("point__code", "serial")
    )
    seller = filters.cleaned_data.get("seller")
    waiting = meters_unread(month, Q(customer__seller=seller) if seller else Q())
    asked = request.GET.get("page")
    sheet = CappedPaginator(waiting.values_list("pk", flat=True), ROWS, asked=asked, cap=counting.CAP).get_page(asked)
    typed = [key for name in request.POST if (key := name.removeprefix("value-")).isdecimal()]
    rows: list[Row] = []

    def read_and_store() -> HttpResponse | None:
        rows.extend(_rows(list(meters.filter(pk__in=typed or list(sheet))), min(Period.month(month).last, today)))
        if not typed:
            return None
        readings = _typed_readings(request, rows, filters.cleaned_data.get("kind") or Reading.Kind.OPERATOR)
        return _store(request, rows, readings, today)

    if response := confirming(request, read_and_store):
        return response
    if typed:
        messages.error(request, _("Nothing was saved. Mend the marked rows."))
    held = Button(_("Held readings"), url_of(Reading, state="held"), "pause_circle")
    context: dict[str, Any] = {"rows": rows, "sheet": sheet}
    return show(
        request, _("Reading sheet"), buttons=[held], filters=filters, template="customers/sheet.html", **context
    )


def _rows(meters: list[Meter], last_day: date) -> list[Row]:
    pasts = pasts_of(meters, since=last_day)
    rows = []
    for meter in meters:
        day, value, _rolled_over = pasts[meter.pk].before(last_day + DAY)
        contract = meter.point.contract_on(last_day)
        suggested = min(last_day, contract.days.last)
        rows.append(Row(meter, max(day, meter.installed_on), value, suggested, customer=contract.customer.name))
    return rows


def _typed_readings(request: HttpRequest, rows: list[Row], kind: str) -> list[Reading]:
    """Without those that are stored already, as after a second press of the button."""
    readings = []
    for row in rows:
        row.value, row.day = (request.POST.get(f"{name}-{row.meter.pk}", "").strip() for name in ("value", "day"))
        if row.value:
            try:
                day, value = DayField().clean(row.day), DialField().clean(row.value)
                readings.append(Reading(meter=row.meter, date=day, value=value, kind=kind))
            except forms.ValidationError as error:
                row.error = " ".join(error.messages)
    stored = Reading.objects.filter(meter__in=[row.meter for row in rows], date__in={each.date for each in readings})
    repeated = set(stored.exclude(hold=Reading.Hold.SENT).values_list("meter", "date", "value"))
    return [each for each in readings if (each.meter_id, each.date, each.value) not in repeated]


def _store(request: HttpRequest, rows: list[Row], readings: list[Reading], today: date) -> HttpResponse | None:
    try:
        with transaction.atomic():
            effects = save_readings(readings, actor=request.user, today=today)
            transaction.set_rollback(any(row.error for row in rows))
    except Invalid as invalid:
        by_meter = {row.meter.pk: row for row in rows}
        for mistake in invalid.mistakes:
            by_meter[mistake.record.meter_id].error = " ".join(mistake.error.messages)
    if any(row.error for row in rows):
        return None
    require_confirmation(request, effects)
    if held := sum(bool(reading.hold) for reading in readings):
        messages.warning(request, _("Held for review: %(count)s.") % {"count": held})
    return done(request, _("Readings saved: %(count)s.") % {"count": len(readings)}, request.get_full_path())
